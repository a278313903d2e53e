/* The steady state, as one stage of unit length whose capacity is negligible. Its flows are then
 * rates. Pivots are sums of positive terms, so the nodal values lose no digits to that.
 *
 * The equation has a maximum principle, so it settles on one state exactly if the elements settle
 * and the pivots are positive. Where only the capacity keeps them so, nothing leaves. */
#include "common/error.h"
#include "online/solver/legendre/legendre.h"

/* Capacities, as shares of the rate at which an element settles by itself. */
#define NEGLIGIBLE_SHARE 1e-80
#define TELLING_SHARE 1e-12 /* above rounding, to tell whether mass accumulates */
/* Where S would pass this, moments are found again with this S. Rounding grows as its root. */
#define GREATEST_FOURIER 1e9
enum { REFINEMENTS = 2 }; /* each divides the error by that S */

/* A pivot that is less than this share of its terms is taken for 0. */
#define LEAST_PIVOT_SHARE 1e-10
/* A share of the input that the capacity takes is significant above this. */
#define LEAST_HELD_SHARE 1e-6

/* The arrays are the states of the latest step, which is forgotten. */
struct steady_work {
    struct engine *engine;
    size_t species;
    bool dense;
    double *from; /* the zones as they are, and all else 0 */
    double *result, *trial;
    double *capacity; /* a row */
};

static double settling_rate(const struct padded_mesh *mesh, const struct equation *equation,
                            size_t i)
{
    const struct point_field *field = equation->coefficient;
    const double per_width = mesh->inverse_width[i];
    double rate = 0;
    for (size_t q = 0; q < mesh->basis->moments; q++)
        rate = fmax(rate, (point_value(field[SVMS_DIFFUSION], q, i) * per_width +
                           fabs(point_value(field[SVMS_VELOCITY], q, i))) *
                                  per_width +
                              fabs(point_value(field[SVMS_DECAY], q, i) +
                                   point_value(field[SVMS_EXCHANGE], q, i)));
    return rate;
}

/* Returns whether something happens in every element. */
static bool choose_capacities(const struct steady_work *work, double share)
{
    const struct legendre *legendre = work->engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    const struct equation equation = svms_legendre_equation(legendre, work->species);
    bool active = true;
    memcpy(work->capacity, mesh->ones.rows, mesh->pitch * sizeof(double));
    for (size_t i = 0; i < mesh->elements; i++) {
        const double rate = settling_rate(mesh, &equation, i);
        work->capacity[i] = rate > 0 ? share * rate : 1;
        active &= rate > 0;
    }
    return active;
}

static svms_status assemble(const struct steady_work *work)
{
    struct legendre *legendre = work->engine->legendre;
    struct equation equation = svms_legendre_equation(legendre, work->species);
    equation.coefficient[SVMS_CAPACITY] = (struct point_field){work->capacity, 0};
    SVMS_TRY(svms_legendre_assemble(legendre, work->species, &equation, 1, work->dense));
    legendre->kernel->factor_nodes(&legendre->species[work->species].system.nodal,
                                   legendre->mesh.elements, 1);
    return SVMS_OK;
}

enum outcome { SETTLES, KEEPS_MASS, GROWS };

static enum outcome judge_pivots(const struct nodal_system *nodal, size_t elements)
{
    const double *left = nodal->conductance[SVMS_LEFT], *right = nodal->conductance[SVMS_RIGHT];
    bool positive = left[elements] + right[elements] > 0;
    for (size_t i = 0; i < elements; i++)
        positive &= nodal_pivot(nodal, SVMS_LEFT, i, left[i]) > 0;
    for (size_t i = 0; i <= elements; i++)
        if (fabs(left[i] + right[i]) <= LEAST_PIVOT_SHARE * (fabs(left[i]) + fabs(right[i])))
            return KEEPS_MASS;
    return positive && (!nodal->periodic || nodal->joint_conductance > 0) ? SETTLES : GROWS;
}

/* By the answer to a unit source, which is the time that solute stays. */
static enum outcome judge(const struct steady_work *work)
{
    const struct legendre *legendre = work->engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    const struct stage_system *system = &legendre->species[work->species].system;
    const enum outcome outcome = judge_pivots(&system->nodal, mesh->elements);
    if (outcome != SETTLES)
        return outcome;
    double *unit = memset(legendre->stage_source, 0, function_size(mesh) * sizeof *unit);
    const double *mean = work->trial + system->at, *stay = mean + function_size(mesh);
    memcpy(unit, mesh->ones.rows, mesh->elements * sizeof *unit);
    legendre->kernel->add_product(mesh, 1, mesh->ones, unit, NULL, unit);
    system->passes.condense(system, work->from, (struct stage_source){unit, mesh->ones.rows},
                            work->trial);
    system->passes.solve_nodes(system, (const double[]){0, 0}, work->trial);
    system->passes.finish(system, work->from, work->trial, NULL);
    for (size_t i = 0; i < mesh->elements; i++) {
        if (!(work->capacity[i] * (fabs(stay[i]) + fabs(stay[i + 1])) < LEAST_HELD_SHARE))
            return KEEPS_MASS;
        if (work->dense && work->engine->may_grow && mean[i] < 0)
            return GROWS;
    }
    return SETTLES;
}

static struct stage_forcing forcing_as_set(const struct legendre_species *species)
{
    return (struct stage_forcing){species->end_value, species->source.data,
                                  species->releases ? species->rates.data : NULL};
}

/* For a species that keeps its mass: whether more comes in than goes out. */
static svms_status find_imbalance(const struct steady_work *work, bool *unbalanced)
{
    const struct legendre *legendre = work->engine->legendre;
    const struct stage_forcing forcing = forcing_as_set(&legendre->species[work->species]);
    double *flows = memset(work->result, 0, FLOWS * sizeof *flows);
    choose_capacities(work, TELLING_SHARE);
    SVMS_TRY(assemble(work));
    svms_legendre_solve_species(work->engine, work->species, &forcing, work->from, work->result);
    double net = 0, gross = svms_legendre_supply_size(legendre, work->species);
    for (int flow = 0; flow < FLOWS; flow++)
        net += flow == FLOW_DECAY ? -flows[flow] : flows[flow];
    for (int side = 0; side < 2; side++)
        gross += fabs(legendre->species[0].system.nodal.end[side].beta * forcing.end_value[side]);
    *unbalanced = fabs(net) > LEAST_HELD_SHARE * (gross + fabs(flows[FLOW_SOURCE]));
    return SVMS_OK;
}

static svms_status refuse(const struct steady_work *work, enum outcome outcome)
{
    bool unbalanced = false;
    if (outcome == KEEPS_MASS)
        SVMS_TRY(find_imbalance(work, &unbalanced));
    svms_set_message("%s", outcome == GROWS ? "there is no stable steady state: solute grows or "
                                              "gathers faster than it can leave"
                           : unbalanced     ? "there is no steady state: what is put in does not "
                                              "balance, and no end or decay can make up for it"
                                            : "there are many steady states: no end or decay fixes "
                                              "the level of u, so it depends on the initial value");
    if (work->engine->legendre->species_count > 1)
        svms_set_message("%s (species %zu)", svms_last_error(), work->species);
    return SVMS_ERROR_ARGUMENT;
}

/* With a source and little but diffusion, the exact element's moments are a difference of terms
 * that are sqrt(S) times as large. So they are found again from the nodal values, with a lower S.
 */
static svms_status refine_moments(const struct steady_work *work, const double *source)
{
    const struct legendre *legendre = work->engine->legendre;
    const struct stage_system *system = &legendre->species[work->species].system;
    const size_t size = function_size(&legendre->mesh);
    const struct equation equation = svms_legendre_equation(legendre, work->species);
    for (size_t i = 0; i < legendre->mesh.elements; i++) {
        const struct point_field *field = equation.coefficient;
        const double velocity = field[SVMS_VELOCITY].rows[i], mu = field[SVMS_DIFFUSION].rows[i];
        const double per_width = legendre->mesh.inverse_width[i];
        const double least = mu * per_width * per_width / GREATEST_FOURIER;
        const double decay = field[SVMS_DECAY].rows[i] + field[SVMS_EXCHANGE].rows[i];
        if (velocity * velocity + mu * decay < mu * least)
            work->capacity[i] = least;
    }
    SVMS_TRY(assemble(work));
    double *result = work->result;
    memset(result + system->at, 0, size * sizeof *result);
    for (int i = 0; i < REFINEMENTS; i++) {
        const double *before = memcpy(work->trial, result, legendre->state_size * sizeof *result);
        system->passes.condense(system, before,
                                (struct stage_source){source, legendre->mesh.ones.rows}, result);
        system->passes.finish(system, before, result, NULL);
        /* The flows and the fluxes at the nodes stay those of the whole system. */
        memcpy(result, before, FLOWS * sizeof *result);
        if (system->flux)
            memcpy(result + system->flux_at + size, before + system->flux_at + size,
                   2 * legendre->mesh.pitch * sizeof *result);
    }
    return SVMS_OK;
}

static svms_status settle_species(const struct steady_work *work)
{
    const struct legendre *legendre = work->engine->legendre;
    const bool active = choose_capacities(work, NEGLIGIBLE_SHARE);
    SVMS_TRY(assemble(work));
    const enum outcome outcome = active ? judge(work) : KEEPS_MASS;
    if (outcome != SETTLES)
        return refuse(work, outcome);
    const struct stage_forcing forcing = forcing_as_set(&legendre->species[work->species]);
    const double *source = svms_legendre_solve_species(work->engine, work->species, &forcing,
                                                       work->from, work->result);
    if (source && !work->dense)
        SVMS_TRY(refine_moments(work, source));
    return SVMS_OK;
}

static svms_status check_zones(const struct engine *engine)
{
    const struct legendre *legendre = engine->legendre;
    for (size_t j = 0; j < legendre->zone_count; j++) {
        const struct equation zone = svms_legendre_equation(legendre, legendre->species_count + j);
        for (size_t q = 0; q < legendre->mesh.basis->moments; q++)
            for (size_t i = 0; i < legendre->mesh.elements; i++) {
                const double decay = point_value(zone.coefficient[SVMS_DECAY], q, i);
                if (decay < 0 && decay + point_value(zone.coefficient[SVMS_EXCHANGE], q, i) <= 0)
                    return svms_fail(SVMS_ERROR_ARGUMENT,
                                     "there is no stable steady state: near x = %.9g, zone %zu "
                                     "grows faster than it exchanges",
                                     engine->setting->nodes[i], j);
            }
    }
    return SVMS_OK;
}

/* Leaves the steady state in scratch[0]. The exact element needs a positive kappa. */
static svms_status settle(struct engine *engine)
{
    struct legendre *legendre = engine->legendre;
    struct steady_work work = {
        .engine = engine,
        .dense = legendre->dense || svms_legendre_longest_stage(&engine->member[0]) < INFINITY,
        .from =
            memcpy(legendre->scratch[1], legendre->current, legendre->state_size * sizeof(double)),
        .result = memset(legendre->scratch[0], 0, legendre->state_size * sizeof(double)),
        .trial = legendre->latest.state[0],
        .capacity = legendre->latest.state[1]};
    for (size_t i = 0; i < legendre->species_count; i++)
        memset(work.from + legendre->component[i].at, 0,
               legendre->component[i].size * sizeof(double));
    SVMS_TRY(check_zones(engine));
    SVMS_TRY(svms_legendre_prepare_ends(engine));
    SVMS_TRY(svms_legendre_prepare_flux(engine));
    SVMS_TRY(svms_legendre_assemble_zones(legendre, 1, false));
    for (; work.species < legendre->species_count; work.species++)
        SVMS_TRY(settle_species(&work));
    if (svms_check_finite("", work.result, legendre->state_size) != SVMS_OK)
        return svms_fail(SVMS_ERROR_ARGUMENT, "the steady state is not finite; check the units");
    return SVMS_OK;
}

svms_status svms_solver_steady(svms_solver *solver)
{
    SVMS_TRY(svms_legendre_check(__func__, solver));
    SVMS_TRY(svms_check_idle(__func__, solver));
    SVMS_TRY(svms_solver_status(solver));
    struct engine *engine = solver->engine;
    struct legendre *legendre = engine->legendre;
    svms_legendre_forget_step(engine);
    note_change(&engine->derived, CHANGE_SYSTEM_OVERWRITTEN);
    engine->time = engine->setting->clock;
    const float_mode mode = float_mode_enter();
    const svms_status status = settle(engine);
    float_mode_restore(mode);
    /* Steps count on the padding of their states being 0. */
    for (size_t i = 0; i < 2; i++)
        memset(legendre->latest.state[i], 0, legendre->state_size * sizeof(double));
    SVMS_TRY(status);
    const double *result = legendre->scratch[0];
    memcpy(legendre->current + ROW_UNIT, result + ROW_UNIT,
           (legendre->state_size - ROW_UNIT) * sizeof *result);
    svms_record_restart(solver);
    svms_legendre_record_flows(engine, result, 1);
    engine->member[0].is_steady = engine->member[0].geometry_is_fixed = true;
    return SVMS_OK;
}
