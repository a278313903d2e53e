/* The calls that read the solution: at the nodes, at probes, and anywhere. */
#include "common/error.h"
#include "common/memory.h"
#include "online/solver/backend.h"

#include <stdlib.h>

static svms_status prepare_read(const svms_solver *solver)
{
    SVMS_TRY(svms_solver_status(solver));
    if (solver->kind == SVMS_FLUX_CONCENTRATION)
        return solver->engine->backend->prepare_flux(solver->engine);
    return SVMS_OK;
}

svms_status svms_solver_solution(const svms_solver *solver, double *values, size_t count)
{
    SVMS_TRY(prepare_read(solver));
    SVMS_TRY(
        svms_check_array(__func__, solver, values, count, solver->engine->layout.elements + 1));
    const float_mode mode = float_mode_enter();
    solver->engine->backend->solution(solver, values);
    float_mode_restore(mode);
    return SVMS_OK;
}

svms_status svms_solver_subgrid(const svms_solver *solver, double *subgrid, size_t count)
{
    SVMS_TRY(prepare_read(solver));
    SVMS_TRY(
        svms_check_array(__func__, solver, subgrid, count, 2 * solver->engine->layout.elements));
    const float_mode mode = float_mode_enter();
    solver->engine->backend->subgrid(solver, subgrid);
    float_mode_restore(mode);
    return SVMS_OK;
}

svms_status svms_check_on_mesh(const svms_solver *solver, const char *name, const double *positions,
                               size_t count)
{
    const struct setting *setting = solver->engine->setting;
    const double start = setting->nodes[0], end = setting->nodes[setting->elements];
    for (size_t i = 0; i < count; i++)
        if (!(positions[i] >= start && positions[i] <= end))
            return svms_fail(SVMS_ERROR_ARGUMENT,
                             "the %s %.17g is off the mesh, which runs from %.17g to %.17g", name,
                             positions[i], start, end);
    return SVMS_OK;
}

/* A node belongs to the element on its right, if there is one. */
static bool holds(const struct setting *setting, size_t element, double position)
{
    return setting->nodes[element] <= position &&
           (position < setting->nodes[element + 1] || element + 1 == setting->elements);
}

size_t svms_element_at(const struct setting *setting, double position)
{
    size_t low = 0, high = setting->elements;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        *(setting->nodes[middle] <= position ? &low : &high) = middle;
    }
    return low;
}

svms_status svms_solver_set_probes(svms_solver *solver, const double *positions, size_t count)
{
    SVMS_TRY(svms_check_array(__func__, solver, positions, count, count));
    SVMS_TRY(svms_check_on_mesh(solver, "probe at", positions, count));
    const struct backend *backend = solver->engine->backend;
    char *probes = svms_allocate(count, backend->probe_size);
    if (!probes)
        return SVMS_ERROR_MEMORY;
    for (size_t i = 0; i < count; i++)
        backend->place_probe(solver, svms_element_at(solver->engine->setting, positions[i]),
                             positions[i], probes + i * backend->probe_size);
    free(solver->probes);
    solver->probes = probes;
    solver->probe_count = count;
    solver->log = (struct probe_log){0};
    return SVMS_OK;
}

svms_status svms_solver_probes(svms_solver *solver, double *values, size_t count)
{
    SVMS_TRY(prepare_read(solver));
    SVMS_TRY(svms_check_array(__func__, solver, values, count, solver->probe_count));
    const float_mode mode = float_mode_enter();
    solver->engine->backend->probes(solver, values);
    float_mode_restore(mode);
    return SVMS_OK;
}

svms_status svms_solver_evaluate(svms_solver *solver, const double *positions, size_t count,
                                 double *values)
{
    SVMS_TRY(prepare_read(solver));
    SVMS_TRY(svms_check_array(__func__, solver, positions, count, count));
    SVMS_TRY(svms_check_array(__func__, solver, values, count, count));
    SVMS_TRY(svms_check_on_mesh(solver, "position", positions, count));
    const struct setting *setting = solver->engine->setting;
    const float_mode mode = float_mode_enter();
    for (size_t first = 0, last = 1, element = 0; first < count; first = last++) {
        const bool in_next =
            element + 1 < setting->elements && holds(setting, element + 1, positions[first]);
        element = in_next ? element + 1 : svms_element_at(setting, positions[first]);
        while (last < count && holds(setting, element, positions[last]))
            last++;
        solver->engine->backend->evaluate(solver, element, positions + first, last - first,
                                          values + first);
    }
    float_mode_restore(mode);
    return SVMS_OK;
}
