/* Every dataset is contiguous in both files, so saving and loading are copies of bytes, which one
 * checksum covers. Reading takes nothing larger than the outputs, or than the file. */
#include "online/output/checkpoint_file.h"

#include "common/error.h"
#include "common/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define FILE_TYPE "svms checkpoint"

enum { COPY_SIZE = 1 << 20, TEXT_SIZE = 128 };

static const char *const csv_names[READING_KINDS] = {"profiles_csv", "probes_csv"};
static const struct {
    const char *name, *meaning;
} state_parts[RUN_STATE_PARTS] = {
    [RUN_STATE_SOLVER] = {"solver_state", "state of the solver"},
    [RUN_STATE_PLAN] = {"plan", "state of the search for a plan"},
    [RUN_STATE_SAMPLE] = {"sample", "values kept for the check"},
};

/* FNV-1a. */
uint64_t fingerprint_add(uint64_t fingerprint, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        fingerprint = (fingerprint ^ ((const unsigned char *)bytes)[i]) * UINT64_C(0x100000001b3);
    return fingerprint;
}

struct copier {
    unsigned char *buffer; /* [COPY_SIZE] */
    uLong checksum;
};

struct extent {
    int descriptor;
    off_t offset;
    uint64_t size;
};

static svms_status copier_create(struct copier *copier)
{
    *copier = (struct copier){svms_allocate(COPY_SIZE, 1), 0};
    return copier->buffer ? SVMS_OK : SVMS_ERROR_MEMORY;
}

static void add_to_checksum(struct copier *copier, const void *bytes, size_t size)
{
    copier->checksum = crc32_z(copier->checksum, bytes, size);
}

static svms_status copy(struct copier *copier, struct extent from, const struct svms_safe_file *to,
                        off_t offset)
{
    for (uint64_t at = 0; at < from.size; at += COPY_SIZE) {
        const size_t size = from.size - at < COPY_SIZE ? (size_t)(from.size - at) : COPY_SIZE;
        SVMS_TRY(read_at(from.descriptor, from.offset + (off_t)at, copier->buffer, size));
        add_to_checksum(copier, copier->buffer, size);
        SVMS_TRY(write_at(to, offset + (off_t)at, copier->buffer, size));
    }
    return SVMS_OK;
}

static bool has_csv(const struct checkpoint_content *content, int kind)
{
    return content->csv && content->csv[kind].buffer;
}

/* The kinds of output are part of it, since each keeps other things. */
static void spell_fingerprint(const struct checkpoint_content *content, char text[TEXT_SIZE])
{
    snprintf(text, TEXT_SIZE, "%016" PRIx64 " %s%s", content->fingerprint,
             has_csv(content, READING_PROFILE) ? "csv" : "hdf5",
             has_csv(content, READING_PROBES) ? " probes" : "");
}

/* ---- Writing ---- */

static struct array *namesake(const struct archive *archive, const struct array *array)
{
    struct array *found = archive->arrays;
    while (found && strcmp(found->name, array->name) != 0)
        found = found->next;
    return found;
}

static svms_status save_array(struct copier *copier, const struct archive *from,
                              const struct array *array, struct archive *file)
{
    const uint64_t rows = array->axes[0]->filled;
    struct array *twin = NULL, *axes[MOST_AXES] = {NULL};
    for (int i = 0; i < array->rank; i++)
        axes[i] = namesake(file, array->axes[i]);
    if (array->axes[0] == array)
        SVMS_TRY(archive_axis(file, array->name, array->meaning, array->item, rows, &twin));
    else
        SVMS_TRY(archive_array(file, array->name, array->meaning, array->item, axes, &twin));
    const struct extent extent = {from->output.safe.descriptor, array->offset,
                                  rows * array_row_size(array)};
    return copy(copier, extent, &file->output.safe, twin->offset);
}

static svms_status save_csv(struct copier *copier, const struct csv_output *csv, const char *name,
                            struct archive *file)
{
    struct array *bytes = NULL;
    SVMS_TRY(archive_axis(file, name, "CSV text so far", ITEM_BYTE, csv->written, &bytes));
    return copy(copier, (struct extent){csv->descriptor, 0, csv->written}, &file->output.safe,
                bytes->offset);
}

static svms_status save_state(struct copier *copier, struct bytes state, int part,
                              struct archive *file)
{
    struct array *bytes = NULL;
    add_to_checksum(copier, state.data, state.size);
    SVMS_TRY(archive_axis(file, state_parts[part].name, state_parts[part].meaning, ITEM_BYTE,
                          state.size, &bytes));
    return archive_write(file, bytes, 0, state.data, state.size);
}

static svms_status save(const char *path, const struct checkpoint_content *content,
                        struct copier *copier, struct archive *file)
{
    SVMS_TRY(archive_create(file, path, FILE_TYPE, content->context, content->problem));
    add_to_checksum(copier, &content->done, sizeof content->done);
    for (const struct array *array = content->archive->arrays; array; array = array->next)
        if (array->item != ITEM_TEXT)
            SVMS_TRY(save_array(copier, content->archive, array, file));
    for (int i = 0; i < READING_KINDS; i++)
        if (has_csv(content, i))
            SVMS_TRY(save_csv(copier, &content->csv[i], csv_names[i], file));
    for (int part = 0; part < RUN_STATE_PARTS; part++)
        if (content->state[part].size)
            SVMS_TRY(save_state(copier, content->state[part], part, file));

    char fingerprint[TEXT_SIZE];
    spell_fingerprint(content, fingerprint);
    SVMS_TRY(archive_set_text(file, "command", content->command));
    SVMS_TRY(archive_set_text(file, "fingerprint", fingerprint));
    SVMS_TRY(archive_set_text(file, "kernel", content->context->kernel));
    SVMS_TRY(archive_set_integer(file, "done", (int64_t)content->done));
    SVMS_TRY(archive_set_integer(file, "checksum", (int64_t)copier->checksum));
    return archive_commit(file);
}

svms_status checkpoint_file_write(const char *path, const struct checkpoint_content *content)
{
    struct copier copier;
    SVMS_TRY(copier_create(&copier));
    struct archive file = {0};
    const svms_status status = save(path, content, &copier, &file);
    archive_close(&file);
    free(copier.buffer);
    return status;
}

/* ---- Reading ---- */

struct checkpoint_source {
    hid_t file;
    int descriptor;
};

static svms_status damaged(const char *part)
{
    return svms_fail(SVMS_ERROR_FORMAT, "it is damaged (%s)", part);
}

static svms_status check_format(hid_t file)
{
    char type[TEXT_SIZE];
    int64_t format = 0;
    if (svms_hdf5_read_text(file, "file_type", type, sizeof type) != SVMS_OK ||
        strcmp(type, FILE_TYPE) != 0)
        return svms_fail(SVMS_ERROR_FORMAT, "it is not a checkpoint, or it is damaged");
    SVMS_TRY(svms_hdf5_read_integer(file, "format_version", &format));
    if (format != ARCHIVE_FORMAT)
        return svms_fail(SVMS_ERROR_FORMAT, "it has format %" PRId64 ", and this version reads %d",
                         format, ARCHIVE_FORMAT);
    return SVMS_OK;
}

static svms_status check_identity(const struct checkpoint_content *content, const char *path,
                                  hid_t file)
{
    char theirs[TEXT_SIZE], ours[TEXT_SIZE];
    spell_fingerprint(content, ours);
    SVMS_TRY(svms_hdf5_read_text(file, "fingerprint", theirs, sizeof theirs));
    if (strcmp(theirs, ours) != 0)
        return svms_fail(SVMS_ERROR_ARGUMENT, "it belongs to another problem or other outputs; use "
                                              "the files and options of the run that wrote it");
    SVMS_TRY(svms_hdf5_read_text(file, "table_digest", theirs, sizeof theirs));
    if (strcmp(theirs, context_table_digest(content->context)) != 0)
        return svms_fail(SVMS_ERROR_ARGUMENT, "it was made with another table (digest %s, not %s)",
                         theirs, context_table_digest(content->context));
    SVMS_TRY(svms_hdf5_read_text(file, "kernel", theirs, sizeof theirs));
    if (strcmp(theirs, content->context->kernel) != 0)
        context_warn(content->context,
                     "%s was made by the %s kernel and goes on with %s, so the last bits may "
                     "differ from an unbroken run",
                     path, theirs, content->context->kernel);
    return SVMS_OK;
}

static svms_status locate(struct checkpoint_source source, const char *name, enum item item,
                          struct extent *extent)
{
    H5L_info_t link;
    if (H5Lget_info(source.file, name, &link, H5P_DEFAULT) < 0 || link.type != H5L_TYPE_HARD)
        return damaged(name);
    const hid_t dataset = H5Dopen2(source.file, name, H5P_DEFAULT);
    const hid_t type = H5Dget_type(dataset);
    *extent = (struct extent){source.descriptor, (off_t)H5Dget_offset(dataset),
                              H5Dget_storage_size(dataset)};
    const bool plain = type >= 0 && H5Tequal(type, item_type(item)) > 0 &&
                       (extent->offset > 0 || extent->size == 0);
    svms_hdf5_release(type);
    svms_hdf5_release(dataset);
    return plain ? SVMS_OK : damaged(name);
}

static svms_status fill_with_nan(const struct archive *archive, const struct array *array)
{
    const uint64_t count = array->axes[0]->filled * array_row_size(array) / sizeof(double);
    for (uint64_t i = 0; i < count; i++)
        SVMS_TRY(archive_write(archive, array, i, &(const double){NAN}, 1));
    return SVMS_OK;
}

static svms_status load_array(struct copier *copier, struct checkpoint_source source,
                              const struct archive *archive, struct array *array)
{
    if (array->optional && H5Lexists(source.file, array->name, H5P_DEFAULT) == 0)
        return fill_with_nan(archive, array);
    struct extent extent;
    SVMS_TRY(locate(source, array->name, array->item, &extent));
    struct array *axis = array->axes[0];
    if (axis == array)
        axis->filled = extent.size / array_row_size(array);
    if (axis->filled > axis->length || extent.size != axis->filled * array_row_size(array))
        return damaged(array->name);
    return copy(copier, extent, &archive->output.safe, array->offset);
}

static svms_status load_csv(struct copier *copier, struct checkpoint_source source,
                            struct csv_output *csv, const char *name)
{
    struct extent extent;
    SVMS_TRY(locate(source, name, ITEM_BYTE, &extent));
    SVMS_TRY(copy(copier, extent, &csv->file, 0));
    return csv_output_continue(csv, extent.size);
}

/* A part that is absent stays empty; if it should not be, the checksum fails. */
static svms_status load_state(struct copier *copier, struct checkpoint_source source,
                              const char *name, struct bytes *state)
{
    if (H5Lexists(source.file, name, H5P_DEFAULT) == 0)
        return SVMS_OK;
    struct extent extent;
    struct stat about;
    SVMS_TRY(locate(source, name, ITEM_BYTE, &extent));
    if (fstat(source.descriptor, &about) != 0 || extent.size > (uint64_t)about.st_size)
        return damaged(name);
    *state = (struct bytes){svms_allocate(extent.size, 1), extent.size};
    if (!state->data)
        return SVMS_ERROR_MEMORY;
    SVMS_TRY(read_at(source.descriptor, extent.offset, state->data, state->size));
    add_to_checksum(copier, state->data, state->size);
    return SVMS_OK;
}

static svms_status load(const char *path, struct checkpoint_content *content,
                        struct checkpoint_source source, struct copier *copier)
{
    SVMS_TRY(check_format(source.file));
    SVMS_TRY(check_identity(content, path, source.file));
    int64_t count = 0, checksum = 0;
    SVMS_TRY(svms_hdf5_read_integer(source.file, "done", &count));
    SVMS_TRY(svms_hdf5_read_integer(source.file, "checksum", &checksum));
    content->done = (uint64_t)count;
    add_to_checksum(copier, &content->done, sizeof content->done);
    for (struct array *array = content->archive->arrays; array; array = array->next)
        if (array->item != ITEM_TEXT)
            SVMS_TRY(load_array(copier, source, content->archive, array));
    for (int i = 0; i < READING_KINDS; i++)
        if (has_csv(content, i))
            SVMS_TRY(load_csv(copier, source, &content->csv[i], csv_names[i]));
    for (int part = 0; part < RUN_STATE_PARTS; part++)
        SVMS_TRY(load_state(copier, source, state_parts[part].name, &content->state[part]));
    return checksum == (int64_t)copier->checksum ? SVMS_OK : damaged("its checksum does not match");
}

static svms_status open_source(const char *path, struct checkpoint_source *source)
{
    source->descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (source->descriptor < 0)
        return svms_fail(SVMS_ERROR_FILE, "%s", strerror(errno));
    const hid_t access = svms_hdf5_plain_access();
    source->file = H5Fopen(path, H5F_ACC_RDONLY, access);
    const svms_status status = source->file < 0 ? damaged(svms_hdf5_cause()) : SVMS_OK;
    svms_hdf5_release(access);
    return status;
}

svms_status checkpoint_file_read(const char *path, struct checkpoint_content *content)
{
    struct copier copier;
    SVMS_TRY(copier_create(&copier));
    struct checkpoint_source source = {0};
    svms_status status = open_source(path, &source);
    if (status == SVMS_OK)
        status = load(path, content, source, &copier);
    svms_hdf5_release(source.file);
    if (source.descriptor >= 0)
        close(source.descriptor);
    free(copier.buffer);
    if (status != SVMS_OK)
        svms_set_message("cannot resume from %s: %s", path, svms_last_error());
    return status;
}
