/* A step: its forcing, the system of its stages, the stages, and their share of the budget. */
#include "common/error.h"
#include "online/solver/legendre/legendre.h"

#include <math.h>
#include <string.h>

static void prepare_end(struct engine *engine, svms_side side)
{
    struct legendre *legendre = engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    double *const *coefficient = legendre->equation.coefficient;
    const size_t element = side == SVMS_LEFT ? 0 : mesh->elements - 1;
    const double velocity = svms_legendre_at_end(mesh, coefficient[SVMS_VELOCITY], element, side);
    const double diffusion = svms_legendre_at_end(mesh, coefficient[SVMS_DIFFUSION], element, side);
    const double inflow = side == SVMS_LEFT ? velocity : -velocity;
    svms_prepare_end(&engine->member[0], side,
                     (struct end_coefficients){inflow, diffusion > 0 ? diffusion : 0, inflow > 0,
                                               coefficient[SVMS_DIFFUSION][element] > 0});
    const struct end_row *row = &engine->end[side];
    legendre->system.nodal.end[side] =
        (struct end_condition){row->fixed.of[0] != 0, row->alpha.of[0], row->beta.of[0], inflow};
}

static svms_status assemble(struct engine *engine)
{
    struct legendre *legendre = engine->legendre;
    struct stage_system *system = &legendre->system;
    system->step = engine->stage_step;
    system->dense = legendre->equation.sampled != 0;
    const size_t rows = factor_rows(legendre->mesh.basis->moments, system->dense);
    SVMS_TRY(svms_reserve(&legendre->factors, rows * legendre->mesh.pitch, sizeof(double)));
    system->factors = legendre->factors.data;
    legendre->kernel->assemble(system, &legendre->equation);
    for (int i = 0; i < 2; i++) {
        engine->survey.peclet[i].of[0] = system->range[PECLET_RANGE][i];
        engine->survey.fourier[i].of[0] = system->range[FOURIER_RANGE][i];
        engine->survey.courant[i].of[0] = system->range[COURANT_RANGE][i];
    }
    return svms_record_survey(engine);
}

/* A member of a batch fails without failing the call, so its own status is what counts. */
static svms_status prepare_system(struct engine *engine)
{
    struct legendre *legendre = engine->legendre;
    const unsigned whole = DERIVED_END_ROWS | DERIVED_PIECE_FACTORS | DERIVED_JOINT_FACTORS;
    if (is_up_to_date(&engine->derived, whole))
        return SVMS_OK;
    if (!is_up_to_date(&engine->derived, DERIVED_END_ROWS)) {
        prepare_end(engine, SVMS_LEFT);
        prepare_end(engine, SVMS_RIGHT);
    }
    if (!is_up_to_date(&engine->derived, DERIVED_PIECE_FACTORS))
        SVMS_TRY(assemble(engine));
    SVMS_TRY(svms_solver_status(&engine->member[0]));
    svms_nodal_factor(&legendre->system.nodal, legendre->mesh.elements, engine->stage_step);
    mark_up_to_date(&engine->derived, whole);
    return SVMS_OK;
}

static svms_status call_back(struct engine *engine, int kind, double time)
{
    if (!engine->member[0].callback[kind].function)
        return SVMS_OK;
    SVMS_TRY(svms_call_back(engine, kind, time));
    return svms_solver_status(&engine->member[0]);
}

/* The forcing at the scheme's sample times. Stages see the last sample and the others' differences
 * from it, so that a large constant part adds no rounding. */
struct step_forcing {
    size_t samples; /* 0 if it is constant */
    double end_value[MAX_ORDER][2];
    const double *source[MAX_ORDER]; /* NULL while there is none */
};

static svms_status sample_source(struct engine *engine, struct step_forcing *forcing, size_t j)
{
    struct legendre *legendre = engine->legendre;
    const size_t size = function_size(&legendre->mesh);
    forcing->source[j] = j > 0 ? forcing->source[j - 1] : NULL;
    if (!legendre->source.data || (j > 0 && !legendre->source_is_new))
        return SVMS_OK;
    SVMS_TRY(svms_reserve(&legendre->source_samples, forcing->samples * size, sizeof(double)));
    double *samples = legendre->source_samples.data;
    forcing->source[j] = memcpy(samples + j * size, legendre->source.data, size * sizeof *samples);
    legendre->source_is_new = false;
    /* New memory is zeroed, which is right for the samples before there was a source. */
    for (size_t earlier = 0; earlier < j; earlier++)
        if (!forcing->source[earlier])
            forcing->source[earlier] = samples;
    return SVMS_OK;
}

static svms_status sample_forcing(struct engine *engine, double step, struct step_forcing *forcing)
{
    const struct scheme *scheme = &engine->scheme;
    forcing->samples = svms_has_callback(engine, ON_FORCING) ? (size_t)scheme->order : 0;
    for (size_t j = 0; j < forcing->samples; j++) {
        SVMS_TRY(call_back(engine, ON_FORCING, engine->time + scheme->sample_time[j] * step));
        for (int side = 0; side < 2; side++)
            forcing->end_value[j][side] = engine->end_value[side].of[0];
        SVMS_TRY(sample_source(engine, forcing, j));
    }
    return SVMS_OK;
}

static double stage_end_value(const struct engine *engine, const struct step_forcing *forcing,
                              size_t stage, int side)
{
    const struct scheme *scheme = &engine->scheme;
    if (!forcing->samples)
        return scheme->steady[stage] * engine->end_value[side].of[0];
    const double last = forcing->end_value[forcing->samples - 1][side];
    double change = 0;
    for (size_t j = 0; j + 1 < forcing->samples; j++)
        change += scheme->mix[stage][j] * (forcing->end_value[j][side] - last);
    return scheme->steady[stage] * last + change;
}

/* NULL if the stage has none. */
static const double *stage_source(const struct engine *engine, const struct step_forcing *forcing,
                                  size_t stage)
{
    const struct scheme *scheme = &engine->scheme;
    const struct legendre *legendre = engine->legendre;
    const size_t samples = forcing->samples;
    if (!samples || forcing->source[0] == forcing->source[samples - 1])
        return scheme->steady[stage] != 0 ? legendre->source.data : NULL;
    const double *from[MAX_ORDER] = {forcing->source[samples - 1]};
    double weights[MAX_ORDER] = {scheme->steady[stage]};
    for (size_t j = 1; j < samples; j++) {
        from[j] = forcing->source[j - 1];
        weights[j] = scheme->mix[stage][j - 1];
    }
    legendre->kernel->sum_differences(legendre->scratch[1], from, weights, samples,
                                      function_size(&legendre->mesh));
    return legendre->scratch[1];
}

/* `state` is the step's start and the results of its stages so far. */
static const double *stage_start(const struct engine *engine, const double *const *state,
                                 size_t stage)
{
    const struct legendre *legendre = engine->legendre;
    double *start = legendre->scratch[0];
    if (stage == 0)
        return state[0];
    if (engine->scheme.chained) {
        const double *const from[2] = {stage == 1 ? state[0] : start, state[stage]};
        legendre->kernel->sum(start, from, (const double[]){1, -1}, 2, legendre->mesh.state_size);
    } else {
        double weights[MAX_STAGES];
        memcpy(weights, engine->scheme.start[stage], sizeof weights);
        weights[0] = 1;
        legendre->kernel->sum_differences(start, state, weights, stage + 1,
                                          legendre->mesh.state_size);
    }
    return start;
}

/* The result takes the place of the step before, and becomes the current state. */
static void finish_step(struct engine *engine, double step)
{
    const struct scheme *scheme = &engine->scheme;
    struct legendre *legendre = engine->legendre;
    struct latest_step *latest = &legendre->latest;
    double *result = latest->state[0];
    const size_t first = scheme->chained ? 1 : scheme->stages;
    legendre->kernel->sum(result, (const double *const *)latest->state + first,
                          scheme->result + first, scheme->stages + 1 - first,
                          legendre->mesh.state_size);
    memcpy(latest->flows, result + legendre->mesh.flows_at, sizeof latest->flows);
    memset(result + legendre->mesh.flows_at, 0, sizeof latest->flows);
    latest->state[0] = legendre->current;
    legendre->current = result;
    latest->exists = true;
    latest->number++;
    latest->start = engine->time;
    latest->length = step;
    note_change(&engine->derived, CHANGE_STEP_TAKEN);
}

/* A source may add here what it takes there, so its size counts towards the budget's scale. */
static double source_size(const struct legendre *legendre)
{
    const double *mean = legendre->source.data;
    double size = 0;
    for (size_t i = 0; mean && i < legendre->mesh.elements; i++)
        size += legendre->mesh.width[i] * fabs(mean[i]);
    return size;
}

static void add_to_budget(struct engine *engine)
{
    const struct latest_step *latest = &engine->legendre->latest;
    lanes *record = engine->record;
    for (int flow = 0; flow < FLOWS; flow++) {
        double inward = flow == FLOW_DECAY ? -latest->flows[flow] : latest->flows[flow];
        if (flow == FLOW_SOURCE)
            inward = fmax(fabs(inward), latest->length * source_size(engine->legendre));
        record[MASS_LEFT + flow].of[0] += latest->flows[flow];
        record[inward > 0 ? MASS_IN : MASS_OUT].of[0] += fabs(inward);
    }
    record[STEPS_TAKEN].of[0]++;
}

static svms_status take_step(struct engine *engine, double step)
{
    const struct scheme *scheme = &engine->scheme;
    struct legendre *legendre = engine->legendre;
    struct step_forcing forcing = {0};
    const double *state[MAX_STATES] = {legendre->current};
    legendre->latest.exists = false;
    SVMS_TRY(sample_forcing(engine, step, &forcing));
    for (size_t i = 0; i < scheme->stages; i++) {
        if (!scheme->chained)
            SVMS_TRY(call_back(engine, ON_COEFFICIENTS, engine->time + scheme->time[i] * step));
        if (i == 0)
            svms_record_open(engine);
        SVMS_TRY(prepare_system(engine));
        const double end_value[2] = {stage_end_value(engine, &forcing, i, SVMS_LEFT),
                                     stage_end_value(engine, &forcing, i, SVMS_RIGHT)};
        const double *start = stage_start(engine, state, i);
        legendre->kernel->stage(&legendre->system, start, stage_source(engine, &forcing, i),
                                end_value, legendre->latest.state[i + 1]);
        state[i + 1] = legendre->latest.state[i + 1];
        if (i == 0)
            svms_mark_stepped(engine, false);
    }
    svms_mark_stepped(engine, true);
    finish_step(engine, step);
    add_to_budget(engine);
    return svms_drop_the_lost(engine, engine->time + step);
}

svms_status svms_legendre_take_steps(struct engine *engine, double step, uint64_t count)
{
    const double start = engine->time;
    svms_legendre_read_current(engine);
    for (uint64_t done = 0; done < count && engine->member[0].status == SVMS_OK; done++) {
        SVMS_TRY(take_step(engine, step));
        engine->time = start + (double)(done + 1) * step;
    }
    return SVMS_OK;
}
