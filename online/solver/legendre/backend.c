/* Saving the backend's state, and its table of calls. */
#include "common/error.h"
#include "online/solver/kernel.h"
#include "online/solver/legendre/legendre.h"

svms_status svms_legendre_check(const char *call, const svms_solver *solver)
{
    SVMS_TRY(svms_check_pointers(call, solver, solver));
    if (!solver->engine->legendre)
        return svms_fail(SVMS_ERROR_METHOD, "%s needs the method legendre, not %s", call,
                         solver->engine->method->name);
    return SVMS_OK;
}

void svms_legendre_forget_step(struct engine *engine)
{
    engine->legendre->latest.exists = false;
    svms_legendre_read_current(engine);
}

/* Saved, a solution is the rows of its components without their padding. Copies them to `saved`
 * and from `restored`, where those are not NULL. Returns how many numbers they have. */
static size_t copy_rows(const struct legendre *legendre, double *saved, const double *restored)
{
    const struct padded_mesh *mesh = &legendre->mesh;
    const size_t n = mesh->basis->moments;
    size_t count = 0;
    for (size_t i = 0; i < legendre->component_count; i++) {
        const bool continuous = i < legendre->species_count;
        for (size_t k = 0; k < n + 2 - continuous; k++) {
            const size_t length = mesh->elements + (continuous && k == n);
            double *row = legendre->current + legendre->component[i].at + k * mesh->pitch;
            if (saved)
                memcpy(saved + count, row, length * sizeof *row);
            if (restored)
                memcpy(row, restored + count, length * sizeof *row);
            count += length;
        }
    }
    return count;
}

static size_t saved_count(const struct engine *engine)
{
    return copy_rows(engine->legendre, NULL, NULL);
}

static void save(const svms_solver *solver, double *values)
{
    copy_rows(solver->engine->legendre, values, NULL);
}

static void restore(svms_solver *solver, const double *values)
{
    struct legendre *legendre = solver->engine->legendre;
    memset(legendre->current, 0, legendre->state_size * sizeof(double));
    copy_rows(legendre, NULL, values);
    svms_legendre_forget_step(solver->engine);
}

static double component_mass(const svms_solver *solver)
{
    return component_of(solver)->mass;
}

const struct backend svms_legendre_backend = {
    .create = svms_legendre_create,
    .destroy = svms_legendre_destroy,
    .set_geometry = svms_legendre_set_geometry,
    .has_coefficient = svms_legendre_has_coefficient,
    .set_coefficient = svms_legendre_set_coefficient,
    .set_source = svms_legendre_set_source,
    .set_initial = svms_legendre_set_initial,
    .longest_stage = svms_legendre_longest_stage,
    .take_steps = svms_legendre_take_steps,
    .prepare_flux = svms_legendre_prepare_flux,
    .solution = svms_legendre_solution,
    .subgrid = svms_legendre_subgrid,
    .evaluate = svms_legendre_evaluate,
    .probe_size = sizeof(struct legendre_probe),
    .place_probe = svms_legendre_place_probe,
    .probes = svms_legendre_probes,
    .integrate_mass = svms_legendre_integrate_mass,
    .component_mass = component_mass,
    .unread_flow = svms_legendre_unread_flow,
    .saved_count = saved_count,
    .save = save,
    .restore = restore,
};
