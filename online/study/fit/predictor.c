/* Curves in t are read as probes, and profiles as profiles, at the measured times and no others. */
#include "online/study/fit/predictor.h"

#include "common/memory.h"
#include "online/text/text.h"

#include <stdlib.h>

/* An error above this share of the measured range lies at a few points, as on a model's spike. */
static const double MOST_TYPICAL_ERROR = 0.02;

static enum reading_kind kind_of(const struct curve *curve, const struct problem *problem)
{
    return curve->axes == AXIS_T && !problem->steady ? READING_PROBES : READING_PROFILE;
}

static svms_status add_solve(struct predictor *predictor, bool flux)
{
    const struct curves *curves = predictor->curves;
    size_t counts[READING_KINDS] = {0};
    for (size_t i = 0; i < curves->count; i++)
        if (curves->items[i].flux == flux)
            counts[kind_of(&curves->items[i], predictor->problem)] += curves->items[i].count;
    if (counts[READING_PROFILE] + counts[READING_PROBES] == 0)
        return SVMS_OK;
    struct predictor_solve *solve = &predictor->solves[predictor->solve_count++];
    solve->flux = flux;
    for (int kind = 0; kind < READING_KINDS; kind++) {
        free(solve->lookups[kind]);
        solve->lookups[kind] = svms_allocate(counts[kind] + 1, sizeof(struct lookup));
        if (!solve->lookups[kind])
            return SVMS_ERROR_MEMORY;
    }
    return SVMS_OK;
}

svms_status predictor_take_curves(struct predictor *predictor, const struct curves *curves)
{
    predictor->curves = curves;
    predictor->placed = false;
    predictor->solve_count = 0;
    free(predictor->u);
    predictor->u = svms_allocate(curves->point_count, sizeof *predictor->u);
    if (!predictor->u)
        return SVMS_ERROR_MEMORY;
    SVMS_TRY(add_solve(predictor, false));
    return add_solve(predictor, true);
}

svms_status predictor_create(struct predictor *predictor, const struct context *context,
                             const struct problem *problem, const struct fit_parameters *parameters,
                             const struct curves *curves)
{
    *predictor = (struct predictor){
        context, parameters,
        .placements = svms_allocate(curves->count, sizeof *predictor->placements)};
    if (!predictor->placements)
        return SVMS_ERROR_MEMORY;
    SVMS_TRY(problem_copy(problem, &predictor->problem));
    return predictor_take_curves(predictor, curves);
}

void predictor_destroy(struct predictor *predictor)
{
    march_destroy(&predictor->march);
    for (size_t i = 0; i < sizeof predictor->solves / sizeof *predictor->solves; i++) {
        struct predictor_solve *solve = &predictor->solves[i];
        frozen_plan_release(&solve->plan);
        for (int kind = 0; kind < READING_KINDS; kind++) {
            free(solve->lookups[kind]);
            free(solve->times[kind].values);
            free(solve->positions[kind].values);
        }
    }
    problem_destroy(predictor->problem);
    free(predictor->placements);
    free(predictor->u);
}

/* ---- Where the points are ---- */

static int by_time(const void *first, const void *second)
{
    const struct lookup *a = first, *b = second;
    return (a->time > b->time) - (a->time < b->time);
}

static svms_status index_lookups(struct predictor_solve *solve, int kind)
{
    struct lookup *lookups = solve->lookups[kind];
    struct numbers *times = &solve->times[kind], *positions = &solve->positions[kind];
    qsort(lookups, solve->counts[kind], sizeof *lookups, by_time);
    times->count = positions->count = 0;
    for (size_t i = 0; i < solve->counts[kind]; i++) {
        SVMS_TRY(numbers_append(times, lookups[i].time));
        SVMS_TRY(numbers_append(positions, lookups[i].x));
    }
    numbers_sort(times);
    numbers_sort(positions);
    for (size_t i = 0; i < solve->counts[kind]; i++)
        lookups[i].position = count_below(positions->values, positions->count, lookups[i].x);
    return SVMS_OK;
}

static svms_status place_points(const struct predictor *predictor, struct predictor_solve *solve)
{
    const struct curves *curves = predictor->curves;
    solve->counts[READING_PROFILE] = solve->counts[READING_PROBES] = 0;
    for (size_t c = 0; c < curves->count; c++) {
        const struct curve *curve = &curves->items[c];
        const enum reading_kind kind = kind_of(curve, predictor->problem);
        for (size_t i = curve->first; curve->flux == solve->flux && i < curve->first + curve->count;
             i++) {
            const struct point point = point_placed(curves->points[i], &predictor->placements[c]);
            solve->lookups[kind][solve->counts[kind]++] =
                (struct lookup){point.t, point.x, i, curve->component, 0};
        }
    }
    SVMS_TRY(index_lookups(solve, READING_PROFILE));
    return index_lookups(solve, READING_PROBES);
}

static bool holds(struct interval whole, const struct numbers *ascending)
{
    return ascending->count == 0 || (ascending->values[0] >= whole.low &&
                                     ascending->values[ascending->count - 1] <= whole.high);
}

static bool has_moved(double now, double before)
{
    return !isnan(now) && now != before;
}

svms_status predictor_set(struct predictor *predictor, const double *values)
{
    const struct problem *problem = predictor->problem;
    SVMS_TRY(fit_parameters_set(predictor->parameters, predictor->problem, values));
    for (size_t c = 0; c < predictor->curves->count; c++) {
        const struct placement now = curve_placement(&predictor->curves->items[c], problem);
        struct placement *kept = &predictor->placements[c];
        predictor->placed &=
            !has_moved(now.position, kept->position) && !has_moved(now.time, kept->time);
        *kept = now;
    }
    for (size_t i = 0; i < predictor->solve_count && !predictor->placed; i++)
        SVMS_TRY(place_points(predictor, &predictor->solves[i]));
    predictor->placed = true;
    for (size_t i = 0; i < predictor->solve_count; i++)
        for (int kind = 0; kind < READING_KINDS; kind++)
            if (!holds(problem->domain, &predictor->solves[i].positions[kind]) ||
                !holds(run_interval(problem), &predictor->solves[i].times[kind]))
                return refuse("a measured point is outside the domain or the run");
    return SVMS_OK;
}

/* ---- Solves ---- */

/* Makes the problem report what the solve is for. */
static struct reports prepare(struct predictor *predictor, const struct predictor_solve *solve)
{
    struct list times[READING_KINDS];
    struct reports reports;
    for (int kind = 0; kind < READING_KINDS; kind++) {
        times[kind] = list_of_numbers(&solve->times[kind]);
        reports.positions[kind] = list_of_numbers(&solve->positions[kind]);
    }
    reports.schedule = schedule_of_times(predictor->problem, times);
    predictor->problem->flux_concentration = solve->flux;
    return reports;
}

/* The least of the solve's curves, in the units of u. */
static double measured_range(const struct predictor *predictor, const struct predictor_solve *solve)
{
    double least = INFINITY;
    for (size_t c = 0; c < predictor->curves->count; c++)
        if (predictor->curves->items[c].flux == solve->flux)
            least = fmin(least,
                         predictor->curves->items[c].range / fabs(predictor->placements[c].scale));
    return isfinite(least) ? least : 0;
}

svms_status predictor_plan(struct predictor *predictor, struct fit_goal goal)
{
    for (size_t i = 0; i < predictor->solve_count; i++) {
        struct predictor_solve *solve = &predictor->solves[i];
        const struct reports reports = prepare(predictor, solve);
        const double enough = goal.tolerance * goal.least_range * measured_range(predictor, solve);
        const struct plan_request request = {
            {goal.tolerance, fmax(goal.absolute, enough), goal.most_work},
            goal.effort,
            goal.from_last};
        SVMS_TRY(frozen_plan_make(&solve->plan, predictor->context, predictor->problem, &reports,
                                  request));
    }
    return SVMS_OK;
}

double predictor_work(const struct predictor *predictor)
{
    double work = 0;
    for (size_t i = 0; i < predictor->solve_count; i++) {
        const struct planner *planner = &predictor->solves[i].plan.planner;
        work += planner_solve_work(planner, &planner->plan);
    }
    return work;
}

double predictor_error_norm(const struct predictor *predictor)
{
    const struct curves *curves = predictor->curves;
    double error = 0, sum = 0;
    for (size_t i = 0; i < predictor->solve_count; i++)
        error = fmax(error, predictor->solves[i].plan.planner.progress.estimate.error);
    for (size_t c = 0; c < curves->count; c++) {
        const struct curve *curve = &curves->items[c];
        const double own =
            fmin(error * fabs(predictor->placements[c].scale), MOST_TYPICAL_ERROR * curve->range);
        for (size_t i = curve->first; i < curve->first + curve->count; i++)
            sum += pow(own / curves->points[i].sigma, 2);
    }
    return sqrt(sum);
}

bool predictor_check(const struct predictor *predictor, const double *model,
                     struct accuracy *accuracy)
{
    const struct curves *curves = predictor->curves;
    struct estimate estimate = {0, curves->points->x, curves->points->t, 0};
    double enough = predictor->problem->absolute;
    for (size_t i = 0; i < predictor->solve_count; i++) {
        const struct planner *planner = &predictor->solves[i].plan.planner;
        estimate.range = fmax(estimate.range, planner->progress.estimate.range);
        enough = fmax(enough, planner->goal.absolute);
    }
    for (size_t c = 0; c < curves->count; c++) {
        const struct placement *placement = &predictor->placements[c];
        for (size_t k = 0, i = curves->items[c].first; k < curves->items[c].count; k++, i++) {
            const double finer = placement->scale * predictor->u[i] + placement->offset;
            const double error = fabs((model[i] - finer) / placement->scale);
            if (error > estimate.error)
                estimate = (struct estimate){error, curves->points[i].x, curves->points[i].t,
                                             estimate.range};
        }
    }
    *accuracy = (struct accuracy){ERROR_ABOUT, estimate, WARNING_COUNT, ""};
    const struct planner *missed = predictor_missed(predictor);
    return 2 * estimate.error <= fmax(predictor->problem->tolerance * estimate.range, enough) &&
           (!missed || missed->goal.tolerance < predictor->problem->tolerance);
}

const struct planner *predictor_missed(const struct predictor *predictor)
{
    for (size_t i = 0; i < predictor->solve_count; i++)
        if (planner_verdict(&predictor->solves[i].plan.planner) != VERDICT_MET)
            return &predictor->solves[i].plan.planner;
    return NULL;
}

struct collector {
    const struct predictor_solve *solve;
    size_t next[READING_KINDS];
    double *u;
};

static svms_status collect(void *self, const struct reading *reading)
{
    struct collector *collector = self;
    const struct predictor_solve *solve = collector->solve;
    const enum reading_kind kind = reading->kind;
    for (size_t *next = &collector->next[kind]; *next < solve->counts[kind]; ++*next) {
        const struct lookup *lookup = &solve->lookups[kind][*next];
        if (lookup->time > reading->time)
            break;
        collector->u[lookup->point] =
            reading->values
                .values[lookup->component * solve->positions[kind].count + lookup->position];
    }
    return SVMS_OK;
}

static svms_status run_solve(struct predictor *predictor, struct predictor_solve *solve, bool finer)
{
    struct accuracy_task *task = &solve->plan.planner.task;
    struct collector collector = {.solve = solve, .u = predictor->u};
    task->reports = prepare(predictor, solve);
    SVMS_TRY(frozen_plan_move(&solve->plan, finer));
    struct march_setup setup = planned_setup(task, &solve->plan.moved);
    setup.observer = (struct observer){collect, &collector};
    double last = -INFINITY;
    for (int kind = 0; kind < READING_KINDS; kind++)
        if (solve->times[kind].count > 0)
            last = fmax(last, solve->times[kind].values[solve->times[kind].count - 1]);
    SVMS_TRY(march_start(&predictor->march, &setup));
    SVMS_TRY(march_report(&predictor->march));
    return march_reach(&predictor->march, last < predictor->problem->end ? last : INFINITY);
}

svms_status predictor_predict(struct predictor *predictor, bool finer, double *model)
{
    const struct curves *curves = predictor->curves;
    SVMS_TRY(context_poll(predictor->context));
    predictor->predictions++;
    for (size_t i = 0; i < predictor->solve_count; i++)
        SVMS_TRY(run_solve(predictor, &predictor->solves[i], finer));
    for (size_t c = 0; c < curves->count; c++) {
        const struct curve *curve = &curves->items[c];
        const struct placement *placement = &predictor->placements[c];
        for (size_t i = curve->first; i < curve->first + curve->count; i++) {
            model[i] = placement->scale * predictor->u[i] + placement->offset;
            if (!isfinite(model[i]))
                return svms_fail(SVMS_ERROR_NOT_FINITE,
                                 "the model of '%s' is not finite at x = %.6g, t = %.6g",
                                 curve->name, curves->points[i].x, curves->points[i].t);
        }
    }
    return SVMS_OK;
}
