/* From the problem to each element's numbers (rows.h), and the survey of their ranges. */
#ifndef SVMS_SOLVER_KERNEL_NUMBERS_H
#define SVMS_SOLVER_KERNEL_NUMBERS_H

#include "online/solver/kernel/rows.h"

/* Without any diffusion the element matrix of a still fluid is singular. The floor holds c. */
#define LEAST_FOURIER 1e-14

static void begin_survey(struct assembly_survey *survey)
{
    memset(survey, 0, sizeof *survey);
    EACH(survey->peclet[0]) = EACH(survey->fourier[0]) = splat(INFINITY);
    EACH(survey->courant[0]) = splat(INFINITY);
}

SVMS_INLINE void merge(lanes range[2], struct pair part)
{
    EACH(range[0]) = vec_min(part.left, EACH(range[0]));
    EACH(range[1]) = vec_max(part.right, EACH(range[1]));
}

static void find_numbers(struct engine *engine, size_t row, size_t count,
                         struct element_data *element)
{
    struct field_view column[FIELDS];
    for (int i = 0; i < FIELDS; i++)
        column[i] = column_of(engine, i, row);
    const double dt = engine->stage_step;
    const vec least_spread = EACH(engine->least_spread);
    struct pair peclets = {splat(INFINITY), splat(0)}, fouriers = peclets, courants = peclets;
    const bool scales_vary =
        column[FIELD_WIDTH].stride || column[SVMS_CAPACITY].stride || column[SVMS_DECAY].stride;
    vec scale = {0}, theta = splat(1), source_scale = {0}, per_width = {0}, per_area = {0};
    vec per_theta = theta;
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || scales_vary) {
            const vec h = column_at(column[FIELD_WIDTH], i);
            const vec capacity = column_at(column[SVMS_CAPACITY], i);
            const vec kappa = capacity + dt * column_at(column[SVMS_DECAY], i);
            scale = kappa * h, per_area = dt * vec_reciprocal(scale * h);
            per_width = per_area * h, source_scale = per_width * h;
            if (engine->decays)
                theta = capacity / kappa, per_theta = vec_reciprocal(theta);
        }
        const vec courant = column_at(column[SVMS_VELOCITY], i) * per_width;
        const vec fourier = column_at(column[SVMS_DIFFUSION], i) * per_area;
        const vec size = vec_abs(courant);
        const vec floored = vec_max(vec_max(splat(LEAST_FOURIER), least_spread * size), fourier);
        const vec peclet = 0.5 * courant * vec_reciprocal(floored);
        vec true_peclet = vec_abs(peclet);
        if (any(WHERE(floored > fourier)))
            true_peclet = choose(WHERE(size > 0), 0.5 * size / vec_abs(fourier), splat(0));
        element[i].numbers =
            (struct element_numbers){scale, theta, source_scale, courant, peclet, floored};
        peclets = widen(peclets, true_peclet);
        fouriers = widen(fouriers, fourier);
        courants = widen(courants, size * per_theta);
    }
    merge(engine->survey.peclet, peclets);
    merge(engine->survey.fourier, fouriers);
    merge(engine->survey.courant, courants);
}

#endif
