#include "common/table_file.h"

#include "common/error.h"
#include "common/memory.h"
#include "common/table_chunk.h"
#include "common/table_dataset.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { ENTRY_PATH = sizeof "/A1/00" };

svms_status svms_table_blame(const char *path, svms_status status)
{
    return status == SVMS_OK ? status : svms_fail(status, "table %s: %s", path, svms_last_error());
}

static const char *entry_path(int entry, char path[ENTRY_PATH])
{
    snprintf(path, ENTRY_PATH, "/%s/%s", svms_table_matrices[entry / 4].name,
             svms_table_entry_names[entry % 4]);
    return path;
}

/* Only a regular file is opened: a pipe would be waited on for ever. */
static svms_status open_raw(const char *path, struct svms_raw_file *raw)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return svms_fail(SVMS_ERROR_FILE, "%s", strerror(errno));
    if (!S_ISREG(status.st_mode))
        return svms_fail(SVMS_ERROR_FILE, "%s",
                         S_ISDIR(status.st_mode) ? strerror(EISDIR) : "not a regular file");
    raw->descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (raw->descriptor < 0 || fstat(raw->descriptor, &status) != 0)
        return svms_fail(SVMS_ERROR_FILE, "%s", strerror(errno));
    raw->size = (uint64_t)status.st_size;
    return SVMS_OK;
}

/* HDF5's signature lies at 0, or after a user block of 512 bytes, 1024, 2048 and so on. */
static svms_status find_base(struct svms_raw_file *raw)
{
    static const char signature[] = "\211HDF\r\n\032\n";
    char bytes[sizeof signature - 1];
    for (raw->base = 0; raw->base + sizeof bytes <= raw->size;
         raw->base = raw->base ? 2 * raw->base : 512) {
        SVMS_TRY(svms_raw_read(raw, raw->base, bytes, sizeof bytes));
        if (memcmp(bytes, signature, sizeof bytes) == 0)
            return SVMS_OK;
    }
    return svms_fail(SVMS_ERROR_FORMAT, "not an HDF5 file");
}

/* A writer sets these flags of a superblock of version 3 until it closes the file. */
static bool is_marked_open(const struct svms_raw_file *raw)
{
    enum { VERSION_AT = 8, FLAGS_AT = 11, WRITING = 0x05 };
    uint8_t superblock[FLAGS_AT + 1] = {0};
    return svms_raw_read(raw, raw->base, superblock, sizeof superblock) == SVMS_OK &&
           superblock[VERSION_AT] == 3 && (superblock[FLAGS_AT] & WRITING);
}

/* The stdio driver loses the cause, so we look for those that are no damage. HDF5 takes a lock in
 * spite of us if HDF5_USE_FILE_LOCKING says so. */
static svms_status explain_failed_open(const struct svms_table_file *file)
{
    const char *cause = svms_hdf5_cause();
    if (getenv("HDF5_USE_FILE_LOCKING") && flock(file->raw.descriptor, LOCK_SH | LOCK_NB) != 0)
        return svms_fail(SVMS_ERROR_FILE, "%s, and HDF5_USE_FILE_LOCKING is set",
                         errno == EWOULDBLOCK ? "it is locked by a writer" : "it cannot be locked");
    if (is_marked_open(&file->raw))
        return svms_fail(SVMS_ERROR_FILE, "it is marked as open for writing; if no program has it "
                                          "open, 'h5clear -s' removes the mark");
    const int another = open(file->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (another < 0) /* as when the process has no descriptor left */
        return svms_fail(SVMS_ERROR_FILE, "%s", strerror(errno));
    close(another);
    return svms_fail(SVMS_ERROR_FORMAT, "the file is damaged: %s", cause);
}

/* A table is never changed in place, so readers take no lock. HDF5 refuses to open a file twice
 * with different locking, unless the drivers differ: stdio lets the caller have it open too. */
static svms_status open_file(struct svms_table_file *file)
{
    SVMS_TRY(open_raw(file->path, &file->raw));
    SVMS_TRY(find_base(&file->raw));
    const hid_t access = svms_hdf5_plain_access();
    if (H5Pset_fapl_stdio(access) >= 0 && H5Pset_cache(access, 0, 1, 0, 0) >= 0)
        file->file = H5Fopen(file->path, H5F_ACC_RDONLY, access);
    const svms_status status = file->file > 0 ? SVMS_OK : explain_failed_open(file);
    svms_hdf5_release(access);
    return status == SVMS_OK ? svms_table_open_group(file->file, "/", &file->root) : status;
}

static svms_status check_kind(struct svms_table_file *file)
{
    char type[64];
    if (svms_hdf5_read_text(file->root, "file_type", type, sizeof type) != SVMS_OK)
        return svms_fail(SVMS_ERROR_FORMAT, "not an svms table: %s", svms_last_error());
    if (strcmp(type, SVMS_TABLE_FILE_TYPE) != 0)
        return svms_fail(SVMS_ERROR_FORMAT, "not an svms table: its file_type is '%s'", type);
    int64_t format = 0;
    SVMS_TRY(svms_hdf5_read_integer(file->root, "format_version", &format));
    if (format > SVMS_TABLE_FORMAT)
        return svms_fail(SVMS_ERROR_FORMAT, "format %lld is newer than %d, which svms %s reads",
                         (long long)format, SVMS_TABLE_FORMAT, svms_version());
    if (format < 1)
        return svms_fail(SVMS_ERROR_FORMAT, "there is no format %lld", (long long)format);
    file->format = (int)format;
    return SVMS_OK;
}

static svms_status check_range(const char *name, double value, double least, double most)
{
    if (value >= least && value <= most)
        return SVMS_OK;
    return svms_fail(SVMS_ERROR_FORMAT, "attribute '%s' is absurd: %g is not between %g and %g",
                     name, value, least, most);
}

static svms_status read_count(hid_t root, const char *name, size_t least, size_t most,
                              size_t *count)
{
    int64_t value = 0;
    SVMS_TRY(svms_hdf5_read_integer(root, name, &value));
    *count = (size_t)value;
    return check_range(name, (double)value, (double)least, (double)most);
}

static svms_status read_real(hid_t root, const char *name, double least, double most, double *value)
{
    SVMS_TRY(svms_hdf5_read_double(root, name, value));
    return check_range(name, *value, least, most);
}

static svms_status read_description(hid_t root, struct svms_table_description *about)
{
    struct svms_grid *grid = &about->grid;
    SVMS_TRY(read_real(root, "delta", SVMS_TABLE_MIN_DELTA, SVMS_TABLE_MAX_DELTA, &grid->delta));
    SVMS_TRY(read_count(root, "size", SVMS_TABLE_MIN_SIZE, SVMS_TABLE_MAX_SIZE, &grid->size));
    size_t digits = 0;
    SVMS_TRY(read_count(root, "digits", SVMS_TABLE_MIN_DIGITS, SVMS_TABLE_MAX_DIGITS, &digits));
    about->digits = (int)digits;
    const size_t tiles = svms_grid_tiles(*grid);
    SVMS_TRY(read_count(root, "closed_form_tiles", 0, tiles * tiles, &about->closed_form_tiles));
    SVMS_TRY(read_real(root, "grid_error", 0, 1, &about->grid_error));
    SVMS_TRY(read_real(root, "centre_error", 0, INFINITY, &about->centre_error));
    SVMS_TRY(svms_hdf5_read_text(root, "generator", about->generator, sizeof about->generator));
    return svms_hdf5_read_text(root, "digest", about->digest, sizeof about->digest);
}

static svms_status read_checksums(struct svms_table_file *file)
{
    const struct svms_grid grid = file->description.grid;
    const size_t tiles = svms_grid_tiles(grid);
    const struct svms_dataset_shape shape = {
        SVMS_ELEMENT_UINT32, 3, {tiles, tiles, SVMS_TABLE_SERIES}};
    file->checksums = svms_allocate(tiles * tiles * SVMS_TABLE_SERIES, sizeof *file->checksums);
    if (!file->checksums)
        return SVMS_ERROR_MEMORY;
    SVMS_TRY(svms_table_read_dataset(file->root, "/checksums", shape, file->checksums));
    char digest[SVMS_TABLE_DIGEST_SIZE];
    svms_table_make_digest(grid, file->checksums, digest);
    if (strcmp(digest, file->description.digest) != 0)
        return svms_fail(SVMS_ERROR_FORMAT, "/checksums is damaged: it does not match the digest");
    return SVMS_OK;
}

static svms_status open_entry(struct svms_table_file *file, hid_t group, int entry)
{
    char path[ENTRY_PATH];
    SVMS_TRY(svms_table_find_object(group, entry_path(entry, path), &file->headers[entry]));
    const int first = svms_table_entry_of(svms_table_series_of(entry));
    if (entry != first && file->headers[entry] == file->headers[first])
        return SVMS_OK;
    const size_t size = file->description.grid.size;
    const struct svms_dataset_shape shape = {SVMS_ELEMENT_DOUBLE, 2, {size, size}};
    return svms_table_open_dataset(group, path, shape, &file->entries[entry]);
}

static svms_status open_entries(struct svms_table_file *file)
{
    svms_status status = SVMS_OK;
    for (int matrix = 0; matrix < SVMS_TABLE_MATRICES && status == SVMS_OK; matrix++) {
        char path[ENTRY_PATH];
        snprintf(path, sizeof path, "/%s", svms_table_matrices[matrix].name);
        hid_t group = H5I_INVALID_HID;
        status = svms_table_open_group(file->root, path, &group);
        for (int i = 0; i < 4 && status == SVMS_OK; i++)
            status = open_entry(file, group, 4 * matrix + i);
        svms_hdf5_release(group);
    }
    return status;
}

static svms_status open_and_check(struct svms_table_file *file, const char *path)
{
    file->path = svms_allocate(strlen(path) + 1, 1);
    if (!file->path)
        return SVMS_ERROR_MEMORY;
    memcpy(file->path, path, strlen(path) + 1);
    SVMS_TRY(open_file(file));
    SVMS_TRY(check_kind(file));
    SVMS_TRY(read_description(file->root, &file->description));
    SVMS_TRY(open_entries(file));
    return read_checksums(file);
}

svms_status svms_table_file_open(struct svms_table_file *file, const char *path)
{
    *file = (struct svms_table_file){.raw.descriptor = -1};
    const struct svms_hdf5_guard guard = svms_hdf5_enter();
    const svms_status status = open_and_check(file, path);
    svms_hdf5_leave(guard);
    if (status != SVMS_OK)
        svms_table_file_close(file);
    return svms_table_blame(path, status);
}

/* The name may have passed to another file between our opening it and HDF5's. */
static bool is_still_named(const struct svms_table_file *file)
{
    struct stat held, named;
    return fstat(file->raw.descriptor, &held) == 0 && stat(file->path, &named) == 0 &&
           held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

bool svms_table_file_locate(struct svms_table_file *file, int count)
{
    const struct svms_hdf5_guard guard = svms_hdf5_enter();
    bool found = is_still_named(file);
    for (int series = 0; series < count && found; series++) {
        const int entry = svms_table_entry_of(series);
        found = svms_table_storage_find(&file->raw, file->description.grid, file->entries[entry],
                                        file->headers[entry], &file->storage[series]);
    }
    svms_hdf5_leave(guard);
    return found;
}

void svms_table_file_detach(struct svms_table_file *file)
{
    if (file->file <= 0)
        return;
    const struct svms_hdf5_guard guard = svms_hdf5_enter();
    for (int entry = 0; entry < SVMS_TABLE_ENTRIES; entry++)
        svms_hdf5_release(file->entries[entry]);
    svms_hdf5_release(file->root);
    svms_hdf5_release(file->file);
    svms_hdf5_leave(guard);
    memset(file->entries, 0, sizeof file->entries);
    file->root = file->file = 0;
}

void svms_table_file_close(struct svms_table_file *file)
{
    svms_table_file_detach(file);
    if (file->path && file->raw.descriptor >= 0)
        close(file->raw.descriptor);
    free(file->checksums);
    free(file->path);
    *file = (struct svms_table_file){0};
}

static bool all_finite(const double *values, size_t count)
{
    bool finite = true;
    for (size_t i = 0; i < count; i++)
        finite &= isfinite(values[i]) != 0;
    return finite;
}

static svms_status check_tile(const struct svms_table_file *file, int series, size_t row,
                              size_t column, const double *values)
{
    const struct svms_grid grid = file->description.grid;
    const size_t columns = svms_grid_extent(grid, column);
    if (!all_finite(values, svms_grid_extent(grid, row) * columns))
        return svms_fail(SVMS_ERROR_FORMAT, "a value is not finite");
    if (svms_table_checksum(grid, row, column, series, values, columns) !=
        file->checksums[svms_table_checksum_index(grid, row, column, series)])
        return svms_fail(SVMS_ERROR_FORMAT, "the values do not match their checksum");
    return SVMS_OK;
}

svms_status svms_table_file_read(const struct svms_table_file *file, int entry, size_t row,
                                 size_t column, double values[SVMS_TABLE_TILE * SVMS_TABLE_TILE])
{
    const struct svms_grid grid = file->description.grid;
    const int series = svms_table_series_of(entry);
    const hsize_t start[2] = {row * SVMS_TABLE_TILE, column * SVMS_TABLE_TILE};
    const hsize_t count[2] = {svms_grid_extent(grid, row), svms_grid_extent(grid, column)};
    svms_status status;
    if (file->file > 0) {
        const struct svms_hdf5_guard guard = svms_hdf5_enter();
        status = svms_table_read_through_hdf5(file->entries[entry], start, count, values);
        svms_hdf5_leave(guard);
    } else {
        status =
            svms_table_storage_read(&file->raw, grid, &file->storage[series], row, column, values);
    }
    if (status == SVMS_OK)
        status = check_tile(file, series, row, column, values);
    if (status == SVMS_OK)
        return SVMS_OK;
    char path[ENTRY_PATH];
    return svms_fail(status, "table %s: %s[%zu:%zu, %zu:%zu] %s: %s", file->path,
                     entry_path(entry, path), (size_t)start[0], (size_t)(start[0] + count[0]),
                     (size_t)start[1], (size_t)(start[1] + count[1]),
                     status == SVMS_ERROR_FORMAT ? "is damaged" : "cannot be read",
                     svms_last_error());
}
