/* The content of a checkpoint (docs/file-formats.md). */
#ifndef SVMS_OUTPUT_CHECKPOINT_FILE_H
#define SVMS_OUTPUT_CHECKPOINT_FILE_H

#include "online/command/checkpoint.h"

svms_status checkpoint_file_write(const struct checkpoint *checkpoint, uint64_t done);
/* Refuses a checkpoint that is damaged, too new, or of another problem or table. After a failure
 * the outputs are of no use. */
svms_status checkpoint_file_read(const struct checkpoint *checkpoint, uint64_t *done);

#endif
