/* svms-online compare: all methods and the reference take each step together, and the errors are
 * gathered as they go. Each method is then timed by itself, stepping as it would in a run. */
#include "common/memory.h"
#include "online/command/commands.h"
#include "online/command/interrupt.h"
#include "online/command/report.h"
#include "online/command/scores.h"
#include "online/output/result.h"
#include "online/simulation/warnings.h"
#include "online/study/norms.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_TIMINGS = 5 };
static const double LONG_ENOUGH_TO_TIME = 0.02;

struct range {
    double least, most;
};

struct contender {
    struct model model;
    struct norms norms;
    struct range range;
    struct doubts doubts;
};

struct comparison {
    struct job *job;
    size_t count;
    struct score *scores;
    struct contender *contenders;
    struct reference reference;
    struct range range; /* of the reference */
    struct list solution;

    struct archive archive;
    struct array *methods; /* NULL unless the solutions are saved */
    struct slab solutions, references;
};

static void widen(struct range *range, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        range->least = values[i] < range->least ? values[i] : range->least;
        range->most = values[i] > range->most ? values[i] : range->most;
    }
}

static svms_status choose_methods(struct comparison *comparison)
{
    struct job *job = comparison->job;
    size_t known = 0;
    while (svms_method_name(known))
        known++;
    const size_t nodes = job->problem->nodes.count;
    comparison->scores = svms_allocate(known, sizeof *comparison->scores);
    comparison->contenders = svms_allocate(known, sizeof *comparison->contenders);
    comparison->solution = (struct list){svms_allocate(nodes, sizeof(double)), nodes};
    if (!comparison->scores || !comparison->contenders || !comparison->solution.values)
        return SVMS_ERROR_MEMORY;
    bool reads_table = false;
    for (size_t i = 0; i < known; i++) {
        if (job->arguments->methods >> i & 1) {
            comparison->scores[comparison->count++].method = svms_method_name(i);
            reads_table = reads_table || method_reads_table(svms_method_name(i));
        }
    }
    return reads_table && job->problem->use_table ? job_open_table(job) : SVMS_OK;
}

static svms_status open_output(struct comparison *comparison, const char *path)
{
    struct archive *archive = &comparison->archive;
    const struct problem *problem = comparison->job->problem;
    struct array *axes[MOST_AXES] = {NULL}, *array = NULL;
    SVMS_TRY(archive_create(archive, path, "svms comparison", comparison->job));
    const struct schedule schedule = schedule_of(problem, NULL);
    SVMS_TRY(result_axes(archive, problem, schedule, &axes[2], &axes[1]));
    const uint64_t length = axes[1]->length * axes[2]->length;
    SVMS_TRY(archive_array(archive, "reference", "reference solution", ITEM_DOUBLE, axes, &array));
    SVMS_TRY(slab_create(&comparison->references, archive, array, length, 1));
    /* Not "method", which xarray's sel() takes for an option of its own. */
    SVMS_TRY(
        archive_axis(archive, "method_name", "method", ITEM_TEXT, comparison->count, &axes[0]));
    comparison->methods = axes[0];
    SVMS_TRY(archive_array(archive, "u", "solution", ITEM_DOUBLE, axes, &array));
    SVMS_TRY(result_write_times(archive, axes[1], schedule, false));
    return slab_create(&comparison->solutions, archive, array, length, comparison->count);
}

/* A method's own failure becomes its row of the table; any other ends the comparison. */
static svms_status excuse(struct score *score, svms_status status)
{
    if (!failure_is_local(status))
        return status;
    score->status = status;
    snprintf(score->message, sizeof score->message, "%s", svms_last_error());
    return SVMS_OK;
}

/* Reads a method's solution after `leg`, which has no steps at the start. */
static svms_status observe(struct comparison *comparison, size_t index, const struct leg *leg)
{
    struct contender *contender = &comparison->contenders[index];
    const struct list solution = comparison->solution;
    SVMS_TRY(svms_solver_solution(contender->model.solver, solution.values, solution.count));
    widen(&contender->range, solution.values, solution.count);
    if (leg->count > 0) {
        norms_add(&contender->norms, contender->model.nodes, leg->step, solution.values,
                  comparison->reference.refined.values);
        doubts_watch(&contender->doubts, &contender->model);
    }
    if (comparison->methods && leg->saves)
        return slab_put(&comparison->solutions, index, solution.values, solution.count);
    return SVMS_OK;
}

static svms_status observe_all(struct comparison *comparison, const struct leg *leg)
{
    const double *reference = comparison->reference.refined.values;
    widen(&comparison->range, reference, comparison->solution.count);
    if (comparison->methods && leg->saves)
        SVMS_TRY(slab_put(&comparison->references, 0, reference, comparison->solution.count));
    for (size_t i = 0; i < comparison->count; i++)
        if (comparison->scores[i].status == SVMS_OK)
            SVMS_TRY(observe(comparison, i, leg));
    return SVMS_OK;
}

static svms_status line_up(struct comparison *comparison)
{
    struct problem *problem = comparison->job->problem;
    comparison->range = (struct range){INFINITY, -INFINITY};
    for (size_t i = 0; i < comparison->count; i++) {
        struct score *score = &comparison->scores[i];
        struct contender *contender = &comparison->contenders[i];
        const svms_options options = job_options(comparison->job, problem, score->method);
        score->order = options.order;
        contender->range = comparison->range;
        SVMS_TRY(excuse(score, model_create(&contender->model, problem, problem->nodes, &options)));
    }
    return observe_all(comparison, &(const struct leg){.saves = true});
}

static svms_status march(struct comparison *comparison)
{
    struct schedule schedule = schedule_of(comparison->job->problem, NULL);
    report_begin("step", 0, schedule_total(schedule).steps);
    for (struct leg leg; schedule_next(&schedule, 1, &leg);) {
        SVMS_TRY(interrupt_check());
        SVMS_TRY(reference_advance(&comparison->reference, &leg));
        for (size_t i = 0; i < comparison->count; i++)
            if (comparison->scores[i].status == SVMS_OK)
                SVMS_TRY(excuse(&comparison->scores[i],
                                model_advance(&comparison->contenders[i].model, &leg)));
        SVMS_TRY(observe_all(comparison, &leg));
        report_progress(schedule.steps);
    }
    report_end();
    return SVMS_OK;
}

static svms_status solve_alone(struct problem *problem, const svms_options *options)
{
    struct model model = {0};
    struct schedule schedule = schedule_of(problem, NULL);
    const uint64_t most = steps_per_chunk(model_step_work(problem, options, problem->nodes.count));
    svms_status status = model_create(&model, problem, problem->nodes, options);
    for (struct leg leg; status == SVMS_OK && schedule_next(&schedule, most, &leg);)
        status = interrupt_requested() ? interrupt_check() : model_advance(&model, &leg);
    model_destroy(&model);
    return status;
}

static svms_status time_method(const struct model *model, double *seconds)
{
    *seconds = INFINITY;
    const double first = seconds_now();
    double now = first;
    for (int i = 0; i < MOST_TIMINGS && now < first + LONG_ENOUGH_TO_TIME; i++) {
        const double began = now;
        SVMS_TRY(solve_alone(model->problem, &model->options));
        now = seconds_now();
        *seconds = fmin(*seconds, now - began);
    }
    return SVMS_OK;
}

static svms_status mark(struct comparison *comparison, size_t index)
{
    const struct contender *contender = &comparison->contenders[index];
    double *figures = comparison->scores[index].figures;
    if (comparison->scores[index].status != SVMS_OK) {
        for (int i = 0; i < FIGURE_COUNT; i++)
            figures[i] = NAN;
        return comparison->methods ? slab_blank(&comparison->solutions, index) : SVMS_OK;
    }
    figures[LINF_L2] = contender->norms.linf_l2;
    figures[L2_H1] = contender->norms.l2_h1;
    figures[OVERSHOOT] = fdim(contender->range.most, comparison->range.most);
    figures[UNDERSHOOT] = fdim(comparison->range.least, contender->range.least);
    if (doubt_holds(&contender->doubts, DOUBT_FEW_MODES, &contender->model.options)) {
        char text[DOUBT_TEXT_SIZE];
        doubt_describe(&contender->doubts, DOUBT_FEW_MODES, &contender->model.options, text);
        report_warning("%s", text);
    }
    return time_method(&contender->model, &figures[SECONDS]);
}

/* If no method solves it, the fault is the problem's. */
static svms_status check_any_solved(const struct comparison *comparison)
{
    for (size_t i = 0; i < comparison->count; i++)
        if (comparison->scores[i].status == SVMS_OK)
            return SVMS_OK;
    return svms_fail(comparison->scores[0].status, "%s", comparison->scores[0].message);
}

static svms_status save(struct comparison *comparison)
{
    SVMS_TRY(slab_flush(&comparison->references));
    SVMS_TRY(slab_flush(&comparison->solutions));
    SVMS_TRY(scores_store(comparison->scores, &comparison->reference, &comparison->archive,
                          comparison->methods));
    return archive_commit(&comparison->archive);
}

static svms_status compare(struct comparison *comparison)
{
    const struct arguments *arguments = comparison->job->arguments;
    SVMS_TRY(job_check_output(comparison->job, arguments->output.path));
    SVMS_TRY(choose_methods(comparison));
    interrupt_catch();
    if (arguments->output.path)
        SVMS_TRY(open_output(comparison, arguments->output.path));
    SVMS_TRY(reference_create(&comparison->reference, comparison->job));
    SVMS_TRY(line_up(comparison));
    SVMS_TRY(march(comparison));
    SVMS_TRY(check_any_solved(comparison));
    for (size_t i = 0; i < comparison->count; i++)
        SVMS_TRY(mark(comparison, i));
    scores_print(comparison->scores, comparison->count, &comparison->reference, arguments->csv);
    return comparison->methods ? save(comparison) : SVMS_OK;
}

svms_status command_compare(struct job *job)
{
    struct comparison comparison = {.job = job};
    const svms_status status = compare(&comparison);
    for (size_t i = 0; i < comparison.count; i++)
        model_destroy(&comparison.contenders[i].model);
    reference_destroy(&comparison.reference);
    slab_destroy(&comparison.solutions);
    slab_destroy(&comparison.references);
    archive_close(&comparison.archive);
    free(comparison.solution.values);
    free(comparison.contenders);
    free(comparison.scores);
    return status;
}
