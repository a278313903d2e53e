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
#define UNROLLED _Pragma("GCC unroll 13")
#endif
#define ALWAYS_UNROLLED _Pragma("GCC unroll 4")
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

/* The result of a stage on a vector of elements. */
struct new_element {
    vec moment[MAX_MOMENTS], side[2];
};

/* A stage's states. `next` may be NULL or `from`. */
struct stage_rows {
    const double *from;
    double *to, *next;
    size_t pitch;
};

/* The row after this one. Hiding the sum from the compiler keeps it from holding the offset of
 * every row on the stack, whose loads would limit a stage. */
#define NEXT_ROW(row, pitch)                                                                       \
    do {                                                                                           \
        (row) += (pitch);                                                                          \
        __asm__ volatile("" : "+r"(row));                                                          \
    } while (0)

SVMS_INLINE void load_rows(const double *row, size_t pitch, vec *values, size_t count)
{
    UNROLLED
    for (size_t k = 0; k < count; k++) {
        values[k] = AT(row, 0);
        NEXT_ROW(row, pitch);
    }
}

SVMS_INLINE void store_rows(double *row, size_t pitch, const vec *values, size_t count)
{
    UNROLLED
    for (size_t k = 0; k < count; k++) {
        AT(row, 0) = values[k];
        NEXT_ROW(row, pitch);
    }
}

/* At that place in `to`; and `from` less them in `next`. */
SVMS_INLINE void store_results(struct stage_rows rows, size_t at, const vec *values, size_t count)
{
    if (!rows.next) {
        store_rows(rows.to + at, rows.pitch, values, count);
        return;
    }
    UNROLLED
    for (size_t k = 0; k < count; k++) {
        AT(rows.to, at) = values[k];
        AT(rows.next, at) = AT(rows.from, at) - values[k];
        NEXT_ROW(at, rows.pitch);
    }
}

#if defined(__clang__) || __GNUC__ >= 12
#define SHUFFLE __builtin_shufflevector
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (vec_mask){__VA_ARGS__})
#endif
#if SVMS_LANES == 8
#define LANES_FROM(a, b, k)                                                                        \
    SHUFFLE(a, b, k, (k) + 1, (k) + 2, (k) + 3, (k) + 4, (k) + 5, (k) + 6, (k) + 7)
#elif SVMS_LANES == 4
#define LANES_FROM(a, b, k) SHUFFLE(a, b, k, (k) + 1, (k) + 2, (k) + 3)
#elif SVMS_LANES == 2
#define LANES_FROM(a, b, k) SHUFFLE(a, b, k, (k) + 1)
#else
#define LANES_FROM(a, b, k) (a)
#endif

/* The vector that starts at lane `first` of a and goes on in b. `first` is a constant, and 1, 2 or
 * half a vector from the start of either. */
SVMS_INLINE vec lanes_from(vec a, vec b, int first)
{
    if (first == SVMS_LANES)
        return b;
    if (first == 1)
        return LANES_FROM(a, b, 1);
    if (first == SVMS_LANES - 1)
        return LANES_FROM(a, b, SVMS_LANES - 1);
    if (first == SVMS_LANES / 2)
        return LANES_FROM(a, b, SVMS_LANES / 2);
    return first == 2 ? LANES_FROM(a, b, SVMS_LANES / 4) : LANES_FROM(a, b, SVMS_LANES * 3 / 4);
}

SVMS_INLINE double sum_of_lanes(vec v)
{
    ALWAYS_UNROLLED
    for (int half = SVMS_LANES / 2; half > 0; half /= 2)
        v += lanes_from(v, v, half);
    return LANE(v, 0);
}

#endif
