/* A plan that was made for one value of a problem's parameters, for use at others. Its nodes and
 * step ends follow the problem's features, such as a jump or the edge of a layer, and those in
 * between are stretched. So the solution is a smooth function of the parameters, which it would
 * not be if each had a plan of its own. */
#ifndef SVMS_STUDY_FROZEN_PLAN_H
#define SVMS_STUDY_FROZEN_PLAN_H

#include "online/study/tolerance/planner.h"

/* The features, with the finite ends of the domain and the ends of the run. */
struct anchors {
    struct numbers x, t;
};

/* Starts zeroed, and must stay where it is. */
struct frozen_plan {
    struct planner planner;
    bool whole; /* the latest planning did not fail */
    struct anchors planned, now;
    struct features features;
    struct plan moved;
    struct numbers work;
};

/* How far planning goes: to the planner's first guess, to planner_sketch, or to a verdict. */
enum effort { EFFORT_GUESS, EFFORT_SKETCH, EFFORT_VERDICT };

struct plan_request {
    struct accuracy_goal goal;
    enum effort effort;
    bool from_last; /* it begins with the last plan, which is quicker if the problem is alike */
};

/* Plans for the problem as it is. Only a plan with a verdict has a finer one. */
svms_status frozen_plan_make(struct frozen_plan *frozen, const struct context *context,
                             struct problem *problem, const struct reports *reports,
                             struct plan_request request);
/* Fills frozen->moved for the problem as it is now: from the plan, or from the finer one that the
 * planner compared it with. */
svms_status frozen_plan_move(struct frozen_plan *frozen, bool finer);
void frozen_plan_release(struct frozen_plan *frozen);

#endif
