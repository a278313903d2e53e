/* Sources and initial values as moments, from the forms in which callers give them. */
#include "common/error.h"
#include "online/solver/legendre/legendre.h"

static double polynomial_at_side(const struct padded_mesh *mesh, const double *function,
                                 size_t element, int side)
{
    return function_at(function + element, mesh->pitch, mesh->basis->moments,
                       mesh->basis->at_end[side]);
}

void svms_legendre_extend_to_sides(const struct padded_mesh *mesh, double *function)
{
    double *row = function + function_size(mesh);
    for (int side = 0; side < 2; side++, row += mesh->pitch)
        for (size_t i = 0; i < mesh->pitch; i++)
            row[i] = polynomial_at_side(mesh, function, i, side);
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

static svms_status open_source(svms_solver *solver, double **source)
{
    struct legendre *legendre = solver->engine->legendre;
    struct legendre_species *species = &legendre->species[solver->component];
    SVMS_TRY(svms_reserve(&species->source, function_size(&legendre->mesh), sizeof(double)));
    species->source_is_new = whole_solver(solver)->geometry_is_fixed = true;
    *source = species->source.data;
    return SVMS_OK;
}

static void weigh_source(const struct legendre *legendre, double *source)
{
    if (!legendre->mesh.area.stride)
        return;
    const float_mode mode = float_mode_enter();
    legendre->kernel->add_product(&legendre->mesh, 1, legendre->mesh.ones, source, NULL, source);
    float_mode_restore(mode);
}

svms_status svms_legendre_set_source(svms_solver *solver, const double *values, size_t stride,
                                     const double *subgrid)
{
    struct legendre *legendre = solver->engine->legendre;
    double *source = legendre->species[solver->component].source.data;
    if (!source && stride == 0 && values[0] == 0 && !subgrid)
        return SVMS_OK;
    SVMS_TRY(open_source(solver, &source));
    project_line(&legendre->mesh, values, stride, subgrid, source);
    weigh_source(legendre, source);
    return SVMS_OK;
}

/* Returns the component's part of the current state, which is now 0. */
static double *clear_component(svms_solver *solver)
{
    const struct legendre_component *component = component_of(solver);
    svms_legendre_forget_step(solver->engine);
    return memset(solver->engine->legendre->current + component->at, 0,
                  component->size * sizeof(double));
}

static void set_nodal_values(svms_solver *solver, const double *values)
{
    struct legendre *legendre = solver->engine->legendre;
    for (int side = 0; side < 2; side++)
        memcpy(legendre->current + component_of(solver)->side_at[side], values + side,
               legendre->mesh.elements * sizeof *values);
}

void svms_legendre_set_initial(svms_solver *solver, const double *values, const double *subgrid)
{
    project_line(&solver->engine->legendre->mesh, values, 1, subgrid, clear_component(solver));
    set_nodal_values(solver, values);
}

size_t svms_solver_sample_count(const svms_solver *solver)
{
    const struct legendre *legendre = solver ? solver->engine->legendre : NULL;
    return legendre ? legendre->mesh.elements * legendre->mesh.basis->moments : 0;
}

svms_status svms_legendre_check_samples(const char *call, const svms_solver *solver,
                                        const double *samples, size_t count)
{
    SVMS_TRY(svms_legendre_check(call, solver));
    return svms_check_array(call, solver, samples, count, svms_solver_sample_count(solver));
}

svms_status svms_solver_sample_positions(const svms_solver *solver, double *positions, size_t count)
{
    SVMS_TRY(svms_legendre_check_samples(__func__, solver, positions, count));
    const struct padded_mesh *mesh = &solver->engine->legendre->mesh;
    for (size_t i = 0; i < mesh->elements; i++)
        for (size_t q = 0; q < mesh->basis->moments; q++)
            *positions++ =
                solver->engine->setting->nodes[i] + mesh->width[i] * mesh->basis->point[q];
    return SVMS_OK;
}

static void project(const struct legendre *legendre, const double *samples, double *function)
{
    const float_mode mode = float_mode_enter();
    legendre->kernel->project(&legendre->mesh, samples, function);
    float_mode_restore(mode);
}

/* Each node takes the mean of the polynomials that meet there. */
static void guess_nodal_values(const struct padded_mesh *mesh, double *function)
{
    double *u = function + function_size(mesh);
    for (size_t i = 0; i < mesh->elements; i++) {
        const double left = polynomial_at_side(mesh, function, i, SVMS_LEFT);
        u[i] = i > 0 ? 0.5 * u[i] + 0.5 * left : left;
        u[i + 1] = polynomial_at_side(mesh, function, i, SVMS_RIGHT);
    }
}

svms_status svms_solver_set_initial_samples(svms_solver *solver, const double *samples,
                                            size_t count, const double *nodal)
{
    SVMS_TRY(svms_check_idle(__func__, solver));
    SVMS_TRY(svms_legendre_check_samples(__func__, solver, samples, count));
    SVMS_TRY(svms_check_settable(__func__, solver));
    struct legendre *legendre = solver->engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    SVMS_TRY(svms_check_finite("a sample of the initial value", samples, count));
    SVMS_TRY(svms_check_finite("the initial value", nodal, mesh->elements + 1));
    double *function = clear_component(solver);
    project(legendre, samples, function);
    if (solver->kind == SVMS_ZONE)
        svms_legendre_extend_to_sides(mesh, function);
    else if (nodal)
        set_nodal_values(solver, nodal);
    else
        guess_nodal_values(mesh, function);
    svms_record_restart(solver);
    return SVMS_OK;
}

svms_status svms_solver_set_source_samples(svms_solver *solver, const double *samples, size_t count)
{
    double *source = NULL;
    SVMS_TRY(svms_legendre_check_samples(__func__, solver, samples, count));
    SVMS_TRY(svms_check_species(__func__, solver));
    SVMS_TRY(svms_check_finite("a sample of the source", samples, count));
    SVMS_TRY(open_source(solver, &source));
    project(solver->engine->legendre, samples, source);
    weigh_source(solver->engine->legendre, source);
    return SVMS_OK;
}
