/* How a field lies on the mesh. */
#ifndef SVMS_PROBLEM_CORNERS_H
#define SVMS_PROBLEM_CORNERS_H

#include "online/problem/problem.h"

/* Sets the field's corners, and its warning about space. Without a tolerance a coefficient is
 * constant on each element, so it also gets a warning if it jumps inside one, and is checked at the
 * nodes. */
svms_status corners_find(const struct field_use *use, const struct problem *problem);

#endif
