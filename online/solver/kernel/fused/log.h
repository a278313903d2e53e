/* Probes during the fused steps. A pass that ends a step can save the block's result, and the
 * probes in that block are read from it at once. Blocks without probes pay nothing. */
#ifndef SVMS_SOLVER_KERNEL_FUSED_LOG_H
#define SVMS_SOLVER_KERNEL_FUSED_LOG_H

#include "online/solver/kernel/fused/maps.h"
#include "online/solver/kernel/stage.h"

SVMS_INLINE const struct linear_probe *first_probe(const struct engine *engine, size_t b)
{
    return ((const struct linear_probe *const *)engine->logged_probes.data)[b];
}

/* `result` is that of block b after `step`, counted from 0, as rows of (u, y). */
static void log_block(const struct stage_plan *plan, size_t b, const struct state_row *result,
                      uint64_t step)
{
    const struct engine *engine = plan->engine;
    const struct system system = system_of(plan, b, 0, 0);
    for (const struct linear_probe *probe = first_probe(engine, b); probe; probe = probe->next) {
        const svms_solver *member = probe->member;
        if (step >= member->log.steps || (engine->in_batch && member->status != SVMS_OK))
            continue;
        const size_t i = probe->left / SVMS_LANES / STATE_WIDTH - engine->layout.block[b].row;
        const size_t lane = probe->left % SVMS_LANES;
        const struct pair moments = moments_in(system, plan->stride, result, i);
        const size_t index = (size_t)(probe - (const struct linear_probe *)member->probes);
        member->log.next[step * member->probe_count + index] = probe_value(
            probe, (const double[]){LANE(result[i].u, lane), LANE(result[i + 1].u, lane)},
            (const double[]){LANE(moments.left, lane), LANE(moments.right, lane)});
    }
}

#endif
