/* `spectral`, the paper's full method, (12) and (13): each element keeps the amplitudes y of the
 * first J eigenfunctions (21), which a stage multiplies by beta_j of (22).
 *
 * Let v_j(q) be the moments of sqrt(2) exp(q x) sin(j pi x) against the two hat functions of the
 * unit element, and Z and T the 2 x J matrices v(P) and v(-P). Then the sub-grid moments are Z y,
 * g = Z beta T^T, and a stage needs z = Z beta (theta y). That is the step of `memory`
 * (../element.h), with g and b summed over the J modes, plus a correction to its z. Moments that
 * the modes do not account for, those of an initial value or a source, enter them in the shape that
 * `memory` assumes: beta T^T g^-1 times the excess. */
#ifndef SVMS_SOLVER_KERNEL_METHODS_SPECTRAL_H
#define SVMS_SOLVER_KERNEL_METHODS_SPECTRAL_H

#include "online/solver/kernel/element.h"

struct mode {
    struct pair z, t;
    vec beta;
};

/* v_j(q) = sqrt(2) (I - X, X), with the integral I = omega (1 - e) / d, the first moment
 * X = (-omega e - 2 q I) / d, omega = j pi, d = q^2 + omega^2 and e = (-1)^j exp(q). */
SVMS_INLINE struct pair mode_moments(vec q, vec e, double omega, vec inverse_d)
{
    const vec whole = omega * (1 - e) * inverse_d;
    const vec first = (-omega * e - 2 * q * whole) * inverse_d;
    return (struct pair){M_SQRT2 * (whole - first), M_SQRT2 * first};
}

/* Past |P| = 100 the run is refused; the bound only keeps the numbers finite until then. */
SVMS_INLINE vec falling_exponential(vec peclet)
{
    return vec_exp_negative(vec_min(vec_abs(peclet), splat(100)));
}

static const struct mode *find_modes(struct engine *engine, const struct element_numbers *numbers)
{
    struct mode *mode = engine->mode_rows.data;
    const vec p = numbers->peclet, falling = falling_exponential(p), rising = 1 / falling;
    const vec with = choose(WHERE(p < 0), falling, rising);
    const vec against = choose(WHERE(p < 0), rising, falling);
    for (size_t j = 0; j < engine->modes; j++) {
        const double omega = (double)(j + 1) * M_PI, sign = j % 2 ? 1 : -1;
        const vec d = p * p + omega * omega, inverse_d = 1 / d;
        mode[j] = (struct mode){mode_moments(p, sign * with, omega, inverse_d),
                                mode_moments(-p, sign * against, omega, inverse_d),
                                1 / (1 + numbers->fourier * d)};
    }
    return mode;
}

/* Once S (pi j)^2 is large, the terms of g are 1 / (S (pi j)^4) times a part of size exp(P) that
 * alternates and a part of size 1 that does not. So J modes leave out about exp(P) / (S J^4) and
 * 1 / (S J^3), which the element matrix multiplies by 1 + c. The two constants are fitted, so that
 * the nodal error on a box of height 1 stays below 1e-5. */
static void note_modes_needed(struct assembly_survey *survey, const struct element_numbers *numbers)
{
    const vec size = (1 + vec_abs(numbers->courant)) / numbers->fourier;
    const vec alternating = vec_sqrt(vec_sqrt(1000 * size / falling_exponential(numbers->peclet)));
    for (int lane = 0; lane < SVMS_LANES; lane++) {
        const double needed = fmax(LANE(alternating, lane), cbrt(700 * LANE(size, lane)));
        survey->modes.of[lane] = fmax(survey->modes.of[lane], ceil(needed));
    }
}

static void spectral(struct engine *engine, const struct block *block, struct element_data *element,
                     size_t count)
{
    (void)block;
    for (size_t i = 0; i < count; i++) {
        const struct mode *mode = find_modes(engine, &element[i].numbers);
        struct base_series sum = {0};
        for (size_t j = engine->modes; j-- > 0;) {
            const struct mode m = mode[j];
            const vec term[3] = {m.z.left * m.t.left, m.z.left * m.t.right, m.z.right * m.t.left};
            for (int k = 0; k < 3; k++) {
                sum.of[SVMS_G00 + k] += m.beta * term[k];
                sum.of[SVMS_B00 + k] += m.beta * m.beta * term[k];
            }
        }
        element[i].series = sum;
        note_modes_needed(&engine->survey, &element[i].numbers);
    }
}

SVMS_INLINE const struct mode *modes_of_row(struct engine *engine, const struct row_span *span,
                                            size_t i)
{
    /* A shared element's modes are still there from its assembly. */
    return span->stride ? find_modes(engine, &span->element[i].numbers) : engine->mode_rows.data;
}

/* Sets the correction to z, and leaves theta y + T^T w in the modes. */
static void spectral_before(struct engine *engine, struct row_span *span)
{
    const size_t modes = engine->modes;
    for (size_t i = 0; i < span->rows; i++) {
        const struct element_data *element = &span->element[i * span->stride];
        const struct mode *mode = modes_of_row(engine, span, i);
        const vec *from = span->modes_from + i * modes, theta = element->numbers.theta;
        struct pair held = {0}, damped = {0};
        for (size_t j = modes; j-- > 0;) {
            held = pair_add(held, from[j], mode[j].z);
            damped = pair_add(damped, from[j] * mode[j].beta, mode[j].z);
        }
        held = pair_scale(-theta, held);
        span->correction[i] = add_times(pair_scale(theta, damped), element->propagator, held);
        const struct element_input input =
            input_of(&element->numbers, nodes_of(span, i), span->from[i].moments,
                     span->source ? &span->source[i] : NULL, span->source_multiplier, true);
        const struct pair excess =
            times(inverse_or_zero(g_of(element)), pair_add(input.moments, splat(1), held));
        vec *to = span->modes_to + i * modes;
        for (size_t j = 0; j < modes; j++)
            to[j] = theta * from[j] + dot(mode[j].t, pair_add(input.w, mode[j].beta, excess));
    }
}

/* y = beta (theta y + T^T w - T^T D u') */
static void spectral_after(struct engine *engine, const struct row_span *span)
{
    for (size_t i = 0; i < span->rows; i++) {
        const struct mode *mode = modes_of_row(engine, span, i);
        const struct pair u = nodes_of(span, i);
        const vec drift = span->element[i * span->stride].numbers.courant * (u.right - u.left);
        const struct pair carried = {u.left + drift, u.right + drift};
        vec *y = span->modes_to + i * engine->modes;
        for (size_t j = 0; j < engine->modes; j++)
            y[j] = mode[j].beta * (y[j] - dot(mode[j].t, carried));
    }
}

#endif
