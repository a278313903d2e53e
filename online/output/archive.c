/* Datasets are contiguous, allocated at once and never filled by HDF5, which therefore leaves
 * their bytes to us. */
#include "online/output/archive.h"

#include "common/error.h"
#include "common/memory.h"
#include "online/output/scales.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* Smaller arrays and writes are not worth a system call of their own. */
enum { LARGE = 1 << 18 };
static const double MOST_BYTES = 0x1p60;

hid_t item_type(enum item item)
{
    if (item == ITEM_DOUBLE)
        return H5T_NATIVE_DOUBLE;
    return item == ITEM_INTEGER ? H5T_NATIVE_INT64 : H5T_NATIVE_UINT8;
}

static size_t item_size(enum item item)
{
    return item == ITEM_BYTE ? 1 : sizeof(double);
}

/* The caller releases it. */
static hid_t new_type(enum item item)
{
    if (item != ITEM_TEXT)
        return H5Tcopy(item_type(item));
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, H5T_VARIABLE);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

uint64_t array_row_size(const struct array *array)
{
    uint64_t size = item_size(array->item);
    for (int i = 1; i < array->rank; i++)
        size *= array->axes[i]->length;
    return size;
}

svms_status archive_set_text(const struct archive *archive, const char *name, const char *text)
{
    return svms_hdf5_write_text(&archive->output, archive->output.file, name, text);
}

svms_status archive_set_integer(const struct archive *archive, const char *name, int64_t value)
{
    return svms_hdf5_write_integer(&archive->output, archive->output.file, name, value);
}

svms_status archive_set_double(const struct archive *archive, const char *name, double value)
{
    return svms_hdf5_write_double(&archive->output, archive->output.file, name, value);
}

svms_status archive_create(struct archive *archive, const char *path, const char *file_type,
                           const struct context *context, const struct problem *problem)
{
    *archive = (struct archive){0};
    SVMS_TRY(svms_hdf5_create(&archive->output, path));
    SVMS_TRY(archive_set_text(archive, "file_type", file_type));
    SVMS_TRY(archive_set_integer(archive, "format_version", ARCHIVE_FORMAT));
    SVMS_TRY(archive_set_text(archive, "generator", context->program));
    SVMS_TRY(archive_set_text(archive, "table_digest", context_table_digest(context)));
    char *text = NULL;
    SVMS_TRY(problem_text(problem, &text));
    const svms_status status = archive_set_text(archive, "problem", text);
    free(text);
    return status;
}

static svms_status create_dataset(const struct archive *archive, struct array *array)
{
    hsize_t shape[MOST_AXES];
    for (int i = 0; i < array->rank; i++)
        shape[i] = array->axes[i]->length;
    const hid_t creation = svms_hdf5_untimed(H5P_DATASET_CREATE);
    const hid_t space = H5Screate_simple(array->rank, shape, NULL);
    const hid_t type = new_type(array->item);
    if (array->item != ITEM_TEXT) {
        H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
        H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
    }
    array->dataset = H5Dcreate2(archive->output.file, array->name, type, space, H5P_DEFAULT,
                                creation, H5P_DEFAULT);
    const svms_status status = svms_hdf5_check(&archive->output, array->dataset);
    svms_hdf5_release(type);
    svms_hdf5_release(space);
    svms_hdf5_release(creation);
    return status;
}

static svms_status no_room(const struct archive *archive, const struct array *array, double bytes,
                           int error)
{
    return svms_fail(SVMS_ERROR_FILE, "cannot write %s: %s (its dataset '%s' takes %.3g MB)",
                     archive->output.safe.path, strerror(error), array->name, bytes / 1e6);
}

/* Returns 0 or an errno. Asking first keeps a hopeless request from filling the disk for others.
 * Not every file system can answer or reserve; there, a full disk shows when it is written. */
static int reserve(int descriptor, off_t offset, off_t size)
{
    struct statvfs disk;
    if (fstatvfs(descriptor, &disk) == 0 && disk.f_blocks > 0 &&
        (double)size > (double)disk.f_bfree * (double)disk.f_frsize)
        return ENOSPC;
    if (fallocate(descriptor, 0, offset, size) == 0)
        return 0;
    return errno == ENOSPC || errno == EFBIG || errno == EDQUOT ? errno : 0;
}

static svms_status place_array(const struct archive *archive, struct array *array)
{
    double bytes = (double)item_size(array->item);
    for (int i = 0; i < array->rank; i++)
        bytes *= (double)array->axes[i]->length;
    if (bytes > MOST_BYTES)
        return no_room(archive, array, bytes, EFBIG);
    SVMS_TRY(create_dataset(archive, array));
    SVMS_TRY(svms_hdf5_write_text(&archive->output, array->dataset, "long_name", array->meaning));
    if (array->item == ITEM_TEXT || bytes == 0)
        return SVMS_OK;
    array->offset = (off_t)H5Dget_offset(array->dataset);
    SVMS_TRY(svms_hdf5_check(&archive->output, array->offset));
    const int error =
        bytes < LARGE ? 0 : reserve(archive->output.safe.descriptor, array->offset, (off_t)bytes);
    return error ? no_room(archive, array, bytes, error) : SVMS_OK;
}

static svms_status append(struct archive *archive, const char *name, const char *meaning,
                          enum item item, struct array **array)
{
    const size_t size = strlen(name) + 1;
    *array = svms_allocate(1, sizeof **array + size);
    if (!*array)
        return SVMS_ERROR_MEMORY;
    **array =
        (struct array){.name = memcpy(*array + 1, name, size), .meaning = meaning, .item = item};
    struct array **last = &archive->arrays;
    while (*last)
        last = &(*last)->next;
    *last = *array;
    return SVMS_OK;
}

svms_status archive_axis(struct archive *archive, const char *name, const char *meaning,
                         enum item item, uint64_t length, struct array **axis)
{
    SVMS_TRY(append(archive, name, meaning, item, axis));
    (*axis)->rank = 1;
    (*axis)->axes[0] = *axis;
    (*axis)->length = (*axis)->filled = length;
    return place_array(archive, *axis);
}

svms_status archive_array(struct archive *archive, const char *name, const char *meaning,
                          enum item item, struct array *const axes[MOST_AXES], struct array **array)
{
    SVMS_TRY(append(archive, name, meaning, item, array));
    for (int i = 0; i < MOST_AXES; i++)
        if (axes[i])
            (*array)->axes[(*array)->rank++] = axes[i];
    return place_array(archive, *array);
}

svms_status archive_coordinates(struct archive *archive, const char *name, const char *meaning,
                                struct list values, struct array **axis)
{
    SVMS_TRY(archive_axis(archive, name, meaning, ITEM_DOUBLE, values.count, axis));
    return archive_write(archive, *axis, 0, values.values, values.count);
}

svms_status write_at(const struct svms_safe_file *file, off_t offset, const void *bytes,
                     size_t size)
{
    for (size_t sent = 0; sent < size;) {
        const ssize_t count =
            pwrite(file->descriptor, (const char *)bytes + sent, size - sent, offset + (off_t)sent);
        if (count < 0 && errno != EINTR)
            return svms_fail(SVMS_ERROR_FILE, "cannot write %s: %s", file->path, strerror(errno));
        sent += count < 0 ? 0 : (size_t)count;
    }
    /* The disk works while we compute, which leaves little for the final fsync. */
    if (size >= LARGE)
        sync_file_range(file->descriptor, offset, (off_t)size, SYNC_FILE_RANGE_WRITE);
    return SVMS_OK;
}

svms_status read_at(int descriptor, off_t offset, void *bytes, size_t size)
{
    for (size_t got = 0; got < size;) {
        const ssize_t count =
            pread(descriptor, (char *)bytes + got, size - got, offset + (off_t)got);
        if (count == 0 || (count < 0 && errno != EINTR))
            return svms_fail(SVMS_ERROR_FILE, "reading failed: %s",
                             count ? strerror(errno) : "the file ends early");
        got += count < 0 ? 0 : (size_t)count;
    }
    return SVMS_OK;
}

svms_status archive_write(const struct archive *archive, const struct array *array, uint64_t first,
                          const void *items, size_t count)
{
    const size_t size = item_size(array->item);
    return write_at(&archive->output.safe, array->offset + (off_t)(first * size), items,
                    count * size);
}

svms_status archive_read(const struct archive *archive, const struct array *array, uint64_t first,
                         void *items, size_t count)
{
    const size_t size = item_size(array->item);
    return read_at(archive->output.safe.descriptor, array->offset + (off_t)(first * size), items,
                   count * size);
}

svms_status archive_write_texts(const struct archive *archive, const struct array *array,
                                uint64_t first, const char *const *texts, size_t count)
{
    const hsize_t start = first, extent = count;
    const hid_t type = new_type(ITEM_TEXT);
    const hid_t source = H5Screate_simple(1, &extent, NULL);
    const hid_t place = H5Dget_space(array->dataset);
    herr_t result = H5Sselect_hyperslab(place, H5S_SELECT_SET, &start, NULL, &extent, NULL);
    if (result >= 0)
        result = H5Dwrite(array->dataset, type, source, place, H5P_DEFAULT, texts);
    const svms_status status = svms_hdf5_check(&archive->output, result);
    svms_hdf5_release(place);
    svms_hdf5_release(source);
    svms_hdf5_release(type);
    return status;
}

svms_status archive_commit(struct archive *archive)
{
    SVMS_TRY(scales_attach(archive));
    return svms_hdf5_commit(&archive->output);
}

void archive_close(struct archive *archive)
{
    svms_hdf5_discard(&archive->output);
    while (archive->arrays) {
        struct array *array = archive->arrays;
        archive->arrays = array->next;
        free(array);
    }
}
