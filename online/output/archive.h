/* Named arrays over named axes: an HDF5 file that netCDF tools can read, or the same in memory,
 * with no call of HDF5. Shapes are fixed and their space is reserved when an array is made, so a
 * full disk shows before the work. Numbers are then written straight to their place: threads may do
 * so at once, with no lock. */
#ifndef SVMS_OUTPUT_ARCHIVE_H
#define SVMS_OUTPUT_ARCHIVE_H

#include "common/hdf5_output.h"
#include "online/simulation/context.h"

#include <sys/types.h>

enum { ARCHIVE_FORMAT = 1, MOST_AXES = 3 };

enum item { ITEM_DOUBLE, ITEM_INTEGER /* int64_t */, ITEM_BYTE, ITEM_TEXT };

/* An axis is an array that runs along itself. */
struct array {
    char *name;
    const char *meaning;
    enum item item;
    int rank;
    struct array *axes[MOST_AXES];
    uint64_t length; /* of an axis */
    uint64_t filled; /* of an axis: how far the arrays that start with it are written */
    bool optional;   /* doubles that earlier checkpoints lack */
    hid_t dataset;   /* in a file */
    off_t offset;
    /* In memory: the items, and for text a `char *` each. Whoever takes numbers away sets this to
     * NULL, and frees them. */
    void *memory;
    struct array *next;
};

struct attribute {
    const char *name;
    enum item item; /* says which of the next three holds the value */
    const char *text;
    int64_t integer;
    double number;
    struct attribute *next;
};

struct archive {
    const struct archive_backend *backend;
    struct svms_hdf5_output output; /* of a file */
    struct attribute *attributes;   /* in memory: a blank one, then the others in their order */
    struct array *arrays;           /* in the order of their making */
};

/* Starts a file with the attributes that all have; with a NULL `path`, an archive in memory. Call
 * archive_close even after a failure. */
svms_status archive_create(struct archive *archive, const char *path, const char *file_type,
                           const struct context *context, const struct problem *problem);
/* Gives the file its name. */
svms_status archive_commit(struct archive *archive);
/* Removes a file that was not committed. Accepts a zeroed archive. */
void archive_close(struct archive *archive);

/* `meaning` must outlive the archive. A new axis counts as filled. */
svms_status archive_axis(struct archive *archive, const char *name, const char *meaning,
                         enum item item, uint64_t length, struct array **axis);
/* NULL entries of `axes` are skipped. */
svms_status archive_array(struct archive *archive, const char *name, const char *meaning,
                          enum item item, struct array *const axes[MOST_AXES],
                          struct array **array);
/* An axis of doubles, with its values. */
svms_status archive_coordinates(struct archive *archive, const char *name, const char *meaning,
                                struct list values, struct array **axis);

/* Writes items[count] from the position `first`, counted through the whole array. */
svms_status archive_write(const struct archive *archive, const struct array *array, uint64_t first,
                          const void *items, size_t count);
svms_status archive_read(const struct archive *archive, const struct array *array, uint64_t first,
                         void *items, size_t count);
/* Writes text along one axis, and for one thread only. */
svms_status archive_write_texts(const struct archive *archive, const struct array *array,
                                uint64_t first, const char *const *texts, size_t count);

/* Attributes of the root. */
svms_status archive_set_text(const struct archive *archive, const char *name, const char *text);
svms_status archive_set_integer(const struct archive *archive, const char *name, int64_t value);
svms_status archive_set_double(const struct archive *archive, const char *name, double value);

/* The bytes of an array for each step along its first axis. */
uint64_t array_row_size(const struct array *array);
/* The type in memory and in the file; not for text. */
hid_t item_type(enum item item);

/* Writes all of bytes[size] at `offset` of a file that is under way. */
svms_status write_at(const struct svms_safe_file *file, off_t offset, const void *bytes,
                     size_t size);
svms_status read_at(int descriptor, off_t offset, void *bytes, size_t size);

#endif
