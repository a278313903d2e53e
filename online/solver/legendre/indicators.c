/* Signs of the error in each element, from which a caller chooses the mesh and the steps. */
#include "common/error.h"
#include "online/solver/legendre/bubbles.h"
#include "online/solver/legendre/legendre.h"

#include <math.h>
#include <string.h>

/* Each element's bubbles are kept, since a layer's cost more than the rest. */
static void indicate_space(struct legendre *legendre, double *in_space)
{
    const struct padded_mesh *mesh = &legendre->mesh;
    struct bubbles *bubbles = legendre->bubbles.data;
    for (size_t i = 0; i < mesh->elements; i++) {
        const double rate = svms_layer_rate(mesh, &legendre->equation, i);
        const bool unmade = bubbles[i].at_end[SVMS_LEFT] == 0 && bubbles[i].at_end[SVMS_RIGHT] == 0;
        if (unmade || rate != bubbles[i].rate)
            svms_bubbles_make(mesh->basis, rate, &bubbles[i]);
        double values[MAX_MOMENTS + 2];
        for (size_t k = 0; k < mesh->basis->moments + 2; k++)
            values[k] = legendre->current[element_index(mesh, i, k)];
        in_space[i] = svms_bubbles_remainder(mesh->basis, &bubbles[i], values);
    }
}

/* The embedded result of an SDIRK scheme does not damp, so the difference from it passes through
 * one more stage. That leaves its leading term as it is. */
static const double *step_difference(const struct engine *engine)
{
    const struct scheme *scheme = &engine->scheme;
    const struct legendre *legendre = engine->legendre;
    const size_t first = scheme->chained ? scheme->stages : 0;
    legendre->kernel->sum(
        legendre->scratch[0], (const double *const *)legendre->latest.state + first,
        scheme->difference + first, scheme->stages + 1 - first, legendre->mesh.state_size);
    if (scheme->chained)
        return legendre->scratch[0];
    legendre->kernel->stage(&legendre->system, legendre->scratch[0], NULL, (const double[]){0, 0},
                            legendre->scratch[1]);
    return legendre->scratch[1];
}

/* The sum of the greatest values of the difference's terms. */
static void indicate_time(const struct engine *engine, double *in_time)
{
    const struct padded_mesh *mesh = &engine->legendre->mesh;
    memset(in_time, 0, mesh->elements * sizeof *in_time);
    if (!engine->legendre->latest.exists)
        return;
    const double *row = step_difference(engine);
    for (size_t k = 0; k < mesh->basis->moments; k++, row += mesh->pitch) {
        const double greatest = mesh->basis->at_end[SVMS_RIGHT][k];
        for (size_t i = 0; i < mesh->elements; i++)
            in_time[i] += greatest * fabs(row[i]);
    }
}

svms_status svms_solver_error_indicators(svms_solver *solver, double *in_space, double *in_time,
                                         size_t count)
{
    SVMS_TRY(svms_legendre_check(__func__, solver));
    SVMS_TRY(svms_check_idle(__func__, solver));
    SVMS_TRY(svms_solver_status(solver));
    struct legendre *legendre = solver->engine->legendre;
    SVMS_TRY(svms_check_array(__func__, solver, in_space ? in_space : in_time, count,
                              legendre->mesh.elements));
    if (in_space)
        SVMS_TRY(svms_reserve(&legendre->bubbles, count, sizeof(struct bubbles)));
    const float_mode mode = float_mode_enter();
    if (in_space)
        indicate_space(legendre, in_space);
    if (in_time)
        indicate_time(solver->engine, in_time);
    float_mode_restore(mode);
    return SVMS_OK;
}
