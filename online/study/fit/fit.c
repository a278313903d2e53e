/* The starts find the deepest valley, fit_optimum settles in it, and fit_statistics judges it. */
#include "online/study/fit/fit.h"

#include "common/memory.h"
#include "online/study/fit/fit_optimum.h"
#include "online/study/fit/fit_statistics.h"
#include "online/study/fit/fit_warnings.h"
#include "online/text/text.h"

#include <stdlib.h>
#include <string.h>

struct stop_words fit_stop_words(enum stop stop)
{
    static const struct stop_words words[] = {
        [STOP_CONVERGED] = {"converged", "a further step would gain next to nothing"},
        [STOP_STALLED] = {"stalled",
                          "no step lowers the sum of squares, though its slope is not 0"},
        [STOP_ITERATIONS] = {"iteration limit", "it took as many as fit.iterations allows"},
        [STOP_INTERRUPTED] = {"interrupted", "this is the best point so far"}};
    return words[stop];
}

static void forget_errors(struct fit_result *result, size_t n)
{
    for (size_t j = 0; j < n; j++)
        result->parameters[j] = (struct fitted_parameter){NAN, NAN, NAN, NAN, NAN, 0};
    for (size_t j = 0; j < n * n; j++)
        result->correlations[j] = NAN;
    result->tolerance = NAN;
    result->accuracy = ACCURACY_UNCHECKED;
}

static svms_status create_result(struct fit_result *result, const struct objective *objective)
{
    const size_t n = objective->parameters.count;
    *result = (struct fit_result){
        svms_allocate(n, sizeof *result->parameters), svms_allocate(n * n, sizeof(double)),
        svms_allocate(objective->curves.point_count, sizeof(double)),
        svms_allocate(objective->curves.count, sizeof *result->scores), .ssr = NAN};
    if (!result->parameters || !result->correlations || !result->model || !result->scores)
        return SVMS_ERROR_MEMORY;
    forget_errors(result, n);
    return curves_resample(&result->lines, &objective->curves, LINE_POINTS);
}

svms_status fit_open(struct fit *fit, const struct context *context, struct problem *problem)
{
    struct objective *objective = &fit->objective;
    *fit = (struct fit){problem, .objective = {.context = context, .problem = problem}};
    SVMS_TRY(problem_use_tolerance(problem));
    SVMS_TRY(fit_parameters_read(&objective->parameters, problem));
    SVMS_TRY(curves_read(&objective->curves, problem));
    for (size_t i = 0; i < objective->curves.section_count; i++)
        if (objective->curves.warnings[i].length > 0)
            context_warn(context, "%s", objective->curves.warnings[i].text);
    const size_t m = objective->curves.point_count, n = objective->parameters.count;
    if (m < n)
        return refuse("%s: %zu parameters cannot be found from %zu measured point%s",
                      problem_place(problem, "fit.parameters"), n, m, plural(m));
    objective->units = svms_allocate(n, sizeof *objective->units);
    if (!objective->units)
        return SVMS_ERROR_MEMORY;
    SVMS_TRY(descent_create(&fit->descent, objective));
    return create_result(&fit->result, objective);
}

void fit_close(struct fit *fit)
{
    struct fit_result *result = &fit->result;
    free(result->parameters);
    free(result->correlations);
    free(result->model);
    free(result->scores);
    free(result->warnings.text);
    curves_release(&result->lines);
    descent_destroy(&fit->descent);
    search_release(&fit->search);
    curves_release(&fit->objective.curves);
    free(fit->objective.parameters.items);
    free(fit->objective.units);
}

/* ---- Solving ---- */

static svms_status take_point(struct fit *fit, const struct iterate *point)
{
    struct fit_result *result = &fit->result;
    double *values = fit->descent.values;
    for (size_t j = 0; j < fit->descent.n; j++)
        result->parameters[j].estimate = values[j] = value_of(&fit->objective, j, point->z[j]);
    memcpy(result->model, point->model, fit->descent.m * sizeof *point->model);
    result->ssr = point->ssr;
    fit_score_curves(fit);
    return fit_parameters_set(&fit->objective.parameters, fit->problem, values);
}

/* By the plan of the optimum. The descent cannot go on afterwards. Lines that cannot be solved stay
 * NaN. */
static svms_status draw_lines(struct fit *fit)
{
    struct curves *lines = &fit->result.lines;
    struct predictor *predictor = &fit->descent.predictor;
    double *model = svms_allocate(lines->point_count, sizeof *model);
    svms_status status = model ? predictor_take_curves(predictor, lines) : SVMS_ERROR_MEMORY;
    if (status == SVMS_OK)
        status = descent_set(&fit->descent, fit->descent.best.z);
    if (status == SVMS_OK)
        status = predictor_predict(predictor, false, model);
    for (size_t i = 0; status == SVMS_OK && i < lines->point_count; i++)
        lines->points[i].value = model[i];
    free(model);
    return failure_is_local(status) ? SVMS_OK : status;
}

static svms_status find_and_judge(struct fit *fit)
{
    SVMS_TRY(objective_find_units(&fit->objective, &fit->descent.predictor));
    SVMS_TRY(search_run(&fit->search, &fit->descent));
    SVMS_TRY(fit_settle(fit));
    SVMS_TRY(take_point(fit, &fit->descent.best));
    SVMS_TRY(fit_find_errors(fit));
    return draw_lines(fit);
}

static svms_status keep_best_point(struct fit *fit)
{
    const struct iterate *found = &fit->search.best, *settling = &fit->descent.best;
    if (!found->z || isinf(found->ssr))
        return svms_fail(INTERRUPTED, "interrupted before any point was solved");
    forget_errors(&fit->result, fit->descent.n);
    fit->result.stop = STOP_INTERRUPTED;
    return take_point(fit, settling->ssr < found->ssr ? settling : found);
}

svms_status fit_solve(struct fit *fit)
{
    const svms_status status = find_and_judge(fit);
    SVMS_TRY(status == INTERRUPTED ? keep_best_point(fit) : status);
    curves_place(&fit->objective.curves, fit->problem);
    curves_place(&fit->result.lines, fit->problem);
    fit->result.agreed = search_agreed(&fit->search);
    fit->result.solves += fit->search.solves + fit->descent.predictor.predictions;
    return fit_find_warnings(fit);
}

void fit_warn(const struct fit *fit)
{
    const char *text = fit->result.warnings.text;
    for (size_t length = 0; text && *text; text += length + 1) {
        length = strcspn(text, "\n");
        context_warn(fit->objective.context, "%.*s", (int)length, text);
    }
}
