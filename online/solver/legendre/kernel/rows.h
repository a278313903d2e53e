/* What both elements share: how they are compiled, and the factors that finish a stage. */
#ifndef SVMS_SOLVER_LEGENDRE_KERNEL_ROWS_H
#define SVMS_SOLVER_LEGENDRE_KERNEL_ROWS_H

#include "online/solver/legendre/system.h"

#ifdef __has_feature
#define SANITISED __has_feature(address_sanitizer)
#elif defined(__SANITIZE_ADDRESS__)
#define SANITISED 1
#else
#define SANITISED 0
#endif

/* The elements are compiled once per degree, so that loops over the moments unroll. One copy serves
 * all degrees in the plain kernel, and under a sanitiser, where ten would take minutes to compile.
 */
#if SVMS_LANES == 1 || SANITISED
#define PER_DEGREE static __attribute__((noinline))
#define UNROLLED
#else
#define PER_DEGREE SVMS_INLINE
#define UNROLLED _Pragma("GCC unroll 12")
#endif
/* For the loops around those, which would only make the code long. */
#define ROLLED _Pragma("GCC unroll 1")

/* Loading a number again is faster than the spill that keeps it. */
#define FORGET_LOADS __asm__ volatile("" ::: "memory")

/* Nothing diffuses less than this S, which gives a value to a node that no flow reaches. It is far
 * below rounding even as its square root, the width of its layers. */
#define LEAST_FOURIER 1e-40

/* The factors of a vector of elements. The first ones mean the same in both elements. */
struct factors {
    vec *response[2]; /* the moments that a unit value at each node adds */
    vec *loss, *gain; /* their products with the moments are the masses decayed and gained */
    vec *own;
};

/* The exact element has no gain within it, and loses by its mean alone. */
SVMS_INLINE struct factors factors_at(const struct stage_system *system, size_t i, size_t n,
                                      bool dense)
{
    vec *first = (vec *)system->factors + i / SVMS_LANES * factor_rows(n, dense);
    return (struct factors){{first, first + n},
                            first + 2 * n,
                            dense ? first + 3 * n : NULL,
                            first + (dense ? 4 * n : 2 * n + 1)};
}

SVMS_INLINE double sum_of_lanes(vec v)
{
    double sum = LANE(v, 0);
    for (int lane = 1; lane < SVMS_LANES; lane++)
        sum += LANE(v, lane);
    return sum;
}

#endif
