/* At the optimum the model is solved again by the finer plan. As in the planner, the error is taken
 * to be at most twice the difference. The Gauss-Newton step for that difference is what it does to
 * the estimates. If either is too large, the descent goes on with a new plan. */
#include "online/study/fit/fit_optimum.h"

enum { MOST_SETTLINGS = 8 };
static const double LEAST_TOLERANCE = 1e-10;
/* Data without noise have no standard error to speak of. This share of an estimate is allowed. */
static const double HARMLESS_SHIFT = 1e-7;
/* The work that a tolerance below the problem's own may take, in planned solves at that one. */
static const double MOST_EXTRA_WORK = 1e3, LEAST_WORK = 2e9;

/* dp / dz */
static double slope_of(const struct fit *fit, size_t j)
{
    return fit->objective.units[j] * cosh(fit->descent.best.z[j]);
}

static void find_standard_errors(struct fit *fit)
{
    struct descent *descent = &fit->descent;
    struct regression *regression = &fit->descent.regression;
    const double variance = descent->best.ssr / degrees_of_freedom(&fit->objective);
    regression_factor(regression, descent->jacobian, NULL);
    for (size_t j = 0; j < descent->n; j++)
        fit->result.parameters[j].standard_error =
            descent->m == descent->n || regression_is_singular(regression, j)
                ? INFINITY
                : slope_of(fit, j) * sqrt(variance * regression->inverse[j * descent->n + j]);
}

static svms_status find_shifts(struct fit *fit, bool *holds)
{
    struct descent *descent = &fit->descent;
    const struct point *points = fit->objective.curves.points;
    double *errors = descent->trial.residuals;
    SVMS_TRY(descent_set(descent, descent->best.z));
    SVMS_TRY(predictor_predict(&descent->predictor, true, descent->trial.model));
    for (size_t i = 0; i < descent->m; i++)
        errors[i] = 2 * (descent->best.model[i] - descent->trial.model[i]) / points[i].sigma;
    fit->error_norm = sqrt(dot_product(errors, errors, descent->m));
    regression_solve(&fit->descent.regression, errors);
    for (size_t j = 0; j < descent->n; j++)
        fit->result.parameters[j].solver_shift =
            slope_of(fit, j) * fabs(fit->descent.regression.step[j]);
    *holds = predictor_check(&descent->predictor, descent->best.model, &fit->result.accuracy);
    return SVMS_OK;
}

double fit_shift_excess(const struct fit *fit, size_t j)
{
    const struct fitted_parameter *parameter = &fit->result.parameters[j];
    return parameter->solver_shift /
           fmax(MOST_SHIFT * parameter->standard_error, HARMLESS_SHIFT * slope_of(fit, j));
}

/* From z[n], or if that is NULL from where the descent stands. */
static svms_status settle_once(struct fit *fit, const double *z, const struct descent_aim *aim,
                               bool *holds)
{
    SVMS_TRY(z ? descent_run(&fit->descent, z, aim) : descent_continue(&fit->descent, aim));
    SVMS_TRY(descent_linearise(&fit->descent));
    fit->result.stop = fit->descent.stop;
    fit->result.tolerance = aim->goal.tolerance;
    find_standard_errors(fit);
    return find_shifts(fit, holds);
}

/* Whether a smaller tolerance is needed and worth trying. If so, `goal` becomes it. */
static bool tighten(const struct fit *fit, bool holds, bool again, struct fit_goal *goal)
{
    const struct estimate *estimate = &fit->result.accuracy.estimate;
    double excess = 0;
    for (size_t j = 0; j < fit->descent.n; j++)
        excess = fmax(excess, fit_shift_excess(fit, j));
    if (predictor_missed(&fit->descent.predictor) || fit->result.stop != STOP_CONVERGED)
        return false;
    if (!holds && excess <= 1) { /* a plan made at the optimum itself may do */
        goal->tolerance /= again ? 2 : 1;
        return true;
    }
    if (excess <= 1 || goal->tolerance <= LEAST_TOLERANCE)
        return false;
    const double reached = fmin(goal->tolerance, 2 * estimate->error / estimate->range);
    if (goal->tolerance == fit->problem->tolerance)
        goal->most_work =
            fmin(goal->most_work,
                 fmax(LEAST_WORK, MOST_EXTRA_WORK * predictor_work(&fit->descent.predictor)));
    goal->tolerance = fmax(reached / (2 * excess), LEAST_TOLERANCE);
    goal->absolute = 0;
    return true;
}

svms_status fit_settle(struct fit *fit)
{
    struct descent_aim aim = fine_aim(&fit->objective);
    bool holds = false;
    aim.goal.most_work = MOST_PLANNED_WORK;
    const double *leader = fit->search.starts[fit->search.leader].z;
    SVMS_TRY(settle_once(fit, fit->search.count > 1 ? leader : NULL, &aim, &holds));
    for (int i = 1; i < MOST_SETTLINGS && tighten(fit, holds, i > 1, &aim.goal); i++)
        SVMS_TRY(settle_once(fit, NULL, &aim, &holds));
    if (holds)
        return SVMS_OK;
    /* Only a planner at the point itself can say why not. */
    aim.goal.tolerance = fit->problem->tolerance;
    aim.goal.absolute = fit->problem->absolute;
    aim.most_iterations = 0;
    const enum stop stop = fit->result.stop;
    SVMS_TRY(settle_once(fit, NULL, &aim, &holds));
    fit->result.stop = stop;
    const struct planner *missed = predictor_missed(&fit->descent.predictor);
    if (missed)
        accuracy_of_plan(&fit->result.accuracy, missed);
    return SVMS_OK;
}
