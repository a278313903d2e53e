/* All methods and the reference take each step together, and the errors are gathered as they go.
 * Each method is then timed by itself, stepping as it would in a run. No guard stops a method that
 * blows up, since its overshoot is what the comparison is to show. */
#include "online/study/comparison.h"

#include "common/memory.h"
#include "online/study/norms.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_TIMINGS = 5 };
static const double LONG_ENOUGH_TO_TIME = 0.02;
/* The true errors are what a comparison is for, so `auto` may spend seconds on them. */
static const double CHECK_WORK = 20 * CHUNK_WORK;

const struct figure_name figure_names[FIGURE_COUNT] = {
    [LINF_L2] = {"linf_l2", "largest L2 norm of the error over the steps"},
    [L2_H1] = {"l2_h1", "l2 norm over the steps of the H1 seminorm of the error"},
    [OVERSHOOT] = {"overshoot", "excess over the largest value of the reference"},
    [UNDERSHOOT] = {"undershoot", "shortfall below the smallest value of the reference"},
    [SECONDS] = {"seconds", "time to set up and solve"},
    [TRUE_ERROR] = {"error", "greatest true error of a saved value or a probe"},
};

struct contender {
    struct march march;
    struct sample sample;
    struct accuracy accuracy;
    struct norms norms;
    struct interval range;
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
                                      .planned = ACCURACY_UNCHECKED,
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
    for (size_t i = 0; i < comparison->count; i++) {
        march_destroy(&comparison->contenders[i].march);
        sample_release(&comparison->contenders[i].sample);
    }
    planner_release(&comparison->planner);
    reference_destroy(&comparison->reference);
    free(comparison->solution.values);
    free(comparison->contenders);
    free(comparison->scores);
}

bool comparison_reads_table(const struct comparison *comparison)
{
    for (size_t i = 0; i < comparison->count; i++)
        if (method_reads_table(comparison->problem, comparison->scores[i].method) &&
            problem_check_method(comparison->problem, comparison->scores[i].method) == SVMS_OK)
            return true;
    return false;
}

/* ---- Side by side ---- */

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
    const struct reading reading = {READING_PROFILE, member, steps->time, values, {0}};
    return steps->due[READING_PROFILE] ? observer_send(comparison->observer, &reading) : SVMS_OK;
}

/* `step` is the length of the one that led to steps->time, 0 at the start, and 1 for a steady
 * state. */
static svms_status measure_all(struct comparison *comparison, const struct schedule *steps,
                               double step)
{
    const struct list solution = comparison->solution;
    const struct list reference = {comparison->reference.refined.values, solution.count};
    widen_interval(&comparison->range, reference);
    SVMS_TRY(send_profile(comparison, steps, comparison->count, reference));
    for (size_t i = 0; i < comparison->count; i++) {
        struct contender *contender = &comparison->contenders[i];
        if (comparison->scores[i].status != SVMS_OK)
            continue;
        SVMS_TRY(march_read(&contender->march,
                            &(struct reading){READING_PROFILE, 0, steps->time, solution, {0}}));
        widen_interval(&contender->range, solution);
        if (step > 0)
            norms_add(&contender->norms, comparison->problem->nodes, step, solution.values,
                      reference.values);
        SVMS_TRY(send_profile(comparison, steps, i, solution));
    }
    return SVMS_OK;
}

static bool is_planned(const struct comparison *comparison, size_t index)
{
    return comparison->problem->tolerance > 0 &&
           strcmp(comparison->scores[index].method, ACCURATE_METHOD) == 0;
}

/* The planner has its verdict on return, if the method needs one. Profiles are at the nodes. */
static svms_status set_up(struct comparison *comparison, size_t index, struct planner *planner,
                          struct march_setup *setup)
{
    struct problem *problem = comparison->problem;
    SVMS_TRY(problem_check_method(problem, comparison->scores[index].method));
    *setup =
        march_setup_of(comparison->context, &comparison->problem, comparison->scores[index].method);
    setup->reports.positions[READING_PROFILE] = problem->nodes;
    setup->guarded = false;
    if (!is_planned(comparison, index))
        return SVMS_OK;
    SVMS_TRY(
        planner_start(planner, comparison->context, problem, &setup->reports, goal_of(problem)));
    SVMS_TRY(planner_finish(planner));
    *setup = planned_setup(&planner->task, &planner->plan);
    return SVMS_OK;
}

static svms_status start_contender(struct comparison *comparison, size_t index)
{
    struct contender *contender = &comparison->contenders[index];
    struct march_setup setup;
    contender->range = comparison->range;
    comparison->scores[index].order =
        context_options(comparison->context, comparison->problem, comparison->scores[index].method)
            .order;
    contender->accuracy = ACCURACY_UNCHECKED;
    SVMS_TRY(set_up(comparison, index, &comparison->planner, &setup));
    if (setup.plan)
        accuracy_of_plan(&comparison->planned, &comparison->planner);
    comparison->scores[index].order = setup.options.order;
    SVMS_TRY(check_start_sample(&contender->sample, comparison->problem, &setup.reports));
    setup.single_steps = true;
    setup.observer = (struct observer){sample_add, &contender->sample};
    SVMS_TRY(march_start(&contender->march, &setup));
    return march_report(&contender->march);
}

static svms_status step_side_by_side(struct comparison *comparison)
{
    struct schedule steps = schedule_of(comparison->problem, NULL);
    const uint64_t total = schedule_total(steps).steps;
    SVMS_TRY(measure_all(comparison, &steps, comparison->problem->steady));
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

static svms_status measure_true_errors(struct comparison *comparison)
{
    struct problem *problem = comparison->problem;
    struct checked_solve solves[8 * sizeof(uint64_t)];
    size_t count = 0;
    for (size_t i = 0; i < comparison->count; i++)
        if (comparison->scores[i].status == SVMS_OK)
            solves[count++] = (struct checked_solve){&comparison->contenders[i].sample,
                                                     &comparison->contenders[i].accuracy};
    for (size_t i = 0; problem->exact && i < count; i++)
        SVMS_TRY(check_against_formula(problem, solves[i]));
    if (problem->exact || problem->check == CHECK_NEVER)
        return SVMS_OK;
    return check_solves(comparison->context, problem, fmax(check_budget(problem, 0), CHECK_WORK),
                        solves, count);
}

/* A plan's time includes finding it. */
static svms_status solve_alone(struct comparison *comparison, size_t index)
{
    struct planner planner = {0};
    struct march march = {0};
    struct march_setup setup;
    svms_status status = set_up(comparison, index, &planner, &setup);
    setup.steps.probes_every_step = setup.reports.schedule.probes_every_step = false;
    if (status == SVMS_OK)
        status = march_through(&march, &setup);
    march_destroy(&march);
    planner_release(&planner);
    return status;
}

static svms_status time_method(struct comparison *comparison, size_t index, double *seconds)
{
    *seconds = INFINITY;
    const double first = seconds_now();
    double now = first;
    for (int i = 0; i < MOST_TIMINGS && now < first + LONG_ENOUGH_TO_TIME; i++) {
        const double began = now;
        SVMS_TRY(solve_alone(comparison, index));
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
    figures[TRUE_ERROR] = accuracy_error(&contender->accuracy);
    figures[LINF_L2] = contender->norms.linf_l2;
    figures[L2_H1] = contender->norms.l2_h1;
    figures[OVERSHOOT] = fdim(contender->range.high, comparison->range.high);
    figures[UNDERSHOOT] = fdim(comparison->range.low, contender->range.low);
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
    for (size_t i = 0; i < comparison->count; i++)
        SVMS_TRY(score_failure(&comparison->scores[i], start_contender(comparison, i)));
    SVMS_TRY(step_side_by_side(comparison));
    SVMS_TRY(check_any_solved(comparison));
    SVMS_TRY(measure_true_errors(comparison));
    for (size_t i = 0; i < comparison->count; i++)
        SVMS_TRY(fill_score(comparison, i));
    return SVMS_OK;
}
