/* A refined reference is "memory" with exact coefficients. Its refinement doubles until two in a
 * row agree, and their distance is its uncertainty. */
#include "online/study/reference.h"

#include "common/error.h"
#include "common/memory.h"
#include "online/study/norms.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { PAPER_PARTS = 10, MOST_PARTS = 256, SUBSTEPS_FOR_STEP_ERROR = 4 };
/* Relative to the solution: close enough, and so close that a setback is rounding. */
static const double CONVERGED = 1e-11, NEAR_ROUNDING = 1e-8;
static const double MOST_WORK = 3e8;
static const double USUAL_TOLERANCE = 1e-6; /* of an accurate reference, if the problem has none */

const char *const reference_names[] = {"exact", "same-step", "converged", "paper", "accurate"};

/* Cuts each interval of `coarse` into equal parts. */
static void subdivide(const double *coarse, size_t count, size_t parts, double *fine)
{
    for (size_t i = 0; i + 1 < count; i++)
        for (size_t part = 0; part < parts; part++)
            *fine++ = coarse[i] + (coarse[i + 1] - coarse[i]) * (double)part / (double)parts;
    *fine = coarse[count - 1];
}

static svms_options options_of(const struct reference *reference, struct refinement refinement)
{
    svms_options options =
        context_options(reference->context, reference->problem, refinement.method);
    options.table = NULL;
    options.order = refinement.order;
    return options;
}

static svms_status refined_read(struct refined *refined)
{
    SVMS_TRY(svms_solver_solution(refined->march.members->model.solver, refined->fine,
                                  refined->nodes.count));
    for (size_t i = 0; i * refined->refinement.parts < refined->nodes.count; i++)
        refined->values[i] = refined->fine[i * refined->refinement.parts];
    return SVMS_OK;
}

/* Without a sub-grid part, the initial value is the interpolant on the problem's own mesh. */
static svms_status refined_start_from_interpolant(struct refined *refined, struct list nodes)
{
    subdivide(refined->values, nodes.count, refined->refinement.parts, refined->fine);
    return svms_solver_set_initial(refined->march.members->model.solver, refined->fine,
                                   refined->nodes.count, NULL);
}

static svms_status refined_create(struct refined *refined, const struct reference *reference,
                                  struct refinement refinement)
{
    const struct list nodes = reference->problem->nodes;
    if (nodes.count - 1 > SVMS_MAX_ELEMENTS / refinement.parts)
        return svms_fail(SVMS_ERROR_ARGUMENT,
                         "it would have more than %d elements; give compare.exact",
                         SVMS_MAX_ELEMENTS);
    const size_t count = (nodes.count - 1) * refinement.parts + 1;
    refined->refinement = refinement;
    refined->nodes = (struct list){svms_allocate(count, sizeof(double)), count};
    refined->fine = svms_allocate(count, sizeof(double));
    refined->values = svms_allocate(nodes.count, sizeof(double));
    if (!refined->nodes.values || !refined->fine || !refined->values)
        return SVMS_ERROR_MEMORY;
    subdivide(nodes.values, nodes.count, refinement.parts, refined->nodes.values);
    struct march_setup setup =
        march_setup_of(reference->context, &reference->problem, refinement.method);
    setup.options = options_of(reference, refinement);
    setup.nodes = refined->nodes;
    setup.substeps = refinement.substeps;
    setup.single_steps = true;
    setup.guarded = false;
    SVMS_TRY(march_start(&refined->march, &setup));
    SVMS_TRY(refined_read(refined));
    return reference->problem->project_initial ? SVMS_OK
                                               : refined_start_from_interpolant(refined, nodes);
}

static void refined_destroy(struct refined *refined)
{
    march_destroy(&refined->march);
    free(refined->nodes.values);
    free(refined->fine);
    free(refined->values);
}

static svms_status refined_advance(struct refined *refined, double time)
{
    SVMS_TRY(march_reach(&refined->march, time));
    return refined_read(refined);
}

/* Of two solutions, and of the second from zero. */
struct distance {
    struct norms between, size;
};

static svms_status walk_together(const struct reference *reference, struct refined pair[2],
                                 struct distance *distance)
{
    const struct problem *problem = reference->problem;
    struct schedule schedule = schedule_of(problem, NULL);
    *distance = (struct distance){0};
    for (struct leg leg; schedule_next(&schedule, 1, &leg);) {
        SVMS_TRY(context_poll(reference->context));
        SVMS_TRY(refined_advance(&pair[0], leg.to));
        SVMS_TRY(refined_advance(&pair[1], leg.to));
        norms_add(&distance->between, problem->nodes, leg.step, pair[0].values, pair[1].values);
        norms_add(&distance->size, problem->nodes, leg.step, pair[1].values, NULL);
    }
    return SVMS_OK;
}

static svms_status measure(const struct reference *reference, struct refinement first,
                           struct refinement second, struct distance *distance)
{
    struct refined pair[2] = {0};
    svms_status status = refined_create(&pair[0], reference, first);
    if (status == SVMS_OK)
        status = refined_create(&pair[1], reference, second);
    if (status == SVMS_OK)
        status = walk_together(reference, pair, distance);
    refined_destroy(&pair[0]);
    refined_destroy(&pair[1]);
    return status;
}

static struct refinement level(const struct reference *reference, size_t parts)
{
    if (reference->kind == REFERENCE_SAME_STEP)
        return (struct refinement){"memory", reference->problem->order, parts, 1};
    return (struct refinement){"memory", 4, parts, parts};
}

static bool affordable(const struct reference *reference, struct refinement refinement,
                       uint64_t steps)
{
    const svms_options options = options_of(reference, refinement);
    const size_t nodes = reference->problem->nodes.count * refinement.parts;
    const double work = step_work(reference->problem, &options, nodes);
    return refinement.parts <= MOST_PARTS &&
           work * (double)refinement.substeps * fmax((double)steps, 100) <= MOST_WORK;
}

static svms_status converge(struct reference *reference, struct refinement *chosen)
{
    const uint64_t steps = schedule_total(schedule_of(reference->problem, NULL)).steps;
    *chosen = level(reference, 1);
    reference->uncertainty = INFINITY;
    struct distance distance;
    do {
        const struct refinement finer = level(reference, 2 * chosen->parts);
        SVMS_TRY(measure(reference, *chosen, finer, &distance));
        if (distance.between.linf_l2 > reference->uncertainty &&
            reference->uncertainty < NEAR_ROUNDING * distance.size.linf_l2)
            break;
        *chosen = finer;
        reference->uncertainty = distance.between.linf_l2;
    } while (reference->uncertainty > CONVERGED * distance.size.linf_l2 &&
             affordable(reference, level(reference, 2 * chosen->parts), steps));
    return SVMS_OK;
}

static svms_status estimate_step_error(struct reference *reference)
{
    const struct refinement finer_in_time = {"memory", 4, 1, SUBSTEPS_FOR_STEP_ERROR};
    struct distance distance;
    SVMS_TRY(measure(reference, level(reference, 1), finer_in_time, &distance));
    reference->step_error = distance.between.linf_l2;
    return SVMS_OK;
}

static bool can_be_refined(const struct problem *problem)
{
    return problem_check_method(problem, "memory") == SVMS_OK;
}

static svms_status create_refined(struct reference *reference)
{
    struct refinement chosen = {"galerkin", 1, PAPER_PARTS, 1};
    if (!can_be_refined(reference->problem))
        return svms_fail(SVMS_ERROR_ARGUMENT, "only " ACCURATE_METHOD
                                              " solves this problem, so use --reference accurate");
    if (reference->kind == REFERENCE_PAPER) {
        reference->problem->order = 1;
        reference->problem->project_initial = false;
    } else {
        SVMS_TRY(converge(reference, &chosen));
    }
    if (reference->kind == REFERENCE_SAME_STEP)
        SVMS_TRY(estimate_step_error(reference));
    char steps[64] = "the same steps";
    if (chosen.substeps > 1)
        snprintf(steps, sizeof steps, "steps %" PRIu64 " times shorter", chosen.substeps);
    snprintf(reference->description, sizeof reference->description,
             "%s at order %d on a mesh %zu times finer, with %s", chosen.method, chosen.order,
             chosen.parts, steps);
    return refined_create(&reference->refined, reference, chosen);
}

static svms_status evaluate(struct reference *reference, struct field *field, double time)
{
    const struct list nodes = reference->problem->nodes;
    return field_values(field, nodes.values, nodes.count, time, reference->refined.values);
}

static svms_status allocate_values(struct reference *reference)
{
    reference->refined.values = svms_allocate(reference->problem->nodes.count, sizeof(double));
    return reference->refined.values ? SVMS_OK : SVMS_ERROR_MEMORY;
}

/* The formula is often singular at the start, where the initial value stands in for it. */
static svms_status create_exact(struct reference *reference)
{
    struct problem *problem = reference->problem;
    if (!problem->exact)
        return svms_fail(SVMS_ERROR_ARGUMENT, "%s has no compare.exact", problem_file(problem, 0));
    snprintf(reference->description, sizeof reference->description, "the exact solution given");
    SVMS_TRY(allocate_values(reference));
    return evaluate(reference, problem->steady ? problem->exact : problem->initial, problem->start);
}

static svms_status read_accurate(struct reference *reference, double time)
{
    const struct list values = {reference->refined.values, reference->problem->nodes.count};
    SVMS_TRY(march_reach(&reference->refined.march, time));
    return march_read(&reference->refined.march,
                      &(struct reading){READING_PROFILE, 0, time, values, {0}});
}

/* It is read at the nodes after every step, so that is where it must be accurate. */
static svms_status create_accurate(struct reference *reference)
{
    struct problem *problem = reference->problem;
    struct planner *planner = &reference->planner;
    struct reports reports = {schedule_of(problem, NULL), {problem->nodes}};
    reports.schedule.every = 1;
    reports.schedule.probes_every_step = false;
    struct accuracy_goal goal = goal_of(problem);
    goal.tolerance = problem->tolerance > 0 ? problem->tolerance / 10 : USUAL_TOLERANCE;
    SVMS_TRY(planner_start(planner, reference->context, problem, &reports, goal));
    SVMS_TRY(planner_finish(planner));
    snprintf(reference->description, sizeof reference->description,
             "%s to the tolerance %g%s, with an estimated error of %.1e", ACCURATE_METHOD,
             goal.tolerance, planner_verdict(planner) == VERDICT_MET ? "" : ", which it misses",
             planner->progress.estimate.error);
    const struct march_setup setup = planned_setup(&planner->task, &planner->plan);
    SVMS_TRY(march_start(&reference->refined.march, &setup));
    SVMS_TRY(allocate_values(reference));
    return read_accurate(reference, problem->start);
}

static enum reference_kind choose_kind(const struct problem *problem, enum reference_kind kind)
{
    if (kind != REFERENCE_DEFAULT)
        return kind;
    if (problem->exact)
        return REFERENCE_EXACT;
    if (problem->tolerance > 0 || !can_be_refined(problem))
        return REFERENCE_ACCURATE;
    return problem->order == 1 ? REFERENCE_SAME_STEP : REFERENCE_CONVERGED;
}

static svms_status blame(svms_status status)
{
    if (status != SVMS_OK && status != INTERRUPTED)
        svms_set_message("cannot compute the reference: %s", svms_last_error());
    return status;
}

svms_status reference_create(struct reference *reference, const struct context *context,
                             struct problem *problem, enum reference_kind kind)
{
    *reference = (struct reference){.kind = choose_kind(problem, kind),
                                    .context = context,
                                    .problem = problem,
                                    .uncertainty = NAN,
                                    .step_error = NAN};
    if (reference->kind == REFERENCE_ACCURATE)
        return blame(create_accurate(reference));
    return blame(reference->kind == REFERENCE_EXACT ? create_exact(reference)
                                                    : create_refined(reference));
}

void reference_destroy(struct reference *reference)
{
    refined_destroy(&reference->refined);
    planner_release(&reference->planner);
}

svms_status reference_advance(struct reference *reference, const struct leg *leg)
{
    if (reference->kind == REFERENCE_EXACT)
        return evaluate(reference, reference->problem->exact, fmin(leg->to, leg->latest));
    if (reference->kind == REFERENCE_ACCURATE)
        return blame(read_accurate(reference, leg->to));
    return blame(refined_advance(&reference->refined, leg->to));
}
