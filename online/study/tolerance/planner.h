/* Finds a plan that meets a tolerance, or says why there is none (docs/accuracy.md). It goes round
 * by round, and can be saved and resumed in between. No clock has a say. */
#ifndef SVMS_STUDY_PLANNER_H
#define SVMS_STUDY_PLANNER_H

#include "online/study/tolerance/features.h"
#include "online/study/tolerance/transcript.h"

/* The limit of a run's work, in the units of simulation/work.h: about 20 s. */
#define MOST_PLANNED_WORK 4e10

struct accuracy_goal {
    double tolerance, absolute;
    double most_work;
};

/* Checkpoints store it: append only. */
enum verdict {
    VERDICT_OPEN,
    VERDICT_MET,
    VERDICT_ROUNDING,
    VERDICT_NO_DIFFUSION,
    VERDICT_WORK,
    VERDICT_INTRICATE
};

/* All that one round hands to the next, besides the plan. Checkpoints store it as it is, so it
 * holds nothing but doubles: append only. */
struct planner_progress {
    double verdict, rounds, work;
    struct estimate estimate;       /* the latest, which once there is a verdict is the plan's */
    double estimated_work;          /* of one solve by the plan that it was of */
    double space_share, time_share; /* of the usual thresholds, lowered when they prove too lax */
    double faintest;                /* of the narrow pulses that pilots saw, and that matter */
    double shortcuts;               /* left to try */
    double stalls;                  /* estimates in a row that gained little for their work */
};

/* Starts zeroed, and must stay where it is. */
struct planner {
    struct accuracy_task task;
    struct accuracy_goal goal;
    struct plan plan;
    struct planner_progress progress;

    struct features features;
    struct pilot pilot, second_pilot; /* once there is a verdict, the first is the plan's */
    struct transcript transcript;
    struct march answer; /* zeroed, or the finished march by the plan, whose transcript that is */
    struct plan next, finer; /* once there is a verdict, the second is plan_finer's of the plan */
};

/* The problem's own tolerance. */
struct accuracy_goal goal_of(const struct problem *problem);

/* A planner may be started again, for any problem. Call planner_release even after a failure. */
svms_status planner_start(struct planner *planner, const struct context *context,
                          struct problem *problem, const struct reports *reports,
                          struct accuracy_goal goal);
/* Right after planner_start: begins from the sizes in `guess` instead, if it spans the same. */
svms_status planner_suggest(struct planner *planner, const struct plan *guess);
/* Once planner_finish has met the tolerance: the best guess for a similar problem. */
const struct plan *planner_suggestion(const struct planner *planner);
void planner_release(struct planner *planner);
/* Takes one round. If the context stops it, the planner is as it was before. */
svms_status planner_next(struct planner *planner);
/* Takes rounds until there is a verdict. */
svms_status planner_finish(struct planner *planner);
/* In place of that: refines only until the indicators settle. There is no verdict and no finer
 * plan, and the estimate is just what the indicators suggest. */
svms_status planner_sketch(struct planner *planner);
/* Opens the verdict again, to go on from the present plan towards another goal. The work so far
 * still counts. */
void planner_aim(struct planner *planner, struct accuracy_goal goal);

/* Whether the plan of the verdict has already been solved. */
bool planner_has_answer(const struct planner *planner);
/* Then replays its readings, and puts its finished march in the place of `march`. */
svms_status planner_hand_over(struct planner *planner, struct observer observer,
                              struct march *march);

enum verdict planner_verdict(const struct planner *planner);
/* Whether the goal's work is enough to come to a verdict on the present plan. */
bool planner_can_afford(const struct planner *planner);
/* The work of one solve by a plan, with its readings and the projection of its data. */
double planner_solve_work(const struct planner *planner, const struct plan *plan);
/* Whether `plan` is within the limits, and leaves enough work for a verdict once `spent` is gone.
 */
bool planner_affords(const struct planner *planner, double spent, const struct plan *plan);

svms_status planner_save(const struct planner *planner, struct numbers *saved);
/* For a planner that was started as the saved one was. */
svms_status planner_restore(struct planner *planner, struct list saved);

#endif
