/* How a data file and its columns are named: logger.csv, logger.csv[Cond], logger.csv[1, 3]. */
#ifndef SVMS_PROBLEM_FILE_SPEC_H
#define SVMS_PROBLEM_FILE_SPEC_H

#include "online/text/growable.h"

#include <stdbool.h>

struct file_spec {
    struct string path;
    struct string columns; /* what stands between the brackets */
};

/* Whether the text names a file: it ends in an extension, or in one and brackets. */
bool file_spec_is(const char *text);
/* A relative name starts from `folder`, which is empty or ends in a slash. Text without an
 * extension is a file's name too. After any outcome, call file_spec_release. */
svms_status file_spec_parse(const char *folder, const char *text, struct file_spec *spec);
void file_spec_release(struct file_spec *spec);

#endif
