/* Bilinear and bicubic sums over loaded points of the table, at a place for each lane. */
#ifndef SVMS_SOLVER_KERNEL_TABLE_INTERPOLATION_H
#define SVMS_SOLVER_KERNEL_TABLE_INTERPOLATION_H

#include "common/closed_form.h"
#include "online/solver/table.h"

/* A point's six series fill this many vectors. */
enum { POINT_VECTORS = (SVMS_BASE_SERIES + SVMS_LANES - 1) / SVMS_LANES };

/* Where the lanes lie on the grid: the first point of the stencil in P and S, and the distance from
 * it in cells. Lanes outside the grid borrow the place of one inside. */
struct place {
    vec first[2], offset[2];
    vec_mask inside;
};

/* Lagrange's weights for four equally spaced points, at x cells from the first. */
SVMS_INLINE void cubic_weights(vec x, vec weight[4])
{
    const vec outer = x * (x - 3) * 0.5, inner = (x - 1) * (x - 2) * (1.0 / 6);
    weight[0] = inner * (3 - x), weight[1] = outer * (x - 2);
    weight[2] = outer * (1 - x), weight[3] = inner * x;
}

/* A stencil for each lane. It lies in memory, where a lane's weight is a load and not a shuffle. */
struct stencil {
    double weight[4][SVMS_LANES];
    int64_t start[SVMS_LANES]; /* the index of its first point */
};

SVMS_INLINE void set_start(struct stencil *stencil, const svms_table *table, const vec first[2])
{
    const vec_mask start =
        to_bits(first[0] * (double)table->size + (first[1] + SVMS_ROUNDER)) & INT32_MAX;
    memcpy(stencil->start, &start, sizeof start);
}

/* The sum over the four points that lie `offset` points from each lane's start. A lane sums whole
 * points, which fill one cache line each, and a transpose then sorts the sums by series. That is
 * several times faster than gathering each series. */
SVMS_INLINE struct base_series sum_stencil(const double *values, const struct stencil *stencil,
                                           const size_t offset[4])
{
    vec sums[POINT_VECTORS * SVMS_LANES];
#pragma GCC unroll 8
    for (int lane = 0; lane < SVMS_LANES; lane++)
#pragma GCC unroll 6
        for (int part = 0; part < POINT_VECTORS; part++) {
            const double *point =
                values + stencil->start[lane] * SVMS_TABLE_POINT + part * SVMS_LANES;
            vec sum = splat(0);
            for (int k = 0; k < 4; k++)
                sum += stencil->weight[k][lane] * vec_load(point + offset[k] * SVMS_TABLE_POINT);
            sums[part * SVMS_LANES + lane] = sum;
        }
    for (int part = 0; part < POINT_VECTORS; part++)
        vec_transpose(sums + part * SVMS_LANES);
    return (struct base_series){{sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]}};
}

SVMS_INLINE void bilinear_weights(const struct place *place, vec weight[4])
{
    const vec x = place->offset[0], y = place->offset[1], both = x * y;
    weight[0] = (1 - x) - (y - both), weight[1] = y - both;
    weight[2] = x - both, weight[3] = both;
}

SVMS_INLINE void set_bilinear(struct stencil *stencil, const svms_table *table,
                              const struct place *place)
{
    vec weight[4];
    bilinear_weights(place, weight);
    for (int k = 0; k < 4; k++)
        vec_store(stencil->weight[k], weight[k]);
    set_start(stencil, table, place->first);
}

SVMS_INLINE struct base_series bilinear(const svms_table *table, const struct stencil *stencil)
{
    return sum_stencil(table->values, stencil, (size_t[]){0, 1, table->size, table->size + 1});
}

/* The corners of each lane's cell, sorted by series. Rows that share them need no transpose. */
struct cell {
    struct base_series corner[4];
};

static void fetch_cell(struct cell *cell, const svms_table *table, const struct place *place)
{
    struct stencil stencil;
    set_start(&stencil, table, place->first);
    for (size_t k = 0; k < 4; k++) {
        const double *values = table->values + (k / 2 * table->size + k % 2) * SVMS_TABLE_POINT;
        vec points[POINT_VECTORS * SVMS_LANES];
        for (size_t part = 0; part < POINT_VECTORS; part++) {
            for (size_t lane = 0; lane < SVMS_LANES; lane++)
                points[part * SVMS_LANES + lane] =
                    vec_load(values + stencil.start[lane] * SVMS_TABLE_POINT + part * SVMS_LANES);
            vec_transpose(points + part * SVMS_LANES);
        }
        for (int j = 0; j < SVMS_BASE_SERIES; j++)
            cell->corner[k].of[j] = points[j];
    }
}

/* The same sums as bilinear(), in the same order, so which one serves a row never shows. Both
 * start from 0, which leaves the compiler no choice of which product to fuse with an addition. */
SVMS_INLINE struct base_series bilinear_in_cell(const struct cell *cell, const struct place *place)
{
    vec weight[4];
    bilinear_weights(place, weight);
    struct base_series series;
#pragma GCC unroll 6
    for (int j = 0; j < SVMS_BASE_SERIES; j++) {
        vec sum = splat(0);
        for (int k = 0; k < 4; k++)
            sum += weight[k] * cell->corner[k].of[j];
        series.of[j] = sum;
    }
    return series;
}

static struct base_series bicubic(const svms_table *table, const struct place *place)
{
    vec along[2][4];
    cubic_weights(place->offset[0], along[0]);
    cubic_weights(place->offset[1], along[1]);
    struct stencil stencil;
    memcpy(stencil.weight, along[1], sizeof stencil.weight);
    set_start(&stencil, table, place->first);
    struct base_series sum = {0};
    for (size_t i = 0; i < 4; i++) {
        const struct base_series line = sum_stencil(
            table->values + i * table->size * SVMS_TABLE_POINT, &stencil, (size_t[]){0, 1, 2, 3});
        for (int k = 0; k < SVMS_BASE_SERIES; k++)
            sum.of[k] += along[0][i] * line.of[k];
    }
    return sum;
}

#endif
