/* What the backends share in stepping: the clock, the callbacks, and what a failure leaves. */
#include "common/error.h"
#include "online/solver/backend.h"

#include <math.h>

/* A step may pass the longest by this share, which covers the digits that a message leaves out. */
#define LONGEST_STEP_SLACK 1e-8

bool svms_has_callback(const struct engine *engine, int kind)
{
    for (size_t i = 0; i < engine->member_count; i++)
        if (engine->member[i].callback[kind].function)
            return true;
    return false;
}

void svms_callback_failed(svms_solver *member, svms_status status, unsigned long messages,
                          double time)
{
    if (svms_message_count() == messages)
        svms_set_message("a callback failed with status %d at t = %.9g", (int)status, time);
    svms_member_fail(member, status);
}

svms_status svms_call_back(struct engine *engine, int kind, double time)
{
    for (size_t i = 0; i < engine->member_count; i++) {
        struct svms_solver *member = &engine->member[i];
        const struct callback callback = member->callback[kind];
        if (!callback.function || member->status != SVMS_OK)
            continue;
        const unsigned long messages = svms_message_count();
        float_mode_restore(engine->caller_mode);
        const svms_status status = callback.function(callback.context, member, time);
        engine->caller_mode = float_mode_enter();
        if (status != SVMS_OK)
            svms_callback_failed(member, status, messages, time);
    }
    return svms_lone_status(engine);
}

svms_status svms_drop_the_lost(struct engine *engine, double time)
{
    for (size_t i = 0; i < engine->member_count; i++) {
        struct svms_solver *member = &engine->member[i];
        if (member->status != SVMS_OK ||
            isfinite(engine->record[MASS_LEFT].of[i] + engine->record[MASS_RIGHT].of[i]))
            continue;
        svms_set_message("the solution stopped being finite by t = %.9g", time);
        svms_member_fail(member, SVMS_ERROR_NOT_FINITE);
    }
    return svms_lone_status(engine);
}

svms_status svms_check_growth(struct engine *engine)
{
    if (!engine->may_grow)
        return SVMS_OK;
    for (size_t i = 0; i < engine->member_count; i++) {
        struct svms_solver *member = &engine->member[i];
        if (!is_up_to_date(&engine->derived, DERIVED_LONGEST_STAGE))
            member->longest_stage = engine->backend->longest_stage(member);
        if (engine->stage_step <= member->longest_stage * (1 + LONGEST_STEP_SLACK))
            continue;
        svms_set_message("at t = %.9g the decay is so negative that a step may be at most %.9g, "
                         "not %.9g; shorten the step",
                         engine->time, member->longest_stage / engine->scheme.gamma,
                         engine->stage_step / engine->scheme.gamma);
        svms_member_fail(member, SVMS_ERROR_METHOD);
    }
    mark_up_to_date(&engine->derived, DERIVED_LONGEST_STAGE);
    return svms_lone_status(engine);
}

void svms_mark_stepped(struct engine *engine, bool whole_step)
{
    for (size_t i = 0; i < engine->member_count; i++) {
        engine->member[i].stepped = engine->member[i].geometry_is_fixed = true;
        engine->member[i].budget_open |= whole_step;
    }
}

/* Unless its solution is lost, a lone solver goes on from its last whole step. */
static void recover(struct engine *engine, svms_status status)
{
    engine->tally = (struct budget_tally){0};
    note_change(&engine->derived, CHANGE_SYSTEM_OVERWRITTEN);
    if (engine->in_batch || status == SVMS_ERROR_NOT_FINITE)
        return;
    engine->member[0].stepped &= engine->member[0].budget_open;
    engine->member[0].status = SVMS_OK;
}

svms_status svms_engine_advance(struct engine *engine, double step, uint64_t count)
{
    engine->caller_mode = float_mode_enter();
    const double stage_step = engine->scheme.gamma * step;
    if (engine->stage_step != stage_step)
        note_change(&engine->derived, CHANGE_STAGE_STEP);
    engine->stage_step = stage_step;
    engine->time = engine->setting->clock;
    engine->stepping = true;
    const svms_status status = engine->backend->take_steps(engine, step, count);
    if (status != SVMS_OK)
        recover(engine, status);
    engine->stepping = false;
    float_mode_restore(engine->caller_mode);
    return status;
}

svms_status svms_check_advance(const char *call, const svms_solver *solver, double step)
{
    SVMS_TRY(svms_check_idle(call, solver));
    if (!(step > 0 && step < INFINITY))
        return svms_fail(SVMS_ERROR_ARGUMENT, "the step is %g; it must be finite and positive",
                         step);
    return SVMS_OK;
}

svms_status svms_solver_advance(svms_solver *solver, double step, uint64_t count)
{
    SVMS_TRY(svms_check_advance(__func__, solver, step));
    struct engine *engine = solver->engine;
    if (engine->in_batch)
        return svms_fail(SVMS_ERROR_ARGUMENT, "a member of a batch steps by svms_batch_advance");
    SVMS_TRY(svms_solver_status(solver));
    const svms_status status = svms_engine_advance(engine, step, count);
    engine->setting->clock = engine->time;
    return status;
}
