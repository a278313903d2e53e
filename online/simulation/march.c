/* Steps and reports follow schedules of their own, since the members of a sweep share the times of
 * their result but not always their steps. */
#include "online/simulation/march.h"

#include "common/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct march_setup march_setup_of(const struct context *context, struct problem *const *problem,
                                  const char *method)
{
    const struct schedule schedule = schedule_of(*problem, NULL);
    return (struct march_setup){.problems = problem,
                                .count = 1,
                                .options = context_options(context, *problem, method),
                                .nodes = (*problem)->nodes,
                                .steps = schedule,
                                .substeps = 1,
                                .guarded = true,
                                .reports = schedule};
}

/* ---- Members that fail ---- */

/* If `status` is a failure of the member's own, drops the member and succeeds. */
static svms_status drop_if_failed(struct march_member *member, svms_status status)
{
    if (!failure_is_local(status))
        return status;
    member->status = status;
    snprintf(member->message, sizeof member->message, "%s", svms_last_error());
    return SVMS_OK;
}

static svms_status check_any_left(struct march *march)
{
    for (size_t i = 0; i < march->setup.count; i++)
        if (march->members[i].status == SVMS_OK)
            return SVMS_OK;
    march->finished = true;
    return svms_fail(march->members[0].status, "%s", march->members[0].message);
}

/* After a call for all members has failed: drops those to blame, or all if none is. */
static svms_status drop_the_failed(struct march *march, svms_status status)
{
    bool explained = false;
    for (size_t i = 0; march->batch && i < march->solvers; i++) {
        struct march_member *member = &march->members[i];
        const svms_status own = svms_solver_status(member->model.solver);
        explained = explained || own != SVMS_OK;
        if (member->status == SVMS_OK)
            SVMS_TRY(drop_if_failed(member, own));
    }
    for (size_t i = 0; i < march->setup.count && !explained; i++)
        if (march->members[i].status == SVMS_OK)
            SVMS_TRY(drop_if_failed(&march->members[i], status));
    return check_any_left(march);
}

/* ---- Solvers ---- */

static void release_solvers(struct march *march)
{
    for (size_t i = 0; i < march->solvers; i++) {
        svms_solver_destroy(march->members[i].model.solver);
        model_release(&march->members[i].model);
    }
    svms_batch_destroy(march->batch);
    free(march->values);
    march->batch = NULL;
    march->values = NULL;
    march->solvers = 0;
}

void march_destroy(struct march *march)
{
    release_solvers(march);
    free(march->members);
    *march = (struct march){0};
}

static bool solvers_fit(const struct march *march, const struct march_setup *setup)
{
    const svms_options *old = &march->setup.options, *new = &setup->options;
    return march->solvers == setup->count && march->setup.nodes.values == setup->nodes.values &&
           strcmp(old->method, new->method) == 0 && old->table == new->table &&
           old->order == new->order && old->modes == new->modes;
}

/* A lone member gets a plain solver, which spreads its mesh over the vector lanes instead. */
static svms_status create_solvers(struct march *march)
{
    const struct march_setup *setup = &march->setup;
    const struct list nodes = setup->nodes, probes = setup->problems[0]->probes;
    svms_solver *lone = NULL;
    if (setup->count == 1)
        SVMS_TRY(svms_solver_create(&setup->options, nodes.values, nodes.count, &lone));
    else
        SVMS_TRY(svms_batch_create(&setup->options, nodes.values, nodes.count, setup->count,
                                   &march->batch));
    while (march->solvers < setup->count) {
        svms_solver *solver = lone ? lone : svms_batch_member(march->batch, march->solvers);
        model_bind(&march->members[march->solvers++].model, nodes, &setup->options, solver);
        if (probes.count)
            SVMS_TRY(svms_solver_set_probes(solver, probes.values, probes.count));
    }
    march->values = svms_allocate(nodes.count + probes.count, sizeof(double));
    return march->values ? SVMS_OK : SVMS_ERROR_MEMORY;
}

static svms_status reserve_members(struct march *march, size_t count)
{
    if (count <= march->capacity)
        return SVMS_OK;
    free(march->members);
    march->members = svms_allocate(count, sizeof *march->members);
    march->capacity = march->members ? count : 0;
    return march->members ? SVMS_OK : SVMS_ERROR_MEMORY;
}

/* Probes make for single steps even if nothing receives them, so every output has the same bits. */
static uint64_t longest_leg(const struct march_setup *setup)
{
    if (setup->single_steps || setup->steps.probes_every_step)
        return 1;
    const double work = model_step_work(setup->problems[0], &setup->options, setup->nodes.count);
    return steps_per_chunk(work * (double)setup->count);
}

svms_status march_start(struct march *march, const struct march_setup *setup)
{
    if (!solvers_fit(march, setup))
        release_solvers(march);
    SVMS_TRY(reserve_members(march, setup->count));
    march->setup = *setup;
    march->leg = (struct leg){.from = setup->steps.start, .to = setup->steps.start};
    march->steps = march->reported[READING_PROFILE] = march->reported[READING_PROBES] = 0;
    march->finished = false;
    march->reporting = true;
    march->longest_leg = longest_leg(setup);
    for (size_t i = 0; i < setup->count; i++) {
        march->members[i].status = SVMS_OK;
        march->members[i].diagnostics = (struct diagnostics){0};
        march->members[i].growth = (struct growth_limit){0};
    }
    const svms_status status = march->solvers ? SVMS_OK : create_solvers(march);
    if (status != SVMS_OK) {
        release_solvers(march);
        return drop_the_failed(march, status);
    }
    for (size_t i = 0; i < setup->count; i++)
        SVMS_TRY(drop_if_failed(&march->members[i],
                                model_start(&march->members[i].model, setup->problems[i])));
    return check_any_left(march);
}

/* ---- Reports ---- */

static svms_status read_values(const struct march *march, const struct model *model,
                               const struct reading *reading)
{
    const struct list values = reading->values;
    if (reading->time >= march->leg.to - march->setup.steps.slack)
        return reading->kind == READING_PROFILE
                   ? svms_solver_solution(model->solver, values.values, values.count)
                   : svms_solver_probes(model->solver, values.values, values.count);
    for (size_t i = 0; i < values.count; i++)
        values.values[i] = NAN;
    return SVMS_OK;
}

svms_status march_read(struct march *march, double time, struct list values)
{
    const struct reading reading = {READING_PROFILE, .time = time, .values = values};
    return read_values(march, &march->members->model, &reading);
}

static svms_status report_member(struct march *march, size_t index, enum reading_kind kind)
{
    struct march_member *member = &march->members[index];
    const struct model *model = &member->model;
    const size_t count =
        kind == READING_PROFILE ? model->nodes.count : model->problem->probes.count;
    const struct reading reading = {
        kind, index, march->setup.reports.time, {march->values, count}, model->solver};
    SVMS_TRY(read_values(march, &member->model, &reading));
    if (march->setup.guarded)
        SVMS_TRY(growth_check(&member->growth, &member->model, &reading));
    return observer_send(march->setup.observer, &reading);
}

/* Passes every report that the latest leg has reached. */
static svms_status pass_reports(struct march *march, bool sends)
{
    struct schedule *reports = &march->setup.reports;
    for (; march->reporting && reports->time <= march->leg.to + march->setup.steps.slack;
         march->reporting = schedule_next_report(reports)) {
        for (enum reading_kind kind = 0; kind < READING_KINDS; kind++) {
            march->reported[kind] += reports->due[kind];
            for (size_t i = 0; sends && reports->due[kind] && i < march->setup.count; i++)
                if (march->members[i].status == SVMS_OK)
                    SVMS_TRY(drop_if_failed(&march->members[i], report_member(march, i, kind)));
        }
    }
    return check_any_left(march);
}

svms_status march_report(struct march *march)
{
    return pass_reports(march, march->setup.observer.receive || march->setup.guarded);
}

/* ---- Steps ---- */

static svms_status advance(struct march *march)
{
    struct leg leg = march->leg;
    leg.step /= (double)march->setup.substeps;
    leg.count *= march->setup.substeps;
    for (size_t i = 0; i < march->solvers; i++)
        SVMS_TRY(model_enter(&march->members[i].model, &leg));
    const svms_status status =
        march->batch ? svms_batch_advance(march->batch, leg.step, leg.count)
                     : svms_solver_advance(march->members[0].model.solver, leg.step, leg.count);
    return status == SVMS_OK ? SVMS_OK : drop_the_failed(march, status);
}

svms_status march_next(struct march *march)
{
    schedule_next(&march->setup.steps, march->longest_leg, &march->leg);
    march->steps += march->leg.count;
    march->finished = march->setup.steps.finished;
    SVMS_TRY(advance(march));
    for (size_t i = 0; i < march->solvers; i++)
        diagnostics_watch(&march->members[i].diagnostics, &march->members[i].model,
                          march->finished);
    return march_report(march);
}

svms_status march_reach(struct march *march, double time)
{
    while (!march->finished && march->leg.to < time - march->setup.steps.slack)
        SVMS_TRY(march_next(march));
    return SVMS_OK;
}

svms_status march_through(struct march *march, const struct march_setup *setup,
                          const struct context *context)
{
    SVMS_TRY(march_start(march, setup));
    SVMS_TRY(march_report(march));
    while (!march->finished) {
        SVMS_TRY(context_poll(context));
        SVMS_TRY(march_next(march));
    }
    return SVMS_OK;
}

svms_status march_resume(struct march *march, uint64_t steps, const void *state, size_t size)
{
    SVMS_TRY(svms_solver_restore(march->members[0].model.solver, state, size));
    march->steps = schedule_skip(&march->setup.steps, steps).steps;
    march->leg.to = march->setup.steps.time;
    march->finished = march->setup.steps.finished;
    return pass_reports(march, false);
}
