/* Checkpoints of a run or a sweep: OUTPUT.checkpoint holds a copy of all that the outputs hold so
 * far, and the solver's state. It is written safely, so a kill leaves the one before it whole. */
#ifndef SVMS_COMMAND_CHECKPOINT_H
#define SVMS_COMMAND_CHECKPOINT_H

#include "online/output/archive.h"
#include "online/output/csv_output.h"

enum { CSV_PROFILES, CSV_PROBES, CSV_COUNT };

struct checkpoint {
    /* The owner sets these. Outputs that are not in use are zeroed or NULL. */
    const struct job *job;
    uint64_t fingerprint; /* of all that decides the result, the table apart */
    const struct archive *archive;
    struct csv_output *csv; /* [CSV_COUNT] */
    svms_solver *solver;

    char path[PATH_MAX]; /* empty if there are no checkpoints */
    double due;
};

/* Folds bytes[size] into a fingerprint. */
uint64_t fingerprint_add(uint64_t fingerprint, const void *bytes, size_t size);

/* Call it once the outputs are laid out. With --resume it fills them and the solver from the
 * checkpoint, and says how many steps or members were `done`; otherwise that is 0. */
svms_status checkpoint_begin(struct checkpoint *checkpoint, uint64_t *done);
bool checkpoint_is_due(const struct checkpoint *checkpoint);
/* Writes one, of outputs that are flushed and whose axes say how far they are filled. A failure is
 * a warning. After an interrupt it fails in any case, with a message on what was kept; `where`
 * is such as "at t = 3". */
svms_status checkpoint_keep(struct checkpoint *checkpoint, uint64_t done, const char *where);
/* Removes the checkpoint, once the outputs have their names. */
void checkpoint_retire(const struct checkpoint *checkpoint);

#endif
