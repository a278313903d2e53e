/* These scales only steer the refinement, so a few samples of the coefficients serve. */
#include "online/study/tolerance/smoothing.h"

#include "common/memory.h"

#include <stdlib.h>

enum { SAMPLES_IN_TIME = 5 };
/* Diffusion carries an error about this many smoothing lengths. */
static const double REACH = 8;
/* Against the flow it falls like exp(-distance speed / D); past this exponent it is gone. */
static const double LOST_UPSTREAM = 40;
/* Towards infinity, an error that would travel for so many runs does not count, however large. */
static const double OUT_OF_REACH = 4;

/* Widens the ranges to a coefficient's values at the midpoints, over the run. If `first`, they
 * start empty. */
static svms_status sample_ranges(const struct problem *problem, struct field *field, bool first,
                                 struct list midpoints, double *values, struct interval *ranges)
{
    const int samples = field_varies_in_t(field) ? SAMPLES_IN_TIME : 1;
    for (int i = 0; i < samples; i++) {
        /* Multiples of the golden ratio fall in step with no period. */
        const double share = fmod(0.5 + 0.6180339887 * i, 1);
        SVMS_TRY(field_values(field, midpoints.values, midpoints.count,
                              problem->start + share * (problem->end - problem->start), values));
        for (size_t e = 0; e < midpoints.count; e++)
            ranges[e] = first && i == 0 ? point_interval(values[e])
                                        : (struct interval){fmin(ranges[e].low, values[e]),
                                                            fmax(ranges[e].high, values[e])};
    }
    return SVMS_OK;
}

/* Solves distance = speed tau + REACH sqrt(D tau), for a speed of either sign. */
static double travel_time(double distance, double speed, double diffusivity)
{
    if (distance <= 0)
        return 0;
    if (isinf(distance) || -speed * distance > LOST_UPSTREAM * diffusivity)
        return INFINITY;
    const double spread = REACH * sqrt(diffusivity);
    const double root =
        2 * distance / (spread + sqrt(spread * spread + 4 * fmax(speed, 0) * distance));
    return root * root;
}

/* `positions` ascend. `flow` is the range of the velocity over the capacity, in the whole domain.
 */
static void set_travel(struct list nodes, struct list positions, struct interval flow, int kind,
                       struct element_scales *scales)
{
    for (size_t e = 0; e + 1 < nodes.count; e++) {
        const double from = nodes.values[e], to = nodes.values[e + 1], d = scales[e].diffusivity;
        const size_t next = count_below(positions.values, positions.count, from);
        const double right = next < positions.count ? positions.values[next] - to : INFINITY;
        const double left = next > 0 ? from - positions.values[next - 1] : INFINITY;
        scales[e].travel[kind] =
            fmin(travel_time(right, flow.high, d), travel_time(left, -flow.low, d));
    }
}

static void drop_out_of_reach(const struct problem *problem, struct list nodes, int kind,
                              struct element_scales *scales)
{
    const struct interval near = interval_of(problem->nodes);
    for (size_t e = 0; e + 1 < nodes.count && !problem->steady; e++)
        if ((nodes.values[e] > near.high || nodes.values[e + 1] < near.low) &&
            scales[e].travel[kind] > OUT_OF_REACH * (problem->end - problem->start))
            scales[e].travel[kind] = INFINITY;
}

static void set_absorbing(const struct problem *problem, struct list nodes, struct interval flow,
                          struct element_scales *scales)
{
    const struct interval x = interval_of(nodes);
    const bool left = problem->ends[SVMS_LEFT].type == SVMS_END_VALUE && flow.high > 0;
    const bool right = problem->ends[SVMS_RIGHT].type == SVMS_END_VALUE && flow.low < 0;
    for (size_t e = 0; e + 1 < nodes.count; e++) {
        const double length = scales[e].diffusivity / scales[e].speed;
        const double distance = fmin(left ? nodes.values[e] - x.low : INFINITY,
                                     right ? x.high - nodes.values[e + 1] : INFINITY);
        scales[e].absorbing = isfinite(length) && distance < REACH * length ? length : 0;
    }
}

/* A `value` end reports its datum, whatever the plan. Between periodic ends, the positions go on
 * beyond both. */
static svms_status sort_positions(const struct problem *problem, struct list nodes,
                                  struct list positions, struct numbers *sorted)
{
    const struct interval x = interval_of(nodes);
    const bool only_u = problem->zone_count == 0 && !problem->flux_concentration;
    const bool left = only_u && problem->ends[SVMS_LEFT].type == SVMS_END_VALUE;
    const bool right = only_u && problem->ends[SVMS_RIGHT].type == SVMS_END_VALUE;
    SVMS_TRY(numbers_reserve(sorted, (problem->periodic ? 3 : 1) * positions.count));
    size_t count = 0;
    for (size_t i = 0; i < positions.count; i++) {
        const double at = positions.values[i];
        if (!(left && at == x.low) && !(right && at == x.high))
            sorted->values[count++] = at;
        for (int turn = -1; problem->periodic && turn <= 1; turn += 2)
            sorted->values[count++] = at + turn * (x.high - x.low);
    }
    sorted->count = count;
    numbers_sort(sorted);
    return SVMS_OK;
}

/* values[2 * elements] and ranges[elements] are work space. */
static svms_status find_coefficients(const struct problem *problem, struct list nodes,
                                     double *values, struct interval *ranges,
                                     struct element_scales *scales, struct interval *flow)
{
    const struct list midpoints = {values + nodes.count - 1, nodes.count - 1};
    for (size_t e = 0; e < midpoints.count; e++) {
        scales[e].width = nodes.values[e + 1] - nodes.values[e];
        midpoints.values[e] = nodes.values[e] + scales[e].width / 2;
    }
    struct field *const *shared = problem->coefficients;
    SVMS_TRY(sample_ranges(problem, shared[SVMS_DIFFUSION], true, midpoints, values, ranges));
    for (size_t e = 0; e < midpoints.count; e++)
        scales[e].diffusivity = ranges[e].low;
    for (size_t i = 0; i < problem->species_count; i++)
        SVMS_TRY(sample_ranges(problem, problem->species[i].capacity, i == 0, midpoints, values,
                               ranges));
    for (size_t e = 0; e < midpoints.count; e++) {
        scales[e].capacity = ranges[e].low;
        scales[e].diffusivity /= ranges[e].high;
    }
    SVMS_TRY(sample_ranges(problem, shared[SVMS_VELOCITY], true, midpoints, values, ranges));
    *flow = (struct interval){INFINITY, -INFINITY};
    for (size_t e = 0; e < midpoints.count; e++) {
        scales[e].speed = greatest_size(ranges[e]) / scales[e].capacity;
        flow->low = fmin(flow->low, ranges[e].low / scales[e].capacity);
        flow->high = fmax(flow->high, ranges[e].high / scales[e].capacity);
    }
    return SVMS_OK;
}

svms_status element_scales_find(struct problem *problem, struct list nodes,
                                const struct reports *reports, struct element_scales *scales)
{
    double *values = svms_allocate(2 * nodes.count, sizeof *values);
    struct interval *ranges = svms_allocate(nodes.count, sizeof *ranges), flow = {0};
    struct numbers sorted = {0};
    svms_status status = values && ranges
                             ? find_coefficients(problem, nodes, values, ranges, scales, &flow)
                             : SVMS_ERROR_MEMORY;
    if (status == SVMS_OK)
        set_absorbing(problem, nodes, flow, scales);
    for (int kind = 0; kind < READING_KINDS && status == SVMS_OK; kind++) {
        status = sort_positions(problem, nodes, reports->positions[kind], &sorted);
        set_travel(nodes, list_of_numbers(&sorted), flow, kind, scales);
        drop_out_of_reach(problem, nodes, kind, scales);
    }
    free(sorted.values);
    free(ranges);
    free(values);
    return status;
}
