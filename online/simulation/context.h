/* What a solve needs from whoever asked for it: a table, a kernel, and a way to be stopped and
 * heard. The command fills one from its flags and signals; nothing below it knows of those. */
#ifndef SVMS_SIMULATION_CONTEXT_H
#define SVMS_SIMULATION_CONTEXT_H

#include "online/problem/problem.h"

/* The status of work that was given up on request. */
#define INTERRUPTED SVMS_ERROR_CALLBACK

/* Every member but `program` may be NULL. Any thread may call should_stop; the other two are called
 * by one thread at a time. */
struct context {
    svms_table *table;
    const char *kernel;
    const char *program; /* with its version, for the files that it writes */
    void *user;
    bool (*should_stop)(void *user);
    void (*warn)(void *user, const char *message);
    /* `unit` is a constant such as "step"; another one starts a new count. */
    void (*progress)(void *user, const char *unit, uint64_t done, uint64_t total);
};

/* `wanted` is the value of SVMS_KERNEL; NULL or "" takes the best. */
svms_status context_choose_kernel(struct context *context, const char *wanted);
bool context_should_stop(const struct context *context);
/* Fails with INTERRUPTED if it should. */
svms_status context_poll(const struct context *context);
__attribute__((format(printf, 2, 3))) void context_warn(const struct context *context,
                                                        const char *format, ...);
void context_progress(const struct context *context, const char *unit, uint64_t done,
                      uint64_t total);

/* Whether `method` would read a table for this problem. */
bool method_reads_table(const struct problem *problem, const char *method);
/* The options that solve `problem` by `method`, at the problem's order if the method has it. */
svms_options context_options(const struct context *context, const struct problem *problem,
                             const char *method);
/* "none" without a table. */
const char *context_table_digest(const struct context *context);

/* Seconds on a clock that never goes back. No result may depend on it, timings apart. */
double seconds_now(void);

#endif
