/* Times come from a step's index in its leg and never from a running sum, so they do not drift. */
#include "online/simulation/plan.h"

#include "common/error.h"

#include <math.h>
#include <stdlib.h>

/* Steps within the first factor of each other are made equal, and then at most the second longer
 * than the shortest was. */
static const double NEARLY_EQUAL = 1.3, MOST_STRETCH = 1.08;

void plan_release(struct plan *plan)
{
    free(plan->nodes.values);
    free(plan->times.values);
    free(plan->counts.values);
    *plan = (struct plan){0};
}

static svms_status set_all(struct numbers *to, const double *values, size_t count)
{
    to->count = 0;
    return numbers_append_all(to, values, count);
}

svms_status plan_copy(struct plan *to, const struct plan *from)
{
    to->degree = from->degree;
    to->order = from->order;
    SVMS_TRY(set_all(&to->nodes, from->nodes.values, from->nodes.count));
    SVMS_TRY(set_all(&to->times, from->times.values, from->times.count));
    return set_all(&to->counts, from->counts.values, from->counts.count);
}

svms_status plan_set_steps(struct plan *plan, struct list times, struct list breaks)
{
    const double *t = times.values;
    plan->counts.count = 0;
    SVMS_TRY(set_all(&plan->times, t, 1));
    for (size_t first = 0, last = 0, next_break = 0; last + 1 < times.count; first = last) {
        while (next_break < breaks.count && breaks.values[next_break] <= t[first])
            next_break++;
        const double stop = next_break < breaks.count ? breaks.values[next_break] : INFINITY;
        double least = INFINITY, most = 0;
        for (; last + 1 < times.count && t[last] < stop; last++) {
            const double step = t[last + 1] - t[last];
            most = fmax(most, step);
            if (most > NEARLY_EQUAL * fmin(least, step))
                break;
            least = fmin(least, step);
        }
        const double count =
            fmax((double)(last - first), round((t[last] - t[first]) / (MOST_STRETCH * least)));
        const bool may_jump = t[last] == stop || last + 1 == times.count;
        SVMS_TRY(numbers_append(&plan->times, t[last]));
        SVMS_TRY(numbers_append(&plan->counts, (may_jump ? -1 : 1) * count));
    }
    return SVMS_OK;
}

svms_options plan_options(const struct context *context, const struct problem *problem,
                          const struct plan *plan)
{
    svms_options options = context_options(context, problem, ACCURATE_METHOD);
    options.order = plan->order;
    options.degree = plan->degree;
    return options;
}

void plan_multiply_steps(struct plan *plan, double factor)
{
    double *counts = plan->counts.values;
    for (size_t leg = 0; leg < plan->counts.count; leg++)
        counts[leg] = copysign(ceil(factor * fabs(counts[leg])), counts[leg]);
}

static uint64_t steps_of(const struct plan *plan, size_t leg)
{
    return (uint64_t)fabs(plan->counts.values[leg]);
}

uint64_t plan_steps(const struct plan *plan)
{
    uint64_t steps = 0;
    for (size_t leg = 0; leg < plan->counts.count; leg++)
        steps += steps_of(plan, leg);
    return steps;
}

double plan_next_step(const struct plan *plan, struct plan_position position)
{
    const double *times = plan->times.values + position.leg;
    return (times[1] - times[0]) / (double)steps_of(plan, position.leg);
}

bool plan_next(const struct plan *plan, struct plan_position *position, uint64_t most,
               struct leg *leg)
{
    const double *times = plan->times.values + position->leg;
    const uint64_t left = steps_of(plan, position->leg) - position->step;
    *leg = (struct leg){.step = plan_next_step(plan, *position),
                        .count = most < left ? most : left,
                        .latest = INFINITY};
    leg->from = times[0] + (double)position->step * leg->step;
    position->step += leg->count;
    leg->to = times[0] + (double)position->step * leg->step;
    if (leg->count < left)
        return true;
    leg->to = times[1];
    if (plan->counts.values[position->leg] < 0)
        leg->latest = leg->to - margin_of_jump(leg->to, leg->step);
    *position = (struct plan_position){position->leg + 1, 0};
    return position->leg < plan->counts.count;
}

/* ---- Saved: the degree, the order, the counts of nodes and legs, and the three lists ---- */

enum { SAVED_HEAD = 4 };

svms_status plan_save(const struct plan *plan, struct numbers *numbers)
{
    const double head[SAVED_HEAD] = {plan->degree, plan->order, (double)plan->nodes.count,
                                     (double)plan->counts.count};
    SVMS_TRY(numbers_append_all(numbers, head, SAVED_HEAD));
    SVMS_TRY(numbers_append_all(numbers, plan->nodes.values, plan->nodes.count));
    SVMS_TRY(numbers_append_all(numbers, plan->times.values, plan->times.count));
    return numbers_append_all(numbers, plan->counts.values, plan->counts.count);
}

static bool is_count(double number, double least, double most)
{
    return number >= least && number <= most && number == floor(number);
}

static bool is_whole_plan(struct list saved)
{
    const double *head = saved.values, size = (double)saved.count;
    if (saved.count < SAVED_HEAD || !is_count(head[0], 1, SVMS_MAX_DEGREE) ||
        !is_count(head[1], 1, 8) || !is_count(head[2], 2, size) || !is_count(head[3], 0, size) ||
        SAVED_HEAD + head[2] + 2 * head[3] + 1 != size)
        return false;
    for (size_t i = saved.count - (size_t)head[3]; i < saved.count; i++)
        if (!is_count(fabs(saved.values[i]), 1, 0x1p53))
            return false;
    return true;
}

svms_status plan_restore(struct plan *plan, struct list saved)
{
    if (!is_whole_plan(saved))
        return svms_fail(SVMS_ERROR_FORMAT, "the saved plan is damaged");
    const double *lists = saved.values + SAVED_HEAD;
    const size_t nodes = (size_t)saved.values[2], legs = (size_t)saved.values[3];
    plan->degree = (int)saved.values[0];
    plan->order = (int)saved.values[1];
    SVMS_TRY(set_all(&plan->nodes, lists, nodes));
    SVMS_TRY(set_all(&plan->times, lists + nodes, legs + 1));
    return set_all(&plan->counts, lists + nodes + legs + 1, legs);
}
