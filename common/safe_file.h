/* Writing a file so that its name only ever holds a whole one. The bytes go to a hidden temporary
 * in the same folder, which reaches the disk and is then renamed over the final name. A failure at
 * any point leaves an earlier file as it was; only a kill or a crash leaves the temporary. A
 * whole file is never thrown away. */
#ifndef SVMS_SAFE_FILE_H
#define SVMS_SAFE_FILE_H

#include "svms.h"

#include <stdbool.h>

struct svms_safe_file {
    char *path;      /* the final name, with symbolic links followed */
    char *temporary; /* NULL unless a write is under way */
    int descriptor;  /* of the temporary, open for reading and writing */
};

/* Creates the temporary, so a place that cannot be written is found before the work. Refuses to
 * replace a read-only file, anything but a regular one, and one that the system would not let go.
 * On failure `file` is left zeroed. */
svms_status svms_safe_file_begin(struct svms_safe_file *file, const char *path);
/* Gives the temporary its final name, or else fails and keeps it under a name that the message
 * gives. Whether or not that works, `file` is left zeroed. */
svms_status svms_safe_file_commit(struct svms_safe_file *file);
/* Removes the temporary. Accepts a zeroed or committed file. */
void svms_safe_file_discard(struct svms_safe_file *file);

/* Whether two names lead to one file, or would once it is written. */
bool svms_same_file(const char *a, const char *b);

#endif
