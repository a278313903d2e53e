/* An element's indicator falls like its width to the power degree + 1, and a step's like its length
 * to the power of the order, which gives the size that would meet the aim. */
#include "online/study/tolerance/refinement.h"

#include "online/simulation/far_field.h"
#include "online/study/tolerance/grading.h"

#include <float.h>
#include <stdlib.h>

enum { FIRST_ELEMENTS = 8, FIRST_STEPS = 8 };
/* A step that would span no more rows of a log than this ends on them, since each is a kink. */
static const double MOST_ROWS_TO_FOLLOW = 3;

/* An indicator below this share of the greatest does not matter. */
static const double NEGLIGIBLE = 1e-4;

/* By which a slightly finer plan's steps lower the error of a smooth solution. */
static const double SLIGHT_GAIN = 4;
/* The first few steps after the start or a break gain nothing sure from being slightly shorter. */
static const double MORE_FIRST_STEPS = 5;

/* Work space. */
struct refinement_lists {
    struct numbers sizes, breaks, times;
};

static void release_lists(struct refinement_lists *lists)
{
    free(lists->sizes.values);
    free(lists->breaks.values);
    free(lists->times.values);
}

static svms_status gather_breaks(const struct features *features, const struct grading *steps,
                                 struct numbers *breaks)
{
    const struct numbers *rows = &features->rows, *fixed = &features->breaks;
    const struct interval run = interval_of(steps->points);
    for (size_t i = 0, step = 0; i < rows->count; i++) {
        const double row = rows->values[i];
        const double before = i > 0 ? rows->values[i - 1] : run.low;
        const double after = i + 1 < rows->count ? rows->values[i + 1] : run.high;
        while (steps->points.values[step + 1] < row)
            step++;
        const size_t near = count_below(fixed->values, fixed->count, row - 1e-6 * (row - before));
        const bool taken = near < fixed->count && fixed->values[near] < row + 1e-6 * (after - row);
        if (!taken && steps->sizes[step] <= MOST_ROWS_TO_FOLLOW * (after - before) / 2)
            SVMS_TRY(numbers_append(breaks, row));
    }
    for (size_t i = 0; i < fixed->count; i++)
        SVMS_TRY(numbers_append(breaks, fixed->values[i]));
    numbers_sort(breaks);
    return SVMS_OK;
}

static svms_status set_steps(struct plan *plan, const struct features *features, struct list times,
                             double *sizes, struct refinement_lists *lists)
{
    if (times.values[0] == times.values[times.count - 1]) /* a steady state */
        return plan_set_steps(plan, (struct list){times.values, 1}, (struct list){0});
    for (size_t i = 0; i + 1 < times.count; i++)
        sizes[i] = fmin(sizes[i], features->longest_step);
    struct grading steps = {times, sizes, .may_drop = true};
    SVMS_TRY(gather_breaks(features, &steps, &lists->breaks));
    steps.breaks = list_of_numbers(&lists->breaks);
    SVMS_TRY(grade(&steps, &lists->times));
    return plan_set_steps(plan, list_of_numbers(&lists->times), steps.breaks);
}

static svms_status set_mesh(struct plan *plan, const struct features *features, struct list nodes,
                            const double *sizes)
{
    return grade(&(struct grading){nodes, sizes, list_of_numbers(&features->nodes), false},
                 &plan->nodes);
}

/* Beyond the core, elements grow as fast as they may. */
static svms_status set_first_mesh(struct plan *plan, const struct features *features)
{
    const struct interval core = features->core, extent = features->extent;
    const double width = (core.high - core.low) / FIRST_ELEMENTS;
    const double left = fmin(width, features->inlet_width[SVMS_LEFT]),
                 right = fmin(width, features->inlet_width[SVMS_RIGHT]);
    double points[] = {extent.low,        core.low,  core.low + left,
                       core.high - right, core.high, extent.high};
    const double sizes[] = {core.low - extent.low, left, width, right, extent.high - core.high};
    const size_t first = extent.low == core.low, count = 6 - first - (extent.high == core.high);
    return set_mesh(plan, features, (struct list){points + first, count}, sizes + first);
}

svms_status plan_first(struct plan *plan, const struct problem *problem,
                       const struct features *features)
{
    const struct interval t = run_interval(problem);
    double step = (t.high - t.low) / FIRST_STEPS;
    SVMS_TRY(set_first_mesh(plan, features));
    struct refinement_lists lists = {0};
    const svms_status status =
        set_steps(plan, features, (struct list){(double[]){t.low, t.high}, 2}, &step, &lists);
    release_lists(&lists);
    return status;
}

/* `counts` is NULL, or how many equal cells lie between each two points. */
static svms_status list_sizes(const struct numbers *points, const double *counts,
                              struct numbers *sizes)
{
    SVMS_TRY(numbers_reserve(sizes, points->count));
    for (size_t i = 0; i + 1 < points->count; i++)
        sizes->values[i] =
            (points->values[i + 1] - points->values[i]) / (counts ? fabs(counts[i]) : 1);
    return SVMS_OK;
}

static bool same_span(const struct numbers *a, const struct numbers *b)
{
    return a->values[0] == b->values[0] && a->values[a->count - 1] == b->values[b->count - 1];
}

static svms_status adapt(struct plan *plan, const struct plan *guess,
                         const struct features *features, struct refinement_lists *lists)
{
    SVMS_TRY(list_sizes(&guess->nodes, NULL, &lists->sizes));
    SVMS_TRY(set_mesh(plan, features, list_of_numbers(&guess->nodes), lists->sizes.values));
    SVMS_TRY(list_sizes(&guess->times, guess->counts.values, &lists->sizes));
    return set_steps(plan, features, list_of_numbers(&guess->times), lists->sizes.values, lists);
}

svms_status plan_adapt(struct plan *plan, const struct plan *guess, const struct features *features)
{
    if (!same_span(&plan->nodes, &guess->nodes) || !same_span(&plan->times, &guess->times))
        return SVMS_OK;
    struct refinement_lists lists = {0};
    const svms_status status = adapt(plan, guess, features, &lists);
    release_lists(&lists);
    return status;
}

/* No cell becomes so small that rounding blurs its ends. */
static svms_status find_sizes(struct list points, const double *indicators, double wanted,
                              int power, struct refinement_aim aim, struct numbers *sizes)
{
    const struct interval whole = interval_of(points);
    const int slow_power = power - aim.slower > 1 ? power - aim.slower : 1;
    SVMS_TRY(numbers_reserve(sizes, points.count));
    for (size_t i = 0; i + 1 < points.count; i++) {
        const double *ends = points.values + i;
        const double excess = indicators[i] / wanted;
        const double factor =
            fmin(fmax(pow(excess, 1.0 / (excess > 1 ? slow_power : power)), aim.least), aim.most);
        const double least =
            1024 * DBL_EPSILON * fmax(fabs(ends[0]), (whole.high - whole.low) / 64);
        sizes->values[i] = fmax((ends[1] - ends[0]) / factor, least);
    }
    return SVMS_OK;
}

static svms_status refine(struct plan *next, const struct plan *plan, const struct pilot *pilot,
                          const struct features *features, struct refinement_aim aim,
                          struct refinement_lists *lists)
{
    const struct list nodes = list_of_numbers(&plan->nodes), times = list_of_numbers(&pilot->times);
    SVMS_TRY(find_sizes(nodes, pilot->in_space.values, aim.in_space, plan->degree + 1, aim,
                        &lists->sizes));
    SVMS_TRY(set_mesh(next, features, nodes, lists->sizes.values));
    SVMS_TRY(
        find_sizes(times, pilot->in_time.values, aim.in_time, plan->order, aim, &lists->sizes));
    return set_steps(next, features, times, lists->sizes.values, lists);
}

svms_status plan_refine(struct plan *next, const struct plan *plan, const struct pilot *pilot,
                        const struct features *features, struct refinement_aim aim)
{
    struct refinement_lists lists = {0};
    const svms_status status = refine(next, plan, pilot, features, aim, &lists);
    release_lists(&lists);
    return status;
}

svms_status plan_slightly_finer(struct plan *finer, const struct plan *plan,
                                const struct features *features)
{
    SVMS_TRY(plan_copy(finer, plan));
    finer->degree++;
    plan_multiply_steps(finer, pow(SLIGHT_GAIN, 1.0 / plan->order));
    const double *before = plan->counts.values;
    double *counts = finer->counts.values;
    for (size_t leg = 0; leg < plan->counts.count; leg++) {
        const double least = fabs(before[leg]) + fmin(fabs(before[leg]), MORE_FIRST_STEPS);
        if (leg == 0 || before[leg - 1] < 0)
            counts[leg] = copysign(fmax(fabs(counts[leg]), least), counts[leg]);
    }
    return far_field_cover(&finer->nodes, far_field_doubled(features->extent, features->core));
}

svms_status plan_finer(struct plan *finer, const struct plan *plan, const struct pilot *pilot,
                       const struct features *features)
{
    SVMS_TRY(plan_copy(finer, plan));
    finer->degree++;
    plan_multiply_steps(finer, 2);
    const double *nodes = plan->nodes.values, least = NEGLIGIBLE * pilot->greatest_in_space;
    finer->nodes.count = 1;
    for (size_t e = 0; e + 1 < plan->nodes.count; e++) {
        const double middle = nodes[e] + (nodes[e + 1] - nodes[e]) / 2;
        if (pilot->in_space.values[e] >= least && nodes[e] < middle && middle < nodes[e + 1])
            SVMS_TRY(numbers_append(&finer->nodes, middle));
        SVMS_TRY(numbers_append(&finer->nodes, nodes[e + 1]));
    }
    return far_field_cover(&finer->nodes, far_field_doubled(features->extent, features->core));
}
