/* The factors of the nodal system. It is eliminated from both ends, so that each node's value is a
 * quotient of what the two sweeps bring to it. The sweeps do not wait for each other, nothing is
 * substituted back, and the flux through a fixed end is not a difference of neighbouring values.
 * Pivots are formed from row sums, so a huge S costs no digits. */
#include "online/solver/legendre/system.h"

#include <math.h>

/* A fixed end is a Robin end whose transfer outweighs its element by this much. */
#define FIXING_TRANSFER 0x1p100

static double end_conductance(struct nodal_system *nodal, int side, size_t element, double step)
{
    const struct end_condition *end = &nodal->end[side];
    const double own = fabs(nodal->coupling[side][element]) + fabs(nodal->row_sum[side][element]);
    nodal->end_load[side] = end->fixed ? FIXING_TRANSFER * own : step * end->beta;
    return end->fixed ? nodal->end_load[side] : step * end->alpha;
}

/* Takes the conductance at an element's node on `side` to its other node. */
static inline double eliminate(const struct nodal_system *nodal, int side, size_t element,
                               double conductance)
{
    const double sum = conductance + nodal->row_sum[side][element];
    const double multiplier =
        nodal->coupling[!side][element] / (sum + nodal->coupling[side][element]);
    nodal->multiplier[side][element] = multiplier;
    return nodal->row_sum[!side][element] + multiplier * sum;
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
}
