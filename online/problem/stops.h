/* What a field asks of the time steps. */
#ifndef SVMS_PROBLEM_STOPS_H
#define SVMS_PROBLEM_STOPS_H

#include "online/problem/problem.h"
#include "online/text/growable.h"

/* Sets the field's stops, and its warning about time. `position` is that of the end that the field
 * belongs to, or NULL. */
svms_status stops_find(struct field *field, const struct problem *problem, const double *position);
/* Sorts. Drops those outside the run, and those that only rounding parts from an earlier one or
 * from the end. */
void stops_tidy(struct numbers *stops, const struct problem *problem);

#endif
