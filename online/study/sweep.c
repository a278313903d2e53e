/* Threads take blocks of consecutive rows in turn. They pause together, so that what is done is an
 * unbroken run of members from the first. Memory depends on the threads, not on the members. */
#include "online/study/sweep.h"

#include "common/memory.h"
#include "common/threads.h"

#include <inttypes.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Past this many nodes a group no longer fits the cache, and one mesh fills the lanes by itself. */
enum { MOST_NODES_IN_GROUPS = 2000 };
/* A block makes writes large and locks rare, but fits the cache and ends within about 10 ms. */
enum { MOST_GROUPS_PER_BLOCK = 32, NUMBERS_PER_BLOCK = 1 << 17 };
static const double WORK_PER_BLOCK = 2.5e7;
/* Most plans and most checks take less. */
static const double WORK_PER_PLAN = 3e6, WORK_PER_CHECK = 2e7;
enum { MOST_CHECKS = 32 };
/* The plan that members start from is for this share of the tolerance, so that it fits most. */
static const double GUESS_MARGIN = 0.7, WORK_FOR_GUESS = CHUNK_WORK / 2;

/* ---- Setting up ---- */

static bool has_column(const struct sweep *sweep, const char *name)
{
    for (size_t i = 0; i < sweep->shared.columns; i++)
        if (strcmp(sweep->shared.names[i], name) == 0)
            return true;
    return false;
}

static svms_status check_columns(const struct sweep_shared *shared, const char *path)
{
    static const char *const axes[] = {"mesh.", "output.", "time.start", "time.end"};
    for (size_t i = 0; i < shared->columns; i++)
        for (size_t k = 0; k < sizeof axes / sizeof *axes; k++)
            if (strncmp(shared->names[i], axes[k], strlen(axes[k])) == 0)
                return svms_fail(SVMS_ERROR_ARGUMENT,
                                 "%s: %s cannot be swept, since members share the result's "
                                 "positions and times; run one sweep for each value, with --set",
                                 path, shared->names[i]);
    return SVMS_OK;
}

svms_status sweep_open(struct sweep *sweep, const struct context *context,
                       const struct problem *problem, const char *path, size_t first_row,
                       size_t last_row)
{
    SVMS_TRY(rows_open(path, problem, &sweep->rows));
    sweep->shared = (struct sweep_shared){.context = context,
                                          .problem = problem,
                                          .names = rows_names(sweep->rows),
                                          .columns = rows_columns(sweep->rows)};
    SVMS_TRY(check_columns(&sweep->shared, path));
    if (rows_warning(sweep->rows))
        context_warn(context, "%s", rows_warning(sweep->rows));
    const size_t count = rows_count(sweep->rows);
    if (first_row > count)
        return svms_fail(SVMS_ERROR_ARGUMENT, "--rows starts at %zu, but %s has %zu row%s",
                         first_row, path, count, plural(count));
    sweep->first_row = first_row;
    sweep->first_abandoned = sweep->members = (last_row < count ? last_row : count) - first_row + 1;
    sweep->shared.members = sweep->members;
    /* Members with steps of their own have no times in common but those that the user names. */
    const bool steps_differ = has_column(sweep, "time.step");
    sweep->shared.reports = reports_of(problem);
    sweep->shared.reports.schedule =
        schedule_of(problem, steps_differ && !problem->every ? &problem->times : NULL);
    return SVMS_OK;
}

void sweep_close(struct sweep *sweep)
{
    for (int i = 0; sweep->workers && i < sweep->threads; i++)
        worker_destroy(&sweep->workers[i]);
    free(sweep->workers);
    free(sweep->shared.times.values);
    plan_release(&sweep->shared.guess);
    rows_close(sweep->rows);
}

bool sweep_may_read_table(const struct sweep *sweep)
{
    const struct problem *problem = sweep->shared.problem;
    return ((svms_method_traits(problem->method) & SVMS_TRAIT_READS_TABLE) ||
            has_column(sweep, "method.name")) &&
           (problem->use_table || has_column(sweep, "method.coefficients"));
}

svms_status sweep_seek(const struct sweep *sweep, uint64_t member)
{
    return rows_seek(sweep->rows, sweep->first_row - 1 + member);
}

/* The budget of the whole sweep is shared among as many members as it can serve. */
static void share_checks(struct sweep_shared *shared, double member_work)
{
    const double budget = check_budget(shared->problem, member_work * (double)shared->members);
    const double checks = fmin(fmax(budget / WORK_PER_CHECK, 2), MOST_CHECKS);
    shared->checks = (uint64_t)fmin(checks, (double)shared->members);
    shared->check_work = budget / (double)shared->checks;
}

static void size_blocks(struct sweep *sweep)
{
    struct sweep_shared *shared = &sweep->shared;
    const struct problem *problem = shared->problem;
    const svms_options options = context_options(shared->context, problem, problem->method);
    shared->width = problem->nodes.count > MOST_NODES_IN_GROUPS ? 1 : svms_batch_width(&options);
    const struct schedule_counts counts = schedule_total(shared->reports.schedule);
    const double work = step_work(problem, &options, problem->nodes.count) * (double)counts.steps;
    share_checks(shared, work);
    const double numbers =
        (double)problem->component_count *
        ((double)counts.readings[READING_PROFILE] * (double)problem->positions.count +
         (double)counts.readings[READING_PROBES] * (double)problem->probes.count);
    const double members = fmin(NUMBERS_PER_BLOCK / numbers,
                                WORK_PER_BLOCK / (problem->tolerance > 0 ? WORK_PER_PLAN : work));
    const double groups = fmax(1, fmin(members / (double)shared->width, MOST_GROUPS_PER_BLOCK));
    shared->block_size = shared->width * (size_t)groups;
    const uint64_t blocks = (sweep->members + shared->block_size - 1) / shared->block_size;
    sweep->threads = svms_may_start_threads() ? omp_get_max_threads() : 1;
    if ((uint64_t)sweep->threads > blocks)
        sweep->threads = (int)blocks;
}

static svms_status plan_the_base(struct sweep_shared *shared, struct problem *base,
                                 struct planner *planner)
{
    const struct accuracy_goal goal = {GUESS_MARGIN * base->tolerance,
                                       GUESS_MARGIN * base->absolute, WORK_FOR_GUESS};
    SVMS_TRY(planner_start(planner, shared->context, base, &shared->reports, goal));
    if (!planner_can_afford(planner))
        return SVMS_OK;
    SVMS_TRY(planner_finish(planner));
    return planner_verdict(planner) == VERDICT_MET
               ? plan_copy(&shared->guess, planner_suggestion(planner))
               : SVMS_OK;
}

/* Members start from the plan of the problem as its file states it, and never from each other's, so
 * a member's result does not depend on how the sweep is cut into parts. */
static svms_status find_guess(struct sweep_shared *shared)
{
    if (shared->problem->tolerance == 0)
        return SVMS_OK;
    struct problem *base = NULL;
    struct planner planner = {0};
    svms_status status = problem_copy(shared->problem, &base);
    if (status == SVMS_OK)
        status = plan_the_base(shared, base, &planner);
    planner_release(&planner);
    problem_destroy(base);
    return failure_is_local(status) ? SVMS_OK : status;
}

svms_status sweep_start(struct sweep *sweep, struct sweep_sink sink, uint64_t done)
{
    sweep->shared.sink = sink;
    SVMS_TRY(schedule_times(sweep->shared.reports.schedule, READING_PROFILE, &sweep->shared.times));
    size_blocks(sweep);
    SVMS_TRY(find_guess(&sweep->shared));
    sweep->handed_out = sweep->finished = done;
    SVMS_TRY(sweep_seek(sweep, done));
    sweep->workers = svms_allocate((size_t)sweep->threads, sizeof *sweep->workers);
    return sweep->workers ? SVMS_OK : SVMS_ERROR_MEMORY;
}

/* ---- In the critical section ---- */

void sweep_count(struct sweep *sweep, const struct sweep_member *member)
{
    sweep->failures += member->status != SVMS_OK;
    sweep->bad_input |=
        member->status == SVMS_ERROR_ARGUMENT || member->status == SVMS_ERROR_METHOD;
    sweep->missed += member->warnings >> WARNING_TOLERANCE & 1;
    sweep->estimated += !isnan(member->error);
    if (member->range > 0)
        sweep->worst_share = fmax(sweep->worst_share, member->error / member->range);
}

static svms_status hand_out(struct sweep *sweep, struct worker *worker)
{
    if (!worker->shared)
        SVMS_TRY(worker_create(worker, &sweep->shared));
    const uint64_t first = sweep->handed_out, left = sweep->members - first;
    const size_t count = left < sweep->shared.block_size ? (size_t)left : sweep->shared.block_size;
    sweep->handed_out += count;
    return block_read(&worker->block, sweep->rows, first, count);
}

static void tell_failure(const struct sweep *sweep, uint64_t index,
                         const struct sweep_member *member)
{
    const bool placed = strncmp(member->message, member->place, strlen(member->place)) == 0;
    char message[2 * SVMS_MESSAGE_SIZE];
    snprintf(message, sizeof message, "%s%s%s", placed ? "" : member->place, placed ? "" : ": ",
             member->message);
    sweep->on_failure(sweep->shared.context->user, sweep->first_row + index, message);
}

static void take_in(struct sweep *sweep, const struct sweep_block *block)
{
    for (size_t i = 0; i < block->count; i++) {
        sweep_count(sweep, &block->members[i]);
        if (block->members[i].status != SVMS_OK && sweep->on_failure)
            tell_failure(sweep, block->first + i, &block->members[i]);
    }
    for (int i = 0; i < WARNING_COUNT; i++) {
        const struct warning_count *own = &block->warnings[i];
        warning_count_add(&sweep->warnings[i], own->first, own->count, own->text);
    }
    sweep->finished += block->count;
    context_progress(sweep->shared.context, "member", sweep->finished, sweep->members);
}

static void give_up(struct sweep *sweep, const struct sweep_block *block, svms_status status)
{
    if (block->first < sweep->first_abandoned)
        sweep->first_abandoned = block->first;
    if (status != INTERRUPTED && sweep->status == SVMS_OK) {
        sweep->status = status;
        snprintf(sweep->message, sizeof sweep->message, "%s", svms_last_error());
    }
}

/* Takes in the block that ended with `status`, and says whether the worker has another. */
static bool exchange(struct sweep *sweep, struct worker *worker, svms_status status)
{
    const bool pauses = worker->block.count > 0 && seconds_now() >= sweep->pause_time;
    if (status == SVMS_OK)
        take_in(sweep, &worker->block);
    else
        give_up(sweep, &worker->block, status);
    block_clear(&worker->block);
    if (pauses || context_should_stop(sweep->shared.context) || sweep->status != SVMS_OK ||
        sweep->handed_out == sweep->members)
        return false;
    status = hand_out(sweep, worker);
    if (status != SVMS_OK)
        give_up(sweep, &worker->block, status);
    return status == SVMS_OK;
}

/* ---- Solving ---- */

static void work(struct sweep *sweep, struct worker *worker)
{
    svms_status status = SVMS_OK;
    for (;;) {
        bool busy = false;
#pragma omp critical(sweep)
        busy = exchange(sweep, worker, status);
        if (!busy)
            return;
        status = worker_solve(worker);
    }
}

svms_status sweep_next(struct sweep *sweep, double pause_time, uint64_t *done)
{
    sweep->pause_time = pause_time;
#pragma omp parallel num_threads(sweep->threads)
    work(sweep, &sweep->workers[omp_get_thread_num()]);
    *done = sweep->handed_out < sweep->first_abandoned ? sweep->handed_out : sweep->first_abandoned;
    return sweep->status == SVMS_OK ? SVMS_OK : svms_fail(sweep->status, "%s", sweep->message);
}

void sweep_warn(const struct sweep *sweep)
{
    for (int i = 0; i < WARNING_COUNT; i++) {
        const struct warning_count *warning = &sweep->warnings[i];
        char others[64] = "";
        if (warning->count > 1)
            snprintf(others, sizeof others, " and %" PRIu64 " more", warning->count - 1);
        if (warning->count > 0)
            context_warn(sweep->shared.context, "row %" PRIu64 "%s: %s",
                         sweep->first_row + warning->first, others, warning->text);
    }
}
