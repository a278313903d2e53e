/* Sorts a task's members into groups that can step together, and gives each group its solvers.
 * Every lane has its own copy of the problem, which rows vary in place, and solvers are kept from
 * one group to the next while they fit. */
#include "online/study/sweep_worker.h"

#include "common/error.h"
#include "common/memory.h"
#include "online/command/checkpoint.h"
#include "online/study/sweep_group.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

svms_status worker_create(struct worker *worker, const struct sweep_plan *plan)
{
    const struct problem *problem = plan->job->problem;
    const size_t nodes = problem->nodes.count, probes = problem->probes.count;
    worker->plan = plan;
    worker->task.members = svms_allocate(plan->task_size, sizeof(struct member));
    worker->outcomes = svms_allocate(plan->task_size, sizeof(int64_t));
    worker->solution = (struct list){svms_allocate(nodes, sizeof(double)), nodes};
    worker->samples = (struct list){svms_allocate(probes, sizeof(double)), probes};
    worker->lanes = svms_allocate(plan->width, sizeof(struct lane));
    if (!worker->task.members || !worker->outcomes || !worker->solution.values ||
        !worker->samples.values || !worker->lanes)
        return SVMS_ERROR_MEMORY;
    for (size_t i = 0; i < plan->width; i++)
        SVMS_TRY(problem_copy(problem, &worker->lanes[i].problem));
    return recorder_create(&worker->recorder, &plan->result, plan->task_size);
}

static void release_solvers(struct worker *worker)
{
    for (size_t i = 0; i < worker->group; i++) {
        svms_solver_destroy(worker->lanes[i].model.solver);
        worker->lanes[i].model.solver = NULL;
    }
    svms_batch_destroy(worker->batch);
    worker->batch = NULL;
    worker->group = 0;
}

void worker_destroy(struct worker *worker)
{
    release_solvers(worker);
    for (size_t i = 0; worker->lanes && i < worker->plan->width; i++) {
        model_destroy(&worker->lanes[i].model);
        problem_destroy(worker->lanes[i].problem);
    }
    recorder_destroy(&worker->recorder);
    task_clear(&worker->task);
    free(worker->task.members);
    free(worker->outcomes);
    free(worker->solution.values);
    free(worker->samples.values);
    free(worker->lanes);
}

static bool same_list(struct list a, struct list b)
{
    return a.count == b.count &&
           (a.count == 0 || memcmp(a.values, b.values, a.count * sizeof *a.values) == 0);
}

/* A named parameter may reach keys that no column can. */
static svms_status check_axes(const struct problem *member, const struct problem *base)
{
    if (same_list(member->nodes, base->nodes) && same_list(member->times, base->times) &&
        same_list(member->probes, base->probes) && member->start == base->start &&
        member->end == base->end && member->every == base->every)
        return SVMS_OK;
    return svms_fail(SVMS_ERROR_ARGUMENT, "it changes the mesh, the start or end time or the "
                                          "output, which the members of a sweep share");
}

static uint64_t kind_of(const struct problem *problem)
{
    const double settings[] = {problem->step, problem->order, problem->modes, problem->use_table};
    uint64_t kind = fingerprint_add(1, problem->method, strlen(problem->method));
    kind = fingerprint_add(kind, settings, sizeof settings);
    return fingerprint_add(kind, problem->stops.values, problem->stops.count * sizeof(double)) | 1;
}

static bool has_warning(const struct problem *problem, const char *warning)
{
    for (size_t i = 0; problem_warning(problem, i); i++)
        if (strcmp(problem_warning(problem, i), warning) == 0)
            return true;
    return false;
}

/* The base problem's warnings were given at the start. */
static void note_new_warning(struct worker *worker, const struct lane *lane)
{
    const char *warning = NULL;
    for (size_t i = 0; (warning = problem_warning(lane->problem, i)); i++)
        if (!has_warning(worker->plan->job->problem, warning))
            break;
    if (warning && task_remark(&worker->task, lane->member, REMARK_INPUT))
        snprintf(worker->task.remarks[REMARK_INPUT].text, DOUBT_TEXT_SIZE, "%s", warning);
}

/* Makes the lane's problem that of `member`, or settles the member as failed. */
static svms_status apply_row(const struct worker *worker, struct lane *lane, struct member *member)
{
    const struct sweep_plan *plan = worker->plan;
    svms_status status =
        problem_vary(lane->problem, plan->names, member->cells, plan->columns, member->place);
    if (status == SVMS_OK)
        status = check_axes(lane->problem, plan->job->problem);
    if (status != SVMS_OK)
        return status == SVMS_ERROR_MEMORY ? status : member_fail(member, SVMS_ERROR_ARGUMENT);
    member->kind = kind_of(lane->problem);
    lane->member = member;
    return SVMS_OK;
}

/* Fills lanes with the earliest members left that are of one kind, and says how many. */
static svms_status gather(struct worker *worker, size_t *count)
{
    uint64_t kind = 0;
    *count = 0;
    for (size_t i = 0; i < worker->task.count && *count < worker->plan->width; i++) {
        struct member *member = &worker->task.members[i];
        if (member->settled || (kind && member->kind && member->kind != kind))
            continue;
        SVMS_TRY(apply_row(worker, &worker->lanes[*count], member));
        if (member->settled || (kind && member->kind != kind))
            continue;
        kind = member->kind;
        member->settled = true;
        note_new_warning(worker, &worker->lanes[(*count)++]);
    }
    return SVMS_OK;
}

static bool same_options(const svms_options *a, const svms_options *b)
{
    return strcmp(a->method, b->method) == 0 && a->table == b->table && a->order == b->order &&
           a->modes == b->modes;
}

/* A lone member gets a plain solver, which spreads its mesh over the vector lanes instead. */
static svms_status create_solvers(struct worker *worker, const svms_options *options, size_t count)
{
    const struct problem *base = worker->plan->job->problem;
    const struct list nodes = base->nodes, probes = base->probes;
    svms_solver *lone = NULL;
    if (count == 1)
        SVMS_TRY(svms_solver_create(options, nodes.values, nodes.count, &lone));
    else
        SVMS_TRY(svms_batch_create(options, nodes.values, nodes.count, count, &worker->batch));
    for (worker->group = 0; worker->group < count;) {
        svms_solver *solver = lone ? lone : svms_batch_member(worker->batch, worker->group);
        struct lane *lane = &worker->lanes[worker->group++];
        model_bind(&lane->model, lane->problem, nodes, options, solver);
        if (probes.count)
            SVMS_TRY(svms_solver_set_probes(solver, probes.values, probes.count));
    }
    return SVMS_OK;
}

static svms_status solve_group(struct worker *worker, size_t count)
{
    const struct lane *leader = &worker->lanes[0];
    const svms_options options =
        job_options(worker->plan->job, leader->problem, leader->problem->method);
    if (count != worker->group || !same_options(&options, &leader->model.options)) {
        release_solvers(worker);
        const svms_status status = create_solvers(worker, &options, count);
        if (status != SVMS_OK) {
            release_solvers(worker);
            for (size_t i = 0; i < count; i++)
                SVMS_TRY(lane_fail(&worker->lanes[i], status));
            return SVMS_OK;
        }
    }
    return group_solve(worker);
}

static svms_status write_outcomes(struct worker *worker)
{
    const struct task *task = &worker->task;
    const struct archive *archive = &worker->plan->result.archive;
    for (size_t i = 0; i < task->count; i++)
        worker->outcomes[i] = task->members[i].status;
    SVMS_TRY(
        archive_write(archive, worker->plan->status, task->first, worker->outcomes, task->count));
    for (size_t i = 0; i < task->count; i++)
        worker->outcomes[i] = task->members[i].remarks;
    return archive_write(archive, worker->plan->warnings, task->first, worker->outcomes,
                         task->count);
}

svms_status worker_solve(struct worker *worker)
{
    const struct task *task = &worker->task;
    recorder_move(&worker->recorder, task->first, 0, 0);
    size_t count = 0;
    SVMS_TRY(gather(worker, &count));
    while (count > 0) {
        SVMS_TRY(solve_group(worker, count));
        SVMS_TRY(gather(worker, &count));
    }
    for (size_t i = 0; i < task->count; i++)
        if (task->members[i].status != SVMS_OK)
            SVMS_TRY(recorder_blank(&worker->recorder, i));
    SVMS_TRY(recorder_flush(&worker->recorder));
    return write_outcomes(worker);
}
