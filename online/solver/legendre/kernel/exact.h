/* The exact element, for coefficients that are constant on it. On the unit element a stage solves
 *
 *     v + c v' - S v'' = w,    or    (1 + alpha d)(1 - beta d) v = w,
 *
 * where alpha - beta = c and alpha beta = S, and keeps the moments of v. With nothing flowing in,
 * (1 + alpha d)^-1 has the moments K w, where K = (alpha + J)^-1 J and J is tridiagonal; the other
 * factor is its mirror image. docs/legendre.md derives the formulas. They hold to rounding for any
 * c and S. Arrays of two are indexed by the side at which a factor's layer lies: alpha's is left.
 */
#ifndef SVMS_SOLVER_LEGENDRE_KERNEL_EXACT_H
#define SVMS_SOLVER_LEGENDRE_KERNEL_EXACT_H

#include "online/solver/legendre/kernel/layer.h"

/* The element's own factors. They take x = u + dt f / R, of which w is the share R / kappa. */
enum {
    SUPPLIED,           /* dt / R */
    MASS_SCALE,         /* R h */
    LAST_LOAD,          /* for each side; see load_entry */
    MAP = LAST_LOAD + 2 /* see map_entry */
};

/* The map M takes x to the moments that the stage would have with nodal values of 0. Its transpose
 * is its mirror image, so the columns of its upper triangle are stored. The last row follows them,
 * since a kept layer breaks that symmetry. */
SVMS_INLINE size_t map_index(size_t n, size_t k, size_t l)
{
    return MAP + (k <= l       ? l * (l + 1) / 2 + k
                  : k + 1 == n ? n * (n + 1) / 2 + l
                               : k * (k + 1) / 2 + l);
}

SVMS_INLINE vec map_entry(size_t n, const vec *own, size_t k, size_t l)
{
    return (k <= l || k + 1 == n ? 1 : alternate(k + l)) * own[map_index(n, k, l)];
}

/* A load is the product of R h x with the adjoint's response, which is the other side's response
 * mirrored. Again the last entry is stored apart. */
SVMS_INLINE vec load_entry(size_t n, struct factors factors, int side, size_t k)
{
    return alternate(k) *
           (k + 1 < n ? factors.response[!side] + k : factors.own + LAST_LOAD + side)[0];
}

/* M = (alpha K_alpha + beta K_beta) / (alpha + beta), less the responses to the values that this
 * has at the nodes. Off its diagonal, K = -length G. */
SVMS_INLINE void find_map(size_t n, const struct side_layer layer[2], vec inverse_span, vec kept,
                          struct factors factors)
{
    const vec scale = kept * inverse_span;
    UNROLLED
    for (size_t l = 0; l < n; l++) {
        vec above[2], excess[2], entry = splat(0);
        UNROLLED
        for (int side = 0; side < 2; side++) {
            const vec share = scale * layer[side].length;
            entry += share * side_diagonal(n, side, &layer[side], l);
            above[side] = -share * layer[side].length * layer[side].diagonal[l];
            excess[!side] = alternate(l) * scale * layer[side].moment[l];
        }
        UNROLLED
        for (size_t k = l + 1; k-- > 0;) {
            entry = entry - excess[0] * factors.response[0][k] - excess[1] * factors.response[1][k];
            factors.own[map_index(n, k, l)] = entry;
            if (l + 1 == n && k < l)
                factors.own[map_index(n, l, k)] = alternate(k + l) * entry;
            if (k > 0)
                entry = (above[0] *= layer[0].rise[k]) + (above[1] *= layer[1].rise[k]);
        }
    }
}

/* psi solves the stage or its adjoint without the term in w, so the exact result of the stage is
 * known against it, and for it. The last row or column is changed to give that result. */
static void keep_layer_exact(size_t n, const struct kept_layer *psi, vec kept,
                             struct factors factors)
{
    const size_t p = n - 1;
    const vec inverse = 1 / psi->moment[p];
    vec row[MAX_MOMENTS], column[MAX_MOMENTS], response[2], load[2];
    for (size_t j = 0; j < n; j++) {
        row[j] = column[j] = kept * psi->moment[j];
        for (int side = 0; side < 2; side++) {
            row[j] -= kept * psi->at_side[side] * load_entry(n, factors, side, j);
            column[j] -= kept * psi->at_side[side] * factors.response[side][j];
        }
        for (size_t k = 0; k < p; k++) {
            row[j] -= psi->moment[k] * map_entry(n, factors.own, k, j);
            column[j] -= psi->moment[k] * map_entry(n, factors.own, j, k);
        }
    }
    for (int side = 0; side < 2; side++) {
        /* The row sum at the one side is the column sum at the other. */
        response[side] = psi->at_side[side] * factors.response[!side][0];
        load[side] = psi->at_side[side] * factors.response[side][0];
        for (size_t k = 0; k < p; k++) {
            response[side] -= psi->moment[k] * factors.response[side][k];
            load[side] -= psi->moment[k] * load_entry(n, factors, side, k);
        }
    }
    for (size_t j = 0; j < n; j++) {
        vec *in_row = &factors.own[map_index(n, p, j)],
            *in_column = &factors.own[map_index(n, j, p)];
        *in_row = choose(psi->in_test, row[j] * inverse, *in_row);
        *in_column = choose(psi->in_trial, column[j] * inverse, *in_column);
    }
    for (int side = 0; side < 2; side++) {
        vec *last = &factors.response[side][p], *last_load = &factors.own[LAST_LOAD + side];
        *last = choose(psi->in_test, response[side] * inverse, *last);
        *last_load = choose(psi->in_trial, alternate(p) * load[side] * inverse, *last_load);
    }
}

PER_DEGREE void assemble_exact(const struct stage_system *system, const struct equation *equation,
                               size_t i, size_t n)
{
    const struct factors factors = factors_at(system, i, n, false);
    const vec width = AT(system->mesh->width, i), per_width = AT(system->mesh->inverse_width, i);
    const struct point_field *field = equation->coefficient;
    const vec capacity = AT(field[SVMS_CAPACITY].rows, i);
    const vec decayed = system->step * AT(field[SVMS_DECAY].rows, i);
    const vec kappa = capacity + decayed + system->step * AT(field[SVMS_EXCHANGE].rows, i);
    const vec supplied = system->step / kappa;
    const vec c = AT(field[SVMS_VELOCITY].rows, i) * supplied * per_width;
    const vec s = vec_max(AT(field[SVMS_DIFFUSION].rows, i) * supplied * per_width * per_width,
                          splat(LEAST_FOURIER));
    const vec span = vec_sqrt(c * c + 4 * s);
    const vec longer = 0.5 * (span + vec_abs(c)), shorter = s * vec_reciprocal(longer);
    const vec kept = capacity / kappa, mass_scale = kappa * width;
    vec *own = factors.own;
    own[SUPPLIED] = system->step * vec_reciprocal(capacity);
    own[MASS_SCALE] = capacity * width;
    factors.loss[0] = decayed * width;

    struct side_layer layer[2];
    factor_side(n, SVMS_LEFT, choose(WHERE(c > 0), longer, shorter), &layer[SVMS_LEFT]);
    factor_side(n, SVMS_RIGHT, choose(WHERE(c > 0), shorter, longer), &layer[SVMS_RIGHT]);
    const vec scale = vec_reciprocal(layer[0].drop + layer[0].far * layer[1].drop);
    UNROLLED
    for (int side = 0; side < 2; side++) {
        /* The response is this side's layer, less as much of the other as makes it 0 there. */
        const struct side_layer *near = &layer[side], *other = &layer[!side];
        vec *response = factors.response[side];
        UNROLLED
        for (size_t k = 0; k < n; k++)
            response[k] = (near->moment[k] - near->far * other->moment[k]) * scale;
        response[0] =
            choose(WHERE(near->length > 1),
                   (near->drop - near->lack + near->far * other->lack) * scale, response[0]);
        own[LAST_LOAD + !side] = response[n - 1];
        AT(system->nodal.coupling[!side], i) = mass_scale * span * near->far * scale;
        AT(system->nodal.sum[!side ^ system->nodal.conservative], i) = mass_scale * response[0];
    }
    find_map(n, layer, vec_reciprocal(span), kept, factors);
    if (any(WHERE(AT(system->kept_layer, i) != 0))) {
        struct kept_layer psi;
        find_kept_layer(n, AT(system->kept_layer, i), c, s, &psi);
        keep_layer_exact(n, &psi, kept, factors);
    }
}

/* Gives the moments that the stage would have with nodal values of 0, and the loads. */
SVMS_INLINE void condense_exact(const struct stage_system *system, const double *from,
                                const struct stage_source *source, double *to, size_t i, size_t n,
                                size_t pitch)
{
    const struct factors factors = factors_at(system, i, n, false);
    const vec supplied = factors.own[SUPPLIED] * (source ? vec_load(source->scale + i) : splat(0));
    vec moment[MAX_MOMENTS], load[2] = {splat(-0.0), splat(-0.0)}; /* adding to -0 is free */
    UNROLLED
    for (size_t k = 0; k < n; k++)
        moment[k] = splat(-0.0);
    size_t at = i + (n - 1) * pitch; /* the last column comes first, since it has no signs */
    UNROLLED
    for (size_t j = 1; j <= n; j++) {
        const size_t l = n - j;
        vec x = AT(from, at);
        if (source)
            x += supplied * AT(source->function, at);
        NEXT_ROW(at, -pitch);
        UNROLLED
        for (size_t k = 0; k < n; k++)
            moment[k] += map_entry(n, factors.own, k, l) * x;
        UNROLLED
        for (int side = 0; side < 2; side++)
            load[side] += load_entry(n, factors, side, l) * x;
        FORGET_LOADS;
    }
    UNROLLED
    for (int side = 0; side < 2; side++)
        AT(system->nodal.load[side], i) = factors.own[MASS_SCALE] * load[side];
    store_rows(to + i, pitch, moment, n);
}

#endif
