/* The coefficients, the geometry and the form of the equation. */
#include "common/error.h"
#include "online/solver/legendre/legendre.h"

static struct coefficient *coefficient_of(const struct legendre *legendre, size_t component,
                                          int which)
{
    return &legendre->component[which < SVMS_CAPACITY ? 0 : component].coefficient[which];
}

struct equation svms_legendre_equation(const struct legendre *legendre, size_t component)
{
    struct equation equation;
    for (int which = 0; which < COEFFICIENTS; which++)
        equation.coefficient[which] = coefficient_of(legendre, component, which)->field;
    if (component < legendre->species_count)
        equation.coefficient[SVMS_EXCHANGE] = legendre->uptake;
    return equation;
}

static void note_new_field(struct legendre *legendre)
{
    legendre->version++;
    legendre->dense = legendre->mesh.area.stride;
    for (size_t i = 0; i < first_flux(legendre); i++)
        for (int which = 0; which < COEFFICIENTS; which++)
            legendre->dense |= legendre->component[i].coefficient[which].field.stride != 0;
}

/* An element's value is values[element * stride]. */
static bool has_constants(const struct padded_mesh *mesh, struct point_field field,
                          const double *values, size_t stride)
{
    for (size_t i = 0; i < mesh->elements; i++)
        if (field.rows[i] != values[i * stride])
            return false;
    return !field.stride;
}

static void set_constants(struct legendre *legendre, struct coefficient *coefficient,
                          const double *values, size_t stride)
{
    for (size_t i = 0; i < legendre->mesh.elements; i++)
        coefficient->constant[i] = values[i * stride];
    coefficient->field = (struct point_field){coefficient->constant, 0};
    note_new_field(legendre);
}

bool svms_legendre_has_coefficient(const svms_solver *solver, svms_coefficient which,
                                   const double *values, size_t count)
{
    const struct legendre *legendre = solver->engine->legendre;
    return has_constants(&legendre->mesh, coefficient_of(legendre, solver->component, which)->field,
                         values, count > 1);
}

svms_status svms_legendre_set_coefficient(svms_solver *solver, svms_coefficient which,
                                          const double *values, size_t count, const double range[2])
{
    (void)range;
    struct legendre *legendre = solver->engine->legendre;
    set_constants(legendre, coefficient_of(legendre, solver->component, which), values, count > 1);
    return SVMS_OK;
}

static bool varies_within(const struct padded_mesh *mesh, const double *samples)
{
    const size_t n = mesh->basis->moments;
    for (size_t i = 0; i < mesh->elements; i++)
        for (size_t q = 1; q < n; q++)
            if (samples[i * n + q] != samples[i * n])
                return true;
    return false;
}

static bool has_samples(const struct padded_mesh *mesh, struct point_field field,
                        const double *samples)
{
    const size_t n = mesh->basis->moments;
    for (size_t i = 0; i < mesh->elements; i++)
        for (size_t q = 0; q < n; q++)
            if (point_value(field, q, i) != samples[i * n + q])
                return false;
    return true;
}

static svms_status set_samples(struct legendre *legendre, struct coefficient *coefficient,
                               const double *samples, double padding)
{
    const struct padded_mesh *mesh = &legendre->mesh;
    const size_t n = mesh->basis->moments;
    if (!varies_within(mesh, samples)) {
        set_constants(legendre, coefficient, samples, n);
        return SVMS_OK;
    }
    SVMS_TRY(svms_reserve(&coefficient->samples, function_size(mesh), sizeof(double)));
    double *rows = coefficient->samples.data;
    for (size_t q = 0; q < n; q++)
        for (size_t i = 0; i < mesh->pitch; i++)
            rows[q * mesh->pitch + i] = i < mesh->elements ? samples[i * n + q] : padding;
    coefficient->field = (struct point_field){rows, mesh->pitch};
    note_new_field(legendre);
    return SVMS_OK;
}

svms_status svms_solver_set_coefficient_samples(svms_solver *solver, svms_coefficient which,
                                                const double *samples, size_t count)
{
    double range[2];
    SVMS_TRY(svms_legendre_check_samples(__func__, solver, samples, count));
    SVMS_TRY(svms_check_coefficient(solver, which, samples, count, range));
    struct legendre *legendre = solver->engine->legendre;
    struct coefficient *coefficient = coefficient_of(legendre, solver->component, which);
    if (has_samples(&legendre->mesh, coefficient->field, samples))
        return SVMS_OK;
    SVMS_TRY(svms_check_may_change(solver, which));
    SVMS_TRY(set_samples(legendre, coefficient, samples, which == SVMS_CAPACITY));
    svms_note_coefficient(solver, which, range);
    return SVMS_OK;
}

svms_status svms_legendre_set_geometry(svms_solver *solver, svms_geometry geometry)
{
    struct legendre *legendre = solver->engine->legendre;
    struct padded_mesh *mesh = &legendre->mesh;
    const double *nodes = solver->engine->setting->nodes;
    SVMS_TRY(svms_reserve(&legendre->areas, function_size(mesh), sizeof(double)));
    double *rows = legendre->areas.data;
    for (size_t q = 0; q < mesh->basis->moments; q++)
        for (size_t i = 0; i < mesh->pitch; i++)
            rows[q * mesh->pitch + i] =
                i < mesh->elements
                    ? svms_area(geometry, nodes[i] + mesh->width[i] * mesh->basis->point[q])
                    : 1;
    mesh->area = geometry == SVMS_SLAB ? mesh->ones : (struct point_field){rows, mesh->pitch};
    note_new_field(legendre);
    return SVMS_OK;
}

svms_status svms_solver_set_form(svms_solver *solver, svms_form form)
{
    SVMS_TRY(svms_check_idle(__func__, solver));
    if ((unsigned)form > SVMS_CONSERVATIVE)
        return svms_fail(SVMS_ERROR_ARGUMENT, "there is no form number %d", (int)form);
    struct legendre *legendre = solver->engine->legendre;
    const bool conservative = form == SVMS_CONSERVATIVE;
    if (!legendre)
        return conservative ? svms_legendre_check("the conservative form", solver) : SVMS_OK;
    if (conservative == legendre->conservative)
        return SVMS_OK;
    legendre->conservative = conservative;
    note_change(&solver->engine->derived, CHANGE_COEFFICIENT);
    return SVMS_OK;
}

double svms_legendre_longest_stage(const svms_solver *solver)
{
    const struct legendre *legendre = solver->engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    double longest = INFINITY;
    for (size_t j = 0; j < first_flux(legendre); j++) {
        const struct point_field capacity = coefficient_of(legendre, j, SVMS_CAPACITY)->field;
        const struct point_field decay = coefficient_of(legendre, j, SVMS_DECAY)->field;
        for (size_t q = 0; q < (capacity.stride || decay.stride ? mesh->basis->moments : 1); q++)
            for (size_t i = 0; i < mesh->elements; i++)
                longest = shorter_for_growth(longest, point_value(capacity, q, i),
                                             point_value(decay, q, i));
    }
    return longest;
}
