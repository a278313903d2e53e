/* Whether OpenMP can be used after a fork. GNU's runtime keeps its workers between parallel
 * regions; a forked child inherits the record of them but not the threads, and its next region
 * waits for them for ever. The workers may be the host's, so any thread before the fork counts. */
#ifndef SVMS_THREADS_H
#define SVMS_THREADS_H

#include <stdbool.h>

/* False in a process forked from one that ever had threads: do the work on the calling thread.
 * Ask before every parallel region that a host can reach. */
bool svms_may_start_threads(void);

#endif
