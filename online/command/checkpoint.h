/* When a run or a sweep keeps OUTPUT.checkpoint, and what the user is told of it. */
#ifndef SVMS_COMMAND_CHECKPOINT_H
#define SVMS_COMMAND_CHECKPOINT_H

#include "online/command/job.h"
#include "online/output/checkpoint_file.h"

#include <limits.h>

struct checkpoint {
    struct checkpoint_content content;
    char path[PATH_MAX]; /* empty if there are no checkpoints */
    double interval;
    double due; /* by seconds_now() */
};

/* Call it once the content has its fingerprint and its outputs, laid out. With --resume it fills
 * the content from the checkpoint. */
svms_status checkpoint_begin(struct checkpoint *checkpoint, const struct job *job);
/* Writes one. A failure is a warning. After an interrupt it fails in any case, with a message on
 * what was kept; `where` is such as "at t = 3". */
svms_status checkpoint_keep(struct checkpoint *checkpoint, const char *where);
/* Removes the checkpoint, once the outputs have their names. */
void checkpoint_retire(const struct checkpoint *checkpoint);

#endif
