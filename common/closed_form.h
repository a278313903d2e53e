/* The element coefficients without a series:
 *
 *     g_lm = integral of phi_l G phi_m        b_lm = integral of phi_l G^2 phi_m = d(S g_lm)/dS
 *
 * where G inverts I + S (-d^2 + 2P d) = S (alpha - d)(beta + d) on [0, 1] with zero end values,
 * alpha = sqrt(P^2 + 1/S) + P and beta = 1 / (S alpha). Two forms share the plane so that neither
 * overflows nor cancels by more than three digits. Every value is good to 1e-12, relative, for
 * |P| up to 1e30 and S from 1e-30 to 1e30.
 *
 * d is d/dx, phi_0 = 1 - x and phi_1 = x are the hat functions, and P and S are the element's
 * Peclet and Fourier numbers. On the unit element g and b are the paper's A1 (35) and B1 (39). */
#ifndef SVMS_CLOSED_FORM_H
#define SVMS_CLOSED_FORM_H

#include "common/vector.h"

/* The six series that determine all 32 entries: g11 = g00 and b11 = b00. */
enum { SVMS_G00, SVMS_G01, SVMS_G10, SVMS_B00, SVMS_B01, SVMS_B10, SVMS_BASE_SERIES };

struct base_series {
    vec of[SVMS_BASE_SERIES];
};

/* A value with its derivative. */
struct dual {
    vec value, slope;
};

SVMS_INLINE struct dual dual_add(struct dual a, struct dual b)
{
    return (struct dual){a.value + b.value, a.slope + b.slope};
}

SVMS_INLINE struct dual dual_sub(struct dual a, struct dual b)
{
    return (struct dual){a.value - b.value, a.slope - b.slope};
}

SVMS_INLINE struct dual dual_mul(struct dual a, struct dual b)
{
    return (struct dual){a.value * b.value, a.slope * b.value + a.value * b.slope};
}

SVMS_INLINE struct dual dual_inverse(struct dual a)
{
    const vec inverse = 1 / a.value;
    return (struct dual){inverse, -a.slope * inverse * inverse};
}

/* For alpha < 2. Let k_0 be the solution exp(Px) sinh(Qx) / Q at x = 1, with Q^2 = P^2 + 1/S, and
 * k_n its n-fold integral. With q = 1/S they obey k_n = 1/(n+1)! + 2P k_(n+1) + q k_(n+2), all
 * terms positive, and starting at n = 24 leaves out less than 2^21 / 26! = 6e-21 of k_4. Then S g
 * tested with
 *     (1, 1) is k_1 k_1/k_0 - k_2,   (1, x) is k_1 k_2/k_0 - k_3,   (1-x, x) is k_2 k_2/k_0 - k_4.
 * Slopes are taken in q, so b = -q^2 d(S g)/dq. */
SVMS_INLINE struct base_series closed_form_gentle(vec peclet, vec q)
{
    const vec twice = 2 * peclet;
    struct dual k[5] = {0};
#pragma GCC unroll 25
    for (int n = 24; n >= 0; n--) {
        k[4] = k[3], k[3] = k[2], k[2] = k[1], k[1] = k[0];
        k[0].value = (svms_inverse_factorials[n + 1] + q * k[2].value) + twice * k[1].value;
        k[0].slope = (k[2].value + q * k[2].slope) + twice * k[1].slope;
    }
    const struct dual inverse = dual_inverse(k[0]);
    const struct dual ratio = dual_mul(k[2], inverse);
    const struct dual all = dual_sub(dual_mul(dual_mul(k[1], inverse), k[1]), k[2]);
    const struct dual column = dual_sub(dual_mul(ratio, k[1]), k[3]);
    const struct dual upper = dual_sub(dual_mul(ratio, k[2]), k[4]);
    const struct dual diagonal = dual_sub(column, upper);
    const struct dual lower = dual_sub(dual_sub(all, column), diagonal);
    const vec scale = -q * q;
    return (struct base_series){{q * diagonal.value, q * upper.value, q * lower.value,
                                 scale * diagonal.slope, scale * upper.slope, scale * lower.slope}};
}

/* What one exponential exp(-rate d) of the distance d contributes; slopes are taken in the rate. */
struct exponential {
    struct dual at_one;
    struct dual hat[2]; /* its integrals against phi_0 and phi_1 */
    /* The double integrals of phi_l(x) exp(-rate (x - y)) phi_m(y) over x > y, for lm = 00, 01, 10.
     */
    struct dual same, upper, lower;
};

/* From the moments mu_k = integral of d^k exp(-rate d). They obey rate mu_k = k mu_(k-1) - e, with
 * e = exp(-rate), which is stable upwards for rate >= 2 and downwards below. Going down starts from
 * mu_4 = 24 e sum(rate^j / (j+5)!), cut where the terms are below 2^20 5! / 25! = 1e-17 of it. */
SVMS_INLINE struct exponential exponential_integrals(vec rate, vec inverse_rate, bool may_be_slow)
{
    const vec e = vec_exp_negative(rate);
    vec mu[5] = {(1 - e) * inverse_rate};
#pragma GCC unroll 4
    for (int k = 1; k < 5; k++)
        mu[k] = ((double)k * mu[k - 1] - e) * inverse_rate;
    const vec_mask slow = WHERE(rate < 2);
    if (may_be_slow && any(slow)) {
        const vec z = vec_min(rate, splat(2)), z2 = z * z;
        vec even = splat(0), odd = splat(0);
#pragma GCC unroll 10
        for (int j = 18; j >= 0; j -= 2) {
            even = even * z2 + svms_inverse_factorials[j + 5];
            odd = odd * z2 + svms_inverse_factorials[j + 6];
        }
        vec down = 24 * e * (even + z * odd);
        mu[4] = choose(slow, down, mu[4]);
#pragma GCC unroll 4
        for (int k = 4; k > 0; k--) {
            down = (z * down + e) * (1.0 / k);
            mu[k - 1] = choose(slow, down, mu[k - 1]);
        }
    }
    const double third = 1.0 / 3, sixth = 1.0 / 6;
    const struct dual outer = {sixth * (mu[0] - mu[3]), sixth * (mu[4] - mu[1])};
    const struct dual inner = {0.5 * (mu[1] - mu[2]), 0.5 * (mu[3] - mu[2])};
    return (struct exponential){.at_one = {e, -e},
                                .hat = {{mu[0] - mu[1], mu[2] - mu[1]}, {mu[1], -mu[2]}},
                                .same = {third * mu[0] - 0.5 * mu[1] + sixth * mu[3],
                                         0.5 * mu[2] - third * mu[1] - sixth * mu[4]},
                                .upper = dual_sub(outer, inner),
                                .lower = dual_add(outer, inner)};
}

/* For alpha >= 2. With sigma = alpha + beta, sigma S G is the free-space kernel (exp(-beta d)
 * downstream, exp(-alpha d) upstream) minus the two homogeneous solutions that zero its ends; call
 * its moments N. A change of S at fixed P moves alpha and beta alike, by -1/(sigma S^2), so
 *     g = N / (sigma S),      b = (2 N / sigma - N') / (sigma S)^2.
 * `reach` is 1/beta = alpha S, and `spread` is sigma S. */
SVMS_INLINE struct base_series closed_form_steep(vec fourier, vec q, vec reach, vec spread)
{
    const vec both = 1 / (reach * spread);
    const vec beta = both * spread, inverse_spread = both * reach;
    const struct exponential up = exponential_integrals(reach * q, beta * fourier, false);
    const struct exponential down = exponential_integrals(beta, reach, true);
    const struct dual one = {splat(1), splat(0)};
    const struct dual scale = dual_inverse(dual_sub(one, dual_mul(up.at_one, down.at_one)));
    struct dual left[2],
        right[2]; /* moments of the solutions that are 1 at one end, 0 at the other */
#pragma GCC unroll 2
    for (int l = 0; l < 2; l++) {
        left[l] = dual_mul(scale, dual_sub(down.hat[l], dual_mul(down.at_one, up.hat[1 - l])));
        right[l] = dual_mul(scale, dual_sub(up.hat[1 - l], dual_mul(up.at_one, down.hat[l])));
    }
    const struct dual free_space[3] = {dual_add(down.same, up.same), dual_add(down.upper, up.lower),
                                       dual_add(down.lower, up.upper)};
    const vec two_over_sigma = 2 * fourier * inverse_spread;
    struct base_series result;
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        const int l = i == SVMS_G10, m = i == SVMS_G01;
        const struct dual n =
            dual_sub(free_space[i],
                     dual_add(dual_mul(up.hat[m], left[l]), dual_mul(down.hat[1 - m], right[l])));
        result.of[SVMS_G00 + i] = n.value * inverse_spread;
        result.of[SVMS_B00 + i] =
            (two_over_sigma * n.value - n.slope) * (inverse_spread * inverse_spread);
    }
    return result;
}

SVMS_INLINE struct base_series series_choose(vec_mask where, struct base_series then,
                                             struct base_series otherwise)
{
#pragma GCC unroll 6
    for (int i = 0; i < SVMS_BASE_SERIES; i++)
        then.of[i] = choose(where, then.of[i], otherwise.of[i]);
    return then;
}

/* A negative velocity mirrors the element: g_lm(-P) = g_ml(P). */
SVMS_INLINE struct base_series series_mirror(struct base_series s, vec peclet)
{
    const struct base_series mirrored = {{s.of[SVMS_G00], s.of[SVMS_G10], s.of[SVMS_G01],
                                          s.of[SVMS_B00], s.of[SVMS_B10], s.of[SVMS_B01]}};
    return series_choose(WHERE(peclet < 0), mirrored, s);
}

/* For P >= 0 and S > 0. */
SVMS_INLINE struct base_series closed_form(vec peclet, vec fourier)
{
    const vec q = 1 / fourier, drift = peclet * fourier;
    const vec root = vec_sqrt(drift * drift + fourier);
    const vec reach = drift + root;
    const vec_mask gentle = WHERE(reach < 2 * fourier);
    if (!any(~gentle))
        return closed_form_gentle(peclet, q);
    const struct base_series steep = closed_form_steep(fourier, q, reach, 2 * root);
    if (!any(gentle))
        return steep;
    const vec zero = splat(0);
    return series_choose(
        gentle, closed_form_gentle(choose(gentle, peclet, zero), choose(gentle, q, zero)), steep);
}

#endif
