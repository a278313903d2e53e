/* What keeps `memory` stable at order 4 when there is almost no diffusion.
 *
 * The shortest wave of an even mesh, whose nodal values alternate in sign, has a negative
 * eigenvalue in a stage. It is least at a stage Courant number of |c| = 0.184, and falls with |P|
 * to -0.2032. Order 4 is a polynomial in the stage that passes -1 at -0.2013, so a step would
 * multiply that wave by up to 1.0156 - 45 / |P|: by more than 1 for |P| above 2,900 and |c| from
 * 0.162 to 0.210. Orders 1 and 2 are stable there.
 *
 * For c > 0, in the symbols of element.h, z therefore gains
 *
 *     epsilon (n_1 - n_0) E^-1 (0, 1)^T  =  epsilon (n_1 - n_0) (-c, 1 + c)^T,
 *
 * and its mirror image for c < 0. That takes about 21 epsilon from the factor, which then stays
 * below 0.993. In a smooth solution n_1 - n_0 is O(h^3). Mass is conserved whatever z is, since the
 * load loses what the new moments gain. The direction changes only the downstream node's load, and
 * no other will do: without diffusion the upstream node is held only by the flow that reaches it,
 * which may be slow or absent, and would amplify a load without bound.
 *
 * These figures come from the Fourier symbol, as tests/solver/test_stability.c computes it. */
#ifndef SVMS_SOLVER_KERNEL_STABILITY_H
#define SVMS_SOLVER_KERNEL_STABILITY_H

#include "online/solver/kernel/rows.h"

#define DAMPING_PEAK 1.7e-3
#define DAMPING_LEAST_PECLET 2000.0
#define DAMPING_LEAST_COURANT 0.15
#define DAMPING_GREATEST_COURANT 0.225

/* epsilon: a parabola in |c| times a ramp in |P|. It is continuous, so that a result varies
 * continuously with the data, and exactly 0 outside those limits. */
SVMS_INLINE vec shortest_wave_damping(const struct element_numbers *numbers)
{
    const double half = (DAMPING_GREATEST_COURANT - DAMPING_LEAST_COURANT) / 2;
    const vec c = vec_abs(numbers->courant);
    const vec parabola = (c - DAMPING_LEAST_COURANT) * (DAMPING_GREATEST_COURANT - c);
    const vec peclet = vec_max(vec_abs(numbers->peclet), splat(DAMPING_LEAST_PECLET));
    return DAMPING_PEAK / (half * half) * vec_max(parabola, splat(0)) *
           (1 - DAMPING_LEAST_PECLET / peclet);
}

static void damp_shortest_wave(struct element_data *element, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!any(WHERE(vec_abs(element[i].numbers.peclet) > DAMPING_LEAST_PECLET)))
            continue;
        const vec c = element[i].numbers.courant;
        const vec epsilon = shortest_wave_damping(&element[i].numbers);
        /* What each moment of z gains, per unit of n_1 - n_0. */
        const vec left = -epsilon * choose(WHERE(c < 0), 1 - c, c);
        const vec right = epsilon * choose(WHERE(c < 0), -c, 1 + c);
        struct matrix *propagator = &element[i].propagator;
        propagator->top.left -= left, propagator->top.right += left;
        propagator->bottom.left -= right, propagator->bottom.right += right;
    }
}

#endif
