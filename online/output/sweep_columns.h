/* The datasets that record the rows of a sweep's parameter file. */
#ifndef SVMS_OUTPUT_SWEEP_COLUMNS_H
#define SVMS_OUTPUT_SWEEP_COLUMNS_H

#include "online/output/archive.h"
#include "online/study/sweep.h"

/* Fills the axis `member` and adds the columns along it. Folds the members' rows, and the data
 * files that they name, into `fingerprint`. Refuses if one of those files is `output`. */
svms_status columns_store(const struct sweep *sweep, struct archive *archive, struct array *member,
                          const char *output, uint64_t *fingerprint);

#endif
