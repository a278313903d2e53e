/* svms-online sweep: threads take tasks of consecutive rows in turn and write them to their place
 * in the result. They pause together for a checkpoint, which thus holds an unbroken run of members
 * from the first. Memory depends on the threads, not on the members. */
#include "common/error.h"
#include "common/memory.h"
#include "online/command/checkpoint.h"
#include "online/command/commands.h"
#include "online/command/interrupt.h"
#include "online/command/report.h"
#include "online/output/sweep_columns.h"
#include "online/study/sweep_worker.h"

#include <inttypes.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Past this many nodes a group no longer fits the cache, and one mesh fills the lanes by itself. */
enum { MOST_NODES_IN_GROUPS = 2000 };
/* A task makes writes large and locks rare, but fits the cache and ends within about 10 ms. */
enum { MOST_GROUPS_PER_TASK = 32, NUMBERS_PER_TASK = 1 << 17 };
static const double WORK_PER_TASK = 2.5e7;

struct sweep {
    struct sweep_plan plan;
    struct rows *rows;
    uint64_t members;
    struct worker *workers;
    int threads;
    struct checkpoint checkpoint;

    /* Threads touch the rest, and `rows`, only in the critical section. */
    uint64_t handed_out, finished;
    uint64_t first_abandoned; /* or `members` */
    uint64_t failures;
    bool bad_input; /* among the failures */
    struct remark remarks[REMARK_COUNT];
    svms_status status; /* of what ended the sweep early */
    char message[SVMS_MESSAGE_SIZE];
};

static uint64_t row_number(const struct sweep *sweep, uint64_t member)
{
    return sweep->plan.job->arguments->first_row + member;
}

static svms_status open_rows(struct sweep *sweep, struct job *job)
{
    const struct arguments *arguments = job->arguments;
    SVMS_TRY(columns_open(job, 0, &sweep->rows));
    SVMS_TRY(columns_check(job, sweep->rows));
    if (rows_warning(sweep->rows))
        report_warning("%s", rows_warning(sweep->rows));
    const size_t count = rows_count(sweep->rows);
    if (arguments->first_row > count)
        return svms_fail(SVMS_ERROR_ARGUMENT, "--rows starts at %zu, but %s has %zu row%s",
                         arguments->first_row, arguments->parameters, count, plural(count));
    sweep->members =
        (arguments->last_row < count ? arguments->last_row : count) - arguments->first_row + 1;
    sweep->first_abandoned = sweep->members;
    sweep->plan.names = rows_names(sweep->rows);
    sweep->plan.columns = rows_columns(sweep->rows);
    const bool may_read_table =
        (method_reads_table(job->problem->method) || columns_include(sweep->rows, "method.name")) &&
        (job->problem->use_table || columns_include(sweep->rows, "method.coefficients"));
    return may_read_table ? job_open_table(job) : SVMS_OK;
}

/* Members with steps of their own have no times in common but those that the user names. */
static struct schedule shared_schedule(const struct sweep *sweep)
{
    const struct problem *problem = sweep->plan.job->problem;
    const bool steps_differ = columns_include(sweep->rows, "time.step");
    return schedule_of(problem, steps_differ && !problem->every ? &problem->times : NULL);
}

static svms_status read_times(struct sweep_plan *plan)
{
    const struct array *t = plan->result.t;
    plan->times = (struct list){svms_allocate(t->length, sizeof(double)), t->length};
    if (!plan->times.values)
        return SVMS_ERROR_MEMORY;
    return archive_read(&plan->result.archive, t, 0, plan->times.values, plan->times.count);
}

static svms_status open_result(struct sweep *sweep)
{
    const struct job *job = sweep->plan.job;
    struct result *result = &sweep->plan.result;
    struct archive *archive = &result->archive;
    SVMS_TRY(archive_create(archive, job->arguments->output.path, "svms sweep", job));
    SVMS_TRY(archive_axis(archive, "member", "row of the parameter file", ITEM_INTEGER,
                          sweep->members, &result->member));
    struct array *const axes[MOST_AXES] = {result->member};
    SVMS_TRY(
        archive_array(archive, "status", "0 if solved", ITEM_INTEGER, axes, &sweep->plan.status));
    SVMS_TRY(archive_array(archive, "warnings", "one bit per kind of warning", ITEM_INTEGER, axes,
                           &sweep->plan.warnings));
    SVMS_TRY(result_lay_out(result, job->problem, shared_schedule(sweep)));
    sweep->checkpoint = (struct checkpoint){
        .job = job, .fingerprint = problem_fingerprint(job->problem), .archive = archive};
    SVMS_TRY(columns_store(job, archive, result->member, &sweep->checkpoint.fingerprint));
    return read_times(&sweep->plan);
}

static void size_tasks(struct sweep *sweep)
{
    struct sweep_plan *plan = &sweep->plan;
    const struct problem *problem = plan->job->problem;
    const svms_options options = job_options(plan->job, problem, problem->method);
    plan->width = problem->nodes.count > MOST_NODES_IN_GROUPS ? 1 : svms_batch_width(&options);
    const double work = model_step_work(problem, &options, problem->nodes.count) *
                        (double)schedule_total(shared_schedule(sweep)).steps;
    const double members =
        fmin(NUMBERS_PER_TASK / (double)result_member_size(&plan->result), WORK_PER_TASK / work);
    const double groups = fmax(1, fmin(members / (double)plan->width, MOST_GROUPS_PER_TASK));
    plan->task_size = plan->width * (size_t)groups;
    const uint64_t tasks = (sweep->members + plan->task_size - 1) / plan->task_size;
    sweep->threads = omp_get_max_threads();
    if ((uint64_t)sweep->threads > tasks)
        sweep->threads = (int)tasks;
}

static void count_failure(struct sweep *sweep, int64_t status)
{
    sweep->failures += status != SVMS_OK;
    sweep->bad_input =
        sweep->bad_input || status == SVMS_ERROR_ARGUMENT || status == SVMS_ERROR_METHOD;
}

/* The messages about members in a checkpoint are gone, but their marks are not. */
static svms_status recall(struct sweep *sweep, uint64_t done)
{
    const struct sweep_plan *plan = &sweep->plan;
    uint64_t doubtful = 0;
    for (uint64_t member = 0; member < done; member++) {
        int64_t status = 0, warnings = 0;
        SVMS_TRY(archive_read(&plan->result.archive, plan->status, member, &status, 1));
        SVMS_TRY(archive_read(&plan->result.archive, plan->warnings, member, &warnings, 1));
        count_failure(sweep, status);
        doubtful += warnings != 0;
    }
    report_note("resuming after %" PRIu64 " member%s", done, plural(done));
    if (doubtful > 0)
        report_warning(
            "%" PRIu64
            " of the members in the checkpoint drew a warning; the dataset 'warnings' says which",
            doubtful);
    return SVMS_OK;
}

static svms_status begin(struct sweep *sweep)
{
    uint64_t done = 0;
    SVMS_TRY(checkpoint_begin(&sweep->checkpoint, &done));
    if (done > 0)
        SVMS_TRY(recall(sweep, done));
    sweep->handed_out = sweep->finished = done;
    SVMS_TRY(columns_skip(sweep->rows, row_number(sweep, done) - 1));
    sweep->workers = svms_allocate((size_t)sweep->threads, sizeof *sweep->workers);
    return sweep->workers ? SVMS_OK : SVMS_ERROR_MEMORY;
}

static svms_status hand_out(struct sweep *sweep, struct worker *worker)
{
    if (!worker->plan)
        SVMS_TRY(worker_create(worker, &sweep->plan));
    const uint64_t first = sweep->handed_out, left = sweep->members - first;
    const size_t count = left < sweep->plan.task_size ? (size_t)left : sweep->plan.task_size;
    sweep->handed_out += count;
    return task_read(&worker->task, sweep->rows, first, count);
}

static void report_failure(const struct sweep *sweep, uint64_t index, const struct member *member)
{
    const bool placed = strncmp(member->message, member->place, strlen(member->place)) == 0;
    report_error("row %" PRIu64 ": %s%s%s", row_number(sweep, index), placed ? "" : member->place,
                 placed ? "" : ": ", member->message);
}

static void take_in(struct sweep *sweep, const struct task *task)
{
    for (size_t i = 0; i < task->count; i++) {
        count_failure(sweep, task->members[i].status);
        if (task->members[i].status != SVMS_OK)
            report_failure(sweep, task->first + i, &task->members[i]);
    }
    for (int i = 0; i < REMARK_COUNT; i++)
        if (remark_add(&sweep->remarks[i], task->remarks[i].first, task->remarks[i].count))
            memcpy(sweep->remarks[i].text, task->remarks[i].text, DOUBT_TEXT_SIZE);
    sweep->finished += task->count;
    report_progress(sweep->finished);
}

static void give_up(struct sweep *sweep, const struct task *task, svms_status status)
{
    if (task->first < sweep->first_abandoned)
        sweep->first_abandoned = task->first;
    if (status != INTERRUPTED && sweep->status == SVMS_OK) {
        sweep->status = status;
        snprintf(sweep->message, sizeof sweep->message, "%s", svms_last_error());
    }
}

/* Takes in the task that ended with `status`, and says whether the worker has another. */
static bool exchange(struct sweep *sweep, struct worker *worker, svms_status status)
{
    const bool pauses = worker->task.count > 0 && checkpoint_is_due(&sweep->checkpoint);
    if (status == SVMS_OK)
        take_in(sweep, &worker->task);
    else
        give_up(sweep, &worker->task, status);
    task_clear(&worker->task);
    if (pauses || interrupt_requested() || sweep->status != SVMS_OK ||
        sweep->handed_out == sweep->members)
        return false;
    status = hand_out(sweep, worker);
    if (status != SVMS_OK)
        give_up(sweep, &worker->task, status);
    return status == SVMS_OK;
}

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

static svms_status march(struct sweep *sweep)
{
    report_begin("member", sweep->finished, sweep->members);
    for (;;) {
#pragma omp parallel num_threads(sweep->threads)
        work(sweep, &sweep->workers[omp_get_thread_num()]);
        if (sweep->status != SVMS_OK)
            return svms_fail(sweep->status, "%s", sweep->message);
        if (sweep->finished == sweep->members)
            break;
        const uint64_t done =
            sweep->handed_out < sweep->first_abandoned ? sweep->handed_out : sweep->first_abandoned;
        char where[64];
        snprintf(where, sizeof where, "after %" PRIu64 " member%s", done, plural(done));
        sweep->plan.result.member->filled = done;
        SVMS_TRY(checkpoint_keep(&sweep->checkpoint, done, where));
    }
    report_end();
    return SVMS_OK;
}

static svms_status sum_up(const struct sweep *sweep)
{
    const struct job *job = sweep->plan.job;
    const size_t elements = job->problem->nodes.count - 1;
    report_note("%" PRIu64 " member%s of %zu element%s on %d thread%s, in %.3f s", sweep->members,
                plural(sweep->members), elements, plural(elements), sweep->threads,
                plural((uint64_t)sweep->threads), seconds_now() - job->began);
    for (const struct remark *remark = sweep->remarks; remark < sweep->remarks + REMARK_COUNT;
         remark++) {
        char others[64] = "";
        if (remark->count > 1)
            snprintf(others, sizeof others, " and %" PRIu64 " more", remark->count - 1);
        if (remark->count > 0)
            report_warning("row %" PRIu64 "%s: %s", row_number(sweep, remark->first), others,
                           remark->text);
    }
    if (sweep->failures == 0)
        return SVMS_OK;
    return svms_fail(sweep->bad_input ? SVMS_ERROR_ARGUMENT : SVMS_ERROR_NOT_FINITE,
                     "%" PRIu64 " of %" PRIu64 " row%s failed; %s was written, with NaN for them",
                     sweep->failures, sweep->members, plural(sweep->members),
                     job->arguments->output.path);
}

static svms_status solve(struct sweep *sweep, struct job *job)
{
    SVMS_TRY(job_check_output(job, job->arguments->output.path));
    SVMS_TRY(open_rows(sweep, job));
    interrupt_catch();
    SVMS_TRY(open_result(sweep));
    size_tasks(sweep);
    SVMS_TRY(begin(sweep));
    SVMS_TRY(march(sweep));
    SVMS_TRY(archive_commit(&sweep->plan.result.archive));
    checkpoint_retire(&sweep->checkpoint);
    return sum_up(sweep);
}

svms_status command_sweep(struct job *job)
{
    struct sweep sweep = {.plan.job = job};
    const svms_status status = solve(&sweep, job);
    for (int i = 0; sweep.workers && i < sweep.threads; i++)
        worker_destroy(&sweep.workers[i]);
    free(sweep.workers);
    free(sweep.plan.times.values);
    archive_close(&sweep.plan.result.archive);
    rows_close(sweep.rows);
    return status;
}
