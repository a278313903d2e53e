/* Steps and reports follow schedules of their own, since the members of a sweep share the times of
 * their result but not always their steps. */
#include "online/simulation/march.h"

#include "common/memory.h"
#include "online/simulation/probe_log.h"
#include "online/simulation/readout.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct reports reports_of(const struct problem *problem)
{
    return (struct reports){schedule_of(problem, NULL), {problem->positions, problem->probes}};
}

size_t reading_room(const struct reports *reports, const struct problem *problem)
{
    return problem->component_count *
           (reports->positions[READING_PROFILE].count + reports->positions[READING_PROBES].count);
}

struct march_setup march_setup_of(const struct context *context, struct problem *const *problem,
                                  const char *method)
{
    const svms_options options = context_options(context, *problem, method);
    return (struct march_setup){.context = context,
                                .problems = problem,
                                .count = 1,
                                .options = options,
                                .nodes = (*problem)->nodes,
                                .steps = options.degree ? schedule_uncut(*problem)
                                                        : schedule_of(*problem, NULL),
                                .substeps = 1,
                                .guarded = true,
                                .reports = reports_of(*problem)};
}

struct march_setup march_setup_planned(const struct context *context,
                                       struct problem *const *problem, const struct plan *plan,
                                       struct panels *panels)
{
    struct march_setup setup = march_setup_of(context, problem, ACCURATE_METHOD);
    setup.options = plan_options(context, *problem, plan);
    setup.nodes = list_of_numbers(&plan->nodes);
    setup.steps.slack = setup.steps.rounding;
    setup.plan = plan;
    setup.panels = panels;
    setup.guarded = false;
    return setup;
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
    free(march->log);
    march->batch = NULL;
    march->values = march->log = NULL;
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
    return !setup->plan && !march->setup.plan && march->solvers == setup->count &&
           march->setup.nodes.values == setup->nodes.values &&
           strcmp(old->method, new->method) == 0 && old->table == new->table &&
           old->order == new->order && old->modes == new->modes && old->degree == new->degree &&
           old->flux_concentration == new->flux_concentration;
}

/* A lone member gets a plain solver, which spreads its mesh over the vector lanes instead. */
static svms_status create_solvers(struct march *march)
{
    const struct march_setup *setup = &march->setup;
    const struct list nodes = setup->nodes, probes = setup->reports.positions[READING_PROBES];
    svms_solver *lone = NULL;
    if (setup->count == 1)
        SVMS_TRY(svms_solver_create(&setup->options, nodes.values, nodes.count, &lone));
    else
        SVMS_TRY(svms_batch_create(&setup->options, nodes.values, nodes.count, setup->count,
                                   &march->batch));
    while (march->solvers < setup->count) {
        svms_solver *solver = lone ? lone : svms_batch_member(march->batch, march->solvers);
        model_bind(&march->members[march->solvers++].model, nodes, &setup->options, solver,
                   setup->panels);
        SVMS_TRY(readout_set_probes(solver, *setup->problems, probes));
    }
    march->values = svms_allocate(reading_room(&setup->reports, *setup->problems), sizeof(double));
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

svms_status march_start(struct march *march, const struct march_setup *setup)
{
    if (!solvers_fit(march, setup))
        release_solvers(march);
    SVMS_TRY(reserve_members(march, setup->count));
    march->setup = *setup;
    march->leg = (struct leg){.from = setup->steps.start, .to = setup->steps.start};
    march->steps = march->reported[READING_PROFILE] = march->reported[READING_PROBES] = 0;
    march->finished = setup->problems[0]->steady;
    march->reporting = true;
    march->logging = logs_probes(setup);
    march->position = (struct plan_position){0};
    march->step_work =
        step_work(setup->problems[0], &setup->options, setup->nodes.count) * (double)setup->count;
    march->work = 0;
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

svms_status march_read(struct march *march, const struct reading *reading)
{
    const struct march_setup *setup = &march->setup;
    if (setup->options.degree || reading->time >= march->leg.to - setup->steps.slack)
        return read_out(&march->members[reading->member].model,
                        setup->reports.positions[reading->kind], reading);
    const double *logged = reading->kind == READING_PROBES && march->logging
                               ? probe_log_at(march, reading->member, reading->time)
                               : NULL;
    for (size_t i = 0; i < reading->values.count; i++)
        reading->values.values[i] = logged ? logged[i] : NAN;
    return SVMS_OK;
}

static svms_status report_member(struct march *march, size_t index, enum reading_kind kind)
{
    struct march_member *member = &march->members[index];
    const struct reports *reports = &march->setup.reports;
    const size_t count = member->model.problem->component_count * reports->positions[kind].count;
    double masses[MOST_MASSES];
    struct reading reading = {
        kind, index, reports->schedule.time, {march->values, count}, {masses, 0}};
    SVMS_TRY(march_read(march, &reading));
    if (march->failing && probe_log_has_ended(march, &reading))
        return SVMS_OK;
    if (march->setup.guarded)
        SVMS_TRY(growth_check(&member->growth, &member->model, &reading));
    if (march->setup.reports_masses && kind == READING_PROFILE)
        reading.masses.count = read_masses(&member->model, masses);
    return observer_send(march->setup.observer, &reading);
}

/* Passes every report up to `time`, which the latest leg has reached. */
static svms_status pass_reports(struct march *march, double time, bool sends)
{
    struct schedule *reports = &march->setup.reports.schedule;
    const double reached = time + (march->steps ? march->setup.steps.slack : 0);
    for (; march->reporting && reports->time <= reached;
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
    return pass_reports(march, march->leg.to,
                        march->setup.observer.receive || march->setup.guarded);
}

/* What was logged before a member failed is still reported, and may show why it did. */
static svms_status report_until_failure(struct march *march)
{
    march->failing = true;
    const svms_status status = pass_reports(march, march->leg.to - march->leg.step / 2, true);
    march->failing = false;
    return status;
}

/* ---- Steps ---- */

static svms_status advance(struct march *march)
{
    struct leg leg = march->leg;
    leg.step /= (double)march->setup.substeps;
    leg.count *= march->setup.substeps;
    for (size_t i = 0; i < march->solvers; i++)
        if (march->members[i].status == SVMS_OK)
            SVMS_TRY(
                drop_if_failed(&march->members[i], model_enter(&march->members[i].model, &leg)));
    SVMS_TRY(check_any_left(march));
    if (march->logging)
        SVMS_TRY(probe_log_open(march));
    const svms_status status =
        march->batch ? svms_batch_advance(march->batch, leg.step, leg.count)
                     : svms_solver_advance(march->members[0].model.solver, leg.step, leg.count);
    if (failure_is_local(status) && march->logging)
        SVMS_TRY(report_until_failure(march));
    return status == SVMS_OK ? SVMS_OK : drop_the_failed(march, status);
}

/* Without a degree, probes shorten the legs even if nothing receives them, so every output has the
 * same bits. With one, a leg ends with the step in which the next report lies. */
static uint64_t longest_leg(const struct march *march)
{
    const struct march_setup *setup = &march->setup;
    if (setup->single_steps || (setup->steps.probes_every_step && !march->logging))
        return 1;
    double most = ceil(CHUNK_WORK / march->step_work);
    if (march->logging)
        most = fmin(most, (double)probe_log_steps(setup));
    if (setup->options.degree && march->reporting) {
        const double step =
            setup->plan ? plan_next_step(setup->plan, march->position) : setup->steps.step;
        most = fmin(most, ceil((setup->reports.schedule.time - march->leg.to) / step - 1e-3));
    }
    return (uint64_t)fmax(most, 1);
}

static void choose_leg(struct march *march, uint64_t most)
{
    struct march_setup *setup = &march->setup;
    if (setup->plan) {
        march->finished = !plan_next(setup->plan, &march->position, most, &march->leg);
    } else {
        schedule_next(&setup->steps, most, &march->leg);
        march->finished = setup->steps.finished;
    }
    march->steps += march->leg.count;
}

svms_status march_poll(const struct march *march)
{
    return march->work >= CHUNK_WORK ? context_poll(march->setup.context) : SVMS_OK;
}

svms_status march_next(struct march *march)
{
    choose_leg(march, longest_leg(march));
    march->work += (double)(march->leg.count * march->setup.substeps) * march->step_work;
    SVMS_TRY(advance(march));
    for (size_t i = 0; i < march->solvers && !march->setup.plan; i++)
        diagnostics_watch(&march->members[i].diagnostics, &march->members[i].model,
                          march->finished);
    return march_report(march);
}

svms_status march_reach(struct march *march, double time)
{
    while (!march->finished &&
           march->leg.to < time - (march->steps ? march->setup.steps.slack : 0)) {
        SVMS_TRY(march_poll(march));
        SVMS_TRY(march_next(march));
    }
    return SVMS_OK;
}

svms_status march_through(struct march *march, const struct march_setup *setup)
{
    SVMS_TRY(march_start(march, setup));
    SVMS_TRY(march_report(march));
    return march_reach(march, INFINITY);
}

svms_status march_resume(struct march *march, uint64_t steps, const void *state, size_t size)
{
    SVMS_TRY(svms_solver_restore(march->members[0].model.solver, state, size));
    while (march->steps < steps && !march->finished)
        choose_leg(march, steps - march->steps);
    return pass_reports(march, march->leg.to, false);
}
