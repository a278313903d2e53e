/* One tile of the table in memory, and the vector kernels that fill, measure and compress it. Every
 * kernel gives the same bits. */
#ifndef SVMS_TILE_H
#define SVMS_TILE_H

#include "common/table_format.h"
#include "offline/deflate.h"
#include "offline/series.h"
#include "svms.h"

#include <stdbool.h>

/* Room for a margin of one point, which completes the cells along the far edges, and in a row for
 * whole vectors and one value more. */
enum { TILE_ROWS = SVMS_TABLE_TILE + 1, TILE_PITCH = 64 };

struct tile {
    double values[SVMS_TABLE_SERIES][TILE_ROWS][TILE_PITCH];
    double fourier[TILE_PITCH]; /* past the last column, its S again */
    double peclet[TILE_ROWS];
    size_t rows, columns;
};

/* Sets the size and the axes to those of the tile at (row, column). */
void tile_place(struct tile *tile, struct svms_grid grid, size_t row, size_t column,
                bool with_margin);

struct tile_kernel {
    /* Both round the values to so many bits after the leading one. rows[] has one for each P. */
    void (*sum_series)(struct tile *tile, const struct series_row *rows, int bits);
    void (*use_closed_form)(struct tile *tile, int bits);
    /* The largest relative difference from the closed form, or infinity if a value is not finite:
     * of the values, and of their bilinear interpolant at the centres of the cells. */
    double (*grid_error)(const struct tile *tile);
    double (*centre_error)(const struct tile *tile);
    chunk_compressor *compress;
};

/* The kernel for an instruction set, or the fastest if `name` is NULL. */
svms_status tile_find_kernel(const char *name, const struct tile_kernel **kernel);

#endif
