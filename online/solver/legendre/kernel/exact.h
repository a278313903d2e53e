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

#include "online/solver/legendre/bessel.h"
#include "online/solver/legendre/kernel/rows.h"

/* The element's own factors. The inverse pivots of the two sides follow. */
enum {
    KEPT,               /* R / kappa, the weight of the old moments in w */
    SUPPLIED,           /* dt / kappa, that of the source */
    MASS_SCALE,         /* kappa h */
    INVERSE_SPAN,       /* 1 / (alpha + beta) */
    SHARE,              /* of alpha, then of beta, in their sum */
    CORNER = SHARE + 2, /* the last diagonal entry of each side's J */
    INVERSE_PIVOTS = CORNER + 2
};

/* J[k + 1][k] = -J[k][k + 1], or its mirror image. Unrolled loops leave a constant. */
SVMS_INLINE double below_diagonal(size_t k, int side)
{
    return (side == SVMS_LEFT ? 0.5 : -0.5) / sqrt((double)((2 * k + 1) * (2 * k + 3)));
}

/* x becomes (length + J)^-1 x. */
SVMS_INLINE void solve_side(size_t n, int side, const vec *inverse_pivot, vec *x)
{
    vec multiplier[MAX_MOMENTS];
    UNROLLED
    for (size_t k = 1; k < n; k++) {
        multiplier[k] = below_diagonal(k - 1, side) * inverse_pivot[k - 1];
        x[k] -= multiplier[k] * x[k - 1];
    }
    x[n - 1] *= inverse_pivot[n - 1];
    UNROLLED
    for (size_t k = n - 1; k > 0; k--)
        x[k - 1] = multiplier[k] * x[k] + inverse_pivot[k - 1] * x[k - 1];
}

/* The layer exp(-y / length), where y is the distance from its side. */
struct side_layer {
    vec length;
    vec far;  /* its value at the other side */
    vec drop; /* 1 - far */
    vec lack; /* 1 - its mean */
    vec moment[MAX_MOMENTS];
};

/* Every pivot is a sum of positive terms, and the differences from 1 are found without
 * subtracting, since a long layer is nearly 1 throughout. */
SVMS_INLINE void factor_side(size_t n, int side, vec length, vec *own, struct side_layer *layer)
{
    const vec rate = vec_reciprocal(length);
    vec *inverse_pivot = own + INVERSE_PIVOTS + (size_t)side * n, *x = layer->moment;
    layer->length = length;
    layer->far = vec_exp_negative(rate);
    const vec corner =
        bessel_ratio(n, 0.5 * rate, 2 * length, layer->far) * (1 / (double)(4 * n - 2));
    own[CORNER + side] = corner;
    inverse_pivot[0] = vec_reciprocal(length + 0.5);
    x[0] = splat(1);
    UNROLLED
    for (size_t k = 1; k < n; k++) {
        const double square = 0.25 / (double)(4 * k * k - 1);
        vec diagonal = length;
        if (k + 1 == n)
            diagonal += corner;
        inverse_pivot[k] = vec_reciprocal(diagonal + square * inverse_pivot[k - 1]);
        x[k] = splat(0);
    }
    solve_side(n, side, inverse_pivot, x);
    layer->drop = x[0];
    layer->lack = 0.5 * x[0] - below_diagonal(0, side) * x[1];
    UNROLLED
    for (size_t k = 0; k < n; k++)
        x[k] *= length;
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
    vec *own = factors.own;
    own[KEPT] = choose(WHERE(kappa == capacity), splat(1), capacity * vec_reciprocal(kappa));
    own[SUPPLIED] = supplied;
    own[MASS_SCALE] = kappa * width;
    own[INVERSE_SPAN] = vec_reciprocal(span);
    factors.loss[0] = decayed * width;

    struct side_layer layer[2];
    factor_side(n, SVMS_LEFT, choose(WHERE(c > 0), longer, shorter), own, &layer[SVMS_LEFT]);
    factor_side(n, SVMS_RIGHT, choose(WHERE(c > 0), shorter, longer), own, &layer[SVMS_RIGHT]);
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
        own[SHARE + side] = near->length * own[INVERSE_SPAN];
        AT(system->nodal.coupling[!side], i) = own[MASS_SCALE] * span * near->far * scale;
        AT(system->nodal.sum[!side ^ system->nodal.conservative], i) =
            own[MASS_SCALE] * response[0];
    }
}

/* x = K w for one side. */
SVMS_INLINE void apply_side(size_t n, int side, const vec *own, const vec *w, vec *x)
{
    x[0] = 0.5 * w[0] - below_diagonal(0, side) * w[1];
    UNROLLED
    for (size_t k = 1; k + 1 < n; k++)
        x[k] = below_diagonal(k - 1, side) * w[k - 1] - below_diagonal(k, side) * w[k + 1];
    x[n - 1] = below_diagonal(n - 2, side) * w[n - 2] + own[CORNER + side] * w[n - 1];
    solve_side(n, side, own + INVERSE_PIVOTS + (size_t)side * n, x);
}

/* Gives the moments that the stage would have with nodal values of 0, and the loads. A load is the
 * product of w with the adjoint's response, which is the other side's response mirrored. */
SVMS_INLINE void condense_exact(const struct stage_system *system, const double *from,
                                const double *source, double *to, size_t i, size_t n)
{
    const struct factors factors = factors_at(system, i, n, false);
    const size_t pitch = system->mesh->pitch;
    const vec *own = factors.own;
    vec w[MAX_MOMENTS], x[2][MAX_MOMENTS], excess[2];
    UNROLLED
    for (size_t k = 0; k < n; k++)
        w[k] = own[KEPT] * AT(from, k * pitch + i);
    if (source) {
        UNROLLED
        for (size_t k = 0; k < n; k++)
            w[k] += own[SUPPLIED] * AT(source, k * pitch + i);
    }
    UNROLLED
    for (int side = 0; side < 2; side++) {
        vec load = factors.response[!side][0] * w[0];
        UNROLLED
        for (size_t k = 1; k < n; k++)
            load += (k % 2 ? -1.0 : 1.0) * w[k] * factors.response[!side][k];
        AT(system->nodal.load[side], i) = own[MASS_SCALE] * load;
        apply_side(n, side, own, w, x[side]);
        excess[!side] = (w[0] - x[side][0]) * own[INVERSE_SPAN];
    }
    UNROLLED
    for (size_t k = 0; k < n; k++)
        AT(to, k * pitch + i) = own[SHARE] * x[0][k] + own[SHARE + 1] * x[1][k] -
                                excess[0] * factors.response[0][k] -
                                excess[1] * factors.response[1][k];
}

#endif
