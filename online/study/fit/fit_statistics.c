/* Limits from derivatives cannot tell a parameter that is near 0, within its error, from one that
 * runs off to infinity: both have limits wider than the estimate. So such a parameter is put far
 * beyond its limits, and the others are fitted again. If that fits as well, nothing bounds it. */
#include "online/study/fit/fit_statistics.h"

#include <string.h>

/* In half-widths of the limits; and the least ratio of two values that count as far apart. */
static const double FAR_BEYOND = 10, FAR_APART = 10;
enum { ITERATIONS_OF_REFIT = 15, MOST_HALVINGS = 100 };
/* A descent has stalled if a Gauss-Newton step would go further than this, in standard errors. */
static const double MOST_STEP_LEFT = 0.5;

void fit_score_curves(struct fit *fit)
{
    const struct curves *curves = &fit->objective.curves;
    struct fit_result *result = &fit->result;
    double all = 0;
    for (size_t c = 0; c < curves->count; c++) {
        const struct curve *curve = &curves->items[c];
        double plain = 0, weighted = 0, lagged = 0, before = 0;
        for (size_t i = curve->first; i < curve->first + curve->count; i++) {
            const double residual = curves->points[i].value - result->model[i],
                         scaled = residual / curves->points[i].sigma;
            plain += residual * residual;
            weighted += scaled * scaled;
            lagged += scaled * before;
            before = scaled;
        }
        result->scores[c] = (struct curve_score){sqrt(plain / (double)curve->count),
                                                 weighted > 0 ? lagged / weighted : 0};
        all += plain;
    }
    const double m = (double)curves->point_count;
    result->rmse = sqrt(all / m);
    result->aic = m * log(result->ssr / m) + 2 * (double)fit->objective.parameters.count;
}

/* ---- What the data cannot determine ---- */

struct refit {
    struct fit *fit;
    struct descent descent; /* zeroed until it is needed */
    double quantile;
};

/* Whether parameter j at this value is within the 95% region, once the others have followed. */
static svms_status fits_as_well(struct refit *refit, size_t j, double value, bool *fits)
{
    const struct fit *fit = refit->fit;
    struct descent *descent = &refit->descent;
    if (!descent->objective)
        SVMS_TRY(descent_create(descent, &fit->objective));
    const double share = refit->quantile * refit->quantile / degrees_of_freedom(&fit->objective);
    struct descent_aim aim = fine_aim(&fit->objective);
    aim.goal.tolerance = fit->result.tolerance;
    aim.least_gain = share / 100;
    aim.most_iterations = ITERATIONS_OF_REFIT;
    aim.low_enough = pow(sqrt(fit->result.ssr * (1 + share)) + 2 * fit->error_norm, 2);
    descent->pinned = j;
    memcpy(descent->trial.z, fit->descent.best.z, descent->n * sizeof(double));
    descent->trial.z[j] = coordinate_of(&fit->objective, j, value);
    const svms_status status = descent_run(descent, descent->trial.z, &aim);
    *fits = status == SVMS_OK && descent->best.ssr <= aim.low_enough;
    return failure_is_local(status) ? SVMS_OK : status;
}

/* Draws `far` in towards the estimate, until it makes a valid problem. */
static svms_status keep_valid(struct refit *refit, size_t j, double *far)
{
    struct descent *descent = &refit->fit->descent;
    const double estimate = refit->fit->result.parameters[j].estimate;
    memcpy(descent->trial.z, descent->best.z, descent->n * sizeof(double));
    for (int i = 0; i < MOST_HALVINGS; i++) {
        descent->trial.z[j] = coordinate_of(descent->objective, j, *far);
        const svms_status status = descent_set(descent, descent->trial.z);
        if (!failure_is_local(status))
            return status;
        *far = (*far + estimate) / 2;
    }
    *far = estimate;
    return SVMS_OK;
}

/* Where a bound or an invalid problem is in the way, values from there to far below it must all
 * fit. */
static svms_status find_unbounded(struct refit *refit, size_t j, bool *unbounded)
{
    const struct fitted_parameter *parameter = &refit->fit->result.parameters[j];
    const struct interval bounds = refit->fit->objective.parameters.items[j].bounds;
    const double estimate = parameter->estimate, half = refit->quantile * parameter->standard_error;
    *unbounded = false;
    if (!isfinite(half) || half <= fabs(estimate))
        return SVMS_OK;
    const double sign = estimate < 0 || bounds.high <= 0 ? -1 : 1;
    double far = clipped(estimate + sign * FAR_BEYOND * half, bounds);
    SVMS_TRY(keep_valid(refit, j, &far));
    SVMS_TRY(fits_as_well(refit, j, far, unbounded));
    if (!*unbounded || fabs(far) >= FAR_APART * fabs(estimate))
        return SVMS_OK;
    return fits_as_well(refit, j, clipped(far / FAR_APART, bounds), unbounded);
}

/* ---- The whole ---- */

static void find_correlations(struct fit *fit)
{
    const size_t n = fit->descent.n;
    const double *inverse = fit->descent.regression.inverse;
    for (size_t j = 0; j < n; j++)
        for (size_t k = 0; k <= j; k++) {
            const double scale = sqrt(inverse[j * n + j]) * sqrt(inverse[k * n + k]);
            const double ratio = j == k ? 1
                                 : scale > 0
                                     ? clipped(inverse[j * n + k] / scale, (struct interval){-1, 1})
                                     : NAN;
            fit->result.correlations[j * n + k] = fit->result.correlations[k * n + j] = ratio;
        }
}

/* A parameter that nothing bounds is left out of the step, like one that is held. */
static svms_status find_limits(struct refit *refit, size_t j)
{
    struct descent *descent = &refit->fit->descent;
    struct fitted_parameter *parameter = &refit->fit->result.parameters[j];
    const double slope =
        dot_product(descent->jacobian + j * descent->m, descent->best.residuals, descent->m);
    parameter->at_bound = !descent->held[j] ? 0 : slope > 0 ? -1 : 1;
    bool unbounded = false;
    SVMS_TRY(find_unbounded(refit, j, &unbounded));
    if (unbounded)
        parameter->standard_error = INFINITY;
    descent->held[j] |= isinf(parameter->standard_error);
    parameter->low = parameter->estimate - refit->quantile * parameter->standard_error;
    parameter->high = parameter->estimate + refit->quantile * parameter->standard_error;
    return SVMS_OK;
}

static bool has_stalled(struct fit *fit)
{
    const struct descent *descent = &fit->descent;
    regression_factor(&fit->descent.regression, descent->jacobian, descent->held);
    const double gain = regression_solve(&fit->descent.regression, descent->best.residuals);
    double longest = 0;
    for (size_t j = 0; j < descent->n; j++)
        longest = fmax(longest, fabs(fit->descent.regression.step[j]));
    return longest > LEAST_USEFUL_STEP &&
           sqrt(gain) >
               fit->error_norm +
                   MOST_STEP_LEFT * sqrt(descent->best.ssr / degrees_of_freedom(&fit->objective));
}

svms_status fit_find_errors(struct fit *fit)
{
    struct refit refit = {fit, .quantile = student_95((size_t)degrees_of_freedom(&fit->objective))};
    find_correlations(fit);
    svms_status status = SVMS_OK;
    for (size_t j = 0; j < fit->descent.n && status == SVMS_OK; j++)
        status = find_limits(&refit, j);
    fit->result.solves += refit.descent.predictor.predictions;
    descent_destroy(&refit.descent);
    if (status == SVMS_OK && fit->result.stop == STOP_CONVERGED && has_stalled(fit))
        fit->result.stop = STOP_STALLED;
    return status;
}
