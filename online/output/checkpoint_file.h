/* The content of a checkpoint (docs/file-formats.md): a copy of all that the outputs hold so far,
 * and the state that the work goes on from. It is written safely, so a kill leaves the one before
 * it whole. */
#ifndef SVMS_OUTPUT_CHECKPOINT_FILE_H
#define SVMS_OUTPUT_CHECKPOINT_FILE_H

#include "online/output/archive.h"
#include "online/output/csv_output.h"
#include "online/study/run.h"

/* Outputs that are not in use are zeroed or NULL. */
struct checkpoint_content {
    const struct context *context;
    const struct problem *problem;
    const char *command;
    uint64_t fingerprint; /* of all that decides the result, the table apart */
    const struct archive *archive;
    struct csv_output *csv; /* [READING_KINDS] */

    uint64_t done;                       /* steps or members */
    struct bytes state[RUN_STATE_PARTS]; /* of a run; the owner frees them */
};

/* Folds bytes[size] into a fingerprint. Released checkpoints depend on its every bit. */
uint64_t fingerprint_add(uint64_t fingerprint, const void *bytes, size_t size);

/* The outputs must be flushed, and their axes must say how far they are filled. */
svms_status checkpoint_file_write(const char *path, const struct checkpoint_content *content);
/* Fills the outputs, `done` and `state`. Refuses a checkpoint that is damaged, too new, or of
 * another problem or table. After a failure the outputs are of no use. */
svms_status checkpoint_file_read(const char *path, struct checkpoint_content *content);

#endif
