/* Data that reach a problem from outside its keys: measured points, and arrays in memory. */
#ifndef SVMS_PROBLEM_PROBLEM_DATA_H
#define SVMS_PROBLEM_PROBLEM_DATA_H

#include "online/problem/measured.h"
#include "online/problem/problem.h"

/* measured_read, from the problem's folder and with its time.dates. */
svms_status problem_read_measured(const struct problem *problem, const char *text,
                                  const struct measured_request *request,
                                  struct measured **measured);
/* Converts the dates of all[count] to the problem's t. They count towards the default origin, which
 * then becomes the problem's time.origin, so that copies and its text keep it. Call it once, with
 * all of them, before the problem is copied. */
svms_status problem_share_clock(struct problem *problem, struct measured *const *all, size_t count);
/* Gives the key `name` a copy of the arrays in place of a file, and checks the whole again. */
svms_status problem_set_arrays(struct problem *problem, const char *name,
                               const struct data_arrays *arrays);

#endif
