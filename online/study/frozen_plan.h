/* A plan that was made for one value of a problem's parameters, for use at others. Its nodes and
 * step ends follow the problem's features, such as a jump or the edge of a layer, and those in
 * between are stretched. So the solution is a smooth function of the parameters, which it would
 * not be if each had a plan of its own. */
#ifndef SVMS_STUDY_FROZEN_PLAN_H
#define SVMS_STUDY_FROZEN_PLAN_H

#include "online/study/planner.h"

/* The features, with the finite ends of the domain and the ends of the run. */
struct anchors {
    struct numbers x, t;
};

/* Starts zeroed, and must stay where it is. */
struct frozen_plan {
    struct planner planner;
    struct anchors planned, now;
    struct features features;
    struct plan moved;
    struct numbers work;
};

/* Plans for the problem as it is. A goal that allows no work gives the planner's first guess. */
svms_status frozen_plan_make(struct frozen_plan *frozen, const struct context *context,
                             struct problem *problem, const struct reports *reports,
                             struct accuracy_goal goal);
/* Fills frozen->moved for the problem as it is now: from the plan, or from the finer one that the
 * planner compared it with. */
svms_status frozen_plan_move(struct frozen_plan *frozen, bool finer);
void frozen_plan_release(struct frozen_plan *frozen);

#endif
