/* The parameter file of a sweep, as far as it concerns the whole: which rows are members, and the
 * datasets that record them. */
#ifndef SVMS_OUTPUT_SWEEP_COLUMNS_H
#define SVMS_OUTPUT_SWEEP_COLUMNS_H

#include "online/output/archive.h"
#include "online/problem/sweep_file.h"

/* Opens the parameter file, with its first `skipped` rows read. Close it even after a failure. */
svms_status columns_open(const struct job *job, size_t skipped, struct rows **rows);
svms_status columns_skip(struct rows *rows, size_t count);
/* rows_next, for a row that is known to be there. */
svms_status columns_next(struct rows *rows, const struct row **row);

bool columns_include(const struct rows *rows, const char *name);
/* Refuses columns that would give members axes of their own. */
svms_status columns_check(const struct job *job, const struct rows *rows);

/* Fills the axis `member` and adds the columns along it. Folds the members' rows, and the data
 * files that they name, into `fingerprint`. */
svms_status columns_store(const struct job *job, struct archive *archive, struct array *member,
                          uint64_t *fingerprint);

#endif
