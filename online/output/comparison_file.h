/* The datasets of a comparison (docs/file-formats.md). */
#ifndef SVMS_OUTPUT_COMPARISON_FILE_H
#define SVMS_OUTPUT_COMPARISON_FILE_H

#include "online/output/slab.h"
#include "online/study/comparison.h"

/* Starts zeroed. */
struct comparison_file {
    struct archive archive;
    struct array *methods;
    struct slab solutions, references;
};

/* Lays the file out, and gives the observer that fills it. Close it even after a failure. */
svms_status comparison_file_create(struct comparison_file *file, const char *path,
                                   const struct comparison *comparison, struct observer *observer);
/* Adds the scores, and gives the file its name. */
svms_status comparison_file_commit(struct comparison_file *file,
                                   const struct comparison *comparison);
void comparison_file_close(struct comparison_file *file);

#endif
