/* What the residuals and their derivatives say of a fit. */
#ifndef SVMS_STUDY_FIT_STATISTICS_H
#define SVMS_STUDY_FIT_STATISTICS_H

#include "online/study/fit/fit.h"

/* From the result's model and ssr: its scores, rmse and aic. */
void fit_score_curves(struct fit *fit);
/* After fit_settle: the limits, correlations and active bounds. It makes the standard error of what
 * the data cannot determine infinite, and finds whether the descent stalled. */
svms_status fit_find_errors(struct fit *fit);

#endif
