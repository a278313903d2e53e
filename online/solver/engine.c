/* Making and destroying engines and lone solvers. */
#include "common/error.h"
#include "common/memory.h"
#include "online/solver/backend.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

svms_status svms_reserve(struct buffer *buffer, size_t count, size_t size)
{
    if (count <= buffer->bytes / size)
        return SVMS_OK;
    void *data = svms_allocate(count, size);
    if (!data)
        return SVMS_ERROR_MEMORY;
    free(buffer->data);
    *buffer = (struct buffer){data, count * size};
    return SVMS_OK;
}

void svms_member_fail(struct svms_solver *member, svms_status status)
{
    if (member->status != SVMS_OK)
        return;
    member->status = status;
    snprintf(member->message, sizeof member->message, "%s", svms_last_error());
}

svms_status svms_solver_status(const svms_solver *solver)
{
    SVMS_TRY(svms_check_pointers(__func__, solver, solver));
    const svms_solver *whole = whole_solver(solver);
    if (whole->status != SVMS_OK)
        return svms_fail(whole->status, "%s", whole->message);
    return SVMS_OK;
}

svms_status svms_lone_status(const struct engine *engine)
{
    return engine->in_batch ? SVMS_OK : svms_solver_status(&engine->member[0]);
}

static svms_status check_mesh(const double *nodes, size_t count, size_t modes)
{
    if (!nodes || count < 2 || count - 1 > SVMS_MAX_ELEMENTS)
        return svms_fail(SVMS_ERROR_ARGUMENT, "the mesh has %zu nodes; the limits are 2 and %d",
                         nodes ? count : 0, SVMS_MAX_ELEMENTS + 1);
    if ((double)modes * (double)(count - 1) > SVMS_MAX_ELEMENT_MODES)
        return svms_fail(SVMS_ERROR_ARGUMENT,
                         "%zu elements with %zu modes each are past the limit of %d in all; "
                         "memory needs no modes",
                         count - 1, modes, SVMS_MAX_ELEMENT_MODES);
    for (size_t i = 1; i < count; i++)
        if (!(nodes[i] > nodes[i - 1] && nodes[i] - nodes[i - 1] < INFINITY))
            return svms_fail(SVMS_ERROR_ARGUMENT,
                             "node %zu is %.17g after %.17g; nodes must be finite and increase", i,
                             nodes[i], nodes[i - 1]);
    return SVMS_OK;
}

svms_status svms_setting_create(const svms_options *options, const double *nodes, size_t node_count,
                                struct setting **setting)
{
    struct choices choices;
    SVMS_TRY(svms_read_options(options, &choices));
    SVMS_TRY(check_mesh(nodes, node_count, choices.modes));
    double *copy = svms_allocate(node_count, sizeof *copy);
    *setting = copy ? svms_allocate(1, sizeof **setting) : NULL;
    if (!*setting) {
        free(copy);
        return SVMS_ERROR_MEMORY;
    }
    **setting = (struct setting){choices, memcpy(copy, nodes, node_count * sizeof *copy),
                                 node_count - 1, 0};
    return SVMS_OK;
}

void svms_setting_destroy(struct setting *setting)
{
    if (setting)
        free(setting->nodes);
    free(setting);
}

static svms_status build(struct engine *engine, size_t members)
{
    const struct choices *choices = &engine->setting->choices;
    engine->backend = choices->backend;
    engine->scheme = *svms_scheme(choices->order);
    engine->kernel = choices->kernel;
    engine->method = choices->method;
    engine->modes = choices->modes;
    engine->in_batch = members > 0;
    engine->member_count = members ? members : 1;
    for (size_t lane = 0; lane < MAX_LANES; lane++) {
        engine->member[lane].engine = engine;
        engine->member[lane].member = lane;
        for (int side = 0; side < 2; side++)
            engine->member[lane].end_value[side] = &engine->end_value[side].of[lane];
        svms_record_reset(&engine->member[lane]);
    }
    return engine->backend->create(engine);
}

svms_status svms_engine_create(struct setting *setting, size_t members, struct engine **engine)
{
    *engine = svms_allocate(1, sizeof **engine);
    if (!*engine)
        return SVMS_ERROR_MEMORY;
    (*engine)->setting = setting;
    const svms_status status = build(*engine, members);
    if (status != SVMS_OK) {
        svms_engine_destroy(*engine);
        *engine = NULL;
    }
    return status;
}

void svms_engine_destroy(struct engine *engine)
{
    if (!engine)
        return;
    engine->backend->destroy(engine);
    for (size_t i = 0; i < MAX_LANES; i++)
        free(engine->member[i].probes);
    free(engine);
}

svms_status svms_solver_create(const svms_options *options, const double *nodes, size_t node_count,
                               svms_solver **solver)
{
    SVMS_TRY(svms_check_pointers(__func__, solver, solver));
    *solver = NULL;
    struct setting *setting = NULL;
    struct engine *engine = NULL;
    SVMS_TRY(svms_setting_create(options, nodes, node_count, &setting));
    const svms_status status = svms_engine_create(setting, 0, &engine);
    if (status == SVMS_OK)
        *solver = &engine->member[0];
    else
        svms_setting_destroy(setting);
    return status;
}

void svms_solver_destroy(svms_solver *solver)
{
    if (!solver || solver->engine->in_batch || solver->component)
        return;
    svms_setting_destroy(solver->engine->setting);
    svms_engine_destroy(solver->engine);
}
