/* svms-online run: takes the schedule's legs one by one and streams what is due to the outputs.
 * Signals, progress and checkpoints are seen to between legs, and never change the legs. */
#include "common/error.h"
#include "common/memory.h"
#include "online/command/checkpoint.h"
#include "online/command/commands.h"
#include "online/command/interrupt.h"
#include "online/command/report.h"
#include "online/command/summary.h"
#include "online/output/result.h"
#include "online/simulation/warnings.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

struct run {
    const struct job *job;
    struct model model;
    struct schedule schedule;
    uint64_t profiles; /* recorded so far */
    struct list solution, samples;

    struct result result; /* zeroed unless the output is HDF5 */
    struct recorder recorder;
    struct csv_output csv[CSV_COUNT];
    struct checkpoint checkpoint;

    struct doubts doubts;
    bool warned[DOUBT_COUNT];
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

static svms_status open_outputs(struct run *run)
{
    const struct problem *problem = run->job->problem;
    const struct target output = run->job->arguments->output, probes = run->job->arguments->probes;
    if (probes.destination != TO_NOWHERE)
        SVMS_TRY(csv_output_open(&run->csv[CSV_PROBES], probes.path, problem->probes));
    if (output.destination == TO_NOWHERE)
        return SVMS_OK;
    if (output.destination != TO_HDF5)
        return csv_output_open(&run->csv[CSV_PROFILES], output.path, problem->nodes);
    SVMS_TRY(archive_create(&run->result.archive, output.path, "svms result", run->job));
    SVMS_TRY(result_lay_out(&run->result, problem, run->schedule));
    return recorder_create(&run->recorder, &run->result, 1);
}

static svms_status create_solver(struct run *run)
{
    struct problem *problem = run->job->problem;
    const struct list probes = problem->probes;
    const svms_options options = job_options(run->job, problem, problem->method);
    SVMS_TRY(model_create(&run->model, problem, problem->nodes, &options));
    double *values = svms_allocate(problem->nodes.count + probes.count, sizeof *values);
    if (!values)
        return SVMS_ERROR_MEMORY;
    run->solution = (struct list){values, problem->nodes.count};
    run->samples = (struct list){values + problem->nodes.count, probes.count};
    return probes.count ? svms_solver_set_probes(run->model.solver, probes.values, probes.count)
                        : SVMS_OK;
}

static svms_status record_profile(struct run *run)
{
    run->profiles++;
    SVMS_TRY(svms_solver_solution(run->model.solver, run->solution.values, run->solution.count));
    if (run->result.t)
        return recorder_profile(&run->recorder, 0, run->model.solver, run->solution);
    struct csv_output *csv = &run->csv[CSV_PROFILES];
    return csv->buffer ? csv_output_write(csv, run->schedule.time, run->solution.values) : SVMS_OK;
}

static svms_status record_probes(struct run *run)
{
    const struct list samples = run->samples;
    struct csv_output *csv = &run->csv[CSV_PROBES];
    if (!run->result.probe_t && !csv->buffer)
        return SVMS_OK;
    SVMS_TRY(svms_solver_probes(run->model.solver, samples.values, samples.count));
    if (run->result.probe_t)
        SVMS_TRY(slab_put(&run->recorder.slabs[TRACK_PROBES], 0, samples.values, samples.count));
    return csv->buffer ? csv_output_write(csv, run->schedule.time, samples.values) : SVMS_OK;
}

/* Records the first time, or else takes up where the checkpoint left off. */
static svms_status begin(struct run *run)
{
    run->checkpoint = (struct checkpoint){.job = run->job,
                                          .fingerprint = problem_fingerprint(run->job->problem),
                                          .archive = &run->result.archive,
                                          .csv = run->csv,
                                          .solver = run->model.solver};
    uint64_t done = 0;
    SVMS_TRY(checkpoint_begin(&run->checkpoint, &done));
    if (done == 0) {
        SVMS_TRY(record_profile(run));
        return record_probes(run);
    }
    run->profiles = schedule_skip(&run->schedule, done).profiles;
    recorder_move(&run->recorder, 0, run->profiles, run->schedule.steps + 1);
    report_note("resuming at t = %.10g, after %" PRIu64 " step%s", run->schedule.time, done,
                plural(done));
    return SVMS_OK;
}

static svms_status flush_outputs(struct run *run)
{
    SVMS_TRY(csv_output_flush(&run->csv[CSV_PROFILES]));
    SVMS_TRY(csv_output_flush(&run->csv[CSV_PROBES]));
    return recorder_flush(&run->recorder);
}

static svms_status keep(struct run *run)
{
    SVMS_TRY(flush_outputs(run));
    if (run->result.t)
        run->result.t->filled = run->profiles;
    if (run->result.probe_t)
        run->result.probe_t->filled = run->schedule.steps + 1;
    char where[64];
    snprintf(where, sizeof where, "at t = %.10g", run->schedule.time);
    return checkpoint_keep(&run->checkpoint, run->schedule.steps, where);
}

static void voice_doubts(struct run *run)
{
    for (enum doubt doubt = 0; doubt < DOUBT_COUNT; doubt++) {
        if (run->warned[doubt] || !doubt_holds(&run->doubts, doubt, &run->model.options))
            continue;
        char text[DOUBT_TEXT_SIZE];
        doubt_describe(&run->doubts, doubt, &run->model.options, text);
        report_warning("%s", text);
        run->warned[doubt] = true;
    }
}

static svms_status take_leg(struct run *run, const struct leg *leg)
{
    SVMS_TRY(model_advance(&run->model, leg));
    doubts_watch(&run->doubts, &run->model);
    if (leg->whole)
        voice_doubts(run);
    if (leg->saves)
        SVMS_TRY(record_profile(run));
    SVMS_TRY(record_probes(run));
    report_progress(run->schedule.steps);
    const bool pauses = interrupt_requested() || checkpoint_is_due(&run->checkpoint);
    return pauses && !run->schedule.finished ? keep(run) : SVMS_OK;
}

/* Probes make for single steps even if no output takes them, so every output has the same bits. */
static svms_status march(struct run *run)
{
    const struct model *model = &run->model;
    const double work = model_step_work(model->problem, &model->options, model->nodes.count);
    const uint64_t most = model->problem->probes.count ? 1 : steps_per_chunk(work);
    report_begin("step", run->schedule.steps,
                 schedule_total(schedule_of(model->problem, NULL)).steps);
    struct leg leg;
    while (schedule_next(&run->schedule, most, &leg))
        SVMS_TRY(take_leg(run, &leg));
    report_end();
    return SVMS_OK;
}

/* Everything is written before anything gets its name. */
static svms_status commit(struct run *run)
{
    SVMS_TRY(flush_outputs(run));
    if (run->result.t) {
        SVMS_TRY(summary_store(&run->result.archive, run->model.solver, run->schedule.steps));
        SVMS_TRY(archive_commit(&run->result.archive));
    }
    SVMS_TRY(csv_output_commit(&run->csv[CSV_PROFILES]));
    SVMS_TRY(csv_output_commit(&run->csv[CSV_PROBES]));
    checkpoint_retire(&run->checkpoint);
    return SVMS_OK;
}

static svms_status solve(struct run *run)
{
    SVMS_TRY(open_outputs(run));
    SVMS_TRY(create_solver(run));
    SVMS_TRY(begin(run));
    SVMS_TRY(march(run));
    SVMS_TRY(commit(run));
    summary_print(run->job, &run->model, run->schedule.steps);
    if (run->samples.count && !run->result.probe_t && !run->csv[CSV_PROBES].buffer)
        report_note("the probes were not saved: add --probes FILE.csv, or write an HDF5 result");
    doubts_conclude(&run->doubts, &run->model);
    voice_doubts(run);
    return SVMS_OK;
}

svms_status command_run(struct job *job)
{
    SVMS_TRY(check_outputs(job));
    if (job->problem->use_table && method_reads_table(job->problem->method))
        SVMS_TRY(job_open_table(job));
    interrupt_catch();
    struct run run = {.job = job, .schedule = schedule_of(job->problem, NULL)};
    const svms_status status = model_blame(job->problem, solve(&run));
    csv_output_close(&run.csv[CSV_PROFILES]);
    csv_output_close(&run.csv[CSV_PROBES]);
    recorder_destroy(&run.recorder);
    archive_close(&run.result.archive);
    free(run.solution.values);
    model_destroy(&run.model);
    return status;
}
