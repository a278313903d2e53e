/* A plan is all that svms chooses to meet a tolerance: a degree, an order, a mesh and a list of
 * steps. It stays fixed during a solve. */
#ifndef SVMS_SIMULATION_PLAN_H
#define SVMS_SIMULATION_PLAN_H

#include "online/simulation/context.h"
#include "online/simulation/intervals.h"
#include "online/simulation/schedule.h"

/* Starts zeroed. Steps come in legs of equal ones, which share a factorisation. The plan of a
 * steady state has none. */
struct plan {
    int degree, order;
    struct numbers nodes;
    struct numbers times;  /* where legs begin and end: [legs + 1] */
    struct numbers counts; /* [legs]: of each leg's steps; negative if data may jump at its end */
};

/* Leaves it zeroed. */
void plan_release(struct plan *plan);
/* `to` is zeroed or a plan. */
svms_status plan_copy(struct plan *to, const struct plan *from);
/* Takes the steps between `times`, and evens out those of nearly one length. Each of
 * `breaks` is one of the times, and stays the end of a step. */
svms_status plan_set_steps(struct plan *plan, struct list times, struct list breaks);
svms_options plan_options(const struct context *context, const struct problem *problem,
                          const struct plan *plan);
/* Of each leg, rounding up. */
void plan_multiply_steps(struct plan *plan, double factor);
uint64_t plan_steps(const struct plan *plan);

/* Where a march stands in a plan. Starts zeroed. */
struct plan_position {
    size_t leg;
    uint64_t step; /* taken in that leg */
};

/* The length of the next step. The plan must have one. */
double plan_next_step(const struct plan *plan, struct plan_position position);
/* Takes at most `most` of the next leg's steps, and returns whether the plan goes on after them. */
bool plan_next(const struct plan *plan, struct plan_position *position, uint64_t most,
               struct leg *leg);

/* Appends the plan to `numbers`. */
svms_status plan_save(const struct plan *plan, struct numbers *numbers);
/* Fails unless `saved` is all of one plan. */
svms_status plan_restore(struct plan *plan, struct list saved);

#endif
