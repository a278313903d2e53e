/* One factor of the exact element (exact.h): the inverse G of length + J, and the moments of its
 * layer. Every pivot is a sum of positive terms, and differences from 1 are found without
 * subtracting, since a long layer is nearly 1 throughout. */
#ifndef SVMS_SOLVER_LEGENDRE_KERNEL_LAYER_H
#define SVMS_SOLVER_LEGENDRE_KERNEL_LAYER_H

#include "online/solver/legendre/bessel.h"
#include "online/solver/legendre/kernel/rows.h"

/* J[k + 1][k] = -J[k][k + 1], or its mirror image. Unrolled loops leave a constant. */
SVMS_INLINE double below_diagonal(size_t k, int side)
{
    return (side == SVMS_LEFT ? 0.5 : -0.5) / sqrt((double)((2 * k + 1) * (2 * k + 3)));
}

/* (-1)^k. A transpose is a mirror image, so G[l][k] = alternate(k + l) G[k][l]. */
SVMS_INLINE double alternate(size_t k)
{
    return k % 2 ? -1 : 1;
}

/* The layer exp(-y / length), where y is the distance from its side. */
struct side_layer {
    vec length;
    vec far;  /* its value at the other side */
    vec drop; /* 1 - far */
    vec lack; /* 1 - its mean */
    vec moment[MAX_MOMENTS];
    vec corner;                /* the last diagonal entry of J */
    vec diagonal[MAX_MOMENTS]; /* of G */
    vec rise[MAX_MOMENTS];     /* G[k - 1][l] / G[k][l], for 0 < k <= l */
};

SVMS_INLINE void factor_side(size_t n, int side, vec length, struct side_layer *layer)
{
    const vec rate = vec_reciprocal(length);
    vec inverse_pivot[MAX_MOMENTS], *x = layer->moment;
    layer->length = length;
    layer->far = vec_exp_negative(rate);
    layer->corner = bessel_ratio(n, 0.5 * rate, 2 * length, layer->far) * (1 / (double)(4 * n - 2));
    inverse_pivot[0] = vec_reciprocal(length + 0.5);
    x[0] = splat(1);
    UNROLLED
    for (size_t k = 1; k < n; k++) {
        vec diagonal = length;
        if (k + 1 == n)
            diagonal += layer->corner;
        const double square = 0.25 / (double)(4 * k * k - 1);
        inverse_pivot[k] = vec_reciprocal(diagonal + square * inverse_pivot[k - 1]);
        layer->rise[k] = below_diagonal(k - 1, side) * inverse_pivot[k - 1];
        x[k] = -layer->rise[k] * x[k - 1];
    }
    layer->diagonal[n - 1] = inverse_pivot[n - 1];
    UNROLLED
    for (size_t j = 1; j < n; j++) {
        const size_t k = n - j;
        layer->diagonal[k - 1] =
            inverse_pivot[k - 1] - layer->rise[k] * layer->rise[k] * layer->diagonal[k];
        x[k] *= layer->diagonal[k];
    }
    layer->drop = x[0] = layer->diagonal[0];
    layer->lack = 0.5 * x[0] - below_diagonal(0, side) * x[1];
    UNROLLED
    for (size_t k = 0; k < n; k++)
        x[k] *= length;
}

/* K[l][l], as a product of G with J rather than as 1 - length G[l][l]. */
SVMS_INLINE vec side_diagonal(size_t n, int side, const struct side_layer *layer, size_t l)
{
    vec entry = layer->diagonal[l];
    if (l > 0)
        entry *=
            below_diagonal(l - 1, side) * layer->rise[l] + (l + 1 == n ? 1 : 0) * layer->corner;
    else
        entry *= 0.5;
    if (l + 1 < n)
        entry += below_diagonal(l, side) * layer->rise[l + 1] * layer->diagonal[l + 1];
    return entry;
}

/* The steady layer psi = exp(-peclet y) of the elements that keep one (system.h), where y is the
 * distance from the side at which it is held. */
struct kept_layer {
    vec_mask in_test, in_trial;
    vec at_side[2];
    vec moment[MAX_MOMENTS];
};

static void find_kept_layer(size_t n, vec kept, vec c, vec s, struct kept_layer *psi)
{
    struct side_layer layer = {0};
    const vec_mask on_left = WHERE(kept * c > 0);
    factor_side(n, SVMS_LEFT, choose(WHERE(kept != 0), s / vec_abs(c), splat(0.1)), &layer);
    psi->in_test = WHERE(kept > 0);
    psi->in_trial = WHERE(kept < 0);
    psi->at_side[SVMS_LEFT] = choose(on_left, splat(1), layer.far);
    psi->at_side[SVMS_RIGHT] = choose(on_left, layer.far, splat(1));
    for (size_t k = 0; k < n; k++)
        psi->moment[k] = layer.moment[k] * choose(on_left, splat(1), splat(alternate(k)));
}

#endif
