/* One element in one backward Euler stage: the paper's (29) and (30) with the sub-grid part
 * eliminated, which assemble to its linear system (31).
 *
 *     matrix  kappa h (M + S K + c C - E g D)       w = theta u + dt f / kappa
 *     load    kappa h (M w + n - E (g w + z))       n = theta m + dt m_f / kappa
 *     new m   g (w - D u') + z                      z = b g^-1 n
 *
 * u, u'   the old and new values at the two nodes
 * m       the sub-grid part's moments against the two hat functions
 * f, m_f  the source at the two nodes, and its sub-grid moments
 * M, K, C the mass, stiffness and advection matrices of the unit element: [2 1; 1 2] / 6, s s^T
 *         and 1 s^T / 2, where s = (-1, 1)^T and 1 = (1, 1)^T
 * D, E    I + c 1 s^T, the stage's operator on a line, and I - c s 1^T, its adjoint
 *
 * rows.h has the other symbols. The paper's A1 to A4, (35) to (38), are the four terms of h E g D.
 * A method without memory leaves m_f out of n, and z out of the new m. */
#ifndef SVMS_SOLVER_KERNEL_ELEMENT_H
#define SVMS_SOLVER_KERNEL_ELEMENT_H

#include "online/solver/kernel/rows.h"

/* The response of the moments to the new nodal values: -g D. */
SVMS_INLINE struct matrix response_of(struct matrix g, vec courant)
{
    const vec top = courant * (g.top.left + g.top.right);
    const vec bottom = courant * (g.bottom.left + g.bottom.right);
    return (struct matrix){{top - g.top.left, -top - g.top.right},
                           {bottom - g.bottom.left, -bottom - g.bottom.right}};
}

/* K, C and D - I vanish on constants, so the row sums are those of M - E g. */
SVMS_INLINE struct local_matrix element_matrix(const struct element_numbers *numbers,
                                               struct matrix g, struct matrix response)
{
    const vec c = numbers->courant, galerkin_part = 1.0 / 6 - numbers->fourier;
    const struct pair sum = {g.top.left + g.top.right, g.bottom.left + g.bottom.right};
    const vec advected = c * (sum.left + sum.right);
    const vec upper = response.top.right + c * (0.5 + response.top.right + response.bottom.right);
    const vec lower = response.bottom.left - c * (0.5 + response.top.left + response.bottom.left);
    return (struct local_matrix){numbers->scale * (galerkin_part + upper),
                                 numbers->scale * (galerkin_part + lower),
                                 {numbers->scale * (0.5 - sum.left - advected),
                                  numbers->scale * (0.5 - sum.right + advected)}};
}

/* w and n above. */
struct element_input {
    struct pair w, moments;
};

SVMS_INLINE struct element_input input_of(const struct element_numbers *numbers, struct pair u,
                                          struct pair moments, const struct source_row *source,
                                          vec multiplier, bool has_memory)
{
    struct element_input input = {pair_scale(numbers->theta, u),
                                  pair_scale(numbers->theta, moments)};
    if (source) {
        const vec scale = numbers->source_scale * multiplier;
        input.w = pair_add(input.w, scale, source->values);
        if (has_memory)
            input.moments = pair_add(input.moments, scale, source->moments);
    }
    return input;
}

/* The load above; `subgrid` is g w + z. */
SVMS_INLINE struct pair load_of(const struct element_numbers *numbers, struct element_input input,
                                struct pair subgrid)
{
    const vec advected = numbers->courant * (subgrid.left + subgrid.right);
    const vec mean = (1.0 / 6) * (input.w.left + input.w.right);
    const vec left = (input.moments.left - subgrid.left) + (1.0 / 6) * input.w.left;
    const vec right = (input.moments.right - subgrid.right) + (1.0 / 6) * input.w.right;
    return pair_scale(numbers->scale,
                      (struct pair){left + (mean - advected), right + (mean + advected)});
}

SVMS_INLINE struct pair nodes_of(const struct row_span *span, size_t i)
{
    return (struct pair){span->from[i].u, i + 1 < span->rows ? span->from[i + 1].u : span->last_u};
}

/* The mean of u over the element, its sub-grid part included. */
SVMS_INLINE vec mean_of(struct pair u, struct pair moments)
{
    return 0.5 * (u.left + u.right) + (moments.left + moments.right);
}

#endif
