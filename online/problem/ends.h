/* The conditions at the two ends. */
#ifndef SVMS_PROBLEM_ENDS_H
#define SVMS_PROBLEM_ENDS_H

#include "online/problem/problem.h"

/* Needs the domain. `layout_changed` says that it, or the type of an end, may have changed. */
svms_status ends_resolve(struct problem *problem, bool layout_changed);
/* Warns if no mass passes the ends unbidden and yet the equation's form does not keep it. Needs
 * problem_origin.span. */
svms_status ends_check_conservation(const struct problem *problem);

#endif
