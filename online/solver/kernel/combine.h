/* Linear combinations of arrays, for the states and the forcing of Runge-Kutta stages. */
#ifndef SVMS_SOLVER_KERNEL_COMBINE_H
#define SVMS_SOLVER_KERNEL_COMBINE_H

#include "online/solver/kernel/rows.h"

SVMS_INLINE void combine_terms(double *to, const double *const *from, const double *weights,
                               size_t terms, size_t first, size_t last)
{
    const vec *source[MAX_STAGES];
    vec weight[MAX_STAGES];
    for (size_t j = 0; j < terms; j++)
        source[j] = (const vec *)from[j], weight[j] = splat(weights[j]);
#pragma GCC unroll 3
    for (size_t i = first / SVMS_LANES; i < last / SVMS_LANES; i++) {
        vec sum = weight[0] * source[0][i];
        for (size_t j = 1; j < terms; j++)
            sum += weight[j] * source[j][i];
        ((vec *)to)[i] = sum;
    }
}

static void combine(double *to, const double *const *from, const double *weights, size_t terms,
                    size_t first, size_t last)
{
    if (terms == 2)
        combine_terms(to, from, weights, 2, first, last);
    else if (terms == 3)
        combine_terms(to, from, weights, 3, first, last);
    else if (terms == 4)
        combine_terms(to, from, weights, 4, first, last);
    else
        combine_terms(to, from, weights, MAX_STAGES, first, last);
}

#endif
