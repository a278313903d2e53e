/* A batch: engines that each hold one vector of members. They share nothing that changes, so each
 * takes all its steps on one thread while it is in that core's cache, and neither the thread count
 * nor the other members affect a member's result beyond rounding. */
#include "common/error.h"
#include "common/memory.h"
#include "common/threads.h"
#include "online/solver/backend.h"
#include "online/solver/kernel.h"

#include <omp.h>
#include <stdlib.h>

struct svms_batch {
    struct setting *setting;
    size_t members, width, engines;
    struct engine **engine;
};

static size_t width_of(const struct choices *choices)
{
    return choices->backend->members_in_lanes ? choices->kernel->lanes : 1;
}

size_t svms_batch_width(const svms_options *options)
{
    struct choices choices;
    return svms_read_options(options, &choices) == SVMS_OK ? width_of(&choices) : 1;
}

static svms_status add_engines(svms_batch *batch, size_t members)
{
    const size_t width = width_of(&batch->setting->choices);
    const size_t engines = members / width + (members % width > 0);
    batch->engine = svms_allocate(engines, sizeof(struct engine *));
    if (!batch->engine)
        return SVMS_ERROR_MEMORY;
    batch->members = members;
    batch->width = width;
    for (; batch->engines < engines; batch->engines++) {
        const size_t left = members - batch->engines * width;
        SVMS_TRY(svms_engine_create(batch->setting, left < width ? left : width,
                                    &batch->engine[batch->engines]));
    }
    return SVMS_OK;
}

svms_status svms_batch_create(const svms_options *options, const double *nodes, size_t node_count,
                              size_t members, svms_batch **batch)
{
    if (!batch || members == 0)
        return svms_fail(SVMS_ERROR_ARGUMENT, "%s: %s", __func__,
                         batch ? "a batch needs a member" : "the result is NULL");
    *batch = svms_allocate(1, sizeof **batch);
    if (!*batch)
        return SVMS_ERROR_MEMORY;
    svms_status status = svms_setting_create(options, nodes, node_count, &(*batch)->setting);
    if (status == SVMS_OK)
        status = add_engines(*batch, members);
    if (status != SVMS_OK) {
        svms_batch_destroy(*batch);
        *batch = NULL;
    }
    return status;
}

void svms_batch_destroy(svms_batch *batch)
{
    if (!batch)
        return;
    for (size_t i = 0; i < batch->engines; i++)
        svms_engine_destroy(batch->engine[i]);
    free(batch->engine);
    svms_setting_destroy(batch->setting);
    free(batch);
}

svms_solver *svms_batch_member(svms_batch *batch, size_t index)
{
    if (!batch || index >= batch->members)
        return NULL;
    return &batch->engine[index / batch->width]->member[index % batch->width];
}

static void advance_engine(struct engine *engine, double step, uint64_t count)
{
    const svms_status status = svms_engine_advance(engine, step, count);
    for (size_t i = 0; i < engine->member_count && status != SVMS_OK; i++)
        svms_member_fail(&engine->member[i], status);
}

svms_status svms_batch_advance(svms_batch *batch, double step, uint64_t count)
{
    SVMS_TRY(svms_check_advance(__func__, svms_batch_member(batch, 0), step));
    if (batch->engines > 1 && !omp_in_parallel() && svms_may_start_threads()) {
#pragma omp parallel for schedule(guided)
        for (size_t i = 0; i < batch->engines; i++)
            advance_engine(batch->engine[i], step, count);
    } else {
        for (size_t i = 0; i < batch->engines; i++)
            advance_engine(batch->engine[i], step, count);
    }
    batch->setting->clock += (double)count * step;
    for (size_t i = 0; i < batch->members; i++)
        SVMS_TRY(svms_solver_status(svms_batch_member(batch, i)));
    return SVMS_OK;
}
