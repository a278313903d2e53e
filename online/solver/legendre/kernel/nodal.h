/* The nodal system. It is eliminated from both ends, so that each node's value is a
 * quotient of what the two scans bring to it. The scans do not wait for each other, nothing is
 * substituted back, and the flux through a fixed end is not a difference of neighbouring values.
 * Pivots are formed from row or column sums, so a huge S costs no digits. */
#ifndef SVMS_SOLVER_LEGENDRE_KERNEL_NODAL_H
#define SVMS_SOLVER_LEGENDRE_KERNEL_NODAL_H

#include "online/solver/legendre/kernel/rows.h"

/* A fixed end is a Robin end whose transfer outweighs its element by this much. */
#define FIXING_TRANSFER 0x1p100

static double end_conductance(struct nodal_system *nodal, int side, size_t element, double step)
{
    const struct end_condition *end = &nodal->end[side];
    const double own = fabs(nodal->coupling[SVMS_LEFT][element]) +
                       fabs(nodal->coupling[SVMS_RIGHT][element]) + fabs(nodal->sum[side][element]);
    nodal->end_load[side] = end->fixed ? FIXING_TRANSFER * own : step * end->beta;
    if (end->fixed)
        return nodal->end_load[side];
    return step * (nodal->conservative ? end->alpha - end->inflow : end->alpha);
}

/* Takes the conductance at an element's node on `side` to its other node. */
static inline double eliminate(const struct nodal_system *nodal, int side, size_t element,
                               double conductance)
{
    const double sum = conductance + nodal->sum[side][element];
    const double inverse = 1 / nodal_pivot(nodal, side, element, conductance);
    const double passed = nodal->coupling[!side ^ nodal->conservative][element] * sum;
    nodal->multiplier[side][0][element] = nodal->coupling[!side][element] * inverse;
    return nodal->sum[!side][element] + passed * inverse;
}

/* A scan is the recurrence s_i = b_i + m_i s_(i-1). Level j adds to each b the one 2^j before it,
 * times the product of the multipliers between; the last level then reaches a whole vector back.
 * So a scan waits for one operation per vector, not per element. */
enum { LAST_LEVEL = SVMS_LANES == 8 ? 3 : SVMS_LANES / 2 };

/* The values of each level in the vector before. */
struct scan {
    vec behind[LAST_LEVEL + 1];
};

/* Lanes move `count` places away from the side that a scan starts at. */
SVMS_INLINE vec delay(int side, vec behind, vec here, int count)
{
    return side == SVMS_LEFT ? lanes_from(behind, here, SVMS_LANES - count)
                             : lanes_from(here, behind, count);
}

SVMS_INLINE struct scan start_scan(int side, double load)
{
    struct scan scan;
    for (int j = 0; j <= LAST_LEVEL; j++)
        scan.behind[j] = delay(!side, splat(load), splat(0), 1);
    return scan;
}

SVMS_INLINE vec continue_scan(const struct nodal_system *nodal, int side, size_t i,
                              struct scan *scan)
{
    vec sum =
        AT(nodal->load[!side], i) + AT(nodal->multiplier[side][0], i) * AT(nodal->load[side], i);
    ALWAYS_UNROLLED
    for (int j = 0; j < LAST_LEVEL; j++) {
        const vec earlier = delay(side, scan->behind[j], sum, 1 << j);
        scan->behind[j] = sum;
        sum += AT(nodal->multiplier[side][j], i) * earlier;
    }
    sum += AT(nodal->multiplier[side][LAST_LEVEL], i) * scan->behind[LAST_LEVEL];
    return scan->behind[LAST_LEVEL] = sum;
}

SVMS_INLINE size_t whole_vectors(size_t count)
{
    return (count + SVMS_LANES - 1) / SVMS_LANES * SVMS_LANES;
}

/* Fills `scanned` from the loads and the ends' values. The padding passes the right end's load on.
 */
SVMS_INLINE void scan_loads(const struct nodal_system *nodal, size_t elements,
                            const double value[2])
{
    const size_t end = whole_vectors(elements);
    const double load[2] = {nodal->end_load[0] * value[0], nodal->end_load[1] * value[1]};
    struct scan forward = start_scan(SVMS_LEFT, load[SVMS_LEFT]);
    struct scan back = start_scan(SVMS_RIGHT, load[SVMS_RIGHT]);
    AT(nodal->scanned[SVMS_RIGHT], end) = back.behind[0];
    for (size_t i = 0; i < end; i += SVMS_LANES) {
        const size_t j = end - SVMS_LANES - i;
        const vec behind = forward.behind[LAST_LEVEL];
        AT(nodal->scanned[SVMS_LEFT], i) =
            delay(SVMS_LEFT, behind, continue_scan(nodal, SVMS_LEFT, i, &forward), 1);
        AT(nodal->scanned[SVMS_RIGHT], j) = continue_scan(nodal, SVMS_RIGHT, j, &back);
    }
    AT(nodal->scanned[SVMS_LEFT], end) = delay(SVMS_LEFT, forward.behind[LAST_LEVEL], splat(0), 1);
}

SVMS_INLINE void multiply_multipliers(const struct nodal_system *nodal, int side, size_t elements)
{
    double *const *multiplier = nodal->multiplier[side];
    const size_t end = whole_vectors(elements);
    for (size_t i = elements; i < end; i++)
        multiplier[0][i] = side == SVMS_RIGHT;
    ALWAYS_UNROLLED
    for (int j = 0; j < LAST_LEVEL; j++) {
        vec behind = splat(0);
        for (size_t done = 0; done < end; done += SVMS_LANES) {
            const size_t i = side == SVMS_LEFT ? done : end - SVMS_LANES - done;
            const vec here = AT(multiplier[j], i);
            AT(multiplier[j + 1], i) = here * delay(side, behind, here, 1 << j);
            behind = here;
        }
    }
}

/* What enters both ends when they are 1 and there are no loads, as a sum of positive terms. In the
 * conservative form it is the mass that the elements then take. In the advective form it is what
 * would leave ends of 0 under the loads for which u = 1, which are the row sums. */
static double find_joint_conductance(const struct nodal_system *nodal, size_t elements)
{
    const double value = nodal->conservative;
    for (int side = 0; side < 2; side++)
        for (size_t i = 0; i < elements; i++)
            nodal->load[side][i] = nodal->conservative ? 0 : nodal->sum[side][i];
    scan_loads(nodal, elements, (const double[]){value, value});
    if (!nodal->conservative)
        return nodal->scanned[SVMS_RIGHT][0] + nodal->scanned[SVMS_LEFT][elements];
    double taken = 0;
    for (size_t i = 0; i <= elements; i++)
        taken += (nodal->scanned[0][i] + nodal->scanned[1][i]) * nodal->inverse_pivot[i] *
                 ((i < elements ? nodal->sum[SVMS_LEFT][i] : 0) +
                  (i > 0 ? nodal->sum[SVMS_RIGHT][i - 1] : 0));
    return taken;
}

static void factor_nodes(struct nodal_system *nodal, size_t elements, double step)
{
    double *from_left = nodal->conductance[SVMS_LEFT], *from_right = nodal->conductance[SVMS_RIGHT];
    double left = from_left[0] = end_conductance(nodal, SVMS_LEFT, 0, step);
    double right = from_right[elements] = end_conductance(nodal, SVMS_RIGHT, elements - 1, step);
    for (size_t i = 0, j = elements - 1; i < elements; i++, j--) {
        from_left[i + 1] = left = eliminate(nodal, SVMS_LEFT, i, left);
        from_right[j] = right = eliminate(nodal, SVMS_RIGHT, j, right);
    }
    for (size_t i = 0; i <= elements; i++)
        nodal->inverse_pivot[i] = 1 / (from_left[i] + from_right[i]);
    multiply_multipliers(nodal, SVMS_LEFT, elements);
    multiply_multipliers(nodal, SVMS_RIGHT, elements);
    if (nodal->periodic)
        nodal->joint_conductance = find_joint_conductance(nodal, elements);
}

/* The mass that enters through an end whose value is u. */
SVMS_INLINE double end_flow(const struct stage_system *system, int side, double value, double u)
{
    const struct nodal_system *nodal = &system->nodal;
    const struct end_condition *end = &nodal->end[side];
    const size_t i = side == SVMS_LEFT ? 0 : system->mesh->elements;
    if (!end->fixed)
        return system->step * (end->beta * value + (end->inflow - end->alpha) * u);
    const double carried = nodal->conservative ? 0 : system->step * end->inflow;
    return (nodal->conductance[!side][i] + carried) * u - nodal->scanned[!side][i];
}

/* Periodic ends share the value for which as much enters the one as leaves the other. */
static double joint_value(const struct nodal_system *nodal, size_t elements)
{
    scan_loads(nodal, elements, (const double[]){0, 0});
    return (nodal->scanned[SVMS_RIGHT][0] + nodal->scanned[SVMS_LEFT][elements]) /
           nodal->joint_conductance;
}

/* Writes a whole vector, since one that is loaded after a narrower store must wait for it. */
SVMS_INLINE void set_node(double *u, size_t node, double value)
{
    static const double index[ROW_UNIT] = {0, 1, 2, 3, 4, 5, 6, 7};
    const size_t lane = node % SVMS_LANES;
    AT(u, node - lane) =
        choose(WHERE(vec_load(index) == index[lane]), splat(value), AT(u, node - lane));
}

static void solve_nodes(const struct stage_system *restrict system, const double end_value[2],
                        double *to)
{
    const struct nodal_system *nodal = &system->nodal;
    const size_t elements = system->mesh->elements;
    double *u = to + system->at + function_size(system->mesh),
           value[2] = {end_value[0], end_value[1]};
    if (nodal->periodic)
        value[0] = value[1] = joint_value(nodal, elements);
    scan_loads(nodal, elements, value);
    vec gain = splat(0);
    for (size_t i = 0; i <= elements; i += SVMS_LANES) {
        AT(u, i) =
            (AT(nodal->scanned[0], i) + AT(nodal->scanned[1], i)) * AT(nodal->inverse_pivot, i);
        gain += AT(nodal->velocity_jump, i) * AT(u, i);
    }
    double entered[2], gained = sum_of_lanes(gain);
    ALWAYS_UNROLLED
    for (int side = 0; side < 2; side++) {
        const size_t node = side == SVMS_LEFT ? 0 : elements;
        if (nodal->end[side].fixed)
            set_node(u, node, value[side]);
        entered[side] = end_flow(system, side, value[side], u[node]);
    }
    if (nodal->periodic) {
        entered[SVMS_RIGHT] = -entered[SVMS_LEFT];
        gained += (nodal->end[0].inflow + nodal->end[1].inflow) * u[0];
    }
    to[FLOW_LEFT] += entered[SVMS_LEFT];
    to[FLOW_RIGHT] += entered[SVMS_RIGHT];
    if (!nodal->conservative)
        to[FLOW_GAIN] += system->step * gained;
}

#endif
