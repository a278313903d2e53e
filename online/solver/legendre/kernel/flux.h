/* The flux concentration u - mu u_x / a, without differentiating a polynomial. Its values at the
 * sides are the stage's own fluxes, and the moments of u_x follow by parts from those of u and its
 * nodal values. So it is as accurate as u, and an inflow end gives back its value. */
#ifndef SVMS_SOLVER_LEGENDRE_KERNEL_FLUX_H
#define SVMS_SOLVER_LEGENDRE_KERNEL_FLUX_H

#include "online/solver/legendre/kernel/functions.h"

/* (u', p_k) = p_k(1) (u_1 - (-1)^k u_0 - 2 (the sum of p_l(1) u_l over l = k - 1, k - 3, ...)) */
SVMS_INLINE void differentiate(const struct new_element *u, size_t n, vec *slope)
{
    vec rest[2] = {u->side[SVMS_RIGHT] - u->side[SVMS_LEFT],
                   u->side[SVMS_RIGHT] + u->side[SVMS_LEFT]};
    UNROLLED
    for (size_t k = 0; k < n; k++) {
        const double norm = sqrt((double)(2 * k + 1));
        slope[k] = norm * rest[k % 2];
        rest[(k + 1) % 2] -= 2 * norm * u->moment[k];
    }
}

/* For coefficients that vary within the elements. */
static void multiply_by_spread(const struct basis *basis, struct point_field spread, size_t i,
                               vec *slope)
{
    vec values[MAX_MOMENTS];
    for (size_t q = 0; q < basis->moments; q++)
        values[q] = point_value(spread, q, i) *
                    function_at((const double *)slope, SVMS_LANES, basis->moments, basis->value[q]);
    to_moments(basis, values, NULL, (double *)slope, SVMS_LANES);
}

SVMS_INLINE void find_flux_moments(const struct padded_mesh *mesh, struct point_field spread,
                                   const struct new_element *u, size_t i, size_t n, bool may_vary,
                                   double *to)
{
    const size_t pitch = mesh->pitch;
    vec slope[MAX_MOMENTS], factor = splat(1);
    differentiate(u, n, slope);
    if (may_vary && spread.stride)
        multiply_by_spread(mesh->basis, spread, i, slope);
    else
        factor = AT(spread.rows, i);
    UNROLLED
    for (size_t k = 0; k < n; k++)
        slope[k] = u->moment[k] - factor * slope[k];
    store_rows(to, pitch, slope, n);
}

/* The mass that enters is as in struct nodal_system. */
SVMS_INLINE void find_flux(const struct stage_system *system, const struct new_element *u, size_t i,
                           size_t n, bool dense, double *to)
{
    const struct nodal_system *nodal = &system->nodal;
    find_flux_moments(system->mesh, system->flux->spread, u, i, n, dense, to);
    UNROLLED
    for (size_t side = 0; side < 2; side++) {
        const vec near = u->side[side], coupling = AT(nodal->coupling[side], i);
        vec sum = AT(nodal->sum[side], i), carried = near;
        if (nodal->conservative)
            sum += AT(nodal->coupling[!side], i) - coupling, carried = splat(0);
        const vec entered =
            sum * near + coupling * (near - u->side[!side]) - AT(nodal->load[side], i);
        AT(to, (n + side) * system->mesh->pitch) =
            carried + system->inverse_step * AT(system->flux->per_flow[side], i) * entered;
    }
}

static void flux_moments(const struct padded_mesh *mesh, const struct flux_factors *factors,
                         const double *species, double *to)
{
    const size_t n = mesh->basis->moments;
    for (size_t i = 0; i < mesh->elements; i += SVMS_LANES) {
        struct new_element u;
        for (size_t k = 0; k < n; k++)
            u.moment[k] = AT(species, k * mesh->pitch + i);
        for (size_t side = 0; side < 2; side++)
            u.side[side] = vec_load(species + n * mesh->pitch + i + side);
        find_flux_moments(mesh, factors->spread, &u, i, n, true, to + i);
    }
}

#endif
