/* What a user must know before trusting a fit, in words. */
#ifndef SVMS_STUDY_FIT_WARNINGS_H
#define SVMS_STUDY_FIT_WARNINGS_H

#include "online/study/fit/fit.h"

/* Fills the warnings of a result that is otherwise whole. */
svms_status fit_find_warnings(struct fit *fit);

#endif
