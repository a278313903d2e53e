/* The dense element where it keeps a layer psi (../kept_layers.c). Symbols are as in dense.h, and
 * the form is the advective one.
 *
 * Tested with psi = exp(-r xi), transport gives the diffusive fluxes at the sides and
 * (psi, (c - r S) u'). That replaces what it gives when tested with the moments of psi. Likewise
 * for psi = exp(r xi) as a trial function, where it gives c psi at the sides and
 * -(psi, (c - r S) phi' + c' phi). The integrals are of psi times a smooth function, so the element
 * keeps its order for any r; with r = c / S at the layer they are small, which makes it stable. */
#ifndef SVMS_SOLVER_LEGENDRE_KERNEL_DENSE_LAYER_H
#define SVMS_SOLVER_LEGENDRE_KERNEL_DENSE_LAYER_H

#include "online/solver/legendre/kernel/layer.h"

/* The form's coefficients at the points, times the points' weights and areas. */
struct form_points {
    vec kappa[MAX_MOMENTS], c[MAX_MOMENTS], s[MAX_MOMENTS], decayed[MAX_MOMENTS];
    vec rate; /* c per unit of velocity */
};

/* The part of an entry that is not from kappa. */
static vec transport_entry(const struct basis *basis, const struct form_points *points,
                           vec form[][MAX_MOMENTS + 2], size_t k, size_t l)
{
    vec entry = form[k][l];
    for (size_t q = 0; k < basis->moments && l < basis->moments && q < basis->moments; q++)
        entry -= points->kappa[q] * (basis->value[q][k] * basis->value[q][l]);
    return entry;
}

/* The moments of the polynomial through weighted values, and then its values at the sides. */
static void expand_weighted(const struct basis *basis, const vec *values, vec *expansion)
{
    const size_t n = basis->moments;
    for (size_t k = 0; k < n + 2; k++) {
        expansion[k] = splat(0);
        for (size_t q = 0; q < n; q++)
            expansion[k] += values[q] * (k < n ? basis->value[q][k]
                                               : basis->to_end[k - n][q] / basis->weight[q]);
    }
}

/* The layer's width is that at its own side, unless a coefficient vanishes there. Returns r. */
static vec find_dense_layer(size_t n, vec kept, const vec *c, const vec *s, vec least,
                            struct kept_layer *psi)
{
    const vec_mask on_left = WHERE(kept * c[0] > 0);
    const vec c_side = choose(on_left, c[n], c[n + 1]), s_side = choose(on_left, s[n], s[n + 1]);
    const vec_mask usable = WHERE(c_side * c[0] > VANISHING_SHARE * c[0] * c[0]) &
                            WHERE(s_side >= VANISHING_SHARE * s[0]);
    const vec flow = choose(usable, c_side, c[0]), spread = choose(usable, s_side, s[0]) + least;
    find_kept_layer(n, kept, flow, spread, psi);
    return flow / spread;
}

/* Gauss's rule gives the flow at a side as that of the polynomial through c phi. At a wall, where
 * only diffusion holds the node, the upwind penalty must cancel just that. */
static void match_upwinding(const struct basis *basis, const struct form_points *points,
                            const vec *c, vec_mask wall, vec form[][MAX_MOMENTS + 2])
{
    const size_t n = basis->moments;
    for (size_t side = 0; side < 2; side++) {
        const double outward = side == SVMS_LEFT ? -1 : 1;
        for (size_t k = 1; k < n; k++) {
            vec excess = -basis->at_end[side][k] * c[n + side];
            for (size_t q = 0; q < n; q++)
                excess +=
                    outward * basis->gradient[q][n + side] * basis->value[q][k] * points->c[q];
            excess = choose(wall & WHERE(outward * c[n + side] > 0), outward * excess, splat(0));
            for (size_t l = 0; l < n + 2; l++)
                form[k][l] += excess * basis->jump[side][l];
        }
    }
}

/* Changes the last row or column. `least` acts as a floor on S. Returns the mass that the last
 * moment now loses. */
static vec keep_layer_dense(const struct stage_system *system, const struct form_points *points,
                            vec least, size_t i, vec form[][MAX_MOMENTS + 2])
{
    const struct basis *basis = system->mesh->basis;
    const size_t n = basis->moments, p = n - 1;
    const vec kept = (system->nodal.conservative ? -1.0 : 1.0) * AT(system->kept_layer, i);
    vec c[MAX_MOMENTS + 2] = {0}, s[MAX_MOMENTS + 2] = {0};
    vec row[MAX_MOMENTS + 2] = {0}, column[MAX_MOMENTS + 2] = {0};
    struct kept_layer psi;
    expand_weighted(basis, points->c, c);
    expand_weighted(basis, points->s, s);
    const vec r = find_dense_layer(n, kept, c, s, least, &psi);
    match_upwinding(basis, points, c, psi.in_trial, form);
    for (size_t q = 0; q < n; q++) {
        vec layer = splat(0), slope = splat(0);
        for (size_t k = 0; k < n; k++)
            layer += basis->value[q][k] * psi.moment[k];
        for (size_t k = 0; k < n + 2; k++)
            slope += basis->weight[q] * basis->gradient[q][k] * c[k];
        const vec rest = layer * (points->c[q] - r * (points->s[q] + basis->weight[q] * least));
        for (size_t j = 0; j < n + 2; j++) {
            row[j] -= rest * basis->gradient[q][j];
            column[j] +=
                rest * basis->gradient[q][j] + layer * slope * (j < n ? basis->value[q][j] : 0);
        }
    }
    column[n] += psi.at_side[SVMS_LEFT] * c[n];
    column[n + 1] -= psi.at_side[SVMS_RIGHT] * c[n + 1];
    for (size_t j = 0; j < n + 2; j++) {
        for (size_t k = 0; k < n + 2; k++) {
            const vec weight = k < n ? psi.moment[k] : psi.at_side[k - n];
            row[j] += weight * transport_entry(basis, points, form, k, j);
            column[j] += weight * transport_entry(basis, points, form, j, k);
        }
        row[j] = choose(psi.in_test, row[j] / psi.moment[p], splat(0));
        column[j] = choose(psi.in_trial, column[j] / psi.moment[p], splat(0));
    }
    for (size_t j = 0; j < n + 2; j++) {
        form[p][j] -= row[j];
        form[j][p] -= column[j];
    }
    return -(column[0] + column[n] + column[n + 1]);
}

#endif
