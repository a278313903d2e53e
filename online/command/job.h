/* What every command starts from: its arguments, the problem, the kernel and the table. */
#ifndef SVMS_COMMAND_JOB_H
#define SVMS_COMMAND_JOB_H

#include "online/command/arguments.h"
#include "online/problem/problem.h"

struct job {
    const struct arguments *arguments;
    struct problem *problem;
    const char *kernel;
    svms_table *table; /* NULL until job_open_table */
    double began;
};

/* Reads the problem and prints its warnings. Call job_close even after a failure. */
svms_status job_open(struct job *job, const struct arguments *arguments);
void job_close(struct job *job);

bool method_reads_table(const char *method);
bool method_keeps_subgrid(const char *method);

svms_status job_open_table(struct job *job);
/* "none" if no table is open. */
const char *job_table_digest(const struct job *job);
/* The options that solve `problem`, which may be a member of a sweep, by `method`. */
svms_options job_options(const struct job *job, const struct problem *problem, const char *method);

/* Refuses to let `path`, which may be NULL, replace a file that the job reads. */
svms_status job_check_output(const struct job *job, const char *path);
/* The same for one file, which may be NULL. */
svms_status check_not_input(const char *output, const char *input);

#endif
