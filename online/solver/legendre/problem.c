/* Coefficients, sources and initial values as moments, from the forms in which callers give them.
 */
#include "common/error.h"
#include "online/solver/legendre/legendre.h"

#include <string.h>

double svms_legendre_at_end(const struct padded_mesh *mesh, const double *function, size_t element,
                            svms_side side)
{
    double value = 0;
    for (size_t k = mesh->basis->moments; k-- > 0;)
        value += mesh->basis->at_end[side][k] * function[k * mesh->pitch + element];
    return value;
}

bool svms_legendre_has_coefficient(const svms_solver *solver, svms_coefficient which,
                                   const double *values, size_t count)
{
    const struct legendre *legendre = solver->engine->legendre;
    for (size_t i = 0; i < legendre->mesh.elements; i++)
        if (legendre->equation.coefficient[which][i] != values[count > 1 ? i : 0])
            return false;
    return !is_sampled(&legendre->equation, which);
}

svms_status svms_legendre_set_coefficient(svms_solver *solver, svms_coefficient which,
                                          const double *values, size_t count, const double range[2])
{
    (void)range;
    struct legendre *legendre = solver->engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    double *function = legendre->equation.coefficient[which];
    for (size_t i = 0; i < mesh->elements; i++)
        function[i] = values[count > 1 ? i : 0];
    if (is_sampled(&legendre->equation, which))
        memset(function + mesh->pitch, 0, (function_size(mesh) - mesh->pitch) * sizeof *function);
    legendre->equation.sampled &= ~(1U << which);
    legendre->equation.version++;
    return SVMS_OK;
}

/* The line through each element's end values, plus the cubic that is 0 at both ends and has the two
 * sub-grid moments. That is a sum of P_0 - P_2 and P_1 - P_3. */
static void project_line(const struct padded_mesh *mesh, const double *values, size_t stride,
                         const double *subgrid, double *function)
{
    const double *norm = mesh->basis->at_end[SVMS_RIGHT];
    for (size_t i = 0; i < mesh->elements; i++) {
        const double left = values[i * stride], right = values[i * stride + (stride > 0)];
        const double even = subgrid ? subgrid[2 * i] + subgrid[2 * i + 1] : 0;
        const double odd = subgrid ? 3 * (subgrid[2 * i + 1] - subgrid[2 * i]) : 0;
        const double series[4] = {0.5 * left + 0.5 * right + even, 0.5 * right - 0.5 * left + odd,
                                  -even, -odd};
        for (size_t k = 0; k < mesh->basis->moments; k++)
            function[k * mesh->pitch + i] = k < 4 ? series[k] / norm[k] : 0;
    }
}

static svms_status open_source(struct legendre *legendre)
{
    SVMS_TRY(svms_reserve(&legendre->source, function_size(&legendre->mesh), sizeof(double)));
    legendre->source_is_new = true;
    return SVMS_OK;
}

svms_status svms_legendre_set_source(svms_solver *solver, const double *values, size_t stride,
                                     const double *subgrid)
{
    struct legendre *legendre = solver->engine->legendre;
    if (!legendre->source.data && stride == 0 && values[0] == 0 && !subgrid)
        return SVMS_OK;
    SVMS_TRY(open_source(legendre));
    project_line(&legendre->mesh, values, stride, subgrid, legendre->source.data);
    return SVMS_OK;
}

void svms_legendre_set_initial(svms_solver *solver, const double *values, const double *subgrid)
{
    struct legendre *legendre = solver->engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    svms_legendre_clear(solver->engine);
    project_line(mesh, values, 1, subgrid, legendre->current);
    memcpy(legendre->current + mesh->nodal_at, values, (mesh->elements + 1) * sizeof *values);
}

size_t svms_solver_sample_count(const svms_solver *solver)
{
    const struct legendre *legendre = solver ? solver->engine->legendre : NULL;
    return legendre ? legendre->mesh.elements * legendre->mesh.basis->moments : 0;
}

static svms_status check_samples(const char *call, const svms_solver *solver, const double *samples,
                                 size_t count)
{
    SVMS_TRY(svms_legendre_check(call, solver));
    return svms_check_array(call, solver, samples, count, svms_solver_sample_count(solver));
}

svms_status svms_solver_sample_positions(const svms_solver *solver, double *positions, size_t count)
{
    SVMS_TRY(check_samples(__func__, solver, positions, count));
    const struct padded_mesh *mesh = &solver->engine->legendre->mesh;
    for (size_t i = 0; i < mesh->elements; i++)
        for (size_t q = 0; q < mesh->basis->moments; q++)
            *positions++ =
                solver->engine->setting->nodes[i] + mesh->width[i] * mesh->basis->point[q];
    return SVMS_OK;
}

static bool project(const struct legendre *legendre, const double *samples, double *function)
{
    const float_mode mode = float_mode_enter();
    const bool varies = legendre->kernel->project(&legendre->mesh, samples, function);
    float_mode_restore(mode);
    return varies;
}

/* Each node takes the mean of the polynomials that meet there. */
static void guess_nodal_values(const struct padded_mesh *mesh, double *state)
{
    double *u = state + mesh->nodal_at;
    for (size_t i = 0; i < mesh->elements; i++) {
        const double left = svms_legendre_at_end(mesh, state, i, SVMS_LEFT);
        u[i] = i > 0 ? 0.5 * u[i] + 0.5 * left : left;
        u[i + 1] = svms_legendre_at_end(mesh, state, i, SVMS_RIGHT);
    }
}

svms_status svms_solver_set_initial_samples(svms_solver *solver, const double *samples,
                                            size_t count, const double *nodal)
{
    SVMS_TRY(svms_check_idle(__func__, solver));
    SVMS_TRY(check_samples(__func__, solver, samples, count));
    struct legendre *legendre = solver->engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    SVMS_TRY(svms_check_finite("a sample of the initial value", samples, count));
    SVMS_TRY(svms_check_finite("the initial value", nodal, mesh->elements + 1));
    svms_legendre_clear(solver->engine);
    project(legendre, samples, legendre->current);
    if (nodal)
        memcpy(legendre->current + mesh->nodal_at, nodal, (mesh->elements + 1) * sizeof *nodal);
    else
        guess_nodal_values(mesh, legendre->current);
    svms_record_restart(solver);
    return SVMS_OK;
}

svms_status svms_solver_set_source_samples(svms_solver *solver, const double *samples, size_t count)
{
    SVMS_TRY(check_samples(__func__, solver, samples, count));
    SVMS_TRY(svms_check_finite("a sample of the source", samples, count));
    struct legendre *legendre = solver->engine->legendre;
    SVMS_TRY(open_source(legendre));
    project(legendre, samples, legendre->source.data);
    return SVMS_OK;
}

svms_status svms_solver_set_coefficient_samples(svms_solver *solver, svms_coefficient which,
                                                const double *samples, size_t count)
{
    double range[2];
    SVMS_TRY(check_samples(__func__, solver, samples, count));
    SVMS_TRY(svms_check_coefficient(solver, which, samples, count, range));
    struct legendre *legendre = solver->engine->legendre;
    struct equation *equation = &legendre->equation;
    const size_t bytes = function_size(&legendre->mesh) * sizeof(double);
    /* The copy brings the padding, which projecting leaves as it is. */
    double *function = memcpy(legendre->scratch[1], equation->coefficient[which], bytes);
    const bool varies = project(legendre, samples, function);
    if (memcmp(function, equation->coefficient[which], bytes) == 0)
        return SVMS_OK;
    SVMS_TRY(svms_check_may_change(solver, which));
    memcpy(equation->coefficient[which], function, bytes);
    equation->sampled = (equation->sampled & ~(1U << which)) | (unsigned)varies << which;
    equation->version++;
    note_change(&solver->engine->derived, CHANGE_COEFFICIENT);
    return SVMS_OK;
}
