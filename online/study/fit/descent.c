/* lmder knows no bounds and needs one smooth function. So it is run in legs, each on one frozen
 * plan and over the parameters that are not held. Trial points are clipped to the bounds. A leg is
 * ended at an accepted point that is far from the plan's, on a new bound, or beside invalid ones.
 */
#include "online/study/fit/descent.h"

#include "common/memory.h"

#include <cminpack.h>
#include <stdlib.h>
#include <string.h>

/* All in z. On a frozen plan the noise is rounding, so differences can be this short. */
static const double DIFFERENCE = 1e-6;
static const double FIRST_RADIUS = 1, MOST_RADIUS = 3, LEAST_RADIUS = 0.02;
/* How far a point may be from its plan's, and from invalid ones before it is held. */
static const double FAR = 1, BESIDE_INVALID = 1e-4;
/* The limit of a plan that is not the last. */
static const double FINE_WORK = 5e9;
enum { MOST_TRIALS_OF_LEG = 1000, LMDER_VECTORS = 6 };

struct descent_aim rough_aim(const struct objective *objective)
{
    return (struct descent_aim){ROUGH_GOAL, 1e-3, 0, objective->parameters.iterations};
}

/* A step of a fortieth of a standard error gains 6e-4 of the sum's share of a degree of freedom.
 */
struct descent_aim fine_aim(const struct objective *objective)
{
    const struct problem *problem = objective->problem;
    return (struct descent_aim){
        {problem->tolerance, problem->absolute, FINE_WORK, 1e-3, EFFORT_VERDICT, false},
        6e-4 / degrees_of_freedom(objective),
        0,
        objective->parameters.iterations};
}

void iterate_copy(struct iterate *to, const struct iterate *from, size_t m, size_t n)
{
    memcpy(to->z, from->z, (n + 2 * m) * sizeof *to->z);
    to->ssr = from->ssr;
}

svms_status iterate_create(struct iterate *iterate, size_t m, size_t n)
{
    double *all = svms_allocate(n + 2 * m, sizeof *all);
    if (!all)
        return SVMS_ERROR_MEMORY;
    *iterate = (struct iterate){all, all + n, all + n + m, INFINITY};
    return SVMS_OK;
}

svms_status descent_create(struct descent *descent, const struct objective *objective)
{
    const size_t m = objective->curves.point_count, n = objective->parameters.count;
    *descent = (struct descent){
        objective,
        m,
        n,
        .pinned = SIZE_MAX,
        .jacobian = svms_allocate(n * m, sizeof(double)),
        .held = svms_allocate(n, sizeof(bool)),
        .planned_at = svms_allocate(n, sizeof(double)),
        .values = svms_allocate(n, sizeof(double)),
        .work = svms_allocate((n + 2) * m + (LMDER_VECTORS + 1) * n, sizeof(double)),
        .pivots = svms_allocate(n, sizeof(int))};
    if (!descent->jacobian || !descent->held || !descent->planned_at || !descent->values ||
        !descent->work || !descent->pivots)
        return SVMS_ERROR_MEMORY;
    SVMS_TRY(regression_create(&descent->regression, m, n));
    SVMS_TRY(iterate_create(&descent->best, m, n));
    SVMS_TRY(iterate_create(&descent->trial, m, n));
    return predictor_create(&descent->predictor, objective->context, objective->problem,
                            &objective->parameters, &objective->curves);
}

void descent_destroy(struct descent *descent)
{
    predictor_destroy(&descent->predictor);
    regression_destroy(&descent->regression);
    free(descent->best.z);
    free(descent->trial.z);
    free(descent->jacobian);
    free(descent->held);
    free(descent->planned_at);
    free(descent->values);
    free(descent->work);
    free(descent->pivots);
}

/* ---- Points ---- */

svms_status descent_set(struct descent *descent, const double *z)
{
    for (size_t j = 0; j < descent->n; j++)
        descent->values[j] = value_of(descent->objective, j, z[j]);
    return predictor_set(&descent->predictor, descent->values);
}

static svms_status predict_trial(struct descent *descent)
{
    const struct point *points = descent->objective->curves.points;
    struct iterate *trial = &descent->trial;
    SVMS_TRY(predictor_predict(&descent->predictor, false, trial->model));
    trial->ssr = 0;
    for (size_t i = 0; i < descent->m; i++) {
        trial->residuals[i] = (points[i].value - trial->model[i]) / points[i].sigma;
        trial->ssr += trial->residuals[i] * trial->residuals[i];
    }
    return isfinite(trial->ssr) ? SVMS_OK
                                : svms_fail(SVMS_ERROR_NOT_FINITE, "the sum of squares overflows");
}

/* After a trial that ended with `status`. */
static svms_status excuse_invalid(struct descent *descent, svms_status status)
{
    if (!failure_is_local(status))
        return status;
    descent->trial.ssr = INFINITY;
    return SVMS_OK;
}

/* Fills `trial` from its z. Its ssr is infinite if the point is not valid. */
static svms_status try_trial(struct descent *descent)
{
    svms_status status = descent_set(descent, descent->trial.z);
    if (status == SVMS_OK) {
        status = predict_trial(descent);
        descent->met_unsolvable |= status != SVMS_OK;
    }
    return excuse_invalid(descent, status);
}

static svms_status plan_trial(struct descent *descent, struct fit_goal goal)
{
    SVMS_TRY(descent_set(descent, descent->trial.z));
    SVMS_TRY(predictor_plan(&descent->predictor, goal));
    return predict_trial(descent);
}

svms_status descent_glance(struct descent *descent)
{
    struct fit_goal goal = ROUGH_GOAL;
    goal.effort = EFFORT_GUESS;
    return excuse_invalid(descent, plan_trial(descent, goal));
}

static void accept_trial(struct descent *descent)
{
    const struct iterate old = descent->best;
    descent->best = descent->trial;
    descent->trial = old;
    descent->jacobian_is_current = false;
}

/* Plans at z[n], and makes that the best point. */
static svms_status place(struct descent *descent, const double *z, struct fit_goal goal)
{
    for (size_t j = 0; j < descent->n; j++)
        descent->trial.z[j] = clipped(z[j], limits_of(descent->objective, j));
    SVMS_TRY(plan_trial(descent, goal));
    accept_trial(descent);
    memcpy(descent->planned_at, descent->best.z, descent->n * sizeof *z);
    if (descent->on_iteration)
        descent->on_iteration(descent->user, descent);
    return SVMS_OK;
}

/* ---- Derivatives ---- */

/* Makes the trial the best point with coordinate j shifted, and gives the shift that bounds allow.
 */
static double shift_trial(struct descent *descent, size_t j, double shift)
{
    const double *z = descent->best.z;
    memcpy(descent->trial.z, z, descent->n * sizeof *z);
    descent->trial.z[j] = clipped(z[j] + shift, limits_of(descent->objective, j));
    return descent->trial.z[j] - z[j];
}

/* Forwards if that is possible, or else backwards. The column is 0 if neither is. */
static svms_status difference(struct descent *descent, size_t j)
{
    double *column = descent->jacobian + j * descent->m;
    memset(column, 0, descent->m * sizeof *column);
    for (int sign = 1; sign >= -1; sign -= 2) {
        const double shift = shift_trial(descent, j, sign * DIFFERENCE);
        if (fabs(shift) < DIFFERENCE / 2)
            continue;
        SVMS_TRY(try_trial(descent));
        if (isinf(descent->trial.ssr))
            continue;
        for (size_t i = 0; i < descent->m; i++)
            column[i] = (descent->trial.residuals[i] - descent->best.residuals[i]) / shift;
        break;
    }
    return SVMS_OK;
}

static svms_status find_jacobian(struct descent *descent)
{
    for (size_t j = 0; j < descent->n && !descent->jacobian_is_current; j++)
        SVMS_TRY(difference(descent, j));
    descent->jacobian_is_current = true;
    return SVMS_OK;
}

static svms_status find_held(struct descent *descent, size_t j)
{
    double slope = 0;
    for (size_t i = 0; i < descent->m; i++)
        slope += descent->jacobian[j * descent->m + i] * descent->best.residuals[i];
    descent->held[j] = shift_trial(descent, j, -copysign(BESIDE_INVALID, slope)) == 0 && slope != 0;
    descent->held[j] |= j == descent->pinned;
    if (descent->held[j] || !descent->met_invalid || slope == 0)
        return SVMS_OK;
    descent->trial.ssr = 0;
    SVMS_TRY(descent->met_unsolvable
                 ? try_trial(descent)
                 : excuse_invalid(descent, descent_set(descent, descent->trial.z)));
    descent->held[j] = isinf(descent->trial.ssr);
    return SVMS_OK;
}

svms_status descent_linearise(struct descent *descent)
{
    SVMS_TRY(find_jacobian(descent));
    for (size_t j = 0; j < descent->n; j++)
        SVMS_TRY(find_held(descent, j));
    return SVMS_OK;
}

/* Fills the regression's step from the best point, and returns whether it gains enough to try. */
static bool find_step(struct descent *descent, const struct descent_aim *aim)
{
    regression_factor(&descent->regression, descent->jacobian, descent->held);
    return regression_solve(&descent->regression, descent->best.residuals) >
           aim->least_gain * descent->best.ssr;
}

/* ---- A leg ---- */

/* lmder's unknowns are the shifts of the free coordinates from `origin`. They start at 0, which
 * makes its `factor` the first radius of the trust region. */
struct descent_leg {
    struct descent *descent;
    const struct descent_aim *aim;
    double radius;
    double *origin;
    size_t trials;
    bool obstructed; /* a trial was not valid, or an accepted one was clipped */
    bool settled;    /* the latest derivatives promise no gain */
    svms_status status;
};

static bool is_far(const struct descent *descent, double radius)
{
    return greatest_distance(descent->best.z, descent->planned_at, descent->n) >
           FAR * fmin(radius, 1);
}

static svms_status give_residuals(struct descent_leg *leg, const double *shifts, double *residuals)
{
    struct descent *descent = leg->descent;
    const size_t m = descent->m;
    if (leg->trials++ == 0) {
        memcpy(residuals, descent->best.residuals, m * sizeof *residuals);
        return SVMS_OK;
    }
    bool on_bound = false;
    for (size_t j = 0; j < descent->n; j++) {
        const double z = leg->origin[j] + (descent->held[j] ? 0 : *shifts++);
        descent->trial.z[j] = clipped(z, limits_of(descent->objective, j));
        on_bound |= descent->trial.z[j] != z;
    }
    SVMS_TRY(try_trial(descent));
    const bool invalid = isinf(descent->trial.ssr);
    for (size_t i = 0; i < m; i++)
        residuals[i] = invalid ? 1.1 * descent->best.residuals[i] : descent->trial.residuals[i];
    descent->met_invalid |= invalid;
    leg->obstructed |= invalid;
    if (descent->trial.ssr < descent->best.ssr) {
        accept_trial(descent);
        leg->obstructed |= on_bound;
    }
    return SVMS_OK;
}

static svms_status give_jacobian(struct descent_leg *leg, double *jacobian)
{
    struct descent *descent = leg->descent;
    const size_t m = descent->m;
    SVMS_TRY(find_jacobian(descent));
    for (size_t j = 0, k = 0; j < descent->n; j++)
        if (!descent->held[j])
            memcpy(jacobian + m * k++, descent->jacobian + m * j, m * sizeof *jacobian);
    leg->settled = !find_step(descent, leg->aim);
    descent->iterations += !leg->settled;
    if (descent->on_iteration)
        descent->on_iteration(descent->user, descent);
    return SVMS_OK;
}

static int answer_lmder(void *self, int m, int n, const double *shifts, double *residuals,
                        double *jacobian, int rows, int request)
{
    (void)m, (void)n, (void)rows;
    struct descent_leg *leg = self;
    const struct descent *descent = leg->descent;
    if (request == 2 && (leg->obstructed || is_far(descent, leg->radius) ||
                         descent->best.ssr <= leg->aim->low_enough ||
                         descent->iterations >= leg->aim->most_iterations))
        return -1;
    leg->status =
        request == 2 ? give_jacobian(leg, jacobian) : give_residuals(leg, shifts, residuals);
    return leg->status == SVMS_OK && !leg->settled ? 0 : -1;
}

/* `settled`: there is nothing more to gain. */
static svms_status take_leg(struct descent *descent, const struct descent_aim *aim, double radius,
                            bool *settled)
{
    const size_t m = descent->m, n = descent->n;
    double *v = descent->work + (n + 2) * m, *shifts = v, *scales = v + n;
    struct descent_leg leg = {descent, aim, radius, .origin = v + LMDER_VECTORS * n};
    memcpy(leg.origin, descent->best.z, n * sizeof *v);
    int unknowns = 0, evaluations = 0, jacobians = 0;
    for (size_t j = 0; j < n; j++) {
        unknowns += !descent->held[j];
        shifts[j] = 0;
        scales[j] = 1;
    }
    *settled = unknowns == 0 || lmder(answer_lmder, &leg, (int)m, unknowns, shifts, descent->work,
                                      descent->work + 2 * m, (int)m, aim->least_gain,
                                      LEAST_USEFUL_STEP, 0, MOST_TRIALS_OF_LEG, scales, 2, radius,
                                      0, &evaluations, &jacobians, descent->pivots, v + 2 * n,
                                      v + 3 * n, v + 4 * n, v + 5 * n, descent->work + m) > 0;
    *settled |= leg.trials > 1 &&
                greatest_distance(leg.origin, descent->best.z, n) < LEAST_USEFUL_STEP &&
                !leg.obstructed;
    *settled |= leg.settled;
    return leg.status;
}

/* ---- The descent ---- */

/* Plans at the best point. If that shows it to be no better than where the old plan was made, the
 * old plan misled: it goes back there, to take shorter steps. */
static svms_status plan_again(struct descent *descent, const struct descent_aim *aim,
                              double *planned_ssr, double *radius)
{
    double *before = descent->work;
    memcpy(before, descent->planned_at, descent->n * sizeof *before);
    struct fit_goal goal = aim->goal;
    goal.from_last = true;
    const svms_status status = place(descent, descent->best.z, goal);
    if (status != SVMS_OK && !failure_is_local(status))
        return status;
    if (status == SVMS_OK && descent->best.ssr < *planned_ssr) {
        *planned_ssr = descent->best.ssr;
        *radius = fmin(1.5 * *radius, MOST_RADIUS);
        return SVMS_OK;
    }
    *radius /= 4;
    return place(descent, before, aim->goal);
}

static bool holds_any(const struct descent *descent)
{
    return memchr(descent->held, true, descent->n) != NULL;
}

/* From a best point that has just been planned for. */
static svms_status descend(struct descent *descent, const struct descent_aim *aim)
{
    descent->iterations = 0;
    descent->stop = STOP_CONVERGED;
    double planned_ssr = descent->best.ssr, radius = FIRST_RADIUS;
    while (descent->iterations < aim->most_iterations) {
        const double before = descent->best.ssr;
        if (before <= aim->low_enough)
            return SVMS_OK;
        bool settled = false;
        SVMS_TRY(descent_linearise(descent));
        SVMS_TRY(take_leg(descent, aim, radius, &settled));
        const bool free_to_move = !holds_any(descent) && !descent->met_invalid;
        if (is_far(descent, radius))
            SVMS_TRY(plan_again(descent, aim, &planned_ssr, &radius));
        else if (settled && (free_to_move || descent->best.ssr >= (1 - aim->least_gain) * before))
            return SVMS_OK;
        if (radius < LEAST_RADIUS)
            return SVMS_OK;
    }
    descent->stop = STOP_ITERATIONS;
    return SVMS_OK;
}

svms_status descent_run(struct descent *descent, const double *z, const struct descent_aim *aim)
{
    descent->met_invalid = descent->met_unsolvable = false;
    SVMS_TRY(place(descent, z, aim->goal));
    return descend(descent, aim);
}

/* A short step by the derivatives on the old plan costs one solve. */
static svms_status step_by_old_derivatives(struct descent *descent, const struct descent_aim *aim)
{
    if (!find_step(descent, aim))
        return SVMS_OK;
    for (size_t j = 0; j < descent->n; j++)
        descent->trial.z[j] = clipped(descent->best.z[j] + descent->regression.step[j],
                                      limits_of(descent->objective, j));
    if (greatest_distance(descent->trial.z, descent->planned_at, descent->n) > FAR)
        return SVMS_OK;
    SVMS_TRY(try_trial(descent));
    if (descent->trial.ssr < descent->best.ssr)
        accept_trial(descent);
    return SVMS_OK;
}

svms_status descent_continue(struct descent *descent, const struct descent_aim *aim)
{
    struct fit_goal goal = aim->goal;
    goal.from_last = true;
    SVMS_TRY(place(descent, descent->best.z, goal));
    if (aim->most_iterations > 0)
        SVMS_TRY(step_by_old_derivatives(descent, aim));
    return descend(descent, aim);
}

bool descent_is_vague(struct descent *descent)
{
    const double variance = descent->best.ssr / degrees_of_freedom(descent->objective);
    regression_factor(&descent->regression, descent->jacobian, NULL);
    for (size_t j = 0; j < descent->n; j++) {
        const double size = fmax(1, TYPICAL_UNITS / cosh(descent->best.z[j])); /* in z */
        if (regression_is_singular(&descent->regression, j) ||
            variance * descent->regression.inverse[j * descent->n + j] > size * size)
            return true;
    }
    return descent->met_invalid && holds_any(descent);
}
