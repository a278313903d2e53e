/* The accurate solve starts loose, which settles most warnings at little cost. It is tightened
 * while its own error would blur the distance to it, and the work allows. */
#include "online/study/check.h"

#include "common/memory.h"

#include <stdlib.h>

enum { SAMPLE_ROOM = 1 << 16, FULL_SAMPLE_ROOM = 1 << 20 };
static const double LEAST_BUDGET = CHUNK_WORK / 2, SHARE_OF_WORK = 0.1;
static const double FIRST_TOLERANCE = 3e-3, LAST_TOLERANCE = 1e-10;
/* A distance this many times the accurate solve's own error is the error of the other. */
static const double CLEAR = 3;
/* Of the size of u: below this, distances are rounding. */
static const double ROUNDING = 1e-10;

svms_status check_start_sample(struct sample *sample, const struct problem *problem,
                               const struct reports *reports)
{
    return sample_start(sample, problem, reports,
                        problem->check == CHECK_ALWAYS ? FULL_SAMPLE_ROOM : SAMPLE_ROOM);
}

double check_budget(const struct problem *problem, double work)
{
    return problem->check == CHECK_ALWAYS
               ? MOST_PLANNED_WORK
               : fmin(fmax(LEAST_BUDGET, SHARE_OF_WORK * work), MOST_PLANNED_WORK);
}

static const double *values_at(const struct sample *sample, enum reading_kind kind, size_t index)
{
    return sample->of[kind].values.values +
           index * sample->components * sample->of[kind].positions.count;
}

/* ---- Against an accurate solve ---- */

struct checker {
    const struct checked_solve *solves;
    size_t count;
    struct planner planner;
    struct estimate *distances; /* [count] */
    size_t next[READING_KINDS];
    double uncertainty; /* of the accurate solve that the accuracies come from */
};

static svms_status measure_reading(void *self, const struct reading *reading)
{
    struct checker *checker = self;
    const struct sampled_readings *axes = &checker->solves->sample->of[reading->kind];
    size_t *next = &checker->next[reading->kind];
    for (; *next < axes->times.count && axes->times.values[*next] <= reading->time; ++*next)
        for (size_t i = 0; i < checker->count; i++)
            estimate_add(&checker->distances[i], reading, list_of_numbers(&axes->positions),
                         values_at(checker->solves[i].sample, reading->kind, *next));
    return SVMS_OK;
}

static svms_status measure_distances(struct checker *checker)
{
    struct planner *planner = &checker->planner;
    struct march_setup setup = planned_setup(&planner->task, &planner->plan);
    setup.observer = (struct observer){measure_reading, checker};
    checker->next[READING_PROFILE] = checker->next[READING_PROBES] = 0;
    for (size_t i = 0; i < checker->count; i++)
        checker->distances[i] = (struct estimate){.range = planner->progress.estimate.range};
    planner->progress.work += planner_solve_work(planner, &planner->plan);
    struct march march = {0};
    const svms_status status = march_through(&march, &setup);
    march_destroy(&march);
    return status;
}

/* Beside a jump that nothing smooths, every solve is off by about its distance from another. */
static void conclude(const struct checker *checker, struct estimate distance,
                     struct accuracy *accuracy)
{
    const enum verdict verdict = planner_verdict(&checker->planner);
    const double rounding = ROUNDING * checker->planner.pilot.size;
    if (distance.error > rounding &&
        (distance.error >= CLEAR * checker->uncertainty || verdict == VERDICT_NO_DIFFUSION)) {
        accuracy->knowledge = ERROR_ABOUT;
    } else if (verdict == VERDICT_MET || verdict == VERDICT_ROUNDING) {
        accuracy->knowledge = ERROR_AT_MOST;
        distance.error += checker->uncertainty;
    } else {
        return;
    }
    accuracy->estimate = distance;
}

/* The tolerance at which the smallest distance should stand clear; 0 if all do. */
static double next_tolerance(const struct checker *checker)
{
    const struct planner *planner = &checker->planner;
    double least = INFINITY;
    for (size_t i = 0; i < checker->count; i++)
        least = fmin(least, checker->distances[i].error);
    if (least >= CLEAR * checker->uncertainty || least <= ROUNDING * planner->pilot.size ||
        planner_verdict(planner) != VERDICT_MET || planner->goal.tolerance <= LAST_TOLERANCE)
        return 0;
    return fmax(checker->uncertainty / planner->progress.estimate.range / 30, LAST_TOLERANCE);
}

static svms_status measure_errors(struct checker *checker, const struct context *context,
                                  struct problem *problem, double most_work)
{
    struct planner *planner = &checker->planner;
    const struct reports reports = sample_reports(checker->solves->sample, problem);
    struct accuracy_goal goal = {FIRST_TOLERANCE, 0, most_work};
    SVMS_TRY(planner_start(planner, context, problem, &reports, goal));
    while (goal.tolerance > 0 && planner_can_afford(planner)) {
        SVMS_TRY(planner_finish(planner));
        if (planner->progress.estimate.error >= checker->uncertainty)
            break;
        checker->uncertainty = planner->progress.estimate.error;
        SVMS_TRY(measure_distances(checker));
        for (size_t i = 0; i < checker->count; i++)
            conclude(checker, checker->distances[i], checker->solves[i].accuracy);
        goal.tolerance = next_tolerance(checker);
        planner_aim(planner, goal);
    }
    return SVMS_OK;
}

/* ---- Against the data ---- */

static void measure_overshoot(struct problem *problem, struct checked_solve solve)
{
    const struct interval allowed = growth_range(problem);
    struct interval range = {INFINITY, -INFINITY};
    struct estimate worst = {0};
    for (enum reading_kind kind = 0; kind < READING_KINDS; kind++) {
        const struct sampled_readings *own = &solve.sample->of[kind];
        widen_interval(&range, list_of_numbers(&own->values));
        for (size_t i = 0; i < own->values.count; i++) {
            const double value = own->values.values[i];
            const double beyond = fmax(value - allowed.high, allowed.low - value);
            if (beyond > worst.error)
                worst = (struct estimate){
                    beyond, own->positions.values[i % own->positions.count],
                    own->times.values[i / own->positions.count / solve.sample->components], 0};
        }
    }
    worst.range = fdim(range.high, range.low);
    struct accuracy bounded = {ERROR_AT_LEAST, worst, WARNING_COUNT, ""};
    accuracy_judge(&bounded, problem);
    if (bounded.warning != WARNING_COUNT && worst.error > ROUNDING * greatest_size(range))
        *solve.accuracy = bounded;
}

svms_status check_solves(const struct context *context, struct problem *problem, double most_work,
                         const struct checked_solve *solves, size_t count)
{
    struct checker checker = {solves, count,
                              .distances = svms_allocate(count, sizeof(struct estimate)),
                              .uncertainty = INFINITY};
    for (size_t i = 0; i < count; i++) {
        *solves[i].accuracy = ACCURACY_UNCHECKED;
        solves[i].accuracy->knowledge = ERROR_UNKNOWN;
    }
    const svms_status status = checker.distances
                                   ? measure_errors(&checker, context, problem, most_work)
                                   : SVMS_ERROR_MEMORY;
    planner_release(&checker.planner);
    free(checker.distances);
    for (size_t i = 0; i < count; i++) {
        if (solves[i].accuracy->knowledge == ERROR_UNKNOWN)
            measure_overshoot(problem, solves[i]);
        accuracy_judge(solves[i].accuracy, problem);
    }
    return failure_is_local(status) ? SVMS_OK : status;
}

/* ---- Against a formula ---- */

svms_status check_against_formula(struct problem *problem, struct checked_solve solve)
{
    struct estimate estimate = {0};
    struct interval range = {INFINITY, -INFINITY};
    for (enum reading_kind kind = 0; kind < READING_KINDS; kind++) {
        const struct sampled_readings *own = &solve.sample->of[kind];
        const struct list positions = list_of_numbers(&own->positions);
        struct reading exact = {
            kind, .values = {svms_allocate(positions.count, sizeof(double)), positions.count}};
        svms_status status = exact.values.values ? SVMS_OK : SVMS_ERROR_MEMORY;
        for (size_t i = 0; i < own->times.count && status == SVMS_OK; i++) {
            exact.time = own->times.values[i];
            status = field_values(problem->exact, positions.values, positions.count, exact.time,
                                  exact.values.values);
            widen_interval(&range, exact.values);
            estimate_add(&estimate, &exact, positions, values_at(solve.sample, kind, i));
        }
        free(exact.values.values);
        SVMS_TRY(status);
    }
    estimate.range = fdim(range.high, range.low);
    *solve.accuracy = (struct accuracy){ERROR_ABOUT, estimate, WARNING_COUNT, ""};
    return SVMS_OK;
}
