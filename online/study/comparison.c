/* All methods and the reference take each step together, and the errors are gathered as they go.
 * Each method is then timed by itself, stepping as it would in a run. No guard stops a method that
 * blows up, since its overshoot is what the comparison is to show. */
#include "online/study/comparison.h"

#include "common/memory.h"
#include "online/study/norms.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_TIMINGS = 5 };
static const double LONG_ENOUGH_TO_TIME = 0.02;

const struct figure_name figure_names[FIGURE_COUNT] = {
    [LINF_L2] = {"linf_l2", "largest L2 norm of the error over the steps"},
    [L2_H1] = {"l2_h1", "l2 norm over the steps of the H1 seminorm of the error"},
    [OVERSHOOT] = {"overshoot", "excess over the largest value of the reference"},
    [UNDERSHOOT] = {"undershoot", "shortfall below the smallest value of the reference"},
    [SECONDS] = {"seconds", "time to set up and solve"},
};

struct contender {
    struct march march;
    struct norms norms;
    struct value_range range;
};

svms_status comparison_open(struct comparison *comparison, const struct context *context,
                            struct problem *problem, uint64_t methods)
{
    size_t known = 0;
    while (svms_method_name(known))
        known++;
    const size_t nodes = problem->nodes.count;
    *comparison = (struct comparison){.context = context,
                                      .problem = problem,
                                      .scores = svms_allocate(known, sizeof(struct score)),
                                      .contenders = svms_allocate(known, sizeof(struct contender)),
                                      .range = {INFINITY, -INFINITY},
                                      .solution = {svms_allocate(nodes, sizeof(double)), nodes}};
    if (!comparison->scores || !comparison->contenders || !comparison->solution.values)
        return SVMS_ERROR_MEMORY;
    for (size_t i = 0; i < known; i++)
        if (methods >> i & 1)
            comparison->scores[comparison->count++].method = svms_method_name(i);
    return SVMS_OK;
}

void comparison_close(struct comparison *comparison)
{
    for (size_t i = 0; i < comparison->count; i++)
        march_destroy(&comparison->contenders[i].march);
    reference_destroy(&comparison->reference);
    free(comparison->solution.values);
    free(comparison->contenders);
    free(comparison->scores);
}

bool comparison_reads_table(const struct comparison *comparison)
{
    for (size_t i = 0; i < comparison->count; i++)
        if (method_reads_table(comparison->problem, comparison->scores[i].method))
            return true;
    return false;
}

/* ---- Side by side ---- */

static void widen(struct value_range *range, struct list values)
{
    for (size_t i = 0; i < values.count; i++) {
        range->least = values.values[i] < range->least ? values.values[i] : range->least;
        range->most = values.values[i] > range->most ? values.values[i] : range->most;
    }
}

/* A method's own failure becomes its row of the table; any other ends the comparison. */
static svms_status score_failure(struct score *score, svms_status status)
{
    if (!failure_is_local(status))
        return status;
    score->status = status;
    snprintf(score->message, sizeof score->message, "%s", svms_last_error());
    return SVMS_OK;
}

static svms_status send_profile(const struct comparison *comparison, const struct schedule *steps,
                                size_t member, struct list values)
{
    const struct reading reading = {READING_PROFILE, member, steps->time, values, NULL};
    return steps->due[READING_PROFILE] ? observer_send(comparison->observer, &reading) : SVMS_OK;
}

/* `step` is the length of the one that led to steps->time, and 0 at the start. */
static svms_status measure_all(struct comparison *comparison, const struct schedule *steps,
                               double step)
{
    const struct list solution = comparison->solution;
    const struct list reference = {comparison->reference.refined.values, solution.count};
    widen(&comparison->range, reference);
    SVMS_TRY(send_profile(comparison, steps, comparison->count, reference));
    for (size_t i = 0; i < comparison->count; i++) {
        struct contender *contender = &comparison->contenders[i];
        if (comparison->scores[i].status != SVMS_OK)
            continue;
        SVMS_TRY(march_read(&contender->march, steps->time, solution));
        widen(&contender->range, solution);
        if (step > 0)
            norms_add(&contender->norms, comparison->problem->nodes, step, solution.values,
                      reference.values);
        SVMS_TRY(send_profile(comparison, steps, i, solution));
    }
    return SVMS_OK;
}

static struct march_setup setup_of(const struct comparison *comparison, size_t index)
{
    struct march_setup setup =
        march_setup_of(comparison->context, &comparison->problem, comparison->scores[index].method);
    setup.guarded = false;
    return setup;
}

static svms_status line_up(struct comparison *comparison)
{
    for (size_t i = 0; i < comparison->count; i++) {
        struct march_setup setup = setup_of(comparison, i);
        setup.single_steps = true;
        comparison->scores[i].order = setup.options.order;
        comparison->contenders[i].range = comparison->range;
        SVMS_TRY(score_failure(&comparison->scores[i],
                               march_start(&comparison->contenders[i].march, &setup)));
    }
    return SVMS_OK;
}

static svms_status step_side_by_side(struct comparison *comparison)
{
    struct schedule steps = schedule_of(comparison->problem, NULL);
    const uint64_t total = schedule_total(steps).steps;
    SVMS_TRY(measure_all(comparison, &steps, 0));
    for (struct leg leg; schedule_next(&steps, 1, &leg);) {
        SVMS_TRY(context_poll(comparison->context));
        SVMS_TRY(reference_advance(&comparison->reference, &leg));
        for (size_t i = 0; i < comparison->count; i++)
            if (comparison->scores[i].status == SVMS_OK)
                SVMS_TRY(score_failure(&comparison->scores[i],
                                       march_reach(&comparison->contenders[i].march, leg.to)));
        SVMS_TRY(measure_all(comparison, &steps, leg.step));
        context_progress(comparison->context, "step", steps.steps, total);
    }
    return SVMS_OK;
}

/* ---- One by one ---- */

static svms_status time_method(const struct comparison *comparison, size_t index, double *seconds)
{
    struct march_setup setup = setup_of(comparison, index);
    setup.steps.probes_every_step = setup.reports.probes_every_step = false;
    *seconds = INFINITY;
    const double first = seconds_now();
    double now = first;
    for (int i = 0; i < MOST_TIMINGS && now < first + LONG_ENOUGH_TO_TIME; i++) {
        const double began = now;
        struct march march = {0};
        const svms_status status = march_through(&march, &setup, comparison->context);
        march_destroy(&march);
        SVMS_TRY(status);
        now = seconds_now();
        *seconds = fmin(*seconds, now - began);
    }
    return SVMS_OK;
}

static svms_status fill_score(struct comparison *comparison, size_t index)
{
    const struct contender *contender = &comparison->contenders[index];
    double *figures = comparison->scores[index].figures;
    if (comparison->scores[index].status != SVMS_OK) {
        for (int i = 0; i < FIGURE_COUNT; i++)
            figures[i] = NAN;
        return SVMS_OK;
    }
    figures[LINF_L2] = contender->norms.linf_l2;
    figures[L2_H1] = contender->norms.l2_h1;
    figures[OVERSHOOT] = fdim(contender->range.most, comparison->range.most);
    figures[UNDERSHOOT] = fdim(comparison->range.least, contender->range.least);
    const struct march_member *member = contender->march.members;
    char text[WARNING_SIZE];
    if (diagnostics_warn(&member->diagnostics, WARNING_FEW_MODES, &member->model.options, text))
        context_warn(comparison->context, "%s", text);
    return time_method(comparison, index, &figures[SECONDS]);
}

/* If no method solves it, the fault is the problem's. */
static svms_status check_any_solved(const struct comparison *comparison)
{
    for (size_t i = 0; i < comparison->count; i++)
        if (comparison->scores[i].status == SVMS_OK)
            return SVMS_OK;
    return svms_fail(comparison->scores[0].status, "%s", comparison->scores[0].message);
}

svms_status comparison_solve(struct comparison *comparison, enum reference_kind kind,
                             struct observer observer)
{
    comparison->observer = observer;
    SVMS_TRY(
        reference_create(&comparison->reference, comparison->context, comparison->problem, kind));
    SVMS_TRY(line_up(comparison));
    SVMS_TRY(step_side_by_side(comparison));
    SVMS_TRY(check_any_solved(comparison));
    for (size_t i = 0; i < comparison->count; i++)
        SVMS_TRY(fill_score(comparison, i));
    return SVMS_OK;
}
