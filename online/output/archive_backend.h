/* Where an archive keeps its numbers: in a file (archive_file.c) or in memory (archive_memory.c).
 */
#ifndef SVMS_OUTPUT_ARCHIVE_BACKEND_H
#define SVMS_OUTPUT_ARCHIVE_BACKEND_H

#include "online/output/archive.h"

/* Offsets and sizes are in bytes, within the array. */
struct archive_backend {
    /* Makes room for a new array, which is the archive's last. */
    svms_status (*place)(const struct archive *archive, struct array *array);
    svms_status (*write)(const struct archive *archive, const struct array *array, uint64_t offset,
                         const void *bytes, size_t size);
    svms_status (*read)(const struct archive *archive, const struct array *array, uint64_t offset,
                        void *bytes, size_t size);
    svms_status (*write_texts)(const struct archive *archive, const struct array *array,
                               uint64_t first, const char *const *texts, size_t count);
    svms_status (*set)(const struct archive *archive, const struct attribute *attribute);
    svms_status (*commit)(struct archive *archive);
    void (*close)(struct archive *archive);
};

/* Each gives a zeroed archive its backend. */
svms_status archive_begin_file(struct archive *archive, const char *path);
svms_status archive_begin_memory(struct archive *archive);

/* It may be far more than can be allocated. */
double array_bytes(const struct array *array);

#endif
