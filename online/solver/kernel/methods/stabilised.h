/* Galerkin's method and the four stabilised schemes of the paper's Test 3. They have no sub-grid
 * part (g = b = 0) and add the diffusion a^2 tau, written here as an addition to S; tau is each
 * scheme's stabilisation time, and ../rows.h has the other symbols. The floor on S keeps each one
 * defined at a = 0, where it adds nothing, and at mu = 0, where it takes its limit. */
#ifndef SVMS_SOLVER_KERNEL_METHODS_STABILISED_H
#define SVMS_SOLVER_KERNEL_METHODS_STABILISED_H

#include "online/solver/kernel/rows.h"

static vec galerkin_diffusion(const struct element_numbers *numbers)
{
    (void)numbers;
    return splat(0);
}

/* S (P coth P - 1), which makes steady solutions exact at the nodes. Below P = 0.05 the series
 * is cut after a term of P^8 / 4725, at 3e-15 of its sum. */
static vec optimal_diffusion(const struct element_numbers *numbers)
{
    const vec p = vec_abs(numbers->peclet), p2 = p * p, e = vec_exp_negative(2 * p);
    const vec small = p2 * (1.0 / 3 - p2 * (1.0 / 45 - p2 * (2.0 / 945 - p2 * (1.0 / 4725))));
    return numbers->fourier * choose(WHERE(p < 0.05), small, p * (1 + e) / (1 - e) - 1);
}

/* tau = ((4 mu / h^2)^2 + (2 a / h)^2)^(-1/2) */
static vec codina_diffusion(const struct element_numbers *numbers)
{
    const vec c2 = numbers->courant * numbers->courant;
    return c2 / vec_sqrt(16 * numbers->fourier * numbers->fourier + 4 * c2);
}

/* tau = min(h / (sqrt(3) |a|), h^2 / (24.24 mu), dt) */
static vec hauke_diffusion(const struct element_numbers *numbers)
{
    const vec rate = vec_max(sqrt(3.0) * vec_abs(numbers->courant), 24.24 * numbers->fourier);
    return numbers->courant * numbers->courant / vec_max(rate, numbers->theta);
}

/* tau = (h / |a|) min(P, 1) */
static vec franca_diffusion(const struct element_numbers *numbers)
{
    return vec_abs(numbers->courant) * vec_min(vec_abs(numbers->peclet), splat(1));
}

#define STABILISED(name)                                                                           \
    static void name(struct engine *engine, const struct block *block,                             \
                     struct element_data *element, size_t count)                                   \
    {                                                                                              \
        (void)engine, (void)block;                                                                 \
        for (size_t i = 0; i < count; i++) {                                                       \
            element[i].series = (struct base_series){0};                                           \
            element[i].numbers.fourier += name##_diffusion(&element[i].numbers);                   \
        }                                                                                          \
    }

STABILISED(galerkin)
STABILISED(optimal)
STABILISED(codina)
STABILISED(hauke)
STABILISED(franca)

#endif
