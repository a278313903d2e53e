/* The one special function of the method: a ratio of modified spherical Bessel functions i_k, which
 * are the Legendre moments of an exponential. */
#ifndef SVMS_SOLVER_LEGENDRE_BESSEL_H
#define SVMS_SOLVER_LEGENDRE_BESSEL_H

#include "common/vector.h"

/* i_n(z) / i_(n-1)(z) for z > 0 and 2 <= n <= 11, given 1 / z and exp(-2 z).
 *
 * The recurrence i_(k+1) = i_(k-1) - (2 k + 1) i_k / z magnifies rounding by exp(n (n + 1) / z) on
 * the way up, so it runs up from cosh and sinh only where that is below e^3. Elsewhere it runs down
 * from k = 4 n + 8, and the wrong start has shrunk below 1e-17 by k = n. */
SVMS_INLINE vec bessel_ratio(size_t n, vec z, vec inverse, vec decayed)
{
    const double border = (double)(n * (n + 1)) / 3;
    const vec_mask small = WHERE(z < border);
    vec lower = 1 + decayed, upper = 1 - decayed;
    inverse = vec_min(inverse, splat(1 / border));
    for (size_t k = 0; k < n; k++) {
        const vec next = lower - (double)(2 * k + 1) * inverse * upper;
        lower = upper;
        upper = next;
    }
    if (any(small)) {
        const vec near = vec_min(z, splat(border)), square = near * near;
        vec above = splat(0), here = splat(1); /* i_k / z^k, but for a common factor */
        double odd = (double)(8 * n + 17);
#pragma GCC unroll 2
        for (size_t k = 4 * n + 8; k >= n; k--, odd -= 2) {
            const vec next = odd * here + square * above;
            above = here;
            here = next;
        }
        upper = choose(small, near * above, upper);
        lower = choose(small, here, lower);
    }
    return upper * vec_reciprocal(lower);
}

#endif
