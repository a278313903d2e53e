/* The datasets of a fit (docs/file-formats.md). */
#ifndef SVMS_OUTPUT_FIT_FILE_H
#define SVMS_OUTPUT_FIT_FILE_H

#include "online/output/archive.h"
#include "online/study/fit/fit.h"

/* Of a solved fit; in memory if `path` is NULL. Close the archive even after a failure. */
svms_status fit_file_write(struct archive *archive, const char *path, const struct fit *fit);
/* Writes the problem with the estimates as a problem file, whose data files are found from there.
 */
svms_status fit_save_problem(const struct fit *fit, const char *path);
/* Before the work: fails if either path, which may be NULL, is an input or cannot be written. */
svms_status fit_check_outputs(const struct fit *fit, const char *path, const char *saved_problem);

#endif
