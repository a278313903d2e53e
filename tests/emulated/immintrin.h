/* Stands in for the compiler's header: the AVX-512 intrinsics that common/vector.h uses, lane by
 * lane, so that the eight-lane kernels run on any processor. */
#ifndef SVMS_TESTS_EMULATED_IMMINTRIN_H
#define SVMS_TESTS_EMULATED_IMMINTRIN_H

#include <math.h>
#include <stdint.h>

/* NOLINTBEGIN(bugprone-reserved-identifier): the names are Intel's. */
typedef double __m512d __attribute__((vector_size(64)));
typedef int64_t __m512i __attribute__((vector_size(64)));

/* Defines an intrinsic by the value of its lane i. */
#define BY_LANE(name, parameters, lane)                                                            \
    static inline __m512d name parameters                                                          \
    {                                                                                              \
        __m512d result = {0};                                                                      \
        for (int i = 0; i < 8; i++)                                                                \
            result[i] = (lane);                                                                    \
        return result;                                                                             \
    }

BY_LANE(_mm512_min_pd, (__m512d a, __m512d b), a[i] < b[i] ? a[i] : b[i])
BY_LANE(_mm512_max_pd, (__m512d a, __m512d b), a[i] > b[i] ? a[i] : b[i])
BY_LANE(_mm512_sqrt_pd, (__m512d a), sqrt(a[i]))
BY_LANE(_mm512_fmadd_pd, (__m512d a, __m512d b, __m512d c), fma(a[i], b[i], c[i]))
BY_LANE(_mm512_fnmadd_pd, (__m512d a, __m512d b, __m512d c), fma(-a[i], b[i], c[i]))
BY_LANE(_mm512_unpacklo_pd, (__m512d a, __m512d b), (i % 2 ? b : a)[i & ~1])
BY_LANE(_mm512_unpackhi_pd, (__m512d a, __m512d b), (i % 2 ? b : a)[i | 1])
/* Two bits of `choice` name the source of each pair of lanes. */
BY_LANE(_mm512_shuffle_f64x2, (__m512d a, __m512d b, int choice),
        (i < 4 ? a : b)[2 * (choice >> (i & ~1) & 3) + i % 2])
/* As far off as the instruction may be. */
BY_LANE(_mm512_rcp14_pd, (__m512d a), (1 - 0x1p-14) / a[i])

static inline unsigned _mm512_movepi64_mask(__m512i a)
{
    unsigned mask = 0;
    for (int i = 0; i < 8; i++)
        mask |= (unsigned)(a[i] < 0) << i;
    return mask;
}
/* NOLINTEND(bugprone-reserved-identifier) */

#endif
