/* The way out is cut into stretches of growing length, and on each the coefficients are taken at
 * their worst. With D = diffusion / capacity, V = velocity / capacity, the run's length T and the
 * growth rate g, diffusion carries less than exp(-FADED) of anything past
 *
 *     integral of dx / sqrt(D) = 2 sqrt((FADED + g T) T)
 *
 * and the flow carries nothing past integral of dx / V = T. A flow that varies may stretch what has
 * diffused, or slow down before it diffuses, so diffusion is counted both before and after it.
 *
 * In a steady state, with a the outward velocity and q = sqrt(a^2 + 4 diffusion decay), what comes
 * in falls by the exponent integral of (q + a) / (2 diffusion) dx, and what goes out and comes back
 * by that of q / diffusion. */
#include "online/simulation/far_field.h"

#include "common/error.h"
#include "online/simulation/growth.h"

static const double FADED = 30;
static const double FIRST_STRETCH = 0.25, LONGER = 1.5, FARTHEST = 1e7; /* in widths of the core */
/* Data below this share of their size within the problem's nodes have vanished. */
static const double VANISHED = 1e-14;

static struct interval between(double a, double b)
{
    return (struct interval){fmin(a, b), fmax(a, b)};
}

static double outwards(svms_side side)
{
    return side == SVMS_LEFT ? -1 : 1;
}

/* Whether the initial values and sources are as good as 0 for such x. */
static bool data_vanish(const struct problem *problem, struct interval x)
{
    for (size_t i = 0; i < problem->field_count; i++) {
        const struct field_use *use = &problem->fields[i];
        if (use->role != ROLE_SOURCE && (use->role != ROLE_INITIAL || problem->steady))
            continue;
        const struct interval t = times_of_use(problem, use);
        const double size = greatest_size(field_bounds(use->field, x, t));
        if (size == 0)
            continue;
        const struct interval near =
            field_sampled_range(use->field, interval_of(problem->nodes), t);
        if (!(near.low <= near.high && size <= VANISHED * greatest_size(near)))
            return false;
    }
    return true;
}

/* The worst of the coefficients on a stretch, over all species. */
struct stretch {
    struct interval outward; /* the velocity away from the core */
    double diffusion, capacity, decay;
};

static struct stretch stretch_of(const struct problem *problem, struct interval x, svms_side side)
{
    const struct interval t = run_interval(problem);
    const struct interval flow = field_sampled_range(problem->coefficients[SVMS_VELOCITY], x, t);
    struct stretch stretch = {between(outwards(side) * flow.low, outwards(side) * flow.high),
                              field_sampled_range(problem->coefficients[SVMS_DIFFUSION], x, t).high,
                              INFINITY, INFINITY};
    for (size_t i = 0; i < problem->species_count; i++) {
        const struct species *species = &problem->species[i];
        stretch.capacity = fmin(stretch.capacity, field_sampled_range(species->capacity, x, t).low);
        stretch.decay = fmin(stretch.decay, field_sampled_range(species->decay, x, t).low);
    }
    return stretch;
}

/* A formula may overflow far out, or a capacity underflow. */
static bool can_be_solved_at(const struct problem *problem, double x)
{
    for (size_t i = 0; i < problem->field_count; i++) {
        double value = 0;
        const struct field_use *use = &problem->fields[i];
        const struct interval t = times_of_use(problem, use);
        if (use->role != ROLE_AT_POINT &&
            (field_values(use->field, &x, 1, t.high, &value) != SVMS_OK || fabs(value) > 1e100))
            return false;
    }
    return true;
}

enum phase { DIFFUSING_BEFORE, FLOWING, DIFFUSING_AFTER, PHASE_COUNT };

struct way_out {
    const struct problem *problem;
    struct interval core;
    svms_side side;
    bool inward_too; /* what the flow brings in counts, and not only what it takes out */
    double growth;
};

static double steady_fading(const struct way_out *way, struct stretch stretch)
{
    const double slowest = fmax(fmax(stretch.outward.low, -stretch.outward.high), 0);
    const double a = way->inward_too ? stretch.outward.low : slowest;
    const double q = sqrt(a * a + 4 * stretch.diffusion * fmax(stretch.decay, 0));
    return (way->inward_too ? q + a : q) / (2 * stretch.diffusion);
}

/* The share of a phase that a unit of length makes up. It is NaN or infinite if there is no limit.
 */
static double progress_rate(const struct way_out *way, enum phase phase, struct stretch stretch)
{
    const double duration = way->problem->end - way->problem->start;
    if (way->problem->steady)
        return phase == DIFFUSING_BEFORE ? INFINITY : 2 * steady_fading(way, stretch) / FADED;
    if (phase != FLOWING)
        return sqrt(stretch.capacity / stretch.diffusion) /
               (2 * sqrt((FADED + way->growth * duration) * duration));
    const double speed = way->inward_too ? greatest_size(stretch.outward) : stretch.outward.high;
    return speed > 0 ? stretch.capacity / speed / duration : INFINITY;
}

/* Where the phases are over. `vanish` is cleared unless the data do so after the first. */
static double walk_out(const struct way_out *way, bool *vanish)
{
    const double width = way->core.high - way->core.low, sign = outwards(way->side);
    const double edge = way->side == SVMS_LEFT ? way->core.low : way->core.high;
    double x = edge, length = FIRST_STRETCH * width, done = 0;
    for (int phase = 0; phase < PHASE_COUNT && fabs(x - edge) < FARTHEST * width;) {
        const double next = x + sign * length;
        /* The estimate goes twice as far. */
        if (x != edge && !can_be_solved_at(way->problem, next + (next - edge)))
            break;
        const struct interval here = between(x, next);
        if (*vanish && phase > DIFFUSING_BEFORE)
            *vanish = data_vanish(way->problem, here);
        done += length *
                progress_rate(way, (enum phase)phase, stretch_of(way->problem, here, way->side));
        if (!(done < 1)) {
            phase++;
            done = 0;
        }
        x = next;
        length *= LONGER;
    }
    return x;
}

static double find_far_end(const struct problem *problem, struct interval core, svms_side side)
{
    struct way_out way = {problem, core, side, false, growth_rate(problem, core)};
    bool vanish = true;
    const double near = walk_out(&way, &vanish);
    way.inward_too = true;
    const double far = walk_out(&way, &vanish);
    return vanish || outwards(side) * (near - far) > 0 ? near : far;
}

struct interval far_field_extent(const struct problem *problem, struct interval core)
{
    return (struct interval){
        is_far_end(problem, SVMS_LEFT) ? find_far_end(problem, core, SVMS_LEFT) : core.low,
        is_far_end(problem, SVMS_RIGHT) ? find_far_end(problem, core, SVMS_RIGHT) : core.high};
}

struct interval far_field_doubled(struct interval extent, struct interval core)
{
    return (struct interval){extent.low + (extent.low - core.low),
                             extent.high + (extent.high - core.high)};
}

static svms_status add_nodes_beyond(struct numbers *nodes, double inner, double end, double goal)
{
    while (end > inner ? goal > end : goal < end) {
        const double width = 2 * (end - inner);
        inner = end;
        end = fabs(goal - end) > 1.5 * fabs(width) ? end + width : goal;
        SVMS_TRY(numbers_append(nodes, end));
    }
    return SVMS_OK;
}

svms_status far_field_cover(struct numbers *nodes, struct interval extent)
{
    const size_t count = nodes->count;
    SVMS_TRY(
        add_nodes_beyond(nodes, nodes->values[count - 2], nodes->values[count - 1], extent.high));
    SVMS_TRY(add_nodes_beyond(nodes, nodes->values[1], nodes->values[0], extent.low));
    if (nodes->count > count)
        numbers_sort(nodes);
    return SVMS_OK;
}

/* Where the data vanish, nothing comes in. Elsewhere u_x = 0 lets the far solution follow its own
 * decay and source. Only around a sphere does steady diffusion carry mass off to infinity, and
 * then u falls like 1 / x. */
svms_end_type far_field_end_type(const struct problem *problem, struct interval mesh,
                                 svms_side side)
{
    const double x = side == SVMS_LEFT ? mesh.low : mesh.high;
    if (!data_vanish(problem, point_interval(x)))
        return SVMS_END_OUTFLOW;
    if (!problem->steady || problem->geometry != GEOMETRY_SPHERE)
        return SVMS_END_INFLOW;
    const struct stretch end = stretch_of(problem, point_interval(x), side);
    return greatest_size(end.outward) * x < end.diffusion ? SVMS_END_ROBIN : SVMS_END_INFLOW;
}
