/* Rough counts of work, in units of a node's update at constant coefficients: about 0.4 ns. They
 * take the place of a clock, so the same problem always meets the same calls and gives the same
 * bits. */
#ifndef SVMS_SIMULATION_WORK_H
#define SVMS_SIMULATION_WORK_H

#include "online/problem/problem.h"

/* About a tenth of a second. */
#define CHUNK_WORK 2.5e8

double step_work(const struct problem *problem, const svms_options *options, size_t nodes);
/* Of making a solver with a degree, and of factoring it for so many lengths of step. */
double setup_work(const struct problem *problem, const svms_options *options, size_t nodes,
                  size_t lengths);

#endif
