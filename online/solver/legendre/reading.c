/* Reading the solution at any time in the latest step. Each read combines only the numbers that it
 * needs from the step's states. */
#include "common/error.h"
#include "online/solver/legendre/legendre.h"

#include <float.h>
#include <math.h>

/* A read time may miss the step by this share of it, as sums of steps do. */
#define READ_TIME_SLACK 1e-9

/* Number `index` of the state at the read time. */
static double read_number(const struct read_time *read, size_t index)
{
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
        svms_scheme_weights_at(&engine->scheme, elapsed / length, legendre->read.weights);
    }
    return SVMS_OK;
}

void svms_legendre_solution(const svms_solver *solver, double *values)
{
    const struct legendre *legendre = solver->engine->legendre;
    for (size_t i = 0; i <= legendre->mesh.elements; i++)
        values[i] = read_number(&legendre->read, legendre->mesh.nodal_at + i);
}

void svms_legendre_subgrid(const svms_solver *solver, double *subgrid)
{
    const struct legendre *legendre = solver->engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    for (size_t i = 0; i < mesh->elements; i++) {
        const double left = read_number(&legendre->read, mesh->nodal_at + i);
        const double right = read_number(&legendre->read, mesh->nodal_at + i + 1);
        /* The means of r and of (2 xi - 1) r, where r is the solution less the line. */
        const double even = read_number(&legendre->read, i) - (left + right) / 2;
        const double odd =
            read_number(&legendre->read, mesh->pitch + i) / sqrt(3) - (right - left) / 6;
        subgrid[2 * i] = (even - odd) / 2;
        subgrid[2 * i + 1] = (even + odd) / 2;
    }
}

/* `own` is the element's moments and then its two nodal values. */
static void evaluate_from(const struct engine *engine, size_t element, const double *own,
                          const double *positions, size_t count, double *values)
{
    const struct legendre *legendre = engine->legendre;
    struct element_function function;
    svms_bubbles_fit(legendre->mesh.basis, bubbles_of(legendre, element), own, &function);
    legendre->kernel->evaluate(&function, engine->setting->nodes + element, positions, count,
                               values);
}

void svms_legendre_evaluate(const svms_solver *solver, size_t element, const double *positions,
                            size_t count, double *values)
{
    const struct legendre *legendre = solver->engine->legendre;
    double own[MAX_MOMENTS + 2];
    for (size_t k = 0; k < legendre->mesh.basis->moments + 2; k++)
        own[k] = read_number(&legendre->read, element_index(&legendre->mesh, element, k));
    evaluate_from(solver->engine, element, own, positions, count, values);
}

void svms_legendre_place_probe(const svms_solver *solver, size_t element, double position,
                               void *probe)
{
    (void)solver;
    *(struct legendre_probe *)probe =
        (struct legendre_probe){.element = element, .position = position};
}

static void find_weights(const struct engine *engine, struct legendre_probe *probe)
{
    for (size_t k = 0; k < engine->legendre->mesh.basis->moments + 2; k++) {
        double unit[MAX_MOMENTS + 2] = {0};
        unit[k] = 1;
        evaluate_from(engine, probe->element, unit, &probe->position, 1, &probe->weight[k]);
    }
    probe->version = engine->legendre->equation.version;
    probe->step = 0;
}

static double probe_state(const struct padded_mesh *mesh, const struct legendre_probe *probe,
                          const double *state)
{
    double value = 0;
    for (size_t k = 0; k < mesh->basis->moments + 2; k++)
        value += probe->weight[k] * state[element_index(mesh, probe->element, k)];
    return value;
}

static double read_probe(const struct engine *engine, struct legendre_probe *probe)
{
    const struct legendre *legendre = engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    const struct read_time *read = &legendre->read;
    if (probe->version != legendre->equation.version)
        find_weights(engine, probe);
    if (read->terms == 1)
        return probe_state(mesh, probe, read->state[0]);
    for (size_t j = 0; probe->step != legendre->latest.number && j < read->terms; j++)
        probe->value[j] = probe_state(mesh, probe, read->state[j]);
    probe->step = legendre->latest.number;
    double value = 0;
    for (size_t j = read->terms; j-- > 0;)
        value += read->weights[j] * probe->value[j];
    return value;
}

void svms_legendre_probes(svms_solver *solver, double *values)
{
    struct legendre_probe *probes = solver->probes;
    for (size_t i = 0; i < solver->probe_count; i++)
        values[i] = read_probe(solver->engine, &probes[i]);
}

void svms_legendre_integrate_mass(struct engine *engine)
{
    const struct legendre *legendre = engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    const double *capacity = legendre->equation.coefficient[SVMS_CAPACITY];
    const size_t n = is_sampled(&legendre->equation, SVMS_CAPACITY) ? mesh->basis->moments : 1;
    double mass = 0, size = 0;
    for (size_t i = 0; i < mesh->elements; i++) {
        double mean = 0;
        for (size_t index = i; index < n * mesh->pitch; index += mesh->pitch)
            mean += capacity[index] * read_number(&legendre->read, index);
        mass += mesh->width[i] * mean;
        size += mesh->width[i] * fabs(mean);
    }
    engine->stored.of[0] = mass;
    engine->stored_size.of[0] = size;
}

double svms_legendre_unread_flow(const struct engine *engine, int flow)
{
    const struct legendre *legendre = engine->legendre;
    if (legendre->read.state[0] == legendre->current)
        return 0;
    return legendre->latest.flows[flow] -
           read_number(&legendre->read, legendre->mesh.flows_at + (size_t)flow);
}
