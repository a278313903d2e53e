/* One thread's part of a sweep. What it does with a task depends on that task alone, so the result
 * is the same for any number of threads. */
#ifndef SVMS_STUDY_SWEEP_WORKER_H
#define SVMS_STUDY_SWEEP_WORKER_H

#include "online/output/result.h"
#include "online/study/sweep_task.h"

/* What workers share. They only read it. */
struct sweep_plan {
    const struct job *job;
    const char *const *names; /* of the columns */
    size_t columns;
    struct result result;
    struct array *status, *warnings;
    struct list times; /* the result's axis t */
    size_t width;      /* the most members that step together */
    size_t task_size;
};

struct lane {
    struct problem *problem;
    struct model model;
    struct doubts doubts;
    struct member *member;
};

struct worker {
    const struct sweep_plan *plan;
    struct task task;
    struct recorder recorder; /* a slot for each member of the task */
    struct list solution, samples;
    int64_t *outcomes; /* one per member of the task */

    struct lane *lanes; /* [width] */
    size_t group;       /* how many lanes have solvers */
    svms_batch *batch;  /* owns them, unless there is only one */
};

/* For a zeroed worker, and one thread at a time. Call worker_destroy even after a failure. */
svms_status worker_create(struct worker *worker, const struct sweep_plan *plan);
/* Accepts a zeroed worker. */
void worker_destroy(struct worker *worker);

/* Solves `task` and writes its members to the result. A member's failure is noted in the task;
 * this fails only for what ends the sweep, an interrupt included. */
svms_status worker_solve(struct worker *worker);

#endif
