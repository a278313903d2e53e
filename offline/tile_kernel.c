/* The kernels of tile.h, with neighbouring values of S in the lanes of a vector. This file is
 * compiled once per instruction set, without fused multiply-adds, so that each lane does the same
 * arithmetic whatever the width. */
#include "common/closed_form.h"
#include "common/instruction_set.h"
#include "offline/tile.h"

#include <float.h>

struct all_series {
    vec of[SVMS_TABLE_SERIES];
};

/* In the order of table_format.h. */
SVMS_INLINE struct all_series with_sums(struct base_series base)
{
    struct all_series all;
    for (int i = 0; i < SVMS_BASE_SERIES; i += SERIES_WEIGHTS) {
        const vec *from = &base.of[i];
        vec *copy = &all.of[i], *sums = &all.of[SVMS_BASE_SERIES + i];
        copy[0] = from[0], copy[1] = from[1], copy[2] = from[2];
        sums[0] = from[0] + from[1];
        sums[1] = from[0] + from[2];
        sums[2] = sums[0] + sums[1];
    }
    return all;
}

/* Veltkamp's splitting: the high part of x is x rounded to nearest. */
SVMS_INLINE void store_rounded(struct tile *tile, size_t i, size_t j, struct base_series base,
                               int bits)
{
    const double splitter = (double)((INT64_C(1) << (DBL_MANT_DIG - 1 - bits)) + 1);
    const struct all_series all = with_sums(base);
    for (int series = 0; series < SVMS_TABLE_SERIES; series++) {
        const vec scaled = splitter * all.of[series];
        vec_store(&tile->values[series][i][j], scaled - (scaled - all.of[series]));
    }
}

/* With x = -1 / (S d),   beta = -(x + x^2 + x^3 + ...)   and   beta^2 = x^2 + 2 x^3 + ... */
SVMS_INLINE struct base_series sum_tail(const struct series_cut *cut, vec fourier)
{
    const vec x = -1 / fourier;
    struct base_series sum;
    for (int lm = 0; lm < SERIES_WEIGHTS; lm++) {
        vec g = splat(0), b = splat(0);
        for (int n = SERIES_TAIL_POWERS - 1; n >= 0; n--) {
            g = (g - cut->tail[n][lm]) * x;
            b = (b + n * cut->tail[n][lm]) * x;
        }
        sum.of[SVMS_G00 + lm] = g;
        sum.of[SVMS_B00 + lm] = b;
    }
    return sum;
}

/* From the small terms to the large. */
SVMS_INLINE struct base_series sum_at(const struct series_row *row, const struct series_cut *cut,
                                      vec fourier)
{
    struct base_series sum = sum_tail(cut, fourier);
    for (int j = cut->head_length - 1; j >= 0; j--) {
        const vec beta = 1 / (1 + fourier * row->head[j].d);
#pragma GCC unroll 3
        for (int lm = 0; lm < SERIES_WEIGHTS; lm++) {
            const vec term = row->head[j].weight[lm] * beta;
            sum.of[SVMS_G00 + lm] += term;
            sum.of[SVMS_B00 + lm] += term * beta;
        }
    }
    return sum;
}

static void sum_series(struct tile *tile, const struct series_row *rows, int bits)
{
    for (size_t i = 0; i < tile->rows; i++) {
        const struct series_cut *cut = series_cut_for(&rows[i], tile->fourier[0]);
        for (size_t j = 0; j < tile->columns; j += SVMS_LANES)
            store_rounded(tile, i, j, sum_at(&rows[i], cut, vec_load(&tile->fourier[j])), bits);
    }
}

static struct base_series exact_at(double peclet, vec fourier)
{
    return closed_form(splat(peclet), fourier);
}

static void use_closed_form(struct tile *tile, int bits)
{
    for (size_t i = 0; i < tile->rows; i++)
        for (size_t j = 0; j < tile->columns; j += SVMS_LANES)
            store_rounded(tile, i, j, exact_at(tile->peclet[i], vec_load(&tile->fourier[j])), bits);
}

/* Every series is positive. */
SVMS_INLINE vec relative_error(vec value, vec exact)
{
    return vec_min(vec_abs(value - exact) / exact, splat(INFINITY));
}

/* The larger of `largest` and the first `count` lanes. */
SVMS_INLINE double largest_lane(double largest, vec error, size_t count)
{
    for (size_t lane = 0; lane < SVMS_LANES && lane < count; lane++)
        largest = LANE(error, lane) > largest ? LANE(error, lane) : largest;
    return largest;
}

static double grid_error(const struct tile *tile)
{
    double largest = 0;
    for (size_t j = 0; j < tile->columns; j += SVMS_LANES) {
        const vec fourier = vec_load(&tile->fourier[j]);
        vec error = splat(0);
        for (size_t i = 0; i < tile->rows; i++) {
            const struct all_series exact = with_sums(exact_at(tile->peclet[i], fourier));
            for (int series = 0; series < SVMS_TABLE_SERIES; series++) {
                const vec value = vec_load(&tile->values[series][i][j]);
                error = vec_max(error, relative_error(value, exact.of[series]));
            }
        }
        largest = largest_lane(largest, error, tile->columns - j);
    }
    return largest;
}

/* A sum of positive series errs no more than the worst of them, so the base series suffice. */
static double centre_error(const struct tile *tile)
{
    double largest = 0;
    for (size_t j = 0; j + 1 < tile->columns; j += SVMS_LANES) {
        const vec fourier = 0.5 * (vec_load(&tile->fourier[j]) + vec_load(&tile->fourier[j + 1]));
        vec error = splat(0);
        for (size_t i = 0; i + 1 < tile->rows; i++) {
            const double peclet = 0.5 * (tile->peclet[i] + tile->peclet[i + 1]);
            const struct base_series exact = exact_at(peclet, fourier);
            for (int series = 0; series < SVMS_BASE_SERIES; series++) {
                const double *low = &tile->values[series][i][j];
                const double *high = &tile->values[series][i + 1][j];
                const vec sum =
                    (vec_load(low) + vec_load(low + 1)) + (vec_load(high) + vec_load(high + 1));
                error = vec_max(error, relative_error(0.25 * sum, exact.of[series]));
            }
        }
        largest = largest_lane(largest, error, tile->columns - 1 - j);
    }
    return largest;
}

const struct tile_kernel SVMS_PER_SET(tile_kernel) = {sum_series, use_closed_form, grid_error,
                                                      centre_error, SVMS_PER_SET(chunk_compress)};
