/* A pilot solve: follows a plan step by step, and notes for each element and each step how large an
 * error it seems to leave in the reported values. These indicators steer the refinement; they are
 * no estimate. */
#ifndef SVMS_STUDY_PILOT_H
#define SVMS_STUDY_PILOT_H

#include "online/study/tolerance/smoothing.h"

/* What all solves for one tolerance share. */
struct accuracy_task {
    const struct context *context;
    struct problem *problem;
    struct reports reports;
    struct panels panels;
};

/* The setup of a march by `plan`, without an observer. */
struct march_setup planned_setup(struct accuracy_task *task, const struct plan *plan);

/* Starts zeroed, and keeps its memory from one solve to the next. Errors have the units of u. */
struct pilot {
    struct numbers in_space; /* per element */
    struct numbers in_time;  /* per step */
    double greatest_in_space, greatest_in_time;
    double of_source;      /* the part of greatest_in_space that is the source's misfit */
    struct numbers pulses; /* the indicators of the data's that are too narrow for their cell */
    struct numbers times;  /* at which the steps begin and end */
    struct interval range; /* of the reported values after the start */
    double size;           /* of u, reported or not */
};

struct pilot_request {
    double range; /* its width as far as it is known, or 0 */
    double faint; /* pulses lower than this do not matter */
    struct observer observer;
    /* NULL, or a zeroed place for the finished march, which then reports masses. */
    struct march *kept;
};

svms_status pilot_solve(struct pilot *pilot, struct accuracy_task *task, const struct plan *plan,
                        struct pilot_request request);
void pilot_release(struct pilot *pilot);

#endif
