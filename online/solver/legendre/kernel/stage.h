/* A stage in three passes: each element is condensed onto its nodes, the nodal system is solved
 * (nodal.h), and each element takes up its nodal values. While its new moments are at hand, the
 * last pass also gives the zones, the flux concentration and the start of a chain's next stage.
 *
 * Stores of vectors may alias anything, so only `restrict` keeps the system in registers. */
#ifndef SVMS_SOLVER_LEGENDRE_KERNEL_STAGE_H
#define SVMS_SOLVER_LEGENDRE_KERNEL_STAGE_H

#include "online/solver/legendre/kernel/dense.h"
#include "online/solver/legendre/kernel/exact.h"
#include "online/solver/legendre/kernel/flux.h"
#include "online/solver/legendre/kernel/zones.h"

PER_DEGREE void condense_all(const struct stage_system *restrict system, const double *from,
                             struct stage_source source, double *to, size_t n, bool dense)
{
    const size_t elements = system->mesh->elements, pitch = system->mesh->pitch;
    from += system->at, to += system->at;
    for (size_t i = 0; i < elements && dense; i += SVMS_LANES)
        condense_dense(system, from, source.function, to, i, n);
    for (size_t i = 0; i < elements && !dense && source.function; i += SVMS_LANES)
        condense_exact(system, from, &source, to, i, n, pitch);
    for (size_t i = 0; i < elements && !dense && !source.function; i += SVMS_LANES)
        condense_exact(system, from, NULL, to, i, n, pitch);
}

SVMS_INLINE void add_responses(struct factors factors, const double *condensed, size_t n,
                               size_t pitch, struct new_element *u)
{
    const double *nodes = condensed + n * pitch;
    u->side[SVMS_LEFT] = AT(nodes, 0);
    u->side[SVMS_RIGHT] = lanes_from(AT(nodes, 0), AT(nodes, SVMS_LANES), 1);
    load_rows(condensed, pitch, u->moment, n);
    UNROLLED
    for (size_t k = 0; k < n; k++)
        u->moment[k] = u->moment[k] + u->side[0] * factors.response[0][k] +
                       u->side[1] * factors.response[1][k];
}

PER_DEGREE void finish_all(const struct stage_system *restrict system, const double *from,
                           double *to, double *next, size_t n, bool dense)
{
    const size_t pitch = system->mesh->pitch, elements = system->mesh->elements;
    vec lost = splat(0), gained = splat(0);
    for (size_t i = 0; i < elements; i += SVMS_LANES) {
        const struct factors factors = factors_at(system, i, n, dense);
        const struct stage_rows rows = {from, to, next, pitch};
        struct new_element u;
        add_responses(factors, to + system->at + i, n, pitch, &u);
        store_results(rows, system->at + i, u.moment, n);
        UNROLLED
        for (size_t k = 0; k < n; k++) {
            if (dense || k == 0)
                lost += factors.loss[k] * u.moment[k];
            if (dense)
                gained += factors.gain[k] * u.moment[k];
        }
        if (system->flux)
            find_flux(system, &u, i, n, dense, to + system->flux_at + i);
        for (size_t j = 0; j < system->zones; j++)
            lost += update_zone(system, &system->zone[j], &u, i, n, dense, rows);
    }
    to[FLOW_DECAY] += sum_of_lanes(lost);
    if (dense)
        to[FLOW_GAIN] += sum_of_lanes(gained);
}

#endif
