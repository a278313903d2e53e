/* The finite stretch of an infinite domain on which profiles are reported by default. */
#ifndef SVMS_PROBLEM_WINDOW_H
#define SVMS_PROBLEM_WINDOW_H

#include "online/problem/problem.h"

/* It holds the finite end, `points` (which may be empty, with low > high), the releases, and about
 * as far as the solution gets. It is only a guess at what is worth seeing: accuracy never rests on
 * it. Needs the run, the domain and the components. */
struct interval window_choose(const struct problem *problem, struct interval points);

#endif
