/* The stages of a step, and the choice of the fused kernel. */
#include "common/error.h"
#include "online/solver/linear/linear.h"

/* Entering and leaving the fused kernel costs about as much as it saves in this many stages. */
enum { WORTH_FUSING = 8 };

/* Stage i leaves its result in state i + 1. Only a step that cannot fail works in place. */
static svms_status take_stage(struct engine *engine, size_t i, struct forcing_samples *samples,
                              size_t *result)
{
    const struct scheme *scheme = &engine->scheme;
    SVMS_TRY(svms_linear_prepare_ends(engine));
    const bool may_fail = !engine_is_uniform(engine) && needs_assembly(&engine->derived);
    *result = scheme->stages > 1 || may_fail ? i + 1 : 0;
    SVMS_TRY(svms_reserve(&engine->state[*result], engine->state_size, sizeof(double)));
    return engine->kernel->stage(engine, i, *result, svms_linear_mix_forcing(engine, samples, i));
}

static svms_status take_stages(struct engine *engine, double step)
{
    const struct scheme *scheme = &engine->scheme;
    struct forcing_samples samples;
    size_t result = 0;
    SVMS_TRY(svms_linear_sample_forcing(engine, step, &samples));
    for (size_t i = 0; i < scheme->stages; i++) {
        SVMS_TRY(svms_call_back(engine, ON_COEFFICIENTS, engine->time + scheme->time[i] * step));
        if (i == 0)
            svms_record_open(engine);
        SVMS_TRY(take_stage(engine, i, &samples, &result));
        svms_mark_stepped(engine, i + 1 == scheme->stages);
    }
    const struct buffer old = engine->state[0];
    engine->state[0] = engine->state[result];
    engine->state[result] = old;
    note_change(&engine->derived, CHANGE_STEP_TAKEN);
    if (!engine->coupling->add_to_budget(engine))
        SVMS_TRY(svms_drop_the_lost(engine, engine->time + step));
    svms_linear_log_step(engine);
    return SVMS_OK;
}

static svms_status take_fused(struct engine *engine, double step, uint64_t count)
{
    uint64_t taken = 0;
    svms_record_open(engine);
    SVMS_TRY(svms_linear_prepare_ends(engine));
    SVMS_TRY(svms_linear_list_probes(engine));
    SVMS_TRY(engine->kernel->fused_steps(engine, step, count, &taken));
    svms_linear_pass_logged(engine, taken);
    svms_mark_stepped(engine, true);
    note_change(&engine->derived, CHANGE_STEP_TAKEN);
    engine->time += (double)taken * step;
    return svms_drop_the_lost(engine, engine->time);
}

static bool can_fuse(const struct engine *engine, uint64_t count)
{
    return count > (WORTH_FUSING - 1) / engine->scheme.stages && !engine->modes &&
           !engine->source.data && !svms_has_callback(engine, ON_COEFFICIENTS) &&
           !svms_has_callback(engine, ON_FORCING);
}

/* Fused `feasible` steps hold the moments as the previous u, which is possible only after a plain
 * step on the same system. */
svms_status svms_linear_take_steps(struct engine *engine, double step, uint64_t count)
{
    /* Many steps without a callback will share their system. */
    engine->derived.last_stage_changed &= svms_has_callback(engine, ON_COEFFICIENTS) || count == 1;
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
