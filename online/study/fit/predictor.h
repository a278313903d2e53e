/* The model's values at the points of some curves, as a function of the fitted parameters. Between
 * two calls of predictor_plan that function is smooth, and each value of it costs the same. */
#ifndef SVMS_STUDY_PREDICTOR_H
#define SVMS_STUDY_PREDICTOR_H

#include "online/problem/curves.h"
#include "online/problem/fit_parameters.h"
#include "online/study/accuracy.h"
#include "online/study/fit/frozen_plan.h"

/* As struct plan_request. The model's range is taken to be at least `least_range` times the
 * measured one, so that a model that misses the data is not resolved for nothing. */
struct fit_goal {
    double tolerance, absolute, most_work;
    double least_range;
    enum effort effort;
    bool from_last;
};

/* For points that may be far from the optimum. */
#define ROUGH_GOAL ((struct fit_goal){4e-3, 0, 1e8, 1, EFFORT_SKETCH, false})

/* Where one point is among the readings. */
struct lookup {
    double time, x;
    size_t point, component, position;
};

/* One solve gives all resident concentrations, and another all flux concentrations. */
struct predictor_solve {
    bool flux;
    struct lookup *lookups[READING_KINDS]; /* in the order of time */
    size_t counts[READING_KINDS];
    struct numbers times[READING_KINDS], positions[READING_KINDS];
    struct frozen_plan plan;
};

/* Starts zeroed, must stay where it is, and belongs to one thread at a time. */
struct predictor {
    const struct context *context;
    const struct fit_parameters *parameters;
    const struct curves *curves;
    struct problem *problem;      /* its own copy */
    struct placement *placements; /* of each curve, at the latest values */
    bool placed;                  /* the lookups are those of the placements */
    struct predictor_solve solves[2];
    size_t solve_count;
    double *u; /* at each point, from the latest prediction, without scale and offset */
    struct march march;
    uint64_t predictions;
};

/* All but `problem` must outlive it. Call predictor_destroy even after a failure. */
svms_status predictor_create(struct predictor *predictor, const struct context *context,
                             const struct problem *problem, const struct fit_parameters *parameters,
                             const struct curves *curves);
void predictor_destroy(struct predictor *predictor);
/* Keeps the plans, for the same curves with other points. */
svms_status predictor_take_curves(struct predictor *predictor, const struct curves *curves);

/* Takes values[parameters->count], for the next two calls. If they make no valid problem, any of
 * the three fails with a status that failure_is_local accepts. */
svms_status predictor_set(struct predictor *predictor, const double *values);
svms_status predictor_plan(struct predictor *predictor, struct fit_goal goal);
/* Fills model[curves->point_count], by the plan or by the finer one that it was compared with. */
svms_status predictor_predict(struct predictor *predictor, bool finer, double *model);

/* After a prediction by the finer plan: fills the estimate with its distance from `model`, which
 * the plan gave at the same values, and returns whether the problem's own tolerance holds. */
bool predictor_check(const struct predictor *predictor, const double *model,
                     struct accuracy *accuracy);
/* What the plans' estimated errors may come to in the root of the weighted sum of squares. */
double predictor_error_norm(const struct predictor *predictor);
/* Of one prediction. */
double predictor_work(const struct predictor *predictor);
/* A planner that missed the latest goal, or NULL. */
const struct planner *predictor_missed(const struct predictor *predictor);

#endif
