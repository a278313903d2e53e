/* The library's table: an address range for every point, filled one tile at a time. A tile is
 * read outside the lock, copied in under it and published by its flag, so readers of loaded tiles
 * never wait. A tile that fails its check stays unloaded, and fails again for whoever asks next. */
#include "online/solver/table.h"

#include "common/closed_form.h"
#include "common/error.h"
#include "common/memory.h"
#include "common/table_file.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

struct svms_table_source {
    struct svms_table_file file;
    double *values; /* the table's own, writable */
    size_t bytes;
    char *
        *damage; /* [tiles][tiles], if all were read on opening: the message of each that failed */
};

struct tile_values {
    double series[SVMS_BASE_SERIES][SVMS_TABLE_TILE * SVMS_TABLE_TILE];
};

/* One lock serves all tables, so that a fork can wait for it: a child must not inherit it held. */
static pthread_mutex_t publishing = PTHREAD_MUTEX_INITIALIZER;

static void lock(void)
{
    pthread_mutex_lock(&publishing);
}

static void unlock(void)
{
    pthread_mutex_unlock(&publishing);
}

__attribute__((constructor)) static void lock_across_forks(void)
{
    pthread_atfork(lock, unlock, unlock);
}

static void publish(svms_table *table, size_t row, size_t column, const struct tile_values *tile)
{
    const struct svms_grid grid = table->source->file.description.grid;
    const size_t rows = svms_grid_extent(grid, row), columns = svms_grid_extent(grid, column);
    double *corner =
        table->source->values + (row * grid.size + column) * SVMS_TABLE_TILE * SVMS_TABLE_POINT;
    atomic_bool *loaded = &table->loaded[row * table->tiles + column];
    lock();
    if (!*loaded) {
        for (size_t i = 0; i < rows; i++)
            for (size_t j = 0; j < columns; j++)
                for (size_t k = 0; k < SVMS_BASE_SERIES; k++)
                    corner[(i * grid.size + j) * SVMS_TABLE_POINT + k] =
                        tile->series[k][i * columns + j];
        atomic_store_explicit(loaded, true, memory_order_release);
    }
    unlock();
}

static svms_status load_tile(svms_table *table, size_t row, size_t column)
{
    struct tile_values *tile = svms_allocate(1, sizeof *tile);
    svms_status status = tile ? SVMS_OK : SVMS_ERROR_MEMORY;
    for (int k = 0; k < SVMS_BASE_SERIES && status == SVMS_OK; k++)
        status = svms_table_file_read(&table->source->file, svms_table_entry_of(k), row, column,
                                      tile->series[k]);
    if (status == SVMS_OK)
        publish(table, row, column, tile);
    free(tile);
    return status;
}

/* A damaged tile still fails only those who need it. */
static svms_status load_every_tile(svms_table *table)
{
    const size_t tiles = table->tiles;
    char **damage = table->source->damage = svms_allocate(tiles * tiles, sizeof *damage);
    if (!damage)
        return SVMS_ERROR_MEMORY;
    for (size_t tile = 0; tile < tiles * tiles; tile++) {
        const svms_status status = load_tile(table, tile / tiles, tile % tiles);
        if (status == SVMS_OK)
            continue;
        if (status != SVMS_ERROR_FORMAT)
            return status;
        damage[tile] = strdup(svms_last_error());
        if (!damage[tile])
            return svms_fail(SVMS_ERROR_MEMORY, "out of memory");
    }
    return SVMS_OK;
}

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
    SVMS_TRY(svms_table_file_open(&source->file, path));
    const struct svms_grid grid = source->file.description.grid;
    SVMS_TRY(reserve_values(source, grid.size));
    table->delta = grid.delta;
    table->size = grid.size;
    table->values = source->values;
    table->tiles = svms_grid_tiles(grid);
    table->loaded = svms_allocate(table->tiles * table->tiles, sizeof *table->loaded);
    if (!table->loaded)
        return SVMS_ERROR_MEMORY;
    if (!svms_table_file_locate(&source->file, SVMS_BASE_SERIES))
        SVMS_TRY(load_every_tile(table));
    svms_table_file_detach(&source->file);
    return SVMS_OK;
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
        for (size_t i = 0; source->damage && i < table->tiles * table->tiles; i++)
            free(source->damage[i]);
        free(source->damage);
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

svms_status svms_table_load(svms_table *table, size_t i, size_t j)
{
    if (i >= table->size || j >= table->size)
        return svms_fail(SVMS_ERROR_ARGUMENT, "point (%zu, %zu) lies outside the table", i, j);
    if (svms_table_has(table, i, j))
        return SVMS_OK;
    const size_t row = i / SVMS_TABLE_TILE, column = j / SVMS_TABLE_TILE;
    if (table->source->damage)
        return svms_fail(SVMS_ERROR_FORMAT, "%s",
                         table->source->damage[row * table->tiles + column]);
    return load_tile(table, row, column);
}
