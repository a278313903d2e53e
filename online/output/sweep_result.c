/* Each thread writes its blocks straight to their place in the file. */
#include "online/output/sweep_result.h"

#include "common/memory.h"
#include "online/output/sweep_columns.h"

#include <stdlib.h>

svms_status sweep_result_create(struct sweep_result *file, const char *path,
                                const struct sweep *sweep)
{
    const struct sweep_shared *shared = &sweep->shared;
    struct result *result = &file->result;
    struct archive *archive = &result->archive;
    SVMS_TRY(archive_create(archive, path, "svms sweep", shared->context, shared->problem));
    SVMS_TRY(archive_axis(archive, "member", "row of the parameter file", ITEM_INTEGER,
                          sweep->members, &result->member));
    struct array *const axes[MOST_AXES] = {result->member};
    SVMS_TRY(archive_array(archive, "status", "0 if solved", ITEM_INTEGER, axes, &file->status));
    SVMS_TRY(archive_array(archive, "warnings", "one bit per kind of warning", ITEM_INTEGER, axes,
                           &file->warnings));
    SVMS_TRY(archive_array(archive, "error_estimate", "greatest error of a reported value",
                           ITEM_DOUBLE, axes, &file->error_estimate));
    SVMS_TRY(archive_array(archive, "error_range", "range of the reported values", ITEM_DOUBLE,
                           axes, &file->error_range));
    file->error_estimate->optional = file->error_range->optional = true;
    SVMS_TRY(archive_set_text(archive, "method", shared->problem->method));
    SVMS_TRY(archive_set_integer(archive, "order",
                                 shared->problem->tolerance > 0 ? 0 : shared->problem->order));
    SVMS_TRY(result_lay_out(result, shared->problem, shared->reports.schedule));
    file->fingerprint = problem_fingerprint(shared->problem);
    return columns_store(sweep, archive, result->member, path, &file->fingerprint);
}

svms_status sweep_result_recount(const struct sweep_result *file, uint64_t done,
                                 struct sweep *sweep, uint64_t *warned)
{
    const struct archive *archive = &file->result.archive;
    *warned = 0;
    for (uint64_t member = 0; member < done; member++) {
        int64_t status = 0, warnings = 0;
        SVMS_TRY(archive_read(archive, file->status, member, &status, 1));
        SVMS_TRY(archive_read(archive, file->warnings, member, &warnings, 1));
        struct sweep_member outcome = {.status = (svms_status)status,
                                       .warnings = (unsigned)warnings};
        SVMS_TRY(archive_read(archive, file->error_estimate, member, &outcome.error, 1));
        SVMS_TRY(archive_read(archive, file->error_range, member, &outcome.range, 1));
        sweep_count(sweep, &outcome);
        *warned += warnings != 0;
    }
    return SVMS_OK;
}

/* ---- One thread's writer ---- */

struct block_writer {
    struct recorder recorder; /* first, since it is the observer */
    const struct sweep_result *file;
    union {
        int64_t integer;
        double real;
    } column[]; /* one entry per member of a block */
};

static svms_status open_writer(void *self, size_t block_size, struct observer *observer)
{
    struct block_writer *writer = svms_allocate(1, sizeof *writer + block_size * sizeof(int64_t));
    if (!writer)
        return SVMS_ERROR_MEMORY;
    writer->file = self;
    *observer = recorder_observer(&writer->recorder);
    return recorder_create(&writer->recorder, &writer->file->result, block_size);
}

static void close_writer(void *self)
{
    struct block_writer *writer = self;
    recorder_destroy(&writer->recorder);
    free(writer);
}

static void begin_block(void *self, const struct sweep_block *block)
{
    struct block_writer *writer = self;
    recorder_move(&writer->recorder, block->first, (const uint64_t[READING_KINDS]){0});
}

static svms_status write_column(const struct block_writer *writer, const struct array *array,
                                const struct sweep_block *block)
{
    return archive_write(&writer->file->result.archive, array, block->first, writer->column,
                         block->count);
}

static svms_status finish_block(void *self, const struct sweep_block *block)
{
    struct block_writer *writer = self;
    for (size_t i = 0; i < block->count; i++)
        if (block->members[i].status != SVMS_OK)
            SVMS_TRY(recorder_blank(&writer->recorder, i));
    SVMS_TRY(recorder_flush(&writer->recorder));
    for (size_t i = 0; i < block->count; i++)
        writer->column[i].integer = block->members[i].status;
    SVMS_TRY(write_column(writer, writer->file->status, block));
    for (size_t i = 0; i < block->count; i++)
        writer->column[i].integer = block->members[i].warnings;
    SVMS_TRY(write_column(writer, writer->file->warnings, block));
    for (size_t i = 0; i < block->count; i++)
        writer->column[i].real = block->members[i].error;
    SVMS_TRY(write_column(writer, writer->file->error_estimate, block));
    for (size_t i = 0; i < block->count; i++)
        writer->column[i].real = block->members[i].range;
    return write_column(writer, writer->file->error_range, block);
}

struct sweep_sink sweep_result_sink(struct sweep_result *file)
{
    return (struct sweep_sink){file, open_writer, begin_block, finish_block, close_writer};
}
