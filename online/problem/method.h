/* Which method solves a problem, and how accurately. */
#ifndef SVMS_PROBLEM_METHOD_H
#define SVMS_PROBLEM_METHOD_H

#include "online/problem/problem.h"

/* Needs only the run. */
svms_status method_resolve_accuracy(struct problem *problem);
/* Needs all the physics, and problem_origin.span, but no mesh. */
svms_status method_resolve(struct problem *problem);

#endif
