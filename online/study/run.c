/* A run is a march of one member. */
#include "online/study/run.h"

#include "common/memory.h"

svms_status run_create(struct run *run, const struct context *context, struct problem *problem,
                       struct observer observer)
{
    *run = (struct run){.context = context, .problem = problem};
    struct march_setup setup = march_setup_of(context, &run->problem, problem->method);
    setup.observer = observer;
    run->total_steps = schedule_total(setup.steps).steps;
    return model_blame(problem, march_start(&run->march, &setup));
}

void run_destroy(struct run *run)
{
    march_destroy(&run->march);
}

svms_status run_start(struct run *run, uint64_t steps, const struct bytes state[RUN_STATE_PARTS])
{
    const struct bytes solver = state[RUN_STATE_SOLVER];
    return solver.size ? march_resume(&run->march, steps, solver.data, solver.size)
                       : march_report(&run->march);
}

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
}

svms_status run_next(struct run *run)
{
    SVMS_TRY(model_blame(run->problem, march_next(&run->march)));
    run->finished = run->march.finished;
    if (run->march.leg.whole && !run->finished)
        run_warn(run);
    context_progress(run->context, "step", run->march.steps, run->total_steps);
    return SVMS_OK;
}

svms_status run_save(const struct run *run, struct bytes state[RUN_STATE_PARTS])
{
    const svms_solver *solver = run->march.members->model.solver;
    const size_t size = svms_solver_state_size(solver);
    state[RUN_STATE_SOLVER] = (struct bytes){svms_allocate(size, 1), size};
    return state[RUN_STATE_SOLVER].data
               ? svms_solver_save(solver, state[RUN_STATE_SOLVER].data, size)
               : SVMS_ERROR_MEMORY;
}
