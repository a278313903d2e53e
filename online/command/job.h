/* What every command starts from: its arguments, the problem, and the context that
 * joins the layers below to the terminal and the signals. */
#ifndef SVMS_COMMAND_JOB_H
#define SVMS_COMMAND_JOB_H

#include "online/command/arguments.h"
#include "online/simulation/context.h"

struct job {
    const struct arguments *arguments;
    struct problem *problem;
    struct context context; /* its table is NULL until job_open_table */
    const char *counting;   /* the unit of the progress on the screen */
    double began;
    bool missed; /* the result is written, but does not meet its tolerance */
};

/* Reads the problem and prints its warnings. Call job_close even after a failure. */
svms_status job_open(struct job *job, const struct arguments *arguments);
void job_close(struct job *job);

svms_status job_open_table(struct job *job);
/* Refuses to let `path`, which may be NULL, replace a file that the job reads. */
svms_status job_check_output(const struct job *job, const char *path);

#endif
