/* An output must not replace a file that the work reads. */
#ifndef SVMS_OUTPUT_OVERWRITE_H
#define SVMS_OUTPUT_OVERWRITE_H

#include "online/problem/problem.h"

/* Either may be NULL, and `input` empty. */
svms_status check_spares(const char *output, const char *input);
/* The same for the problem file and its data files. */
svms_status check_spares_problem(const char *output, const struct problem *problem);

#endif
