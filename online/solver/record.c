/* What a solver records as it goes: its mass budget, and the element numbers that it has met. */
#include "common/error.h"
#include "online/solver/backend.h"

#include <math.h>

#define LARGEST_NUMBER 1e30 /* of P or S that the closed form is good for */

/* The terms of spectral's series outgrow their sum like exp(P), and so does its rounding error. */
#define LARGEST_SPECTRAL_PECLET 30.001

void svms_record_reset(struct svms_solver *member)
{
    lanes *record = member->engine->record;
    for (int i = 0; i < RECORDS; i++)
        record[i].of[member->member] =
            i == PECLET_MIN || i == FOURIER_MIN || i == COURANT_MIN ? INFINITY : 0;
    member->budget_open = member->stepped = member->is_steady = false;
    member->status = SVMS_OK;
}

void svms_record_restart(struct svms_solver *member)
{
    svms_record_reset(whole_solver(member));
    note_change(&member->engine->derived, CHANGE_RESTART);
}

/* Over the lanes of one member. */
static double least_of(const struct engine *engine, const lanes *values, size_t member)
{
    double least = values->of[member];
    for (size_t lane = member; lane < engine->layout.lanes; lane += engine->layout.members)
        least = values->of[lane] < least ? values->of[lane] : least;
    return least;
}

static double greatest_of(const struct engine *engine, const lanes *values, size_t member)
{
    double greatest = values->of[member];
    for (size_t lane = member; lane < engine->layout.lanes; lane += engine->layout.members)
        greatest = values->of[lane] > greatest ? values->of[lane] : greatest;
    return greatest;
}

static double sum_of(const struct engine *engine, const lanes *values, size_t member)
{
    double sum = 0;
    for (size_t lane = member; lane < engine->layout.lanes; lane += engine->layout.members)
        sum += values->of[lane];
    return sum;
}

/* The mass in the domain, or with `size` the sum of its magnitudes over the elements. */
static double stored(const struct svms_solver *member, bool size)
{
    struct engine *engine = member->engine;
    if (!is_up_to_date(&engine->derived, DERIVED_STORED_MASS)) {
        const float_mode mode = float_mode_enter();
        engine->backend->integrate_mass(engine);
        float_mode_restore(mode);
    }
    mark_up_to_date(&engine->derived, DERIVED_STORED_MASS);
    return sum_of(engine, size ? &engine->stored_size : &engine->stored, member->member);
}

void svms_record_open(struct engine *engine)
{
    for (size_t i = 0; i < engine->member_count; i++) {
        if (engine->member[i].budget_open)
            continue;
        if (engine->member[i].is_steady)
            svms_record_restart(&engine->member[i]);
        engine->record[MASS_INITIAL].of[i] = stored(&engine->member[i], false);
        engine->record[MASS_IN].of[i] = stored(&engine->member[i], true);
    }
}

static svms_status check_survey(const struct engine *engine, size_t member, double modes_needed)
{
    const struct assembly_survey *survey = &engine->survey;
    const double peclet = greatest_of(engine, &survey->peclet[1], member);
    const double fourier = greatest_of(engine, &survey->fourier[1], member);
    const double courant = greatest_of(engine, &survey->courant[1], member);
    if (!(fourier <= LARGEST_NUMBER && courant <= 1e-14 * LARGEST_NUMBER))
        return svms_fail(SVMS_ERROR_ARGUMENT,
                         "at t = %.9g, S reaches %g and the Courant number %g, past the limits of "
                         "1e30 and 1e16; check the units, or shorten the step",
                         engine->time, fourier, courant);
    if (engine->modes && peclet > LARGEST_SPECTRAL_PECLET)
        return svms_fail(SVMS_ERROR_METHOD,
                         "P reaches %g, and past %.0f the series of spectral cancels, whatever the "
                         "number of modes; use memory, or a finer mesh",
                         peclet, LARGEST_SPECTRAL_PECLET);
    if (modes_needed > SVMS_MAX_MODES ||
        (engine->modes && least_of(engine, survey->fourier, member) == 0))
        return svms_fail(SVMS_ERROR_METHOD,
                         "with P up to %g and S down to %g, no number of modes within the limit of "
                         "%d would do for spectral; use memory",
                         peclet, least_of(engine, survey->fourier, member), SVMS_MAX_MODES);
    return SVMS_OK;
}

static void widen_record(struct engine *engine, int least, const lanes range[2], double factor,
                         size_t member)
{
    double *low = &engine->record[least].of[member], *high = &engine->record[least + 1].of[member];
    const double lower = factor * least_of(engine, &range[0], member);
    const double higher = factor * greatest_of(engine, &range[1], member);
    *low = lower < *low ? lower : *low;
    *high = higher > *high ? higher : *high;
}

/* Afterwards a member's own lane of survey.from_table holds its share. */
svms_status svms_record_survey(struct engine *engine)
{
    struct assembly_survey *survey = &engine->survey;
    for (size_t i = 0; i < engine->member_count; i++) {
        const double modes = greatest_of(engine, &survey->modes, i);
        const svms_status status = check_survey(engine, i, modes);
        if (status != SVMS_OK)
            svms_member_fail(&engine->member[i], status);
        if (engine->member[i].status != SVMS_OK)
            continue;
        widen_record(engine, PECLET_MIN, survey->peclet, 1, i);
        widen_record(engine, FOURIER_MIN, survey->fourier, 1, i);
        widen_record(engine, COURANT_MIN, survey->courant, 1 / engine->scheme.gamma, i);
        engine->record[RETENTION].of[i] = greatest_of(engine, &survey->retention, i);
        if (modes > engine->record[MODES_NEEDED].of[i])
            engine->record[MODES_NEEDED].of[i] = modes;
        engine->record[FACTORISATIONS].of[i]++;
        survey->from_table.of[i] =
            sum_of(engine, &survey->from_table, i) / (double)engine->layout.elements;
    }
    return svms_lone_status(engine);
}

static double recorded(const svms_solver *solver, int which)
{
    const struct engine *engine = solver->engine;
    const double value = engine->record[which].of[solver->member];
    if (which < MASS_LEFT || which > MASS_GAIN || !engine->backend->unread_flow)
        return value;
    return value - engine->backend->unread_flow(engine, which - MASS_LEFT);
}

static double budget_item(const svms_solver *solver, svms_quantity quantity)
{
    double record[RECORDS];
    for (int i = 0; i < RECORDS; i++)
        record[i] = recorded(solver, i);
    const double now = stored(solver, false), size = stored(solver, true);
    if (quantity == SVMS_MASS_THROUGHPUT)
        return fmax(size, solver->budget_open || solver->is_steady
                              ? fmax(record[MASS_IN], record[MASS_OUT])
                              : 0);
    const double initial = solver->budget_open ? record[MASS_INITIAL] : now;
    if (quantity == SVMS_MASS_DISCREPANCY)
        return now - initial - record[MASS_LEFT] - record[MASS_RIGHT] - record[MASS_SOURCE] +
               record[MASS_DECAY] - record[MASS_GAIN];
    return quantity == SVMS_MASS_INITIAL ? initial : now;
}

static svms_status component_mass(const svms_solver *solver, double *mass)
{
    if (solver->kind == SVMS_FLUX_CONCENTRATION)
        return svms_fail(SVMS_ERROR_ARGUMENT, "a flux concentration holds no mass");
    const struct backend *backend = solver->engine->backend;
    const double all = stored(solver, false);
    *mass = backend->component_mass ? backend->component_mass(solver) : all;
    return SVMS_OK;
}

svms_status svms_solver_get(const svms_solver *solver, svms_quantity quantity, double *value)
{
    SVMS_TRY(svms_check_pointers(__func__, solver, value));
    const struct engine *engine = solver->engine;
    const lanes *record = engine->record;
    const size_t i = solver->member;
    const double steps = record[STEPS_TAKEN].of[i];
    if (quantity == SVMS_TIME)
        *value = engine->stepping ? engine->time : engine->setting->clock;
    else if (quantity >= SVMS_MASS_LEFT && quantity <= SVMS_MASS_GAIN)
        *value = recorded(solver, MASS_LEFT + (int)(quantity - SVMS_MASS_LEFT));
    else if (quantity >= SVMS_MASS_INITIAL && quantity <= SVMS_MASS_THROUGHPUT)
        *value = budget_item(whole_solver(solver), quantity);
    else if (quantity >= SVMS_PECLET_MIN && quantity <= SVMS_COURANT_MAX)
        *value = steps > 0 ? record[PECLET_MIN + (quantity - SVMS_PECLET_MIN)].of[i] : 0;
    else if (quantity == SVMS_TABLE_SHARE)
        *value = steps > 0 ? record[STEPS_FROM_TABLE].of[i] / steps : 0;
    else if (quantity == SVMS_RETENTION || quantity == SVMS_MODES_NEEDED)
        *value = record[RETENTION + (quantity - SVMS_RETENTION)].of[i];
    else if (quantity == SVMS_FACTORISATIONS)
        *value = record[FACTORISATIONS].of[i];
    else if (quantity == SVMS_LONGEST_STEP)
        *value = engine->may_grow ? engine->backend->longest_stage(solver) / engine->scheme.gamma
                                  : INFINITY;
    else if (quantity == SVMS_MASS_COMPONENT)
        return component_mass(solver, value);
    else
        return svms_fail(SVMS_ERROR_ARGUMENT, "there is no quantity number %d", (int)quantity);
    return SVMS_OK;
}
