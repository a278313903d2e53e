/* The norms in which solutions are compared, gathered step by step. With e the nodal error,
 *
 *     linf_l2 = max over steps of sqrt(sum over nodes of w e^2)
 *     l2_h1   = sqrt(sum over steps of dt * sum over elements of (e_right - e_left)^2 / h)
 *
 * where w is the mean width of the elements beside a node. */
#ifndef SVMS_STUDY_NORMS_H
#define SVMS_STUDY_NORMS_H

#include "online/problem/problem.h"

/* Starts zeroed. */
struct norms {
    double linf_l2, l2_h1;
};

/* Adds a step that ended with these values at the nodes. A NULL `reference` stands for zero. */
void norms_add(struct norms *norms, struct list nodes, double step, const double *values,
               const double *reference);

#endif
