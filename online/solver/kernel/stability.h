/* What keeps `memory` stable at order 4 when there is almost no diffusion.
 *
 * The shortest wave of an even mesh, whose nodal values alternate in sign, has a negative
 * eigenvalue in a stage. It is least at a stage Courant number of |c| = 0.184, and falls with |P|
 * to -0.2032. Order 4 is a polynomial in the stage that passes -1 at -0.2013, so a step would
 * multiply that wave by up to 1.0156 - 45 / |P|: by more than 1 for |P| above 2,900 and |c| from
 * 0.162 to 0.210. Orders 1 and 2 are stable there.
 *
 * Adding epsilon s s^T to the propagator b g^-1, with s = (-1, 1)^T, takes about 36 epsilon from
 * that factor, which then stays below 0.993. The term acts only on the difference of an element's
 * two moments, which is O(h^3) in a smooth solution, and leaves their sum, the sub-grid's mass,
 * alone. These figures come from the Fourier symbol, as tests/solver/test_stability.c computes it.
 */
#ifndef SVMS_SOLVER_KERNEL_STABILITY_H
#define SVMS_SOLVER_KERNEL_STABILITY_H

#include "online/solver/kernel/rows.h"

#define DAMPING_PEAK 1e-3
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
        const vec epsilon = shortest_wave_damping(&element[i].numbers);
        struct matrix *propagator = &element[i].propagator;
        propagator->top.left += epsilon, propagator->top.right -= epsilon;
        propagator->bottom.left -= epsilon, propagator->bottom.right += epsilon;
    }
}

#endif
