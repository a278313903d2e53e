/* A step: the systems of its stages, the stages, and their share of the budget. */
#include "common/error.h"
#include "online/solver/legendre/legendre.h"

/* The ranges are over all species. */
static svms_status assemble(struct engine *engine)
{
    struct legendre *legendre = engine->legendre;
    lanes *const survey[RANGES] = {engine->survey.peclet, engine->survey.fourier,
                                   engine->survey.courant};
    SVMS_TRY(svms_legendre_assemble_zones(legendre, engine->stage_step, true));
    for (size_t i = 0; i < legendre->species_count; i++) {
        const struct equation equation = svms_legendre_equation(legendre, i);
        SVMS_TRY(
            svms_legendre_assemble(legendre, i, &equation, engine->stage_step, legendre->dense));
        for (int j = 0; j < RANGES; j++) {
            const double *range = legendre->species[i].system.range[j];
            if (i == 0 || range[0] < survey[j][0].of[0])
                survey[j][0].of[0] = range[0];
            if (i == 0 || range[1] > survey[j][1].of[0])
                survey[j][1].of[0] = range[1];
        }
    }
    return svms_record_survey(engine);
}

/* A member of a batch fails without failing the call, so its own status is what counts. */
static svms_status prepare_systems(struct engine *engine)
{
    struct legendre *legendre = engine->legendre;
    const unsigned whole = DERIVED_END_ROWS | DERIVED_PIECE_FACTORS | DERIVED_JOINT_FACTORS;
    if (is_up_to_date(&engine->derived, whole))
        return SVMS_OK;
    SVMS_TRY(svms_check_growth(engine));
    SVMS_TRY(svms_solver_status(&engine->member[0]));
    if (!is_up_to_date(&engine->derived, DERIVED_END_ROWS)) {
        SVMS_TRY(svms_legendre_prepare_ends(engine));
        SVMS_TRY(svms_legendre_prepare_flux(engine));
    }
    if (!is_up_to_date(&engine->derived, DERIVED_PIECE_FACTORS))
        SVMS_TRY(assemble(engine));
    SVMS_TRY(svms_solver_status(&engine->member[0]));
    for (size_t i = 0; i < legendre->species_count; i++)
        legendre->kernel->factor_nodes(&legendre->species[i].system.nodal, legendre->mesh.elements,
                                       engine->stage_step);
    mark_up_to_date(&engine->derived, whole);
    return SVMS_OK;
}

/* `state` is the step's start and the results of its stages so far. In a chain, each stage leaves
 * the next one's start. */
static void take_stage(const struct engine *engine, const double *const *state, size_t stage)
{
    const struct scheme *scheme = &engine->scheme;
    const struct legendre *legendre = engine->legendre;
    double *start = legendre->scratch[0];
    if (stage > 0 && !scheme->chained) {
        double weights[MAX_STAGES];
        memcpy(weights, scheme->start[stage], sizeof weights);
        weights[0] = 1;
        legendre->kernel->sum_differences(start, state, weights, stage + 1, legendre->stepped_size);
    }
    svms_legendre_stage(engine, stage, stage > 0 ? start : state[0],
                        legendre->latest.state[stage + 1],
                        scheme->chained && stage + 1 < scheme->stages ? start : NULL);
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
                          scheme->result + first, scheme->stages + 1 - first, legendre->state_size);
    memcpy(latest->flows, result, sizeof latest->flows);
    memset(result, 0, sizeof latest->flows);
    latest->state[0] = legendre->current;
    legendre->current = result;
    latest->exists = true;
    latest->number++;
    latest->start = engine->time;
    latest->length = step;
    note_change(&engine->derived, CHANGE_STEP_TAKEN);
}

/* A source may add here what it takes there, so its size counts towards the budget's scale. */
void svms_legendre_record_flows(struct engine *engine, const double *flows, double length)
{
    lanes *record = engine->record;
    double supply = 0;
    for (size_t i = 0; i < engine->legendre->species_count; i++)
        supply += length * svms_legendre_supply_size(engine->legendre, i);
    for (int flow = 0; flow < FLOWS; flow++) {
        double inward = flow == FLOW_DECAY ? -flows[flow] : flows[flow];
        if (flow == FLOW_SOURCE)
            inward = fabs(inward) > supply ? fabs(inward) : supply;
        record[MASS_LEFT + flow].of[0] += flows[flow];
        record[inward > 0 ? MASS_IN : MASS_OUT].of[0] += fabs(inward);
    }
}

static svms_status take_step(struct engine *engine, double step)
{
    const struct scheme *scheme = &engine->scheme;
    struct legendre *legendre = engine->legendre;
    const double *state[MAX_STATES] = {legendre->current};
    legendre->latest.exists = false;
    SVMS_TRY(svms_legendre_sample_forcing(engine, step));
    for (size_t i = 0; i < scheme->stages; i++) {
        if (engine->member[0].callback[ON_COEFFICIENTS].function) {
            SVMS_TRY(
                svms_call_back(engine, ON_COEFFICIENTS, engine->time + scheme->time[i] * step));
            SVMS_TRY(svms_solver_status(&engine->member[0]));
        }
        if (i == 0)
            svms_record_open(engine);
        SVMS_TRY(prepare_systems(engine));
        take_stage(engine, state, i);
        state[i + 1] = legendre->latest.state[i + 1];
        if (i == 0)
            svms_mark_stepped(engine, false);
    }
    svms_mark_stepped(engine, true);
    finish_step(engine, step);
    svms_legendre_record_flows(engine, legendre->latest.flows, step);
    engine->record[STEPS_TAKEN].of[0]++;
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
