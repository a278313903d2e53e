/* An open table, as the rest of the library sees it: one flat array of the six base series, whose
 * tiles (SVMS_TABLE_TILE points square) are read from the file and checked when first needed.
 * Untouched tiles take no memory. Only svms_table_open calls HDF5, so it reads at once all the
 * tiles of a file whose layout needs HDF5. */
#ifndef SVMS_SOLVER_TABLE_H
#define SVMS_SOLVER_TABLE_H

#include "common/table_format.h"
#include "svms.h"

#include <stdatomic.h>
#include <stdbool.h>

/* Doubles per point: the six series in the order of closed_form.h, then two zeros. */
enum { SVMS_TABLE_POINT = 8 };

struct svms_table {
    double delta;
    size_t size; /* at least 2 */
    /* [size][size][SVMS_TABLE_POINT], aligned to 64 bytes. Point (i, j) lies at P = delta (i + 1),
     * S = delta (j + 1), and may be read once its tile is there. */
    const double *values;
    size_t tiles;        /* along one side */
    atomic_bool *loaded; /* [tiles][tiles] */
    struct svms_table_source *source;
};

/* Whether the tile that holds point (i, j) is there. */
static inline bool svms_table_has(const svms_table *table, size_t i, size_t j)
{
    const size_t tile = i / SVMS_TABLE_TILE * table->tiles + j / SVMS_TABLE_TILE;
    return atomic_load_explicit(&table->loaded[tile], memory_order_acquire);
}

/* Brings in the tile that holds point (i, j), unless it is there. Any thread may call it. */
svms_status svms_table_load(svms_table *table, size_t i, size_t j);

#endif
