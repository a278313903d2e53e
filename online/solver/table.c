/* The library's table: an address range for every point, filled one tile at a time. A tile is
 * written under the lock and published by its flag, so readers of loaded tiles never wait. A tile
 * that fails its check stays unloaded, and fails again for whoever asks next. */
#include "online/solver/table.h"

#include "common/closed_form.h"
#include "common/error.h"
#include "common/memory.h"
#include "common/table_file.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>

struct svms_table_source {
    struct svms_table_file file;
    pthread_mutex_t lock;
    double *values; /* the table's own, writable */
    size_t bytes;
    double tile[SVMS_TABLE_TILE * SVMS_TABLE_TILE];
};

static svms_status reserve_values(struct svms_table_source *source, size_t size)
{
    void *values = MAP_FAILED;
    if (!__builtin_mul_overflow(size * size, SVMS_TABLE_POINT * sizeof(double), &source->bytes))
        values = mmap(NULL, source->bytes, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (values == MAP_FAILED)
        return svms_fail(SVMS_ERROR_MEMORY,
                         "out of memory: no room for table %s, of %zu points a side",
                         source->file.path, size);
#ifdef MADV_NOHUGEPAGE
    /* The rows of a tile lie far apart: huge pages would make one tile cost megabytes. */
    madvise(values, source->bytes, MADV_NOHUGEPAGE);
#endif
    source->values = values;
    return SVMS_OK;
}

static svms_status build(svms_table *table, const char *path)
{
    struct svms_table_source *source = table->source = svms_allocate(1, sizeof *source);
    if (!source)
        return SVMS_ERROR_MEMORY;
    source->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    SVMS_TRY(svms_table_file_open(&source->file, path));
    const struct svms_grid grid = source->file.description.grid;
    SVMS_TRY(reserve_values(source, grid.size));
    table->delta = grid.delta;
    table->size = grid.size;
    table->values = source->values;
    table->tiles = svms_grid_tiles(grid);
    table->loaded = svms_allocate(table->tiles * table->tiles, sizeof *table->loaded);
    return table->loaded ? SVMS_OK : SVMS_ERROR_MEMORY;
}

svms_status svms_table_open(const char *path, svms_table **table)
{
    if (table)
        *table = NULL;
    if (!path || !table)
        return svms_fail(SVMS_ERROR_ARGUMENT, "svms_table_open: %s is NULL",
                         path ? "table" : "path");
    svms_table *opened = svms_allocate(1, sizeof *opened);
    const svms_status status = opened ? build(opened, path) : SVMS_ERROR_MEMORY;
    if (status == SVMS_OK)
        *table = opened;
    else
        svms_table_close(opened);
    return status;
}

void svms_table_close(svms_table *table)
{
    if (!table)
        return;
    struct svms_table_source *source = table->source;
    if (source) {
        if (source->values)
            munmap(source->values, source->bytes);
        svms_table_file_close(&source->file);
        pthread_mutex_destroy(&source->lock);
    }
    free(source);
    free(table->loaded);
    free(table);
}

double svms_table_delta(const svms_table *table)
{
    return table ? table->delta : 0;
}

size_t svms_table_size(const svms_table *table)
{
    return table ? table->size : 0;
}

const char *svms_table_digest(const svms_table *table)
{
    return table ? table->source->file.description.digest : "";
}

static svms_status read_tile(struct svms_table_source *source, size_t row, size_t column)
{
    const struct svms_grid grid = source->file.description.grid;
    const size_t rows = svms_grid_extent(grid, row), columns = svms_grid_extent(grid, column);
    double *corner =
        source->values + (row * grid.size + column) * SVMS_TABLE_TILE * SVMS_TABLE_POINT;
    for (int series = 0; series < SVMS_BASE_SERIES; series++) {
        SVMS_TRY(svms_table_file_read(&source->file, svms_table_entry_of(series), row, column,
                                      source->tile));
        for (size_t i = 0; i < rows; i++)
            for (size_t j = 0; j < columns; j++)
                corner[(i * grid.size + j) * SVMS_TABLE_POINT + (size_t)series] =
                    source->tile[i * columns + j];
    }
    return SVMS_OK;
}

svms_status svms_table_load(svms_table *table, size_t i, size_t j)
{
    if (i >= table->size || j >= table->size)
        return svms_fail(SVMS_ERROR_ARGUMENT, "point (%zu, %zu) lies outside the table", i, j);
    if (svms_table_has(table, i, j))
        return SVMS_OK;
    const size_t row = i / SVMS_TABLE_TILE, column = j / SVMS_TABLE_TILE;
    pthread_mutex_lock(&table->source->lock);
    const svms_status status =
        svms_table_has(table, i, j) ? SVMS_OK : read_tile(table->source, row, column);
    if (status == SVMS_OK)
        atomic_store_explicit(&table->loaded[row * table->tiles + column], true,
                              memory_order_release);
    pthread_mutex_unlock(&table->source->lock);
    return status;
}
