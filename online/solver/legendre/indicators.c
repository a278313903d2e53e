/* Signs of the error in each element, from which a caller chooses the mesh and the steps. */
#include "common/error.h"
#include "online/solver/legendre/legendre.h"

#include <math.h>
#include <string.h>

/* The sum of the greatest values of the last moment's term and of the polynomial bubbles. What
 * belongs to a layer does not count. */
static void indicate_space(const struct legendre *legendre, double *in_space)
{
    const struct padded_mesh *mesh = &legendre->mesh;
    const size_t n = mesh->basis->moments;
    const double *row[MAX_MOMENTS], *u = legendre->current + mesh->nodal_at;
    double *const *at_end = legendre->scratch;
    for (size_t k = 0; k < n; k++)
        row[k] = legendre->current + k * mesh->pitch;
    for (int side = 0; side < 2; side++)
        legendre->kernel->sum(at_end[side], row, mesh->basis->at_end[side], n, mesh->pitch);
    const double greatest = mesh->basis->at_end[SVMS_RIGHT][n - 1];
    const double *last = legendre->current + (n - 1) * mesh->pitch;
    for (size_t i = 0; i < mesh->elements; i++) {
        const struct bubbles *bubbles = bubbles_of(legendre, i);
        const double gap[2] = {u[i] - at_end[SVMS_LEFT][i], u[i + 1] - at_end[SVMS_RIGHT][i]};
        const double second = bubble_amount(bubbles, 1, gap);
        in_space[i] = fabs(greatest * last[i] - second * bubbles->series[n - 1]) +
                      fabs(bubble_amount(bubbles, 0, gap)) +
                      (bubbles->rate == 0 ? fabs(second) : 0);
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
    const float_mode mode = float_mode_enter();
    if (in_space)
        indicate_space(legendre, in_space);
    if (in_time)
        indicate_time(solver->engine, in_time);
    float_mode_restore(mode);
    return SVMS_OK;
}
