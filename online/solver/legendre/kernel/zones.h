/* Storage zones. With the zone's capacity R, exchange alpha and decay k, a stage of length dt gives
 *
 *     s' = (R s + dt alpha u') / r,    r = R + dt (alpha + k),
 *
 * so the species loses alpha (u' - s') = alpha ((R + dt k) u' - R s) / r. No term grows with alpha,
 * so a fast exchange costs no digits. Where r = 0 the zone keeps its value. */
#ifndef SVMS_SOLVER_LEGENDRE_KERNEL_ZONES_H
#define SVMS_SOLVER_LEGENDRE_KERNEL_ZONES_H

#include "online/solver/legendre/kernel/functions.h"

struct zone_point {
    vec keep, take, supply, uptake;
};

SVMS_INLINE struct zone_point zone_point(vec capacity, vec exchange, vec decay, double step)
{
    const vec held = capacity + step * decay, r = held + step * exchange;
    const vec_mask idle = WHERE(r <= 0);
    const vec inverse = choose(idle, splat(0), 1 / r), share = exchange * inverse;
    const vec keep = choose(WHERE(r == capacity) | idle, splat(1), capacity * inverse);
    return (struct zone_point){keep, step * share, capacity * share, held * share};
}

/* A polynomial through the points may overshoot at a side, so there the coefficients are kept
 * within their rules, and growth within the least at the points. */
SVMS_INLINE struct zone_point zone_side(const struct padded_mesh *mesh, const struct equation *zone,
                                        double step, int side, size_t i)
{
    const struct point_field *field = zone->coefficient;
    vec at[COEFFICIENTS], least = splat(0);
    for (int which = SVMS_CAPACITY; which <= SVMS_EXCHANGE; which++)
        at[which] = value_at_side(mesh, field[which], side, i);
    for (size_t q = 0; q < (field[SVMS_DECAY].stride ? mesh->basis->moments : 1); q++)
        least = vec_min(point_value(field[SVMS_DECAY], q, i), least);
    return zone_point(vec_max(at[SVMS_CAPACITY], splat(0)), vec_max(at[SVMS_EXCHANGE], splat(0)),
                      vec_max(at[SVMS_DECAY], 2 * least), step);
}

static void assemble_zone(const struct padded_mesh *mesh, const struct equation *zone, double step,
                          const struct zone_factors *factors, struct point_field uptake)
{
    const struct point_field *field = zone->coefficient;
    const size_t points = uptake.stride ? mesh->basis->moments : 1, stride = factors->keep.stride;
    for (size_t i = 0; i < mesh->elements; i += SVMS_LANES) {
        struct zone_point at = {0};
        for (size_t q = 0; q < points; q++) {
            const vec decay = point_value(field[SVMS_DECAY], q, i);
            at = zone_point(point_value(field[SVMS_CAPACITY], q, i),
                            point_value(field[SVMS_EXCHANGE], q, i), decay, step);
            AT(factors->keep.rows, q * stride + i) = at.keep;
            AT(factors->take.rows, q * stride + i) = at.take;
            AT(factors->supply.rows, q * stride + i) = at.supply;
            AT(factors->loss.rows, q * stride + i) = (stride ? mesh->basis->weight[q] : 1) * step *
                                                     decay * point_value(mesh->area, q, i) *
                                                     AT(mesh->width, i);
            AT(uptake.rows, q * uptake.stride + i) += at.uptake;
        }
        for (int side = 0; side < 2; side++) {
            if (stride)
                at = zone_side(mesh, zone, step, side, i);
            AT(factors->end_keep[side], i) = at.keep;
            AT(factors->end_take[side], i) = at.take;
        }
    }
}

/* For a zone whose coefficients vary within the elements. Returns the mass that decays. */
static vec update_zone_points(const struct padded_mesh *mesh, const struct zone_factors *zone,
                              size_t i, const double *from, const double *species, vec *moments)
{
    vec s[MAX_MOMENTS], u[MAX_MOMENTS], lost = splat(0);
    to_points(mesh, from, s);
    to_points(mesh, species, u);
    for (size_t q = 0; q < mesh->basis->moments; q++) {
        s[q] = point_value(zone->keep, q, i) * s[q] + point_value(zone->take, q, i) * u[q];
        lost += point_value(zone->loss, q, i) * s[q];
    }
    to_moments(mesh->basis, s, NULL, (double *)moments, SVMS_LANES);
    return lost;
}

/* Likewise for any zone. The sides have factors of their own only in the dense element. */
SVMS_INLINE vec update_zone(const struct stage_system *system, const struct zone_factors *zone,
                            const struct new_element *u, size_t i, size_t n, bool dense,
                            struct stage_rows rows)
{
    const size_t at = zone->at + i;
    const double *from = rows.from + at;
    const vec keep = AT(zone->keep.rows, i), take = AT(zone->take.rows, i);
    vec s[MAX_MOMENTS], lost;
    if (dense && zone->keep.stride) {
        lost = update_zone_points(system->mesh, zone, i, from, rows.to + system->at + i, s);
    } else {
        load_rows(from, rows.pitch, s, n);
        UNROLLED
        for (size_t k = 0; k < n; k++)
            s[k] = keep * s[k] + take * u->moment[k];
        lost = AT(zone->loss.rows, i) * s[0];
    }
    store_results(rows, at, s, n);
    UNROLLED
    for (size_t side = 0; side < 2; side++)
        s[side] = (dense ? vec_load(zone->end_keep[side] + i) : keep) *
                      AT(from, (n + side) * rows.pitch) +
                  (dense ? vec_load(zone->end_take[side] + i) : take) * u->side[side];
    store_results(rows, at + n * rows.pitch, s, 2);
    return lost;
}

#endif
