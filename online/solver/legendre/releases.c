/* Releases at a point. A mass enters as the moments of a Dirac delta, which the later solution
 * feels to the full order. A rate at a node loads that node, which is exact. */
#include "common/error.h"
#include "common/gauss.h"
#include "online/solver/legendre/legendre.h"

#include <float.h>
#include <stdlib.h>

static void find_moments(const struct padded_mesh *mesh, double xi, struct steady_release *release)
{
    svms_legendre_polynomials(xi, mesh->basis->moments, release->moment);
    for (size_t k = 0; k < mesh->basis->moments; k++)
        release->moment[k] *= mesh->inverse_width[release->element];
}

/* A position is at a node if only rounding parts them. */
static struct steady_release locate(const struct engine *engine, double position)
{
    const size_t element = svms_element_at(engine->setting, position);
    const double *ends = engine->setting->nodes + element;
    const double xi = (position - ends[0]) / (ends[1] - ends[0]);
    const svms_side side = xi < 0.5 ? SVMS_LEFT : SVMS_RIGHT;
    const double rounding = 4 * DBL_EPSILON * fmax(fabs(ends[0]), fabs(ends[1]));
    struct steady_release release = {.position = position,
                                     .element = element,
                                     .at_node = fabs(position - ends[side]) <= rounding,
                                     .side = side};
    find_moments(&engine->legendre->mesh, release.at_node ? (double)side : xi, &release);
    return release;
}

static bool is_at_end(const struct engine *engine, const struct steady_release *release)
{
    return release->at_node &&
           release->element == (release->side == SVMS_LEFT ? 0 : engine->setting->elements - 1);
}

int svms_legendre_release_account(const struct engine *engine, const struct steady_release *release)
{
    const bool enters = is_at_end(engine, release) &&
                        engine->member[0].end_type[release->side] != SVMS_END_PERIODIC;
    return enters ? (int)release->side : FLOW_SOURCE;
}

static svms_status check_end(const struct engine *engine, const struct steady_release *release)
{
    if (is_at_end(engine, release) &&
        svms_end_type_at(&engine->member[0], release->side) == SVMS_END_VALUE)
        return svms_fail(SVMS_ERROR_ARGUMENT,
                         "the release at %.9g lies at the %s end, whose value is fixed; make that "
                         "an inflow or flux end, or move the release",
                         release->position, side_name(release->side));
    return SVMS_OK;
}

svms_status svms_legendre_check_releases(const struct engine *engine)
{
    const struct legendre *legendre = engine->legendre;
    for (size_t i = 0; i < legendre->species_count; i++) {
        const struct steady_release *release = legendre->species[i].release.data;
        for (size_t j = 0; j < legendre->species[i].releases; j++)
            SVMS_TRY(check_end(engine, &release[j]));
    }
    return SVMS_OK;
}

/* u gains the delta divided by the capacity at each Gauss point, which keeps the mass. */
static void add_mass(const svms_solver *solver, const struct steady_release *release, double mass)
{
    const struct legendre *legendre = solver->engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    const struct basis *basis = mesh->basis;
    const struct legendre_component *species = component_of(solver);
    const struct legendre_component *flux =
        has_flux(legendre) ? species + first_flux(legendre) : NULL;
    const size_t i = release->element, n = basis->moments;
    for (size_t q = 0; q < n; q++) {
        const double capacity = point_value(species->coefficient[SVMS_CAPACITY].field, q, i) *
                                point_value(mesh->area, q, i);
        const double rise = mass * function_at(release->moment, 1, n, basis->value[q]) / capacity;
        for (size_t k = 0; k < n; k++) {
            const double moment = basis->weight[q] * basis->value[q][k] * rise;
            legendre->current[element_index(mesh, species, i, k)] += moment;
            if (flux)
                legendre->current[element_index(mesh, flux, i, k)] += moment;
        }
    }
}

/* The elements at a node share the mass, unless it could not leave one of them. */
static void share_mass(const svms_solver *solver, const struct steady_release *release, double mass)
{
    const struct legendre *legendre = solver->engine->legendre;
    const struct equation equation = svms_legendre_equation(legendre, solver->component);
    struct steady_release other = {.element = release->side == SVMS_LEFT ? release->element - 1
                                                                         : release->element + 1};
    find_moments(&legendre->mesh, release->side == SVMS_LEFT, &other);
    const bool here = svms_element_is_still(&legendre->mesh, &equation, release->element);
    const bool there = svms_element_is_still(&legendre->mesh, &equation, other.element);
    const double share = here == there ? 0.5 : there;
    add_mass(solver, release, share * mass);
    add_mass(solver, &other, (1 - share) * mass);
}

svms_status svms_solver_release(svms_solver *solver, double position, double mass)
{
    SVMS_TRY(svms_legendre_check(__func__, solver));
    SVMS_TRY(svms_check_idle(__func__, solver));
    SVMS_TRY(svms_check_species(__func__, solver));
    SVMS_TRY(svms_solver_status(solver));
    SVMS_TRY(svms_check_on_mesh(solver, "release at", &position, 1));
    if (!isfinite(mass))
        return svms_fail(SVMS_ERROR_ARGUMENT, "the released mass is %g; it must be finite", mass);
    struct engine *engine = solver->engine;
    const struct steady_release release = locate(engine, position);
    SVMS_TRY(check_end(engine, &release));
    svms_legendre_forget_step(engine);
    svms_record_open(engine);
    svms_mark_stepped(engine, true);
    if (release.at_node && !is_at_end(engine, &release))
        share_mass(solver, &release, mass);
    else
        add_mass(solver, &release, mass);
    double flows[FLOWS] = {0};
    flows[svms_legendre_release_account(engine, &release)] = mass;
    svms_legendre_record_flows(engine, flows, 0);
    note_change(&engine->derived, CHANGE_STEP_TAKEN);
    return SVMS_OK;
}

static bool has_positions(const struct legendre_species *species, const double *positions,
                          size_t count)
{
    const struct steady_release *release = species->release.data;
    for (size_t i = 0; i < count && count == species->releases; i++)
        if (release[i].position != positions[i])
            return false;
    return count == species->releases;
}

static svms_status place_releases(svms_solver *solver, const double *positions, size_t count)
{
    struct engine *engine = solver->engine;
    struct legendre_species *species = &engine->legendre->species[solver->component];
    if (engine->stepping)
        return svms_fail(SVMS_ERROR_ARGUMENT,
                         "a callback may change the rates of releases, but not their positions");
    SVMS_TRY(svms_check_on_mesh(solver, "release at", positions, count));
    struct buffer release = {0}, rates = {0};
    svms_status status = svms_reserve(&release, count, sizeof(struct steady_release));
    if (status == SVMS_OK)
        status = svms_reserve(&rates, RATE_ROWS * count, sizeof(double));
    if (status != SVMS_OK) {
        free(release.data);
        return status;
    }
    free(species->release.data);
    free(species->rates.data);
    species->release = release;
    species->rates = rates;
    species->releases = count;
    for (size_t i = 0; i < count; i++)
        ((struct steady_release *)release.data)[i] = locate(engine, positions[i]);
    note_change(&engine->derived, CHANGE_END_CONDITION);
    return SVMS_OK;
}

svms_status svms_solver_set_releases(svms_solver *solver, const double *positions,
                                     const double *rates, size_t count)
{
    SVMS_TRY(svms_legendre_check(__func__, solver));
    SVMS_TRY(svms_check_species(__func__, solver));
    SVMS_TRY(svms_check_array(__func__, solver, positions, count, count));
    SVMS_TRY(svms_check_array(__func__, solver, rates, count, count));
    if (count > SVMS_MAX_RELEASES)
        return svms_fail(SVMS_ERROR_ARGUMENT, "there are %zu releases; the limit is %d", count,
                         SVMS_MAX_RELEASES);
    SVMS_TRY(svms_check_finite("the rate of a release", rates, count));
    struct legendre_species *species = &solver->engine->legendre->species[solver->component];
    if (!has_positions(species, positions, count))
        SVMS_TRY(place_releases(solver, positions, count));
    if (count)
        memcpy(species->rates.data, rates, count * sizeof *rates);
    return SVMS_OK;
}
