/* Time stepping: the stages of a step, the callbacks between them, and what a failure leaves. */
#include "common/error.h"
#include "online/solver/kernel.h"

#include <math.h>
#include <string.h>

/* Entering and leaving the fused kernel costs about as much as it saves in this many stages. */
enum { WORTH_FUSING = 8 };

static bool has_callback(const struct engine *engine, int kind)
{
    for (size_t i = 0; i < engine->member_count; i++)
        if (engine->member[i].callback[kind].function)
            return true;
    return false;
}

/* Callbacks run in the caller's floating-point mode. */
static svms_status call_back(struct engine *engine, int kind, double time)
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
        if (status != SVMS_OK && svms_message_count() == messages)
            svms_set_message("a callback failed with status %d at t = %.9g", (int)status, time);
        if (status != SVMS_OK)
            svms_member_fail(member, status);
    }
    return svms_lone_status(engine);
}

/* The forcing at the scheme's sample times. */
struct samples {
    bool taken; /* else the forcing is the same for all stages */
    lanes end_value[MAX_SAMPLES][2], mixed_value[2];
    size_t source_size;
};

static svms_status sample_forcing(struct engine *engine, double step, struct samples *samples)
{
    const struct scheme *scheme = &engine->scheme;
    const size_t size = engine->layout.rows * SOURCE_WIDTH * engine->layout.lanes;
    samples->taken = scheme->order > 1 && has_callback(engine, ON_FORCING);
    samples->source_size = size;
    if (!samples->taken)
        return call_back(engine, ON_FORCING, engine->time + step);
    for (int j = 0; j < scheme->order; j++) {
        SVMS_TRY(call_back(engine, ON_FORCING, engine->time + scheme->sample_time[j] * step));
        memcpy(samples->end_value[j], engine->end_value, sizeof engine->end_value);
        if (!engine->source.data)
            continue;
        /* New memory is zeroed, which is right for the samples before there was a source. */
        SVMS_TRY(svms_reserve(&engine->samples, (MAX_SAMPLES + 1) * size, sizeof(double)));
        memcpy((double *)engine->samples.data + (size_t)j * size, engine->source.data,
               size * sizeof(double));
    }
    return SVMS_OK;
}

static struct forcing mix_forcing(struct engine *engine, struct samples *samples, size_t stage)
{
    if (!samples->taken)
        return (struct forcing){engine->end_value, engine->source.data};
    const size_t terms = (size_t)engine->scheme.order, size = samples->source_size;
    const double *mix = engine->scheme.mix[stage], *from[MAX_SAMPLES];
    for (int side = 0; side < 2; side++) {
        for (size_t j = 0; j < terms; j++)
            from[j] = samples->end_value[j][side].of;
        engine->kernel->combine(samples->mixed_value[side].of, from, mix, terms, 0, MAX_LANES);
    }
    double *sources = engine->samples.data;
    if (!sources)
        return (struct forcing){samples->mixed_value, engine->source.data};
    for (size_t j = 0; j < terms; j++)
        from[j] = sources + j * size;
    engine->kernel->combine(sources + MAX_SAMPLES * size, from, mix, terms, 0, size);
    return (struct forcing){samples->mixed_value, sources + MAX_SAMPLES * size};
}

static svms_status drop_the_lost(struct engine *engine, double time)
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

static void mark_stepped(struct engine *engine, bool whole_step)
{
    for (size_t i = 0; i < engine->member_count; i++) {
        engine->member[i].stepped = true;
        engine->member[i].budget_open |= whole_step;
    }
}

/* Stage i leaves its result in state i + 1. Only a step that cannot fail works in place. */
static svms_status take_stage(struct engine *engine, size_t i, struct samples *samples,
                              size_t *result)
{
    const struct scheme *scheme = &engine->scheme;
    SVMS_TRY(svms_prepare_ends(engine));
    const bool may_fail = !engine_is_uniform(engine) && needs_assembly(&engine->derived);
    *result = scheme->stages > 1 || may_fail ? i + 1 : 0;
    SVMS_TRY(svms_reserve(&engine->state[*result], engine->state_size, sizeof(double)));
    return engine->kernel->stage(engine, i, *result, mix_forcing(engine, samples, i));
}

static svms_status take_stages(struct engine *engine, double step)
{
    const struct scheme *scheme = &engine->scheme;
    struct samples samples;
    size_t result = 0;
    SVMS_TRY(sample_forcing(engine, step, &samples));
    for (size_t i = 0; i < scheme->stages; i++) {
        SVMS_TRY(call_back(engine, ON_COEFFICIENTS, engine->time + scheme->time[i] * step));
        if (i == 0)
            svms_record_open(engine);
        SVMS_TRY(take_stage(engine, i, &samples, &result));
        mark_stepped(engine, i + 1 == scheme->stages);
    }
    const struct buffer old = engine->state[0];
    engine->state[0] = engine->state[result];
    engine->state[result] = old;
    note_change(&engine->derived, CHANGE_STEP_TAKEN);
    return engine->coupling->add_to_budget(engine, 1) ? SVMS_OK
                                                      : drop_the_lost(engine, engine->time + step);
}

static svms_status take_fused(struct engine *engine, double step, uint64_t count)
{
    uint64_t taken = 0;
    svms_record_open(engine);
    SVMS_TRY(svms_prepare_ends(engine));
    SVMS_TRY(engine->kernel->fused_steps(engine, count, &taken));
    mark_stepped(engine, true);
    note_change(&engine->derived, CHANGE_STEP_TAKEN);
    engine->time += (double)taken * step;
    return drop_the_lost(engine, engine->time);
}

static bool can_fuse(const struct engine *engine, uint64_t count)
{
    return count > (WORTH_FUSING - 1) / engine->scheme.stages && !engine->modes &&
           !engine->source.data && !has_callback(engine, ON_COEFFICIENTS) &&
           !has_callback(engine, ON_FORCING);
}

/* Fused `feasible` steps hold the moments as the previous u, which is possible only after a plain
 * step on the same system. */
static svms_status take_steps(struct engine *engine, double step, uint64_t count)
{
    const double start = engine->time;
    const uint64_t plain = can_fuse(engine, count) ? !keeps_subgrid(engine->method) : count;
    for (uint64_t done = 1; done <= plain; done++) {
        SVMS_TRY(take_stages(engine, step));
        engine->time = start + (double)done * step;
    }
    if (plain < count)
        SVMS_TRY(take_fused(engine, step, count - plain));
    engine->time = start + (double)count * step;
    return SVMS_OK;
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
    /* Many steps without a callback will share their system. */
    engine->derived.last_stage_changed &= has_callback(engine, ON_COEFFICIENTS) || count == 1;
    engine->stage_step = stage_step;
    engine->time = engine->setting->clock;
    engine->stepping = true;
    const svms_status status = take_steps(engine, step, count);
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
