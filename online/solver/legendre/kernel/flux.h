/* The flux concentration u - mu u_x / a, without differentiating a polynomial. Its values at the
 * sides are the stage's own fluxes, and the moments of u_x follow by parts from those of u and its
 * nodal values. So it is as accurate as u, and an inflow end gives back its value. */
#ifndef SVMS_SOLVER_LEGENDRE_KERNEL_FLUX_H
#define SVMS_SOLVER_LEGENDRE_KERNEL_FLUX_H

#include "online/solver/legendre/kernel/functions.h"

/* (u', p_k) = p_k(1) (u_1 - (-1)^k u_0 - 2 (the sum of p_l(1) u_l over l = k - 1, k - 3, ...)) */
SVMS_INLINE void differentiate(const struct padded_mesh *mesh, const double *species, vec spread,
                               double *to, bool add)
{
    const size_t n = mesh->basis->moments, pitch = mesh->pitch;
    const double *norm = mesh->basis->at_end[SVMS_RIGHT];
    const vec left = AT(species, n * pitch), right = vec_load(species + n * pitch + 1);
    vec this = right - left, next = right + left;
    for (size_t k = 0; k < n; k++) {
        const vec moment = AT(species, k * pitch), before = this;
        AT(to, k * pitch) = (add ? moment : splat(0)) - spread * (norm[k] * this);
        this = next - 2 * norm[k] * moment;
        next = before;
    }
}

static void flux_moments(const struct padded_mesh *shared, const struct flux_factors *factors,
                         const double *species, double *to)
{
    const struct padded_mesh mesh = *shared;
    const struct point_field spread = factors->spread;
    for (size_t i = 0; i < mesh.elements; i += SVMS_LANES) {
        if (!spread.stride) {
            differentiate(&mesh, species + i, AT(spread.rows, i), to + i, true);
            continue;
        }
        vec slope[MAX_MOMENTS];
        differentiate(&mesh, species + i, splat(1), to + i, false);
        to_points(shared, to + i, slope);
        for (size_t q = 0; q < mesh.basis->moments; q++)
            slope[q] *= point_value(spread, q, i);
        to_moments(shared, slope, species + i, to + i);
    }
}

static void flux_sides(const struct stage_system *system, const struct flux_factors *factors,
                       const double *species, double *to)
{
    const struct nodal_system *nodal = &system->nodal;
    const size_t size = function_size(system->mesh), elements = system->mesh->elements;
    const double per_step = 1 / system->step, carried = !nodal->conservative;
    for (size_t side = 0; side < 2; side++) {
        const double *coupling = nodal->coupling[side], *sum = nodal->sum[side];
        const double *own = nodal->coupling[side ^ nodal->conservative], *load = nodal->load[side];
        const double *per_flow = factors->per_flow[side], *u = species + size;
        double *row = to + size + side * system->mesh->pitch;
        for (size_t i = 0; i < elements; i += SVMS_LANES) {
            const vec near = vec_load(u + i + side), far = vec_load(u + i + !side);
            const vec entered = (AT(sum, i) + (AT(own, i) - AT(coupling, i))) * near +
                                AT(coupling, i) * (near - far) - AT(load, i);
            AT(row, i) = carried * near + per_step * AT(per_flow, i) * entered;
        }
    }
}

#endif
