#include "common/threads.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#define HAS_HAD_THREADS (!__libc_single_threaded)
#else
#define HAS_HAD_THREADS true
#endif

static _Thread_local bool threads_before_fork;
static bool workers_lost; /* written only at loading, and in a child that has one thread */

static void before_fork(void)
{
    threads_before_fork = HAS_HAD_THREADS;
}

static void in_child(void)
{
    workers_lost |= threads_before_fork;
}

/* Linux marks a process that has not called exec since its fork. The flags are the seventh field
 * after the program's name, which is in brackets and may hold anything. */
static bool forked_without_exec(void)
{
    enum { FLAGS_FIELD = 7, PF_FORKNOEXEC = 0x40 };
    char line[256] = "";
    FILE *status = fopen("/proc/self/stat", "re");
    if (!status)
        return false;
    const size_t length = fread(line, 1, sizeof line - 1, status);
    fclose(status);
    const char *field = memrchr(line, ')', length);
    for (int i = 0; i < FLAGS_FIELD && field; i++)
        field = strchr(field + 1, ' ');
    return field && (strtoul(field, NULL, 10) & PF_FORKNOEXEC);
}

/* A host may load the library only after it has forked, as a worker of Python's does. */
__attribute__((constructor)) static void watch_forks(void)
{
    workers_lost = HAS_HAD_THREADS && forked_without_exec();
    pthread_atfork(before_fork, NULL, in_child);
}

bool svms_may_start_threads(void)
{
    return !workers_lost;
}
