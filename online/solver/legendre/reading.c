/* Reading the solution at any time in the latest step. Each read combines only the numbers that it
 * needs from the step's states. */
#include "common/error.h"
#include "online/solver/legendre/legendre.h"

#include <float.h>
#include <math.h>

/* A read time may miss the step by this share of it, as sums of steps do. */
#define READ_TIME_SLACK 1e-9

/* Number `index` of the state at the read time. */
static double read_number(const struct engine *engine, size_t index)
{
    struct read_time *read = &engine->legendre->read;
    if (!read->has_weights)
        svms_scheme_weights_at(&engine->scheme, read->theta, read->weights);
    read->has_weights = true;
    double value = 0;
    for (size_t j = read->terms; j-- > 0;)
        value += read->weights[j] * read->state[j][index];
    return value;
}

static void read_one_state(struct engine *engine, double *const *state)
{
    struct read_time *read = &engine->legendre->read;
    read->state = (const double *const *)state;
    read->terms = 1;
    read->weights[0] = 1;
    read->has_weights = true;
}

void svms_legendre_read_current(struct engine *engine)
{
    read_one_state(engine, &engine->legendre->current);
    note_change(&engine->derived, CHANGE_READ_TIME);
}

svms_status svms_solver_set_read_time(svms_solver *solver, double time)
{
    SVMS_TRY(svms_legendre_check(__func__, solver));
    SVMS_TRY(svms_check_idle(__func__, solver));
    SVMS_TRY(svms_solver_status(solver));
    struct engine *engine = solver->engine;
    struct legendre *legendre = engine->legendre;
    const struct latest_step *latest = &legendre->latest;
    const double start = latest->exists ? latest->start : engine->setting->clock;
    const double length = latest->exists ? latest->length : 0, elapsed = time - start;
    const double rounding = 4 * DBL_EPSILON * (fabs(start) + length);
    const double slack = rounding + READ_TIME_SLACK * length;
    if (!(elapsed >= -slack && elapsed <= length + slack))
        return svms_fail(
            SVMS_ERROR_ARGUMENT,
            "the read time is %.17g, but the solution is known only from %.17g to %.17g", time,
            start, start + length);
    svms_legendre_read_current(engine);
    if (elapsed >= length - rounding || !latest->exists)
        return SVMS_OK;
    read_one_state(engine, latest->state);
    if (elapsed > rounding) {
        legendre->read.terms = engine->scheme.stages + 1;
        legendre->read.theta = elapsed / length;
        legendre->read.has_weights = false;
    }
    return SVMS_OK;
}

const struct bubbles *svms_legendre_bubbles(const struct legendre *legendre, size_t component,
                                            size_t element)
{
    if (component >= first_flux(legendre))
        return &legendre->smooth_bubbles;
    struct bubbles *bubbles = &legendre->bubbles[element];
    if (bubbles->version != legendre->version) {
        const struct equation equation = svms_legendre_equation(legendre, 0);
        svms_bubbles_make(&legendre->mesh, &equation, legendre->dense, element, bubbles);
        bubbles->version = legendre->version;
    }
    return bubbles;
}

/* `own` is the element's moments and then its values at the sides. Where nothing moves, the nodes
 * say nothing about a zone. */
static void fit_element(const svms_solver *solver, size_t element, const double *own,
                        struct element_function *function)
{
    const struct legendre *legendre = solver->engine->legendre;
    const struct basis *basis = legendre->mesh.basis;
    const struct bubbles *bubbles = svms_legendre_bubbles(legendre, solver->component, element);
    svms_bubbles_fit(basis, bubbles, own, function);
    for (int side = 0; side < 2 && solver->kind == SVMS_ZONE && !has_bubbles(bubbles); side++)
        function->nodal[side] = function_at(own, 1, basis->moments, basis->at_end[side]);
}

static void read_element(const svms_solver *solver, size_t element,
                         struct element_function *function)
{
    const struct legendre *legendre = solver->engine->legendre;
    double own[MAX_MOMENTS + 2] = {0};
    for (size_t k = 0; k < legendre->mesh.basis->moments + 2; k++)
        own[k] = read_number(solver->engine,
                             element_index(&legendre->mesh, component_of(solver), element, k));
    fit_element(solver, element, own, function);
}

static double read_side(const svms_solver *solver, size_t element, int side)
{
    if (solver->kind != SVMS_ZONE)
        return read_number(solver->engine, component_of(solver)->side_at[side] + element);
    struct element_function function;
    read_element(solver, element, &function);
    return function.nodal[side];
}

void svms_legendre_solution(const svms_solver *solver, double *values)
{
    const size_t elements = solver->engine->legendre->mesh.elements;
    for (size_t i = 0; i < elements; i++)
        values[i] = read_side(solver, i, SVMS_LEFT);
    values[elements] = read_side(solver, elements - 1, SVMS_RIGHT);
}

void svms_legendre_subgrid(const svms_solver *solver, double *subgrid)
{
    const struct legendre *legendre = solver->engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    const size_t at = component_of(solver)->at;
    for (size_t i = 0; i < mesh->elements; i++) {
        const double left = read_side(solver, i, SVMS_LEFT);
        const double right = i + 1 < mesh->elements ? read_side(solver, i + 1, SVMS_LEFT)
                                                    : read_side(solver, i, SVMS_RIGHT);
        /* The means of r and of (2 xi - 1) r, where r is the solution less the line. */
        const double even = read_number(solver->engine, at + i) - (left + right) / 2;
        const double odd =
            read_number(solver->engine, at + mesh->pitch + i) / sqrt(3) - (right - left) / 6;
        subgrid[2 * i] = (even - odd) / 2;
        subgrid[2 * i + 1] = (even + odd) / 2;
    }
}

void svms_legendre_evaluate(const svms_solver *solver, size_t element, const double *positions,
                            size_t count, double *values)
{
    struct element_function function;
    read_element(solver, element, &function);
    solver->engine->legendre->kernel->evaluate(&function, solver->engine->setting->nodes + element,
                                               positions, count, values);
}

void svms_legendre_place_probe(const svms_solver *solver, size_t element, double position,
                               void *probe)
{
    (void)solver;
    *(struct legendre_probe *)probe =
        (struct legendre_probe){.element = element, .position = position};
}

static void find_weights(const svms_solver *solver, struct legendre_probe *probe)
{
    const struct legendre *legendre = solver->engine->legendre;
    for (size_t k = 0; k < legendre->mesh.basis->moments + 2; k++) {
        double unit[MAX_MOMENTS + 2] = {0};
        struct element_function function;
        unit[k] = 1;
        fit_element(solver, probe->element, unit, &function);
        legendre->kernel->evaluate(&function, solver->engine->setting->nodes + probe->element,
                                   &probe->position, 1, &probe->weight[k]);
    }
    probe->version = legendre->version;
    probe->step = 0;
}

static double probe_state(const svms_solver *solver, const struct legendre_probe *probe,
                          const double *state)
{
    const struct padded_mesh *mesh = &solver->engine->legendre->mesh;
    const struct legendre_component *component = component_of(solver);
    const size_t n = mesh->basis->moments;
    state += probe->element;
    double value = 0;
    for (size_t k = 0; k < n; k++)
        value += probe->weight[k] * state[component->at + k * mesh->pitch];
    return value + probe->weight[n] * state[component->side_at[SVMS_LEFT]] +
           probe->weight[n + 1] * state[component->side_at[SVMS_RIGHT]];
}

static void find_series(const svms_solver *solver, struct legendre_probe *probe)
{
    const struct legendre *legendre = solver->engine->legendre;
    double values[MAX_STATES];
    for (size_t j = 0; j < legendre->read.terms; j++)
        values[j] = probe_state(solver, probe, legendre->read.state[j]);
    svms_scheme_expand(&solver->engine->scheme, values, probe->series);
    probe->step = legendre->latest.number;
}

static double read_probe(const svms_solver *solver, struct legendre_probe *probe)
{
    const struct legendre *legendre = solver->engine->legendre;
    const struct read_time *read = &legendre->read;
    if (probe->version != legendre->version)
        find_weights(solver, probe);
    if (read->terms == 1)
        return probe_state(solver, probe, read->state[0]);
    if (probe->step != legendre->latest.number)
        find_series(solver, probe);
    return sum_series(probe->series, read->theta);
}

void svms_legendre_probes(svms_solver *solver, double *values)
{
    struct legendre_probe *probes = solver->probes;
    for (size_t i = 0; i < solver->probe_count; i++)
        values[i] = read_probe(solver, &probes[i]);
}

/* By Gauss's rule, as the stages take it. */
static double mean_mass(const struct engine *engine, const struct legendre_component *component,
                        size_t element)
{
    const struct padded_mesh *mesh = &engine->legendre->mesh;
    const struct point_field capacity = component->coefficient[SVMS_CAPACITY].field;
    const size_t n = mesh->basis->moments;
    if (!capacity.stride && !mesh->area.stride)
        return capacity.rows[element] * read_number(engine, component->at + element);
    double moment[MAX_MOMENTS] = {0}, mean = 0;
    for (size_t k = 0; k < n; k++)
        moment[k] = read_number(engine, element_index(mesh, component, element, k));
    for (size_t q = 0; q < n; q++)
        mean += mesh->basis->weight[q] * point_value(mesh->area, q, element) *
                point_value(capacity, q, element) *
                function_at(moment, 1, n, mesh->basis->value[q]);
    return mean;
}

void svms_legendre_integrate_mass(struct engine *engine)
{
    const struct legendre *legendre = engine->legendre;
    engine->stored.of[0] = engine->stored_size.of[0] = 0;
    for (size_t j = 0; j < first_flux(legendre); j++) {
        double mass = 0, size = 0;
        for (size_t i = 0; i < legendre->mesh.elements; i++) {
            const double own =
                legendre->mesh.width[i] * mean_mass(engine, &legendre->component[j], i);
            mass += own;
            size += fabs(own);
        }
        legendre->component[j].mass = mass;
        engine->stored.of[0] += mass;
        engine->stored_size.of[0] += size;
    }
}

double svms_legendre_unread_flow(const struct engine *engine, int flow)
{
    const struct legendre *legendre = engine->legendre;
    if (legendre->read.state[0] == legendre->current)
        return 0;
    return legendre->latest.flows[flow] - read_number(engine, (size_t)flow);
}
