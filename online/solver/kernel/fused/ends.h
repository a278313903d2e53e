/* The end values of the fused steps' stages, which are planned a little ahead of the passes.
 *
 * Stage i of Horner's rule works on h_0 + ... + h_i times the solution, and constant end values are
 * scaled alike. Those that change are mixed from their samples (../../scheme.h). */
#ifndef SVMS_SOLVER_KERNEL_FUSED_ENDS_H
#define SVMS_SOLVER_KERNEL_FUSED_ENDS_H

#include "online/solver/kernel/rows.h"

/* A whole number of steps at every order, so that constant end values go round only once. */
enum { PLANNED_STAGES = 60 };

struct planned_ends {
    double step;
    bool multiplied;
    uint64_t steps;                 /* planned so far */
    lanes value[PLANNED_STAGES][2]; /* by the stage's number, in a ring */
};

/* `samples` is NULL without multipliers. The sum of horner_mix[i][j] sample[j] is so written that
 * equal samples give the very same number as none. */
SVMS_INLINE void plan_step(struct engine *engine, struct planned_ends *ends,
                           lanes samples[][MULTIPLIERS])
{
    const struct scheme *scheme = &engine->scheme;
    double multiple = 0;
    for (size_t i = 0; i < scheme->stages; i++) {
        multiple = i + 1 < scheme->stages ? multiple + scheme->horner[i] : 1;
        lanes *value = ends->value[(ends->steps * scheme->stages + i) % PLANNED_STAGES];
        for (int side = 0; side < 2; side++) {
            const vec last = samples ? EACH(samples[scheme->order - 1][side]) : splat(1);
            vec sum = multiple * last;
            for (int j = 0; samples && j + 1 < scheme->order; j++)
                sum += scheme->horner_mix[i][j] * (EACH(samples[j][side]) - last);
            EACH(value[side]) = sum * EACH(engine->end_value[side]);
        }
    }
    ends->steps++;
}

/* Plans the first `steps` steps, or those before the one whose multipliers fail. */
SVMS_INLINE svms_status plan_ends(struct engine *engine, struct planned_ends *ends, uint64_t steps)
{
    while (!ends->multiplied && ends->steps < steps &&
           ends->steps * engine->scheme.stages < PLANNED_STAGES)
        plan_step(engine, ends, NULL);
    while (ends->multiplied && ends->steps < steps) {
        lanes samples[MAX_SDIRK_ORDER][MULTIPLIERS];
        const double time = engine->time + (double)ends->steps * ends->step;
        SVMS_TRY(svms_sample_multipliers(engine, time, ends->step, samples));
        plan_step(engine, ends, samples);
    }
    return SVMS_OK;
}

#endif
