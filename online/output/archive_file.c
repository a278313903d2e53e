/* An archive as an HDF5 file. Datasets are contiguous, allocated at once and never filled by HDF5,
 * which therefore leaves their bytes to us. */
#include "common/error.h"
#include "online/output/archive_backend.h"
#include "online/output/scales.h"

#include <errno.h>
#include <fcntl.h>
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
    const double bytes = array_bytes(array);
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

static svms_status write_bytes(const struct archive *archive, const struct array *array,
                               uint64_t offset, const void *bytes, size_t size)
{
    return write_at(&archive->output.safe, array->offset + (off_t)offset, bytes, size);
}

static svms_status read_bytes(const struct archive *archive, const struct array *array,
                              uint64_t offset, void *bytes, size_t size)
{
    return read_at(archive->output.safe.descriptor, array->offset + (off_t)offset, bytes, size);
}

static svms_status write_texts(const struct archive *archive, const struct array *array,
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

static svms_status set_attribute(const struct archive *archive, const struct attribute *attribute)
{
    const struct svms_hdf5_output *output = &archive->output;
    if (attribute->item == ITEM_TEXT)
        return svms_hdf5_write_text(output, output->file, attribute->name, attribute->text);
    if (attribute->item == ITEM_INTEGER)
        return svms_hdf5_write_integer(output, output->file, attribute->name, attribute->integer);
    return svms_hdf5_write_double(output, output->file, attribute->name, attribute->number);
}

static svms_status commit(struct archive *archive)
{
    SVMS_TRY(scales_attach(archive));
    return svms_hdf5_commit(&archive->output);
}

/* ---- The backend. A host such as Python has HDF5's error handler on, and other threads. ---- */

#define RETURN_GUARDED(call)                                                                       \
    const struct svms_hdf5_guard guard = svms_hdf5_enter();                                        \
    const svms_status status = (call);                                                             \
    svms_hdf5_leave(guard);                                                                        \
    return status

static svms_status guarded_place(const struct archive *archive, struct array *array)
{
    RETURN_GUARDED(place_array(archive, array));
}

static svms_status guarded_write_texts(const struct archive *archive, const struct array *array,
                                       uint64_t first, const char *const *texts, size_t count)
{
    RETURN_GUARDED(write_texts(archive, array, first, texts, count));
}

static svms_status guarded_set(const struct archive *archive, const struct attribute *attribute)
{
    RETURN_GUARDED(set_attribute(archive, attribute));
}

static svms_status guarded_commit(struct archive *archive)
{
    RETURN_GUARDED(commit(archive));
}

static void discard(struct archive *archive)
{
    svms_hdf5_discard(&archive->output);
}

svms_status archive_begin_file(struct archive *archive, const char *path)
{
    static const struct archive_backend file = {
        guarded_place, write_bytes,    read_bytes, guarded_write_texts,
        guarded_set,   guarded_commit, discard};
    archive->backend = &file;
    RETURN_GUARDED(svms_hdf5_create(&archive->output, path));
}
