/* Settles a fit at its optimum, so that the solver's error cannot pass for physics: the tolerance
 * holds there, and the error moves no estimate by more than MOST_SHIFT of its standard error. */
#ifndef SVMS_STUDY_FIT_OPTIMUM_H
#define SVMS_STUDY_FIT_OPTIMUM_H

#include "online/study/fit/fit.h"

#define MOST_SHIFT 0.05

/* Carries the search's leader on in the fit's own descent, and leaves that linearised. Of the
 * result it fills stop, tolerance, accuracy, and each solver_shift and linear standard_error. */
svms_status fit_settle(struct fit *fit);
/* The solver's shift over what is allowed. It passes 1 only if no tolerance could mend that. */
double fit_shift_excess(const struct fit *fit, size_t j);

#endif
