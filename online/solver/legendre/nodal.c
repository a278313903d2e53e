/* The factors of the nodal system. It is eliminated from both ends, so that each node's value is a
 * quotient of what the two sweeps bring to it. The sweeps do not wait for each other, nothing is
 * substituted back, and the flux through a fixed end is not a difference of neighbouring values.
 * Pivots are formed from row or column sums, so a huge S costs no digits. */
#include "online/solver/legendre/system.h"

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
    nodal->multiplier[side][element] = nodal->coupling[!side][element] * inverse;
    return nodal->sum[!side][element] + passed * inverse;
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
    sweep_loads(nodal, elements, (const double[]){value, value});
    if (!nodal->conservative)
        return nodal->swept[SVMS_RIGHT][0] + nodal->swept[SVMS_LEFT][elements];
    double taken = 0;
    for (size_t i = 0; i <= elements; i++)
        taken += (nodal->swept[0][i] + nodal->swept[1][i]) * nodal->inverse_pivot[i] *
                 ((i < elements ? nodal->sum[SVMS_LEFT][i] : 0) +
                  (i > 0 ? nodal->sum[SVMS_RIGHT][i - 1] : 0));
    return taken;
}

void svms_nodal_factor(struct nodal_system *nodal, size_t elements, double step)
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
    if (nodal->periodic)
        nodal->joint_conductance = find_joint_conductance(nodal, elements);
}
