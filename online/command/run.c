/* svms-online run: streams what the run reports to the outputs. Signals and checkpoints are seen to
 * between its legs, and never change them. */
#include "common/stop_signal.h"
#include "online/command/checkpoint.h"
#include "online/command/commands.h"
#include "online/command/report.h"
#include "online/command/summary.h"
#include "online/output/result.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

struct run_command {
    struct job *job;
    struct run run;
    struct result result; /* zeroed unless the output is HDF5 */
    struct recorder recorder;
    struct csv_output csv[READING_KINDS];
    struct checkpoint checkpoint;
};

static svms_status check_outputs(const struct job *job)
{
    const struct target output = job->arguments->output, probes = job->arguments->probes;
    if (probes.destination != TO_NOWHERE && job->problem->probes.count == 0)
        return svms_fail(SVMS_ERROR_ARGUMENT,
                         "--probes needs positions, but %s has no output.probes",
                         job->arguments->problem);
    if (output.path && probes.path && svms_same_file(output.path, probes.path))
        return svms_fail(SVMS_ERROR_ARGUMENT, "--output and --probes both name %s", output.path);
    SVMS_TRY(job_check_output(job, output.path));
    return job_check_output(job, probes.path);
}

static svms_status open_outputs(struct run_command *command)
{
    const struct job *job = command->job;
    const struct problem *problem = job->problem;
    const struct target output = job->arguments->output, probes = job->arguments->probes;
    if (probes.destination != TO_NOWHERE)
        SVMS_TRY(csv_output_open(&command->csv[READING_PROBES], probes.path, STDOUT_FILENO,
                                 problem->probes, problem));
    if (output.destination == TO_NOWHERE)
        return SVMS_OK;
    if (output.destination != TO_HDF5)
        return csv_output_open(&command->csv[READING_PROFILE], output.path, STDOUT_FILENO,
                               problem->positions, problem);
    SVMS_TRY(result_create(&command->result, output.path, &job->context, problem));
    return recorder_create(&command->recorder, &command->result, 1);
}

static svms_status write_reading(void *self, const struct reading *reading)
{
    struct run_command *command = self;
    struct csv_output *csv = &command->csv[reading->kind];
    if (command->result.x)
        SVMS_TRY(observer_send(recorder_observer(&command->recorder), reading));
    return csv->buffer ? csv_output_write(csv, reading->time, reading->values.values) : SVMS_OK;
}

static void release_state(struct checkpoint_content *content)
{
    for (int part = 0; part < RUN_STATE_PARTS; part++) {
        free(content->state[part].data);
        content->state[part] = (struct bytes){0};
    }
}

struct whereabouts {
    char text[64];
};

static struct whereabouts where_is(const struct march *march)
{
    struct whereabouts where = {"while choosing the mesh and steps"};
    if (march->members)
        snprintf(where.text, sizeof where.text, "at t = %.10g", march->leg.to);
    return where;
}

/* Reports the start, or else takes up where the checkpoint left off. */
static svms_status begin(struct run_command *command)
{
    struct checkpoint_content *content = &command->checkpoint.content;
    content->fingerprint = problem_fingerprint(command->job->problem);
    content->archive = &command->result.archive;
    content->csv = command->csv;
    SVMS_TRY(checkpoint_begin(&command->checkpoint, command->job));
    SVMS_TRY(run_start(&command->run, content->done, content->state));
    release_state(content);
    if (!command->job->arguments->resume)
        return SVMS_OK;
    const struct march *march = &command->run.march;
    recorder_move(&command->recorder, 0, march->reported);
    report_note("resuming %s, after %" PRIu64 " step%s", where_is(march).text, march->steps,
                plural(march->steps));
    return SVMS_OK;
}

static svms_status flush_outputs(struct run_command *command)
{
    for (int kind = 0; kind < READING_KINDS; kind++)
        SVMS_TRY(csv_output_flush(&command->csv[kind]));
    return recorder_flush(&command->recorder);
}

static svms_status keep(struct run_command *command)
{
    const struct march *march = &command->run.march;
    struct checkpoint_content *content = &command->checkpoint.content;
    SVMS_TRY(flush_outputs(command));
    for (int kind = 0; kind < READING_KINDS; kind++)
        if (command->result.times[kind])
            command->result.times[kind]->filled = march->reported[kind];
    content->done = march->steps;
    if (command->checkpoint.path[0])
        SVMS_TRY(run_save(&command->run, content->state));
    SVMS_TRY(checkpoint_keep(&command->checkpoint, where_is(march).text));
    release_state(content);
    return SVMS_OK;
}

/* Everything is written before anything gets its name. */
static svms_status commit(struct run_command *command)
{
    SVMS_TRY(flush_outputs(command));
    if (command->result.x)
        SVMS_TRY(result_commit(&command->result, &command->run));
    for (int kind = 0; kind < READING_KINDS; kind++)
        SVMS_TRY(csv_output_commit(&command->csv[kind]));
    checkpoint_retire(&command->checkpoint);
    return SVMS_OK;
}

static svms_status solve(struct run_command *command)
{
    struct job *job = command->job;
    struct run *run = &command->run;
    SVMS_TRY(open_outputs(command));
    SVMS_TRY(
        run_create(run, &job->context, job->problem, (struct observer){write_reading, command}));
    SVMS_TRY(begin(command));
    while (!run->finished) {
        SVMS_TRY(run_next(run));
        if (!run->finished &&
            (svms_stop_signal_caught() || seconds_now() >= command->checkpoint.due))
            SVMS_TRY(keep(command));
    }
    report_end();
    SVMS_TRY(commit(command));
    summary_print(job, run);
    if (job->problem->probes.count && !command->result.x && !command->csv[READING_PROBES].buffer)
        report_note("the probes were not saved: add --probes FILE.csv, or write an HDF5 result");
    run_warn(run);
    job->missed = run->accuracy.warning == WARNING_TOLERANCE;
    if (job->missed)
        report_error("%s", run->accuracy.text);
    return SVMS_OK;
}

svms_status command_run(struct job *job)
{
    SVMS_TRY(check_outputs(job));
    if (method_reads_table(job->problem, job->problem->method))
        SVMS_TRY(job_open_table(job));
    svms_stop_signal_catch();
    struct run_command command = {.job = job};
    const svms_status status = solve(&command);
    release_state(&command.checkpoint.content);
    for (int kind = 0; kind < READING_KINDS; kind++)
        csv_output_close(&command.csv[kind]);
    recorder_destroy(&command.recorder);
    archive_close(&command.result.archive);
    run_destroy(&command.run);
    return status;
}
