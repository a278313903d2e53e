/* The log that gets the probes after every step. Fused steps write it themselves
 * (../kernel/fused/log.h). */
#include "common/error.h"
#include "online/solver/linear/linear.h"

#include <math.h>

svms_status svms_solver_log_probes(svms_solver *solver, double *log, size_t count)
{
    SVMS_TRY(svms_check_idle(__func__, solver));
    if (log && solver->engine->backend != &svms_linear_backend)
        return svms_fail(SVMS_ERROR_METHOD, "%s keeps no log; use svms_solver_set_read_time",
                         solver->engine->method->name);
    if (log && solver->probe_count == 0)
        return svms_fail(SVMS_ERROR_ARGUMENT, "%s: set the probes first", __func__);
    for (size_t i = 0; log && i < count; i++)
        log[i] = NAN;
    solver->log = (struct probe_log){log, log ? count / solver->probe_count : 0};
    return SVMS_OK;
}

static void pass_logged(svms_solver *member, uint64_t steps)
{
    struct probe_log *log = &member->log;
    if (steps < log->steps)
        *log =
            (struct probe_log){log->next + steps * member->probe_count, log->steps - (size_t)steps};
    else
        *log = (struct probe_log){0};
}

void svms_linear_log_step(struct engine *engine)
{
    for (size_t i = 0; i < engine->member_count; i++) {
        svms_solver *member = &engine->member[i];
        if (member->log.steps && member->status == SVMS_OK)
            svms_linear_probes(member, member->log.next);
        pass_logged(member, 1);
    }
}

void svms_linear_pass_logged(struct engine *engine, uint64_t steps)
{
    for (size_t i = 0; i < engine->member_count; i++)
        pass_logged(&engine->member[i], steps);
}

svms_status svms_linear_list_probes(struct engine *engine)
{
    const size_t blocks = engine->layout.blocks;
    SVMS_TRY(svms_reserve(&engine->logged_probes, blocks, sizeof(struct linear_probe *)));
    const struct linear_probe **first = (const struct linear_probe **)engine->logged_probes.data;
    for (size_t b = 0; b < blocks; b++)
        first[b] = NULL;
    for (size_t i = 0; i < engine->member_count; i++) {
        const svms_solver *member = &engine->member[i];
        struct linear_probe *probe = member->probes;
        for (size_t k = 0; member->log.steps && k < member->probe_count; k++, probe++) {
            const size_t b = svms_layout_block(&engine->layout, probe->element);
            svms_linear_fit_probe(member, probe);
            probe->member = member;
            probe->next = first[b];
            first[b] = probe;
        }
    }
    return SVMS_OK;
}
