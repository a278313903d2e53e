/* By the maximum principle, |u| stays below the greatest initial or end value plus T max|f| / min
 * R, where T is the length of the run, f the source and R the capacity. An end that imposes a flux
 * of size Q at most adds a barrier psi with mu psi' = Q x / L, on a domain of length L:
 *
 *     Q L / min mu + T Q (1 / L + max|a| / min mu) / min R
 *
 * or only Q / a where a flow of at least a carries that flux in. No such bound holds at a flux end
 * that the flow runs into, so there a solution has blown up if its budget explains next to none of
 * its mass. A cylinder's or sphere's surface is up to 2 or 3 times a slab's, for its volume. Growth
 * at the rate g multiplies it all by exp(g T), or in the longest steps that are taken by 4^(g T).
 */
#include "online/simulation/growth.h"

#include "common/error.h"
#include "online/simulation/far_field.h"
#include "online/simulation/warnings.h"

#include <math.h>

/* Sound methods overshoot by a fraction of the range, never by this factor. */
static const double FAR = 10;

static double growth_of(struct field *decay, struct field *capacity, struct interval x,
                        struct interval t)
{
    if (field_bounds(decay, x, t).low >= 0)
        return 0;
    const double least = field_sampled_range(capacity, x, t).low;
    return least > 0 ? fmax(-field_sampled_range(decay, x, t).low / least, 0) : 0;
}

double growth_rate(const struct problem *problem, struct interval x)
{
    const struct interval t = run_interval(problem);
    double rate = 0;
    for (size_t i = 0; i < problem->species_count; i++)
        rate = fmax(rate, growth_of(problem->species[i].decay, problem->species[i].capacity, x, t));
    for (size_t i = 0; i < problem->zone_count; i++)
        rate = fmax(rate, growth_of(problem->zones[i].decay, problem->zones[i].capacity, x, t));
    return rate;
}

/* The bounds here are not worked out for the rest, which only a method that is stable takes. */
static bool has_known_bounds(const struct problem *problem)
{
    return problem->component_count == 1 && problem->release_count == 0 && !problem->conservative &&
           !problem->flux_concentration && !problem->steady;
}

/* The bounds of each coefficient over the whole run. */
struct extremes {
    struct interval x, t, of[COEFFICIENT_COUNT];
};

static double barrier(const struct extremes *all, double flux)
{
    const double length = all->x.high - all->x.low, duration = all->t.high - all->t.low;
    const double diffusion = all->of[SVMS_DIFFUSION].low, capacity = all->of[SVMS_CAPACITY].low;
    if (!(diffusion > 0 && capacity > 0))
        return INFINITY;
    const double speed = greatest_size(all->of[SVMS_VELOCITY]);
    return flux * (length / diffusion + duration * (1 / length + speed / diffusion) / capacity);
}

static void add_end(struct growth_limit *limit, const struct problem *problem,
                    const struct extremes *all, svms_side side)
{
    const struct problem_end *end = &problem->ends[side];
    const double x = side == SVMS_LEFT ? all->x.low : all->x.high;
    const struct interval place = {x, x};
    const double value = greatest_size(field_bounds(end->value, place, all->t));
    if (end->type != SVMS_END_FLUX && end->type != SVMS_END_GRADIENT) {
        limit->size += value;
        return;
    }
    const struct interval flow = field_bounds(problem->coefficients[SVMS_VELOCITY], place, all->t);
    const double inflow = side == SVMS_LEFT ? flow.low : -flow.high;
    double rise = 0;
    if (value > 0 && end->type == SVMS_END_GRADIENT)
        rise = barrier(all, value * all->of[SVMS_DIFFUSION].high);
    else if (value > 0)
        rise = fmin(barrier(all, value), inflow > 0 ? value / inflow : INFINITY);
    /* On the mesh the velocity is that of the last element, which may differ in sign. */
    const bool may_pile_up =
        end->type == SVMS_END_FLUX && !(inflow > 0 || greatest_size(all->of[SVMS_VELOCITY]) == 0);
    limit->holds = limit->holds && !may_pile_up && isfinite(rise);
    limit->size += isfinite(rise) ? (1 + problem->geometry) * rise : 0;
}

static struct growth_limit find_limit(const struct model *model)
{
    const struct problem *problem = model->problem;
    if (!has_known_bounds(problem))
        return (struct growth_limit){true, INFINITY, true};
    struct extremes all = {
        .x = {model->nodes.values[0], model->nodes.values[model->nodes.count - 1]},
        .t = {problem->start, problem->end}};
    for (int which = 0; which < COEFFICIENT_COUNT; which++)
        all.of[which] = field_bounds(problem->coefficients[which], all.x, all.t);
    const double source = greatest_size(field_bounds(problem->source, all.x, all.t));
    const struct interval start = {problem->start, problem->start};
    struct growth_limit limit = {true, greatest_size(field_bounds(problem->initial, all.x, start)),
                                 true};
    if (source > 0)
        limit.size += (all.t.high - all.t.low) * source / fmax(all.of[SVMS_CAPACITY].low, 0);
    add_end(&limit, problem, &all, SVMS_LEFT);
    add_end(&limit, problem, &all, SVMS_RIGHT);
    limit.size *= pow(4, problem->growth * (all.t.high - all.t.low));
    if (!isfinite(limit.size))
        limit = (struct growth_limit){.known = true};
    return limit;
}

static svms_status check_mass(const struct model *model, double time)
{
    const double stored = solver_figure(model->solver, SVMS_MASS_STORED);
    const double unexplained = solver_figure(model->solver, SVMS_MASS_DISCREPANCY);
    const double most = (1 - 1 / FAR) * solver_figure(model->solver, SVMS_MASS_THROUGHPUT);
    if (!(fabs(stored) > most && fabs(unexplained) > most && stored * unexplained > 0))
        return SVMS_OK;
    return svms_fail(SVMS_ERROR_NOT_FINITE,
                     "by t = %.9g the mass has grown to %.3g, far past all that was there or came "
                     "in: %s does not conserve mass here, as memory does. " USE_A_TOLERANCE,
                     time, stored, model->options.method);
}

svms_status growth_check(struct growth_limit *limit, const struct model *model,
                         const struct reading *reading)
{
    if (!limit->known)
        *limit = find_limit(model);
    const double far = FAR * limit->size;
    int outgrown = 0;
    for (size_t i = 0; i < reading->values.count; i++)
        outgrown |= fabs(reading->values.values[i]) > far;
    if (!outgrown)
        return SVMS_OK;
    if (!limit->holds)
        return reading->kind == READING_PROFILE ? check_mass(model, reading->time) : SVMS_OK;
    double size = 0;
    for (size_t i = 0; i < reading->values.count; i++)
        size = fmax(size, fabs(reading->values.values[i]));
    return svms_fail(SVMS_ERROR_NOT_FINITE,
                     "by t = %.9g the solution has grown to %.3g, though its data allow %.3g at "
                     "most: %s is unstable on this mesh and step. " USE_A_TOLERANCE,
                     reading->time, size, limit->size, model->options.method);
}

static struct interval hull(struct interval a, struct interval b)
{
    return (struct interval){fmin(a.low, b.low), fmax(a.high, b.high)};
}

struct interval growth_range(const struct problem *problem)
{
    const struct interval x = interval_of(problem->nodes), t = run_interval(problem),
                          any = {-INFINITY, INFINITY};
    if (!has_known_bounds(problem) || has_far_end(problem) || problem->growth > 0 ||
        greatest_size(field_bounds(problem->source, x, t)) > 0)
        return any;
    struct interval range = field_bounds(problem->initial, x, point_interval(t.low));
    if (greatest_size(field_bounds(problem->coefficients[SVMS_DECAY], x, t)) > 0)
        range = hull(range, point_interval(0));
    for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++) {
        const struct problem_end *end = &problem->ends[side];
        if (end->type == SVMS_END_FLUX || end->type == SVMS_END_GRADIENT)
            return any;
        if (end->type != SVMS_END_OUTFLOW)
            range =
                hull(range, field_bounds(end->value,
                                         point_interval(side == SVMS_LEFT ? x.low : x.high), t));
    }
    return range;
}
