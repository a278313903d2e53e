/* The file of a sweep (docs/file-formats.md), as the sink that its threads fill. */
#ifndef SVMS_OUTPUT_SWEEP_RESULT_H
#define SVMS_OUTPUT_SWEEP_RESULT_H

#include "online/output/result.h"
#include "online/study/sweep.h"

/* Starts zeroed. Close result.archive when done, even after a failure. */
struct sweep_result {
    struct result result;
    struct array *status, *warnings, *error_estimate, *error_range;
    uint64_t fingerprint; /* of the problem, the rows and the data files that they name */
};

svms_status sweep_result_create(struct sweep_result *file, const char *path,
                                const struct sweep *sweep);
struct sweep_sink sweep_result_sink(struct sweep_result *file);
/* Counts the outcomes of the first `done` members, which the file holds already, into the sweep.
 * Gives how many of them drew a warning. */
svms_status sweep_result_recount(const struct sweep_result *file, uint64_t done,
                                 struct sweep *sweep, uint64_t *warned);

#endif
