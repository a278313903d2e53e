/* One thread's part of a sweep. What it does with a block depends on that block alone, so the
 * result is the same for any number of threads. */
#ifndef SVMS_STUDY_SWEEP_WORKER_H
#define SVMS_STUDY_SWEEP_WORKER_H

#include "online/study/check.h"
#include "online/study/sweep_block.h"

/* Where a sweep's members go. Each thread opens an observer of its own, whose `self` the other
 * three are given. It numbers members from the start of their block. */
struct sweep_sink {
    void *self;
    svms_status (*open)(void *self, size_t block_size, struct observer *observer);
    void (*begin)(void *writer, const struct sweep_block *block);
    /* Whatever was received of a member that failed is void. */
    svms_status (*finish)(void *writer, const struct sweep_block *block);
    void (*close)(void *writer);
};

/* What workers share. They only read it. */
struct sweep_shared {
    const struct context *context;
    const struct problem *problem; /* before any row is applied */
    const char *const *names;      /* of the columns */
    size_t columns;
    struct reports reports;
    struct list times; /* of the profiles */
    size_t width;      /* the most members that step together */
    size_t block_size;
    uint64_t members, checks; /* how many there are, and how many of them `auto` checks */
    /* Set this and `members` before sweep_start if the sweep is a part of a larger one: the members
     * before it. The same members are then checked as in the whole. */
    uint64_t preceding;
    double check_work; /* on each that is checked */
    struct plan guess; /* that members with a tolerance start from; zeroed for none */
    struct sweep_sink sink;
};

struct worker {
    const struct sweep_shared *shared;
    struct sweep_block block;
    struct observer output;
    struct march march;
    /* [width]: the members that step together, and for each a copy of the problem to vary. */
    struct sweep_member **group;
    struct problem **problems;
    struct sample *samples; /* of those that are checked */
    struct planner planner;
};

/* For a zeroed worker, and one thread at a time. Call worker_destroy even after a failure. */
svms_status worker_create(struct worker *worker, const struct sweep_shared *shared);
/* Accepts a zeroed worker. */
void worker_destroy(struct worker *worker);

/* Solves `block` into the sink. A member's failure is noted in the block; this fails only for what
 * ends the sweep, an interrupt included. */
svms_status worker_solve(struct worker *worker);

#endif
