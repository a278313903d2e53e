/* A layer's width is the diffusion over the speed. */
#include "online/study/tolerance/boundary_layers.h"

#include "common/error.h"
#include "online/simulation/far_field.h"

#include <math.h>
#include <stdlib.h>

static const double LAYERS_IN_FIRST_ELEMENT = 10, LEAST_FIRST_ELEMENT = 1e-6;
/* The first of these is a share of the data's range. */
static const double LEAST_JUMP = 0.01, LAYERS_AT_JUMP = 2;
/* Past so many widths a layer is below rounding, and an element so wide still shows its error. */
static const double LAYER_REACH = 36;
/* Shares of the core: where a jump's one side is sampled, and the thinnest layer that is followed.
 */
static const double BESIDE = 1e-9, THINNEST = 1e-11;

struct layer_finder {
    struct features *features;
    const struct problem *problem;
    struct interval x, t;
    struct numbers reported; /* positions, ascending */
};

/* The least diffusion over the greatest speed into the domain; infinite if nothing flows in. */
static double inlet_layer(const struct problem *problem, svms_side side, struct interval x,
                          struct interval t)
{
    const struct interval flow = field_bounds(problem->coefficients[SVMS_VELOCITY], x, t);
    const double inflow = side == SVMS_LEFT ? flow.high : -flow.low;
    return inflow > 0 ? field_bounds(problem->coefficients[SVMS_DIFFUSION], x, t).low / inflow
                      : INFINITY;
}

/* Nodes at x + first, x + 4 first, x + 16 first, ..., while nearer than `reach`. */
static svms_status add_ladder(const struct layer_finder *search, double x, double first,
                              double reach)
{
    for (int k = 0; fabs(ldexp(first, 2 * k)) < reach; k++)
        SVMS_TRY(numbers_append(&search->features->nodes, x + ldexp(first, 2 * k)));
    return SVMS_OK;
}

/* Where the flow enters through an end that does not say what it carries, u there is the mean of a
 * layer of width diffusion / velocity. A wider element would extrapolate its polynomial instead,
 * and amplify its errors, so the mesh is graded down to that layer. */
static svms_status add_free_inlet(const struct layer_finder *search, svms_side side)
{
    const struct problem *problem = search->problem;
    const svms_end_type type = problem->ends[side].type;
    if (type == SVMS_END_VALUE || type == SVMS_END_INFLOW || type == SVMS_END_FLUX ||
        problem->periodic || is_far_end(problem, side))
        return SVMS_OK;
    const double x = side == SVMS_LEFT ? search->x.low : search->x.high,
                 length = search->x.high - search->x.low;
    const double layer = inlet_layer(problem, side, point_interval(x), search->t);
    const double first = fmax(LAYERS_IN_FIRST_ELEMENT * layer, LEAST_FIRST_ELEMENT * length);
    return add_ladder(search, x, side == SVMS_LEFT ? first : -first, length / 16);
}

/* A value that jumps at an inlet makes a layer of width diffusion / velocity, which decides how
 * much mass enters. Pilots would take many rounds to find it. */
static double guess_inlet_width(const struct layer_finder *search, svms_side side)
{
    const struct problem *problem = search->problem;
    const struct problem_end *end = &problem->ends[side];
    const struct interval x = point_interval(side == SVMS_LEFT ? search->x.low : search->x.high),
                          start = point_interval(search->t.low);
    if (end->type != SVMS_END_VALUE || problem->steady)
        return INFINITY;
    const struct interval values = field_bounds(end->value, x, search->t);
    const double first = field_bounds(end->value, x, start).low;
    const struct interval initial = field_bounds(problem->initial, search->x, start);
    const double jump = fabs(first - field_bounds(problem->initial, x, start).low);
    const double span = fmax(values.high, initial.high) - fmin(values.low, initial.low);
    const double layer = inlet_layer(problem, side, x, search->t);
    const bool jumps =
        jump > LEAST_JUMP * span || (values.high > values.low && search->features->breaks.count);
    return jumps && layer > 0
               ? fmax(LAYERS_AT_JUMP * layer, LEAST_FIRST_ELEMENT * (search->features->core.high -
                                                                     search->features->core.low))
               : INFINITY;
}

/* From x to the nearest reported position on `side` of it. */
static double distance_to_report(const struct numbers *reported, double x, svms_side side)
{
    size_t next = count_below(reported->values, reported->count, x);
    if (side == SVMS_LEFT)
        return next > 0 ? x - reported->values[next - 1] : INFINITY;
    next += next < reported->count && reported->values[next] == x;
    return next < reported->count ? reported->values[next] - x : INFINITY;
}

/* The flow that comes from `side` makes a layer before an obstacle at x. A wide element reads it as
 * an exponential that knows nothing of decay or of change in time. That error does not fall with
 * the width, so no comparison of plans shows it: a layer that holds a report must be resolved. */
static svms_status add_reported_layer(const struct layer_finder *search, double x, svms_side side,
                                      double room)
{
    const struct problem *problem = search->problem;
    const double length = search->features->core.high - search->features->core.low,
                 sign = side == SVMS_LEFT ? -1 : 1;
    const double distance = distance_to_report(&search->reported, x, side),
                 most = fmin(room / 4, length / 16);
    if (!(distance < most))
        return SVMS_OK;
    const struct interval beside = point_interval(x + sign * BESIDE * length);
    const struct interval flow =
        field_bounds(problem->coefficients[SVMS_VELOCITY], beside, search->t);
    const double slowest = fmax(side == SVMS_LEFT ? flow.low : -flow.high, 0);
    const double widest =
        field_bounds(problem->coefficients[SVMS_DIFFUSION], beside, search->t).high / slowest;
    if (!(distance < LAYER_REACH * widest))
        return SVMS_OK;
    const double thinnest = fmax(inlet_layer(problem, side, beside, search->t),
                                 fmax(distance / LAYER_REACH, THINNEST * length));
    return add_ladder(search, x, sign * LAYER_REACH * thinnest,
                      fmin(most, 4 * LAYER_REACH * widest));
}

static svms_status add_reported_layers(struct layer_finder *search, const struct reports *reports)
{
    struct numbers *obstacles = &search->features->obstacles;
    for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++)
        if (!search->problem->periodic && !is_far_end(search->problem, side))
            SVMS_TRY(numbers_append(obstacles, side == SVMS_LEFT ? search->x.low : search->x.high));
    numbers_sort(obstacles);
    for (int kind = 0; kind < READING_KINDS; kind++)
        SVMS_TRY(numbers_append_all(&search->reported, reports->positions[kind].values,
                                    reports->positions[kind].count));
    numbers_sort(&search->reported);
    for (size_t i = 0; i < obstacles->count; i++) {
        const double *x = obstacles->values + i;
        SVMS_TRY(add_reported_layer(search, *x, SVMS_LEFT, *x - (i > 0 ? x[-1] : search->x.low)));
        SVMS_TRY(add_reported_layer(search, *x, SVMS_RIGHT,
                                    (i + 1 < obstacles->count ? x[1] : search->x.high) - *x));
    }
    return SVMS_OK;
}

svms_status boundary_layers_add(struct features *features, const struct problem *problem,
                                const struct reports *reports)
{
    struct layer_finder search = {features, problem, features->extent, run_interval(problem), {0}};
    for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++) {
        SVMS_TRY(add_free_inlet(&search, side));
        features->inlet_width[side] = guess_inlet_width(&search, side);
    }
    /* Around a thin wire or a small sphere, u changes over the radius. */
    if (problem->geometry != GEOMETRY_SLAB && search.x.low > 0)
        SVMS_TRY(add_ladder(&search, search.x.low, search.x.low,
                            (features->core.high - features->core.low) / 16));
    const svms_status status = add_reported_layers(&search, reports);
    free(search.reported.values);
    return status;
}
