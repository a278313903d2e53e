/* End values and sources that change in time: sampled before a step, and mixed for each of its
 * stages (../scheme.h). Only a forcing callback makes it necessary to copy the source. */
#include "common/error.h"
#include "online/solver/linear/linear.h"

#include <math.h>

svms_status svms_solver_on_multipliers(svms_solver *solver, svms_multiplier_callback callback,
                                       void *context)
{
    SVMS_TRY(svms_check_idle(__func__, solver));
    if (callback && solver->engine->backend != &svms_linear_backend)
        return svms_fail(SVMS_ERROR_METHOD, "%s takes no multipliers; use svms_solver_on_forcing",
                         solver->engine->method->name);
    solver->multipliers = (struct multiplier_callback){callback, context};
    return SVMS_OK;
}

bool svms_has_multipliers(const struct engine *engine)
{
    for (size_t i = 0; i < engine->member_count; i++)
        if (engine->member[i].multipliers.function)
            return true;
    return false;
}

static svms_status ask_for_multipliers(const svms_solver *member, double time, double *multipliers)
{
    SVMS_TRY(member->multipliers.function(member->multipliers.context, time, multipliers));
    for (int k = 0; k < MULTIPLIERS; k++)
        if (!isfinite(multipliers[k]))
            return svms_fail(SVMS_ERROR_ARGUMENT,
                             "multiplier %d is %g at t = %.9g; it must be finite", k,
                             multipliers[k], time);
    return SVMS_OK;
}

static void sample_member(svms_solver *member, double time, lanes *sample)
{
    const struct lane_layout *layout = &member->engine->layout;
    double multipliers[MULTIPLIERS] = {1, 1, 1};
    if (member->multipliers.function && member->status == SVMS_OK) {
        const unsigned long messages = svms_message_count();
        const svms_status status = ask_for_multipliers(member, time, multipliers);
        if (status != SVMS_OK)
            svms_callback_failed(member, status, messages, time);
    }
    for (size_t lane = member->member; lane < layout->lanes; lane += layout->members)
        for (int k = 0; k < MULTIPLIERS; k++)
            sample[k].of[lane] = multipliers[k];
}

svms_status svms_sample_multipliers(struct engine *engine, double time, double step,
                                    lanes samples[][MULTIPLIERS])
{
    float_mode_restore(engine->caller_mode);
    for (int j = 0; j < engine->scheme.order; j++)
        for (size_t i = 0; i < engine->layout.members; i++)
            sample_member(&engine->member[i], time + engine->scheme.sample_time[j] * step,
                          samples[j]);
    engine->caller_mode = float_mode_enter();
    return svms_lone_status(engine);
}

static size_t source_size(const struct engine *engine)
{
    return engine->layout.rows * SOURCE_WIDTH * engine->layout.lanes;
}

/* New memory is zeroed, which is right for the samples before there was a source. */
static svms_status copy_source(struct engine *engine, size_t sample, const lanes *multiplier)
{
    const size_t size = source_size(engine);
    SVMS_TRY(svms_reserve(&engine->samples, (MAX_SDIRK_ORDER + 1) * size, sizeof(double)));
    engine->kernel->scale((double *)engine->samples.data + sample * size, engine->source.data,
                          multiplier, size);
    return SVMS_OK;
}

svms_status svms_linear_sample_forcing(struct engine *engine, double step,
                                       struct forcing_samples *samples)
{
    const struct scheme *scheme = &engine->scheme;
    const bool multiplied = svms_has_multipliers(engine);
    samples->of_source = scheme->order > 1 && svms_has_callback(engine, ON_FORCING);
    samples->vary = samples->of_source || multiplied;
    if (!samples->vary)
        return svms_call_back(engine, ON_FORCING, engine->time + step);
    SVMS_TRY(svms_sample_multipliers(engine, engine->time, step, samples->numbers));
    for (int j = 0; j < scheme->order; j++) {
        SVMS_TRY(svms_call_back(engine, ON_FORCING, engine->time + scheme->sample_time[j] * step));
        lanes *numbers = samples->numbers[j];
        for (int side = 0; side < 2; side++)
            engine->kernel->scale(numbers[side].of, engine->end_value[side].of, &numbers[side],
                                  engine->layout.lanes);
        if (samples->of_source && engine->source.data)
            SVMS_TRY(copy_source(engine, (size_t)j, &numbers[SOURCE_MULTIPLIER]));
    }
    return SVMS_OK;
}

struct forcing svms_linear_mix_forcing(struct engine *engine, struct forcing_samples *samples,
                                       size_t stage)
{
    static const lanes one = {{1, 1, 1, 1, 1, 1, 1, 1}};
    if (!samples->vary)
        return (struct forcing){engine->end_value, engine->source.data, &one};
    const size_t terms = (size_t)engine->scheme.order, size = source_size(engine);
    const double *mix = engine->scheme.mix[stage], *from[MAX_SDIRK_ORDER];
    lanes *mixed = samples->numbers[terms > 1 ? MAX_SDIRK_ORDER : 0];
    for (int k = 0; k < MULTIPLIERS && terms > 1; k++) {
        for (size_t j = 0; j < terms; j++)
            from[j] = samples->numbers[j][k].of;
        engine->kernel->combine(mixed[k].of, from, mix, terms, 0, engine->layout.lanes);
    }
    double *sources = engine->samples.data;
    if (!samples->of_source || !sources)
        return (struct forcing){mixed, engine->source.data, &mixed[SOURCE_MULTIPLIER]};
    for (size_t j = 0; j < terms; j++)
        from[j] = sources + j * size;
    engine->kernel->combine(sources + MAX_SDIRK_ORDER * size, from, mix, terms, 0, size);
    return (struct forcing){mixed, sources + MAX_SDIRK_ORDER * size, &one};
}
