/* Signs of the error in each element, from which a caller chooses the mesh and the steps. */
#include "common/error.h"
#include "online/solver/legendre/legendre.h"

static void keep_greater(double *greatest, double value)
{
    *greatest = *greatest > value ? *greatest : value;
}

/* The sum of the greatest values of the last moment's term and of the polynomial bubbles. What
 * belongs to a layer does not count. */
static void indicate_space(const struct legendre *legendre, size_t component, double *in_space)
{
    const struct padded_mesh *mesh = &legendre->mesh;
    const size_t n = mesh->basis->moments;
    const struct legendre_component *own = &legendre->component[component];
    const double *row[MAX_MOMENTS], *function = legendre->current + own->at;
    const double *left = legendre->current + own->side_at[SVMS_LEFT];
    const double *right = legendre->current + own->side_at[SVMS_RIGHT];
    double *const *at_end = legendre->scratch;
    for (size_t k = 0; k < n; k++)
        row[k] = function + k * mesh->pitch;
    for (int side = 0; side < 2; side++)
        legendre->kernel->sum(at_end[side], row, mesh->basis->at_end[side], n, mesh->pitch);
    const double greatest = mesh->basis->at_end[SVMS_RIGHT][n - 1];
    const double *last = function + (n - 1) * mesh->pitch;
    for (size_t i = 0; i < mesh->elements; i++) {
        const struct bubbles *bubbles = svms_legendre_bubbles(legendre, component, i);
        const double gap[2] = {left[i] - at_end[SVMS_LEFT][i], right[i] - at_end[SVMS_RIGHT][i]};
        const double second = bubble_amount(bubbles, 1, gap);
        keep_greater(&in_space[i], fabs(greatest * last[i] - second * bubbles->series[n - 1]) +
                                       fabs(bubble_amount(bubbles, 0, gap)) +
                                       (bubbles->rate == 0 ? fabs(second) : 0));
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
        scheme->difference + first, scheme->stages + 1 - first, legendre->state_size);
    if (scheme->chained)
        return legendre->scratch[0];
    svms_legendre_stage(engine, NO_FORCING, legendre->scratch[0], legendre->scratch[1], NULL);
    return legendre->scratch[1];
}

static void indicate_time(const struct engine *engine, double *in_time)
{
    const struct legendre *legendre = engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    const double *difference = step_difference(engine);
    double *bounds = legendre->scratch[difference == legendre->scratch[0]]; /* the unused one */
    for (size_t j = 0; j < legendre->component_count; j++) {
        legendre->kernel->bound(mesh, difference + legendre->component[j].at, bounds);
        for (size_t i = 0; i < mesh->elements; i++)
            keep_greater(&in_time[i], bounds[i]);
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
    if (in_space) {
        SVMS_TRY(svms_legendre_prepare_flux(solver->engine));
        memset(in_space, 0, count * sizeof *in_space);
    }
    if (in_time)
        memset(in_time, 0, count * sizeof *in_time);
    const float_mode mode = float_mode_enter();
    for (size_t i = 0; in_space && i < legendre->component_count; i++)
        indicate_space(legendre, i, in_space);
    if (in_time && legendre->latest.exists)
        indicate_time(solver->engine, in_time);
    float_mode_restore(mode);
    return SVMS_OK;
}
