/* How a field lies on the mesh. */
#ifndef SVMS_PROBLEM_CORNERS_H
#define SVMS_PROBLEM_CORNERS_H

#include "online/problem/problem.h"

/* Sets the field's corners, and its warning about space. A coefficient is constant on each element,
 * so it also gets a warning if it jumps inside one, and is checked at the nodes. */
svms_status corners_find(struct field *field, const struct problem *problem, bool coefficient);

#endif
