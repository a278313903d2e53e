/* One run of a problem as its file states it. With a tolerance it first finds a plan; without one
 * it checks its error afterwards. It goes on a little at a time, and can be saved and resumed in
 * between with the same bits. */
#ifndef SVMS_STUDY_RUN_H
#define SVMS_STUDY_RUN_H

#include "online/study/check.h"

struct bytes {
    void *data;
    size_t size; /* 0 for none */
};

enum { RUN_STATE_SOLVER, RUN_STATE_PLAN, RUN_STATE_SAMPLE, RUN_STATE_PARTS };

/* Starts zeroed, and must stay where it is. */
struct run {
    const struct context *context;
    struct problem *problem;
    struct observer observer;
    struct planner planner; /* with a tolerance */
    struct march march;     /* zeroed until there is a plan */
    uint64_t total_steps;
    bool checks;
    struct sample sample; /* if it checks */
    bool finished;
    struct accuracy accuracy; /* once it has finished */
    bool warned[WARNING_COUNT];
};

/* Call run_destroy even after a failure. */
svms_status run_create(struct run *run, const struct context *context, struct problem *problem,
                       struct observer observer);
void run_destroy(struct run *run);
/* Starts afresh, or takes up a saved state after `steps` steps if there is one. */
svms_status run_start(struct run *run, uint64_t steps, const struct bytes state[RUN_STATE_PARTS]);
/* Does one round of planning, one leg or the check. It returns early, with nothing done, if the
 * context asks to stop, so the caller must look. Warnings that cannot wait go to the context. */
svms_status run_next(struct run *run);
/* Fills `state`, which the caller frees, even after a failure. */
svms_status run_save(const struct run *run, struct bytes state[RUN_STATE_PARTS]);
/* Gives the warnings that remain, except that of a missed tolerance, which `accuracy` has. */
void run_warn(struct run *run);

#endif
