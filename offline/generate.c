/* Threads sum, check and compress whole tiles, and take turns to write them in a fixed order. So
 * memory does not grow with the grid, and the bytes do not depend on the threads. */
#include "offline/generate.h"

#include "common/error.h"
#include "offline/progress.h"
#include "offline/table_writer.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct tile_worker {
    struct tile tile;
    struct packed_tile packed;
    double series_from; /* the first P of series[] */
    struct series_row series[TILE_ROWS];
};

struct tile_job {
    const struct generation *request;
    struct table_writer writer;
    struct progress progress;
    _Atomic svms_status status;
    char message[SVMS_MESSAGE_SIZE]; /* of whichever thread failed */
};

/* Rounding to n bits errs by up to 2^-(n+1), and gets a quarter of the tolerance. */
static int mantissa_bits(int digits)
{
    return -ilogb(svms_table_tolerance(digits) / 4) - 1;
}

static void prepare_series(struct tile_worker *worker, struct svms_grid grid)
{
    const struct tile *tile = &worker->tile;
    if (worker->series_from == tile->peclet[0])
        return;
    worker->series_from = tile->peclet[0];
    for (size_t i = 0; i < tile->rows; i++)
        series_prepare(&worker->series[i], tile->peclet[i], grid.delta);
}

/* The closed form is good to 1e-12, at most a tenth of the tolerance: the series gets the rest. */
static void fill_tile(struct tile_worker *worker, const struct generation *request)
{
    const struct tile_kernel *kernel = request->kernel;
    struct tile *tile = &worker->tile;
    const int bits = mantissa_bits(request->digits);
    double error = INFINITY;
    if (tile->peclet[tile->rows - 1] <= SERIES_LARGEST_PECLET) {
        prepare_series(worker, request->grid);
        kernel->sum_series(tile, worker->series, bits);
        error = kernel->grid_error(tile);
    }
    worker->packed.closed_form = error > 0.9 * svms_table_tolerance(request->digits);
    if (worker->packed.closed_form) {
        kernel->use_closed_form(tile, bits);
        error = kernel->grid_error(tile);
    }
    worker->packed.grid_error = error;
    worker->packed.centre_error = kernel->centre_error(tile);
}

static void pack_tile(const struct tile *tile, const struct generation *request,
                      struct packed_tile *packed)
{
    const struct svms_grid grid = request->grid;
    const size_t side = table_chunk_side(grid);
    const size_t rows = svms_grid_extent(grid, packed->row);
    const size_t columns = svms_grid_extent(grid, packed->column);
    double values[CHUNK_VALUES] = {0};
    for (int series = 0; series < SVMS_TABLE_SERIES; series++) {
        for (size_t i = 0; i < rows; i++)
            memcpy(&values[i * side], tile->values[series][i], columns * sizeof *values);
        packed->checksums[series] =
            svms_table_checksum(grid, packed->row, packed->column, series, values, side);
        request->kernel->compress(values, side * side, &packed->chunks[series]);
    }
}

static void make_tile(struct tile_worker *worker, const struct generation *request, size_t index)
{
    struct packed_tile *packed = &worker->packed;
    packed->row = index / svms_grid_tiles(request->grid);
    packed->column = index % svms_grid_tiles(request->grid);
    tile_place(&worker->tile, request->grid, packed->row, packed->column, true);
    fill_tile(worker, request);
    pack_tile(&worker->tile, request, packed);
}

static void write_tile(struct tile_job *job, const struct packed_tile *packed)
{
    job->status =
        job->request->should_stop()
            ? svms_fail(SVMS_ERROR_FILE, "interrupted: %s is not written", job->request->path)
            : table_writer_add(&job->writer, packed);
    if (job->status == SVMS_OK)
        progress_step(&job->progress);
    else
        snprintf(job->message, sizeof job->message, "%s", svms_last_error());
}

static svms_status write_tiles(struct tile_job *job)
{
    const struct generation *request = job->request;
    const size_t count = svms_grid_tiles(request->grid) * svms_grid_tiles(request->grid);
    const size_t threads = (size_t)request->threads < count ? (size_t)request->threads : count;
    /* Not svms_allocate: the unused part of each head should stay untouched. */
    struct tile_worker *workers = calloc(threads, sizeof *workers);
    if (!workers)
        return svms_fail(SVMS_ERROR_MEMORY, "out of memory for %zu threads", threads);
    job->progress = progress_begin("generating", count, request->quiet);
#pragma omp parallel for ordered schedule(dynamic) num_threads(threads)
    for (size_t index = 0; index < count; index++) {
        struct tile_worker *worker = &workers[omp_get_thread_num()];
        if (job->status == SVMS_OK)
            make_tile(worker, request, index);
#pragma omp ordered
        if (job->status == SVMS_OK)
            write_tile(job, &worker->packed);
    }
    progress_end(&job->progress);
    free(workers);
    return job->status == SVMS_OK ? SVMS_OK : svms_fail(job->status, "%s", job->message);
}

svms_status generate_table(const struct generation *request, struct svms_table_description *about)
{
    struct tile_job job = {.request = request};
    svms_status status =
        table_writer_begin(&job.writer, request->path, request->grid, request->digits);
    if (status == SVMS_OK)
        status = write_tiles(&job);
    if (status == SVMS_OK)
        status = table_writer_commit(&job.writer);
    *about = job.writer.description;
    table_writer_release(&job.writer);
    return status;
}
