/* The coefficients of `feasible`, the paper's offline-online method, (29) and (30), and of
 * `memory`, which takes the same step and keeps the sub-grid moments. */
#ifndef SVMS_SOLVER_KERNEL_METHODS_TABULATED_H
#define SVMS_SOLVER_KERNEL_METHODS_TABULATED_H

#include "online/solver/kernel/table/lookup.h"

static void drop_lane(void *context, int lane, svms_status status)
{
    struct engine *engine = context;
    svms_member_fail(&engine->member[(size_t)lane % engine->layout.members], status);
}

static void tabulated(struct engine *engine, const struct block *block,
                      struct element_data *element, size_t count)
{
    const vec served = look_up(&engine->view, element, count, drop_lane, engine);
    EACH(engine->survey.from_table) += in_use(engine, block, served);
}

#endif
