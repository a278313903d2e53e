/* All that goes to standard error. Each message is written whole, so threads do not mix theirs. */
#ifndef SVMS_COMMAND_REPORT_H
#define SVMS_COMMAND_REPORT_H

#include "svms.h"

#include <stdbool.h>

#define PROGRAM_AND_VERSION "svms-online " SVMS_BUILD_VERSION

/* `quiet` drops notes and progress. From here on, a closed pipe is an error and not a signal. */
void report_start(bool quiet);

/* Each prints one line and ends it. Control characters, a line feed too, are shown escaped. */
__attribute__((format(printf, 1, 2))) void report_note(const char *format, ...);
__attribute__((format(printf, 1, 2))) void report_warning(const char *format, ...);
__attribute__((format(printf, 1, 2))) void report_error(const char *format, ...);

/* Progress is one line, shown only on a terminal and once the work has taken a while. `done` counts
 * up to `total`; the time left is judged from the pace since report_begin. */
void report_begin(const char *unit, uint64_t done, uint64_t total);
/* For one thread at a time. */
void report_progress(uint64_t done);
void report_end(void);

/* Fails if anything printed on standard output was lost. */
svms_status report_flush_output(void);

#endif
