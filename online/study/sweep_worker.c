/* Sorts a block's members into groups that can step together, and marches each group. A group
 * follows its own steps and stops, cut at the times of the shared profiles. A member with a
 * tolerance has a plan of its own, and is a group by itself. */
#include "online/study/sweep_worker.h"

#include "common/memory.h"
#include "online/text/growable.h"

#include <stdlib.h>
#include <string.h>

svms_status worker_create(struct worker *worker, const struct sweep_shared *shared)
{
    worker->shared = shared;
    worker->block.members = svms_allocate(shared->block_size, sizeof(struct sweep_member));
    worker->group = svms_allocate(shared->width, sizeof(struct sweep_member *));
    worker->problems = svms_allocate(shared->width, sizeof(struct problem *));
    worker->samples = svms_allocate(shared->width, sizeof(struct sample));
    if (!worker->samples || !worker->block.members || !worker->group || !worker->problems)
        return SVMS_ERROR_MEMORY;
    for (size_t i = 0; i < shared->width; i++)
        SVMS_TRY(problem_copy(shared->problem, &worker->problems[i]));
    return shared->sink.open(shared->sink.self, shared->block_size, &worker->output);
}

void worker_destroy(struct worker *worker)
{
    march_destroy(&worker->march);
    for (size_t i = 0; worker->problems && i < worker->shared->width; i++)
        problem_destroy(worker->problems[i]);
    for (size_t i = 0; worker->samples && i < worker->shared->width; i++)
        sample_release(&worker->samples[i]);
    planner_release(&worker->planner);
    if (worker->output.self)
        worker->shared->sink.close(worker->output.self);
    block_clear(&worker->block);
    free(worker->block.members);
    free(worker->group);
    free(worker->samples);
    free(worker->problems);
}

/* ---- Gathering a group ---- */

static bool same_list(struct list a, struct list b)
{
    return a.count == b.count &&
           (a.count == 0 || memcmp(a.values, b.values, a.count * sizeof *a.values) == 0);
}

/* A named parameter may reach keys that no column can. */
static svms_status check_axes(const struct problem *member, const struct problem *base)
{
    if (same_list(member->nodes, base->nodes) && same_list(member->times, base->times) &&
        same_list(member->probes, base->probes) && same_list(member->positions, base->positions) &&
        same_list(member->probe_times, base->probe_times) && member->start == base->start &&
        member->end == base->end && member->every == base->every)
        return SVMS_OK;
    return svms_fail(SVMS_ERROR_ARGUMENT, "it changes the mesh, the start or end time or the "
                                          "output, which the members of a sweep share");
}

static uint64_t kind_of(const struct problem *problem)
{
    const double settings[] = {problem->step,   problem->order,     problem->modes,
                               problem->degree, problem->use_table, problem->tolerance};
    const uint64_t kind = hash_numbers(hash_text(HASH_START, problem->method), settings,
                                       sizeof settings / sizeof *settings);
    return hash_numbers(kind, problem->stops.values, problem->stops.count) | 1;
}

static bool has_warning(const struct problem *problem, const char *warning)
{
    for (size_t i = 0; problem_warning(problem, i); i++)
        if (strcmp(problem_warning(problem, i), warning) == 0)
            return true;
    return false;
}

/* The base problem's warnings were given at the start. */
static void note_new_warning(struct worker *worker, size_t place)
{
    const char *warning = NULL;
    for (size_t i = 0; (warning = problem_warning(worker->problems[place], i)); i++)
        if (!has_warning(worker->shared->problem, warning))
            break;
    if (warning)
        block_warn(&worker->block, worker->group[place], WARNING_INPUT, warning);
}

/* Makes `problem` that of `member`, or settles the member as failed. */
static svms_status apply_row(const struct sweep_shared *shared, struct problem *problem,
                             struct sweep_member *member)
{
    svms_status status =
        problem_vary(problem, shared->names, member->cells, shared->columns, member->place);
    if (status == SVMS_OK)
        status = check_axes(problem, shared->problem);
    if (status == SVMS_ERROR_MEMORY)
        return status;
    if (status != SVMS_OK)
        return member_fail(member, SVMS_ERROR_ARGUMENT, svms_last_error());
    member->kind = kind_of(problem);
    return SVMS_OK;
}

/* Fills the group with the earliest members left that are of one kind, and says how many. */
static svms_status gather(struct worker *worker, size_t *count)
{
    uint64_t kind = 0;
    *count = 0;
    for (size_t i = 0; i < worker->block.count && *count < worker->shared->width; i++) {
        struct sweep_member *member = &worker->block.members[i];
        if (member->settled || (kind && member->kind && member->kind != kind))
            continue;
        SVMS_TRY(apply_row(worker->shared, worker->problems[*count], member));
        if (member->settled || (kind && member->kind != kind))
            continue;
        kind = member->kind;
        member->settled = true;
        worker->group[*count] = member;
        note_new_warning(worker, (*count)++);
        if (worker->problems[0]->tolerance > 0)
            break;
    }
    return SVMS_OK;
}

/* ---- Solving it ---- */

static svms_status pass_on(void *self, const struct reading *reading)
{
    const struct worker *worker = self;
    if (worker->group[reading->member]->checked)
        SVMS_TRY(sample_add(&worker->samples[reading->member], reading));
    struct reading placed = *reading;
    placed.member = (size_t)(worker->group[reading->member] - worker->block.members);
    return observer_send(worker->output, &placed);
}

/* Those that `auto` checks are spread evenly from the first member to the last. */
static bool is_checked(const struct worker *worker, size_t place)
{
    const struct sweep_shared *shared = worker->shared;
    const struct problem *problem = worker->problems[place];
    if (problem->tolerance > 0 || problem->check != CHECK_AUTO)
        return problem->tolerance == 0 && problem->check == CHECK_ALWAYS;
    const double index = (double)(shared->preceding + worker->block.first) +
                         (double)(worker->group[place] - worker->block.members);
    const double spacing =
        shared->checks > 1 ? (double)(shared->members - 1) / (double)(shared->checks - 1) : 1;
    return index == round(round(index / spacing) * spacing);
}

static svms_status note_accuracy(struct worker *worker, size_t place)
{
    struct sweep_member *member = worker->group[place];
    struct problem *problem = worker->problems[place];
    if (problem->tolerance == 0 && !member->checked)
        return SVMS_OK;
    struct accuracy accuracy;
    const double work =
        problem->check == CHECK_ALWAYS ? MOST_PLANNED_WORK : worker->shared->check_work;
    if (member->checked)
        SVMS_TRY(check_solves(worker->shared->context, problem, work,
                              &(struct checked_solve){&worker->samples[place], &accuracy}, 1));
    else
        accuracy_of_plan(&accuracy, &worker->planner);
    member->error = accuracy_error(&accuracy);
    member->range = accuracy.estimate.range;
    if (accuracy.warning != WARNING_COUNT)
        block_warn(&worker->block, member, accuracy.warning, accuracy.text);
    return SVMS_OK;
}

static svms_status note_outcome(struct worker *worker, size_t place)
{
    const struct march_member *solved = &worker->march.members[place];
    if (solved->status != SVMS_OK)
        return member_fail(worker->group[place], solved->status, solved->message);
    char text[WARNING_SIZE];
    for (enum warning warning = 0; warning < WARNING_COUNT; warning++)
        if (diagnostics_warn(&solved->diagnostics, warning, &solved->model.options, text))
            block_warn(&worker->block, worker->group[place], warning, text);
    return note_accuracy(worker, place);
}

static svms_status set_up_group(struct worker *worker, size_t count, struct march_setup *setup)
{
    const struct sweep_shared *shared = worker->shared;
    struct problem *leader = worker->problems[0];
    if (leader->tolerance > 0) {
        SVMS_TRY(planner_start(&worker->planner, shared->context, leader, &shared->reports,
                               goal_of(leader)));
        if (shared->guess.degree)
            SVMS_TRY(planner_suggest(&worker->planner, &shared->guess));
        SVMS_TRY(planner_finish(&worker->planner));
        *setup = planned_setup(&worker->planner.task, &worker->planner.plan);
        return SVMS_OK;
    }
    *setup = march_setup_of(shared->context, worker->problems, leader->method);
    setup->count = count;
    setup->nodes = shared->problem->nodes;
    setup->reports = shared->reports;
    if (!setup->options.degree)
        setup->steps = schedule_of(leader, &shared->times);
    for (size_t place = 0; place < count; place++) {
        worker->group[place]->checked = is_checked(worker, place);
        if (worker->group[place]->checked)
            SVMS_TRY(check_start_sample(&worker->samples[place], worker->problems[place],
                                        &shared->reports));
    }
    return SVMS_OK;
}

static svms_status solve_group(struct worker *worker, size_t count)
{
    struct march_setup setup;
    svms_status status = set_up_group(worker, count, &setup);
    if (status != SVMS_OK)
        return failure_is_local(status) ? member_fail(worker->group[0], status, svms_last_error())
                                        : status;
    setup.observer = (struct observer){pass_on, worker};
    setup.reports_masses = true;
    status = setup.plan && planner_has_answer(&worker->planner)
                 ? planner_hand_over(&worker->planner, setup.observer, &worker->march)
                 : march_through(&worker->march, &setup);
    if (status != SVMS_OK && !failure_is_local(status))
        return status;
    for (size_t place = 0; place < count; place++)
        SVMS_TRY(note_outcome(worker, place));
    return SVMS_OK;
}

svms_status worker_solve(struct worker *worker)
{
    const struct sweep_sink *sink = &worker->shared->sink;
    sink->begin(worker->output.self, &worker->block);
    size_t count = 0;
    SVMS_TRY(gather(worker, &count));
    while (count > 0) {
        SVMS_TRY(context_poll(worker->shared->context));
        SVMS_TRY(solve_group(worker, count));
        SVMS_TRY(gather(worker, &count));
    }
    return sink->finish(worker->output.self, &worker->block);
}
