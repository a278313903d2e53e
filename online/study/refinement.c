/* An element's indicator falls like its width to the power degree + 1, and a step's like its length
 * to the power of the order, which gives the size that would meet the aim. */
#include "online/study/refinement.h"

#include "online/study/grading.h"

#include <float.h>
#include <stdlib.h>

enum { FIRST_ELEMENTS = 8, FIRST_STEPS = 8 };
/* A step that would span no more rows of a log than this ends on them, since each is a kink. */
static const double MOST_ROWS_TO_FOLLOW = 3;

/* An indicator below this share of the greatest does not matter. */
static const double NEGLIGIBLE = 1e-2;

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
                             const double *sizes, struct refinement_lists *lists)
{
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

svms_status plan_first(struct plan *plan, const struct problem *problem,
                       const struct features *features)
{
    const struct interval x = interval_of(problem->nodes), t = run_interval(problem);
    const double width = (x.high - x.low) / FIRST_ELEMENTS, step = (t.high - t.low) / FIRST_STEPS;
    SVMS_TRY(set_mesh(plan, features, (struct list){(double[]){x.low, x.high}, 2}, &width));
    struct refinement_lists lists = {0};
    const svms_status status =
        set_steps(plan, features, (struct list){(double[]){t.low, t.high}, 2}, &step, &lists);
    release_lists(&lists);
    return status;
}

/* No cell becomes so small that rounding blurs its ends. */
static svms_status find_sizes(struct list points, const double *indicators, double wanted,
                              int power, struct refinement_aim aim, struct numbers *sizes)
{
    const struct interval whole = interval_of(points);
    const int slow_power = power - aim.slower > 1 ? power - aim.slower : 1;
    sizes->count = 0;
    for (size_t i = 0; i + 1 < points.count; i++) {
        const double *ends = points.values + i;
        const double excess = indicators[i] / wanted;
        const double factor =
            fmin(fmax(pow(excess, 1.0 / (excess > 1 ? slow_power : power)), aim.least), aim.most);
        const double least =
            1024 * DBL_EPSILON * fmax(fabs(ends[0]), (whole.high - whole.low) / 64);
        SVMS_TRY(numbers_append(sizes, fmax((ends[1] - ends[0]) / factor, least)));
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

svms_status plan_finer(struct plan *finer, const struct plan *plan, const struct pilot *pilot)
{
    SVMS_TRY(plan_copy(finer, plan));
    finer->degree++;
    plan_halve_steps(finer);
    const double *nodes = plan->nodes.values, least = NEGLIGIBLE * pilot->greatest_in_space;
    finer->nodes.count = 1;
    for (size_t e = 0; e + 1 < plan->nodes.count; e++) {
        const double middle = nodes[e] + (nodes[e + 1] - nodes[e]) / 2;
        if (pilot->in_space.values[e] >= least && nodes[e] < middle && middle < nodes[e + 1])
            SVMS_TRY(numbers_append(&finer->nodes, middle));
        SVMS_TRY(numbers_append(&finer->nodes, nodes[e + 1]));
    }
    return SVMS_OK;
}
