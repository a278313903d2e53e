/* A run is a march of one member, with a planner before it or a check after it. */
#include "online/study/run.h"

#include "common/memory.h"

static bool is_planned(const struct run *run)
{
    return run->problem->tolerance > 0;
}

static bool is_planning(const struct run *run)
{
    return is_planned(run) && planner_verdict(&run->planner) == VERDICT_OPEN;
}

static svms_status pass_on_and_sample(void *self, const struct reading *reading)
{
    struct run *run = self;
    SVMS_TRY(observer_send(run->observer, reading));
    return run->checks ? sample_add(&run->sample, reading) : SVMS_OK;
}

static svms_status start_march(struct run *run)
{
    struct march_setup setup =
        is_planned(run) ? planned_setup(&run->planner.task, &run->planner.plan)
                        : march_setup_of(run->context, &run->problem, run->problem->method);
    setup.observer = (struct observer){pass_on_and_sample, run};
    setup.reports_masses = true;
    run->total_steps = setup.plan ? plan_steps(setup.plan) : schedule_total(setup.steps).steps;
    return model_blame(run->problem, march_start(&run->march, &setup));
}

svms_status run_create(struct run *run, const struct context *context, struct problem *problem,
                       struct observer observer)
{
    *run = (struct run){context, problem, observer, .accuracy = ACCURACY_UNCHECKED};
    const struct reports reports = reports_of(problem);
    if (is_planned(run))
        return planner_start(&run->planner, context, problem, &reports, goal_of(problem));
    run->checks = problem->check != CHECK_NEVER;
    if (run->checks)
        SVMS_TRY(check_start_sample(&run->sample, problem, &reports));
    return start_march(run);
}

void run_destroy(struct run *run)
{
    march_destroy(&run->march);
    planner_release(&run->planner);
    sample_release(&run->sample);
}

/* ---- Saving and resuming ---- */

static struct list numbers_in(struct bytes bytes)
{
    return (struct list){bytes.data, bytes.size / sizeof(double)};
}

svms_status run_start(struct run *run, uint64_t steps, const struct bytes state[RUN_STATE_PARTS])
{
    const struct bytes solver = state[RUN_STATE_SOLVER], sample = state[RUN_STATE_SAMPLE];
    if (is_planned(run) && state[RUN_STATE_PLAN].size)
        SVMS_TRY(planner_restore(&run->planner, numbers_in(state[RUN_STATE_PLAN])));
    if (is_planning(run))
        return SVMS_OK;
    if (is_planned(run))
        SVMS_TRY(start_march(run));
    if (!solver.size)
        return march_report(&run->march);
    /* A checkpoint of version 1.0.0 has no sample. */
    if (run->checks && sample.size)
        SVMS_TRY(sample_restore(&run->sample, numbers_in(sample)));
    else if (run->checks)
        run->accuracy.knowledge = ERROR_UNKNOWN;
    run->checks = run->checks && sample.size;
    return march_resume(&run->march, steps, solver.data, solver.size);
}

svms_status run_save(const struct run *run, struct bytes state[RUN_STATE_PARTS])
{
    struct numbers saved = {0};
    svms_status status = SVMS_OK;
    if (is_planned(run))
        status = planner_save(&run->planner, &saved);
    else if (run->checks)
        status = sample_save(&run->sample, &saved);
    state[is_planned(run) ? RUN_STATE_PLAN : RUN_STATE_SAMPLE] =
        (struct bytes){saved.values, saved.count * sizeof(double)};
    if (status != SVMS_OK || is_planning(run))
        return status;
    const svms_solver *solver = run->march.members->model.solver;
    const size_t size = svms_solver_state_size(solver);
    state[RUN_STATE_SOLVER] = (struct bytes){svms_allocate(size, 1), size};
    return state[RUN_STATE_SOLVER].data
               ? svms_solver_save(solver, state[RUN_STATE_SOLVER].data, size)
               : SVMS_ERROR_MEMORY;
}

/* ---- Going on ---- */

void run_warn(struct run *run)
{
    const struct march_member *member = run->march.members;
    char text[WARNING_SIZE];
    for (enum warning warning = 0; warning < WARNING_COUNT; warning++) {
        if (run->warned[warning] ||
            !diagnostics_warn(&member->diagnostics, warning, &member->model.options, text))
            continue;
        context_warn(run->context, "%s", text);
        run->warned[warning] = true;
    }
    if (run->finished && run->accuracy.warning == WARNING_ERROR)
        context_warn(run->context, "%s", run->accuracy.text);
}

static svms_status finish(struct run *run)
{
    if (is_planned(run))
        accuracy_of_plan(&run->accuracy, &run->planner);
    const double work = (double)run->total_steps * run->march.step_work;
    if (run->checks)
        SVMS_TRY(check_solves(run->context, run->problem, check_budget(run->problem, work),
                              &(struct checked_solve){&run->sample, &run->accuracy}, 1));
    run->finished = true;
    return SVMS_OK;
}

static svms_status plan_a_round(struct run *run)
{
    SVMS_TRY(planner_next(&run->planner));
    if (is_planning(run))
        return SVMS_OK;
    if (planner_has_answer(&run->planner)) {
        SVMS_TRY(planner_hand_over(&run->planner, run->observer, &run->march));
        run->total_steps = run->march.steps;
        return finish(run);
    }
    SVMS_TRY(start_march(run));
    return march_report(&run->march);
}

static svms_status go_on(struct run *run)
{
    if (is_planning(run))
        return plan_a_round(run);
    if (!run->march.finished)
        SVMS_TRY(model_blame(run->problem, march_next(&run->march)));
    context_progress(run->context, "step", run->march.steps, run->total_steps);
    if (run->march.finished)
        return finish(run);
    if (run->march.leg.whole)
        run_warn(run);
    return SVMS_OK;
}

svms_status run_next(struct run *run)
{
    const bool stepping = !is_planning(run) && !run->march.finished;
    const svms_status status = go_on(run);
    const bool whole = !stepping || run->march.finished;
    return status == INTERRUPTED && whole && context_should_stop(run->context) ? SVMS_OK : status;
}
