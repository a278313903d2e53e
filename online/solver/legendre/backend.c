/* Making the backend, saving its state, and its table of calls. */
#include "common/error.h"
#include "common/memory.h"
#include "online/solver/kernel.h"
#include "online/solver/legendre/legendre.h"

#include <stdlib.h>
#include <string.h>

#define MATCH_KERNEL(set)                                                                          \
    if (kernel == &svms_kernel_##set)                                                              \
        return &svms_legendre_##set;

static const struct legendre_kernel *kernel_beside(const struct kernel *kernel)
{
    SVMS_INSTRUCTION_SETS(MATCH_KERNEL)
    return &svms_legendre_plain;
}

/* Hands out consecutive arrays. Without memory it only counts them. */
struct arena {
    double *memory;
    size_t used;
};

static double *take(struct arena *arena, size_t count)
{
    arena->used += count;
    return arena->memory ? arena->memory + (arena->used - count) : NULL;
}

static size_t place_arrays(struct legendre *legendre, size_t stages)
{
    struct arena arena = {legendre->rows, 0};
    struct padded_mesh *mesh = &legendre->mesh;
    struct nodal_system *nodal = &legendre->system.nodal;
    const size_t per_node = mesh->pitch + ROW_UNIT;
    mesh->width = take(&arena, mesh->pitch);
    mesh->inverse_width = take(&arena, mesh->pitch);
    for (int which = 0; which < COEFFICIENTS; which++)
        legendre->equation.coefficient[which] = take(&arena, function_size(mesh));
    for (int side = 0; side < 2; side++) {
        nodal->coupling[side] = take(&arena, mesh->pitch);
        nodal->row_sum[side] = take(&arena, mesh->pitch);
        nodal->load[side] = take(&arena, mesh->pitch);
        nodal->multiplier[side] = take(&arena, mesh->pitch);
        nodal->conductance[side] = take(&arena, per_node);
        nodal->swept[side] = take(&arena, per_node);
    }
    nodal->inverse_pivot = take(&arena, per_node);
    nodal->velocity_jump = take(&arena, per_node);
    legendre->current = take(&arena, mesh->state_size);
    for (size_t i = 0; i < 2; i++)
        legendre->scratch[i] = take(&arena, mesh->state_size);
    for (size_t i = 0; i <= stages; i++)
        legendre->latest.state[i] = take(&arena, mesh->state_size);
    return arena.used;
}

static svms_status create(struct engine *engine)
{
    const struct setting *setting = engine->setting;
    engine->layout = (struct lane_layout){.elements = setting->elements, .lanes = 1, .members = 1};
    struct legendre *legendre = engine->legendre = svms_allocate(1, sizeof *legendre);
    if (!legendre)
        return SVMS_ERROR_MEMORY;
    struct padded_mesh *mesh = &legendre->mesh;
    legendre->kernel = kernel_beside(engine->kernel);
    legendre->system.mesh = mesh;
    legendre->equation.version = 1;
    mesh->basis = svms_basis(setting->choices.degree);
    mesh->elements = setting->elements;
    mesh->pitch = (mesh->elements + ROW_UNIT - 1) / ROW_UNIT * ROW_UNIT;
    mesh->nodal_at = function_size(mesh);
    mesh->flows_at = mesh->nodal_at + mesh->pitch + ROW_UNIT;
    mesh->state_size = mesh->flows_at + ROW_UNIT;
    legendre->rows = svms_allocate(place_arrays(legendre, engine->scheme.stages), sizeof(double));
    legendre->bubbles = svms_allocate(mesh->elements, sizeof *legendre->bubbles);
    if (!legendre->rows || !legendre->bubbles)
        return SVMS_ERROR_MEMORY;
    place_arrays(legendre, engine->scheme.stages);
    for (size_t i = 0; i < mesh->elements; i++) {
        mesh->width[i] = setting->nodes[i + 1] - setting->nodes[i];
        mesh->inverse_width[i] = 1 / mesh->width[i];
    }
    for (size_t i = 0; i < mesh->pitch; i++)
        legendre->equation.coefficient[SVMS_CAPACITY][i] = 1;
    svms_legendre_read_current(engine);
    return SVMS_OK;
}

static void destroy(struct engine *engine)
{
    struct legendre *legendre = engine->legendre;
    if (!legendre)
        return;
    free(legendre->source.data);
    free(legendre->source_samples.data);
    free(legendre->factors.data);
    free(legendre->bubbles);
    free(legendre->rows);
    free(legendre);
}

svms_status svms_legendre_check(const char *call, const svms_solver *solver)
{
    SVMS_TRY(svms_check_pointers(call, solver, solver));
    if (!solver->engine->legendre)
        return svms_fail(SVMS_ERROR_METHOD, "%s needs the method legendre, not %s", call,
                         solver->engine->method->name);
    return SVMS_OK;
}

void svms_legendre_clear(struct engine *engine)
{
    struct legendre *legendre = engine->legendre;
    memset(legendre->current, 0, legendre->mesh.state_size * sizeof(double));
    legendre->latest.exists = false;
    svms_legendre_read_current(engine);
}

/* Saved, the solution is a row for each moment and then the nodal values, without padding. */
static size_t saved_count(const struct engine *engine)
{
    const struct padded_mesh *mesh = &engine->legendre->mesh;
    return (mesh->basis->moments + 1) * mesh->elements + 1;
}

static void copy_rows(const struct padded_mesh *mesh, double *to, size_t to_pitch,
                      const double *from, size_t from_pitch)
{
    const size_t n = mesh->basis->moments;
    for (size_t k = 0; k <= n; k++)
        memcpy(to + k * to_pitch, from + k * from_pitch, (mesh->elements + (k == n)) * sizeof *to);
}

static void save(const svms_solver *solver, double *values)
{
    const struct legendre *legendre = solver->engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    copy_rows(mesh, values, mesh->elements, legendre->current, mesh->pitch);
}

static void restore(svms_solver *solver, const double *values)
{
    struct legendre *legendre = solver->engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    svms_legendre_clear(solver->engine);
    copy_rows(mesh, legendre->current, mesh->pitch, values, mesh->elements);
}

const struct backend svms_legendre_backend = {
    .create = create,
    .destroy = destroy,
    .has_coefficient = svms_legendre_has_coefficient,
    .set_coefficient = svms_legendre_set_coefficient,
    .set_source = svms_legendre_set_source,
    .set_initial = svms_legendre_set_initial,
    .take_steps = svms_legendre_take_steps,
    .solution = svms_legendre_solution,
    .subgrid = svms_legendre_subgrid,
    .evaluate = svms_legendre_evaluate,
    .probe_size = sizeof(struct legendre_probe),
    .place_probe = svms_legendre_place_probe,
    .probes = svms_legendre_probes,
    .integrate_mass = svms_legendre_integrate_mass,
    .unread_flow = svms_legendre_unread_flow,
    .saved_count = saved_count,
    .save = save,
    .restore = restore,
};
