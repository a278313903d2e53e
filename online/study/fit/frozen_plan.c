/* Where features have come or gone, they cannot be paired with the old ones. The plan is then only
 * stretched between its ends, and the features are added to it. */
#include "online/study/fit/frozen_plan.h"

#include "online/simulation/far_field.h"

#include <stdlib.h>
#include <string.h>

static svms_status list_anchors(struct numbers *anchors, struct interval ends,
                                const struct numbers *inside)
{
    anchors->count = 0;
    if (isfinite(ends.low))
        SVMS_TRY(numbers_append(anchors, ends.low));
    for (size_t i = 0; i < inside->count; i++)
        SVMS_TRY(numbers_append(anchors, inside->values[i]));
    return isfinite(ends.high) ? numbers_append(anchors, ends.high) : SVMS_OK;
}

static svms_status find_anchors(struct anchors *anchors, const struct problem *problem,
                                const struct features *features)
{
    SVMS_TRY(list_anchors(&anchors->x, problem->domain, &features->nodes));
    return list_anchors(&anchors->t, run_interval(problem), &features->breaks);
}

/* Takes each of `from` exactly to its like in `to`, and is linear in between. Beyond the outermost
 * it shifts. */
static void stretch(struct numbers *points, struct list from, struct list to)
{
    const double *a = from.values, *b = to.values;
    if (from.count == 0 || memcmp(a, b, from.count * sizeof *a) == 0)
        return;
    for (size_t i = 0, k = 0; i < points->count; i++) {
        const double point = points->values[i];
        while (k + 1 < from.count && a[k + 1] <= point)
            k++;
        const bool between = point > a[k] && k + 1 < from.count;
        const double slope = between ? (b[k + 1] - b[k]) / (a[k + 1] - a[k]) : 1;
        points->values[i] = b[k] + slope * (point - a[k]);
    }
}

static svms_status add_nodes(struct numbers *nodes, struct interval domain,
                             const struct numbers *anchors)
{
    const struct interval old = interval_of(list_of_numbers(nodes));
    double ends[] = {isfinite(domain.low) ? domain.low : old.low,
                     isfinite(domain.high) ? domain.high : old.high};
    stretch(nodes, (struct list){(double[]){old.low, old.high}, 2}, (struct list){ends, 2});
    for (size_t i = 0; i < anchors->count; i++)
        SVMS_TRY(numbers_append(nodes, anchors->values[i]));
    numbers_sort(nodes);
    return SVMS_OK;
}

static svms_status add_breaks(struct plan *plan, struct list anchors, struct numbers *times)
{
    const struct interval old = interval_of(list_of_numbers(&plan->times)),
                          run = interval_of(anchors);
    stretch(&plan->times, (struct list){(double[]){old.low, old.high}, 2},
            (struct list){(double[]){run.low, run.high}, 2});
    times->count = 0;
    struct plan_position position = {0};
    for (bool more = true; more;) {
        struct leg leg;
        more = plan_next(plan, &position, 1, &leg);
        SVMS_TRY(numbers_append(times, leg.to));
    }
    for (size_t i = 0; i < anchors.count; i++)
        SVMS_TRY(numbers_append(times, anchors.values[i]));
    numbers_sort(times);
    return plan_set_steps(plan, list_of_numbers(times), anchors);
}

svms_status frozen_plan_move(struct frozen_plan *frozen, bool finer)
{
    struct accuracy_task *task = &frozen->planner.task;
    const struct anchors *planned = &frozen->planned, *now = &frozen->now;
    struct plan *plan = &frozen->moved;
    SVMS_TRY(plan_copy(plan, finer ? &frozen->planner.finer : &frozen->planner.plan));
    SVMS_TRY(features_find(&frozen->features, task->problem, &task->reports, &task->panels));
    SVMS_TRY(find_anchors(&frozen->now, task->problem, &frozen->features));
    if (now->x.count == planned->x.count)
        stretch(&plan->nodes, list_of_numbers(&planned->x), list_of_numbers(&now->x));
    else
        SVMS_TRY(add_nodes(&plan->nodes, task->problem->domain, &now->x));
    SVMS_TRY(far_field_cover(&plan->nodes, frozen->features.extent));
    if (now->t.count != planned->t.count)
        return add_breaks(plan, list_of_numbers(&now->t), &frozen->work);
    stretch(&plan->times, list_of_numbers(&planned->t), list_of_numbers(&now->t));
    return SVMS_OK;
}

/* Ends at infinity stop elsewhere for other parameters. No cell beside one is left a sliver. */
static svms_status fit_to_extent(struct numbers *nodes, struct interval extent)
{
    double *x = nodes->values;
    size_t kept = 1;
    double before = x[0];
    for (size_t i = 1; i + 1 < nodes->count; i++) {
        const double node = x[i], margin = fmin(node - before, x[i + 1] - node) / 2;
        if (node - margin > extent.low && node + margin < extent.high)
            x[kept++] = node;
        before = node;
    }
    x[0] = extent.low;
    nodes->count = kept;
    return numbers_append(nodes, extent.high);
}

svms_status frozen_plan_make(struct frozen_plan *frozen, const struct context *context,
                             struct problem *problem, const struct reports *reports,
                             struct plan_request request)
{
    struct planner *planner = &frozen->planner;
    const bool from_last = request.from_last && frozen->whole;
    planner->task.reports = *reports;
    if (from_last)
        SVMS_TRY(frozen_plan_move(frozen, false));
    frozen->whole = false;
    SVMS_TRY(planner_start(planner, context, problem, reports, request.goal));
    if (from_last) {
        SVMS_TRY(fit_to_extent(&frozen->moved.nodes, planner->features.extent));
        SVMS_TRY(planner_suggest(planner, &frozen->moved));
    }
    if (request.effort != EFFORT_GUESS)
        SVMS_TRY(request.effort == EFFORT_SKETCH ? planner_sketch(planner)
                                                 : planner_finish(planner));
    SVMS_TRY(find_anchors(&frozen->planned, problem, &planner->features));
    frozen->whole = true;
    return SVMS_OK;
}

void frozen_plan_release(struct frozen_plan *frozen)
{
    planner_release(&frozen->planner);
    features_release(&frozen->features);
    plan_release(&frozen->moved);
    free(frozen->planned.x.values);
    free(frozen->planned.t.values);
    free(frozen->now.x.values);
    free(frozen->now.t.values);
    free(frozen->work.values);
}
