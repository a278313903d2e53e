/* svms-online sweep: lets the sweep fill its file, and keeps a checkpoint whenever it pauses. */
#include "common/stop_signal.h"
#include "online/command/checkpoint.h"
#include "online/command/commands.h"
#include "online/command/report.h"
#include "online/output/sweep_result.h"

#include <inttypes.h>
#include <stdio.h>

struct sweep_command {
    struct job *job;
    struct sweep sweep;
    struct sweep_result file;
    struct checkpoint checkpoint;
};

static void report_failure(void *user, uint64_t row, const char *message)
{
    (void)user;
    report_error("row %" PRIu64 ": %s", row, message);
}

/* The messages about members in a checkpoint are gone, but their marks are not. */
static svms_status resume(struct sweep_command *command, uint64_t done)
{
    uint64_t warned = 0;
    SVMS_TRY(sweep_result_recount(&command->file, done, &command->sweep, &warned));
    report_note("resuming after %" PRIu64 " member%s", done, plural(done));
    if (warned > 0)
        report_warning(
            "%" PRIu64
            " of the members in the checkpoint drew a warning; the dataset 'warnings' says which",
            warned);
    return SVMS_OK;
}

static svms_status begin(struct sweep_command *command)
{
    struct checkpoint_content *content = &command->checkpoint.content;
    content->fingerprint = command->file.fingerprint;
    content->archive = &command->file.result.archive;
    SVMS_TRY(checkpoint_begin(&command->checkpoint, command->job));
    if (content->done > 0)
        SVMS_TRY(resume(command, content->done));
    return sweep_start(&command->sweep, sweep_result_sink(&command->file), content->done);
}

static svms_status solve_members(struct sweep_command *command)
{
    uint64_t *done = &command->checkpoint.content.done;
    for (;;) {
        SVMS_TRY(sweep_next(&command->sweep, command->checkpoint.due, done));
        if (*done == command->sweep.members)
            return SVMS_OK;
        char where[64];
        snprintf(where, sizeof where, "after %" PRIu64 " member%s", *done, plural(*done));
        command->file.result.member->filled = *done;
        SVMS_TRY(checkpoint_keep(&command->checkpoint, where));
    }
}

static svms_status sum_up(struct job *job, const struct sweep *sweep)
{
    const struct problem *problem = job->problem;
    char solved[64];
    if (problem->tolerance > 0)
        snprintf(solved, sizeof solved, "to the tolerance %g", problem->tolerance);
    else
        snprintf(solved, sizeof solved, "of %zu element%s", problem->nodes.count - 1,
                 plural(problem->nodes.count - 1));
    report_end();
    report_note("%" PRIu64 " member%s %s on %d thread%s, in %.3f s", sweep->members,
                plural(sweep->members), solved, sweep->threads, plural((uint64_t)sweep->threads),
                seconds_now() - job->began);
    if (sweep->estimated > 0)
        report_note("the estimated error of %" PRIu64 " of them is up to %.1e of the range",
                    sweep->estimated, sweep->worst_share);
    else if (problem->check != CHECK_NEVER && sweep->failures < sweep->members)
        report_note("the error is unknown");
    sweep_warn(sweep);
    job->missed = sweep->missed > 0;
    if (job->missed)
        report_error("%" PRIu64 " of %" PRIu64
                     " member%s missed the tolerance; the dataset 'warnings' says which",
                     sweep->missed, sweep->members, plural(sweep->members));
    if (sweep->failures == 0)
        return SVMS_OK;
    return svms_fail(sweep->bad_input ? SVMS_ERROR_ARGUMENT : SVMS_ERROR_NOT_FINITE,
                     "%" PRIu64 " of %" PRIu64 " row%s failed; %s was written, with NaN for them",
                     sweep->failures, sweep->members, plural(sweep->members),
                     job->arguments->output.path);
}

static svms_status solve(struct sweep_command *command)
{
    struct job *job = command->job;
    const struct arguments *arguments = job->arguments;
    SVMS_TRY(job_check_output(job, arguments->output.path));
    SVMS_TRY(sweep_open(&command->sweep, &job->context, job->problem, arguments->parameters,
                        arguments->first_row, arguments->last_row));
    if (sweep_may_read_table(&command->sweep))
        SVMS_TRY(job_open_table(job));
    svms_stop_signal_catch();
    SVMS_TRY(sweep_result_create(&command->file, arguments->output.path, &command->sweep));
    SVMS_TRY(begin(command));
    SVMS_TRY(solve_members(command));
    SVMS_TRY(archive_commit(&command->file.result.archive));
    checkpoint_retire(&command->checkpoint);
    return sum_up(job, &command->sweep);
}

svms_status command_sweep(struct job *job)
{
    struct sweep_command command = {.job = job, .sweep.on_failure = report_failure};
    const svms_status status = solve(&command);
    sweep_close(&command.sweep);
    archive_close(&command.file.result.archive);
    return status;
}
