/* Without a degree, coefficients are midpoint values. A field that does not vary in x goes in as
 * one number, which lets the library choose its fastest kernels. A field that varies in time is
 * never evaluated at the start, where it may be singular. */
#include "online/simulation/model.h"

#include "common/error.h"
#include "common/memory.h"
#include "online/simulation/far_field.h"
#include "online/simulation/multipliers.h"
#include "online/simulation/releases.h"
#include "online/simulation/sampling.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static svms_status reserve(double **array, size_t count)
{
    if (!*array)
        *array = svms_allocate(count, sizeof(double));
    return *array ? SVMS_OK : SVMS_ERROR_MEMORY;
}

static size_t element_count(const struct model *model)
{
    return model->nodes.count - 1;
}

static svms_status find_midpoints(struct model *model)
{
    if (model->midpoints)
        return SVMS_OK;
    SVMS_TRY(reserve(&model->midpoints, element_count(model)));
    for (size_t e = 0; e < element_count(model); e++)
        model->midpoints[e] = (model->nodes.values[e] + model->nodes.values[e + 1]) / 2;
    return SVMS_OK;
}

svms_solver *model_species(const struct model *model, size_t species)
{
    return species ? svms_solver_component(model->solver, SVMS_SPECIES, species) : model->solver;
}

static svms_status set_coefficient(struct model *model, svms_solver *component,
                                   svms_coefficient which, struct field *field, double time)
{
    if (!field_varies_in_x(field)) {
        double value = 0;
        SVMS_TRY(field_values(field, model->nodes.values, 1, time, &value));
        return svms_solver_set_coefficient(component, which, &value, 1);
    }
    if (model->options.degree)
        return projected_set_coefficient(&model->projected, component, which, field, time);
    const size_t elements = element_count(model);
    SVMS_TRY(find_midpoints(model));
    SVMS_TRY(reserve(&model->values, 2 * elements));
    SVMS_TRY(field_values(field, model->midpoints, elements, time, model->values));
    return svms_solver_set_coefficient(component, which, model->values, elements);
}

svms_status amount_at(const struct model *model, struct field *field, double position, double time,
                      double *value)
{
    if (model->options.order == 1 && field_varies_in_t(field)) {
        const double from = fmax(model->leg.from, time - model->leg.step);
        if (field_unresolved_mean(field, from, time, model->problem->step, value))
            return SVMS_OK;
    }
    return field_values(field, &position, 1, time, value);
}

static svms_status projected_at(struct model *model, struct field *field, double position,
                                double time, struct step_polynomial *kept, double *value)
{
    return projected_value(&model->projected, field, position, time, model->leg.step, kept, value);
}

svms_status set_source_profile(struct model *model, struct field *field, double time)
{
    const struct list nodes = model->nodes;
    const size_t sides = 2 * element_count(model);
    const double *corners = NULL;
    const bool smooth = field_corners(field, &corners) == 0;
    SVMS_TRY(reserve(&model->values, sides));
    SVMS_TRY(smooth ? field_values(field, nodes.values, nodes.count, time, model->values)
                    : sample_sides(field, nodes, time, model->values));
    if (model->keeps_subgrid) {
        const struct element_ends ends = {model->values, smooth ? 1 : 2};
        SVMS_TRY(reserve(&model->moments, sides));
        SVMS_TRY(sample_moments(field, nodes, time, ends, model->moments));
    } else if (!smooth) {
        SVMS_TRY(sample_corners(field, nodes, time, model->values));
    }
    return svms_solver_set_source(model->solver, model->values, smooth ? nodes.count : sides,
                                  model->keeps_subgrid ? model->moments : NULL);
}

static svms_status set_source(struct model *model, size_t species, double time)
{
    struct field *field = model->problem->species[species].source;
    svms_solver *solver = model_species(model, species);
    if (field_varies_in_x(field))
        return model->options.degree ? projected_set_source(&model->projected, solver, field, time)
                                     : set_source_profile(model, field, time);
    const double position = model->nodes.values[0];
    double value = 0;
    if (model->options.degree && field_varies_in_t(field))
        SVMS_TRY(
            projected_at(model, field, position, time, &model->forcing[species].source, &value));
    else
        SVMS_TRY(amount_at(model, field, position, time, &value));
    return svms_solver_set_source(solver, &value, 1, NULL);
}

double model_end_position(const struct model *model, svms_side side)
{
    return model->nodes.values[side == SVMS_LEFT ? 0 : element_count(model)];
}

static svms_status set_end(struct model *model, size_t species, svms_side side, double time)
{
    struct field *field = model->problem->species[species].end_values[side];
    const svms_end_type type = model->end_types[side];
    const double position = model_end_position(model, side);
    double value = 0;
    if (model->options.degree && field_varies_in_t(field))
        SVMS_TRY(projected_at(model, field, position, time,
                              &model->forcing[species].end_values[side], &value));
    else if (type == SVMS_END_INFLOW || type == SVMS_END_FLUX)
        SVMS_TRY(amount_at(model, field, position, time, &value));
    else
        SVMS_TRY(field_values(field, &position, 1, time, &value));
    return svms_solver_set_end(model_species(model, species), side, type, value);
}

static svms_status set_transfer(struct model *model, svms_side side, double time)
{
    const double position = model_end_position(model, side);
    double transfer = 0;
    const struct problem *problem = model->problem;
    const bool far = is_far_end(problem, side) && model->end_types[side] == SVMS_END_ROBIN;
    SVMS_TRY(
        field_values(far ? problem->coefficients[SVMS_DIFFUSION] : problem->ends[side].transfer,
                     &position, 1, time, &transfer));
    return svms_solver_set_transfer(model->solver, side, far ? transfer / position : transfer);
}

static svms_status update_coefficients(void *context, svms_solver *solver, double time)
{
    struct model *model = context;
    const struct problem *problem = model->problem;
    time = fmin(time, model->leg.latest);
    for (svms_coefficient which = 0; (int)which < COEFFICIENT_COUNT; which++)
        if (field_varies_in_t(problem->coefficients[which]))
            SVMS_TRY(set_coefficient(model, solver, which, problem->coefficients[which], time));
    for (size_t i = 1; i < problem->species_count; i++)
        if (field_varies_in_t(problem->species[i].decay))
            SVMS_TRY(set_coefficient(model, model_species(model, i), SVMS_DECAY,
                                     problem->species[i].decay, time));
    for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++)
        if (field_varies_in_t(problem->ends[side].transfer))
            SVMS_TRY(set_transfer(model, side, time));
    return SVMS_OK;
}

static svms_status update_forcing(void *context, svms_solver *solver, double time)
{
    (void)solver;
    struct model *model = context;
    time = fmin(time, model->leg.latest);
    for (size_t i = 0; i < model->problem->species_count; i++) {
        const struct species *species = &model->problem->species[i];
        for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++)
            if (field_varies_in_t(species->end_values[side]))
                SVMS_TRY(set_end(model, i, side, time));
        if (field_varies_in_t(species->source))
            SVMS_TRY(set_source(model, i, time));
    }
    return model->problem->release_count ? releases_set_rates(model, time) : SVMS_OK;
}

static svms_status start_initial(struct model *model)
{
    struct field *field = model->problem->initial;
    const struct list nodes = model->nodes;
    const double time = model->problem->start;
    const bool projects = model->keeps_subgrid &&
                          (model->problem->project_initial || model->planned) &&
                          field_varies_in_x(field);
    if (model->options.degree && projects)
        return projected_set_initial(&model->projected, model->solver, field);
    struct revisions *held = &model->held;
    if (held->initial != field_revision(field) || (projects && !held->initial_has_moments)) {
        held->initial = 0;
        SVMS_TRY(reserve(&model->initial, nodes.count));
        SVMS_TRY(field_values(field, nodes.values, nodes.count, time, model->initial));
        if (projects) {
            SVMS_TRY(reserve(&model->initial_moments, 2 * element_count(model)));
            SVMS_TRY(sample_moments(field, nodes, time, (struct element_ends){model->initial, 1},
                                    model->initial_moments));
        }
        held->initial = field_revision(field);
        held->initial_has_moments = projects;
    }
    return svms_solver_set_initial(model->solver, model->initial, nodes.count,
                                   projects ? model->initial_moments : NULL);
}

/* `held` is NULL, or the revision of the field that the solver has. */
static svms_status start_coefficient(struct model *model, svms_solver *component,
                                     svms_coefficient which, struct field *field, uint64_t *held)
{
    const bool varies = field_varies_in_t(field);
    if (varies)
        SVMS_TRY(svms_solver_set_coefficient(component, which, &(const double){0}, 1));
    else if (!held || *held != field_revision(field))
        SVMS_TRY(set_coefficient(model, component, which, field, model->problem->start));
    if (held)
        *held = varies ? 0 : field_revision(field);
    return SVMS_OK;
}

static svms_status start_forcing(struct model *model, size_t index)
{
    const struct species *species = &model->problem->species[index];
    svms_solver *solver = model_species(model, index);
    const bool varies = field_varies_in_t(species->source);
    if (varies)
        SVMS_TRY(svms_solver_set_source(solver, &(const double){0}, 1, NULL));
    else if (index > 0 || model->held.source != field_revision(species->source))
        SVMS_TRY(set_source(model, index, model->problem->start));
    if (index == 0)
        model->held.source = varies ? 0 : field_revision(species->source);
    for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++)
        SVMS_TRY(field_varies_in_t(species->end_values[side])
                     ? svms_solver_set_end(solver, side, model->end_types[side], 0)
                     : set_end(model, index, side, model->problem->start));
    return SVMS_OK;
}

static svms_status start_end(struct model *model, svms_side side)
{
    const struct problem *problem = model->problem;
    if (is_far_end(problem, side))
        model->end_types[side] = far_field_end_type(problem, interval_of(model->nodes), side);
    else
        model->end_types[side] = problem->periodic ? SVMS_END_PERIODIC : problem->ends[side].type;
    return field_varies_in_t(problem->ends[side].transfer)
               ? SVMS_OK
               : set_transfer(model, side, problem->start);
}

/* For a species after the first. */
static svms_status start_species(struct model *model, size_t index)
{
    const struct species *species = &model->problem->species[index];
    svms_solver *solver = model_species(model, index);
    SVMS_TRY(projected_set_initial(&model->projected, solver, species->initial));
    SVMS_TRY(start_coefficient(model, solver, SVMS_CAPACITY, species->capacity, NULL));
    SVMS_TRY(start_coefficient(model, solver, SVMS_DECAY, species->decay, NULL));
    return species->parent == NO_SPECIES
               ? SVMS_OK
               : svms_solver_set_parent(solver, species->parent, species->yield);
}

static svms_status start_zone(struct model *model, size_t index)
{
    const struct zone *zone = &model->problem->zones[index];
    svms_solver *solver = svms_solver_component(model->solver, SVMS_ZONE, index);
    SVMS_TRY(projected_set_initial(&model->projected, solver, zone->initial));
    SVMS_TRY(start_coefficient(model, solver, SVMS_CAPACITY, zone->capacity, NULL));
    SVMS_TRY(start_coefficient(model, solver, SVMS_EXCHANGE, zone->exchange, NULL));
    return start_coefficient(model, solver, SVMS_DECAY, zone->decay, NULL);
}

/* What only a method with a degree has. */
static svms_status start_with_degree(struct model *model)
{
    const struct problem *problem = model->problem;
    if (!model->forcing)
        model->forcing = svms_allocate(problem->species_count, sizeof *model->forcing);
    if (!model->rates)
        model->rates = svms_allocate(problem->release_count + 1, sizeof *model->rates);
    if (!model->forcing || !model->rates)
        return SVMS_ERROR_MEMORY;
    memset(model->forcing, 0, problem->species_count * sizeof *model->forcing);
    memset(model->rates, 0, problem->release_count * sizeof *model->rates);
    SVMS_TRY(svms_solver_set_form(model->solver,
                                  problem->conservative ? SVMS_CONSERVATIVE : SVMS_ADVECTIVE));
    for (size_t i = 1; i < problem->species_count; i++)
        SVMS_TRY(start_species(model, i));
    for (size_t i = 0; i < problem->zone_count; i++)
        SVMS_TRY(start_zone(model, i));
    return releases_set_rates(model, problem->start);
}

int count_fields(const struct problem *problem, enum field_role role,
                 bool (*test)(const struct field *))
{
    int count = 0;
    for (size_t i = 0; i < problem->field_count; i++)
        count += problem->fields[i].role == role && test(problem->fields[i].field);
    return count;
}

bool coefficients_vary_in_t(const struct problem *problem)
{
    return field_varies_in_t(problem->ends[SVMS_LEFT].transfer) ||
           field_varies_in_t(problem->ends[SVMS_RIGHT].transfer) ||
           count_fields(problem, ROLE_COEFFICIENT, field_varies_in_t);
}

static bool forcing_varies(const struct problem *problem)
{
    bool varies = false;
    for (size_t i = 0; i < problem->species_count; i++) {
        const struct species *species = &problem->species[i];
        varies = varies || field_varies_in_t(species->source) ||
                 field_varies_in_t(species->end_values[SVMS_LEFT]) ||
                 field_varies_in_t(species->end_values[SVMS_RIGHT]);
    }
    for (size_t i = 0; i < problem->release_count; i++)
        varies = varies || field_varies_in_t(problem->releases[i].rate);
    return varies;
}

/* The library refuses at the first change, which may be hours away, or hidden by a restart. */
static svms_status check_modes_hold(const struct model *model)
{
    struct field *const *coefficients = model->problem->coefficients;
    const bool velocity = field_varies_in_t(coefficients[SVMS_VELOCITY]);
    if (model->options.modes == 0 || !(velocity || field_varies_in_t(coefficients[SVMS_DIFFUSION])))
        return SVMS_OK;
    return svms_fail(
        SVMS_ERROR_METHOD,
        "the modes of spectral depend on the %s, so it must be constant in time; use memory",
        velocity ? "velocity" : "diffusion");
}

static svms_status start_data(struct model *model)
{
    const struct problem *problem = model->problem;
    SVMS_TRY(start_initial(model));
    SVMS_TRY(svms_solver_set_time(model->solver, problem->start));
    for (svms_coefficient which = 0; (int)which < COEFFICIENT_COUNT; which++)
        SVMS_TRY(start_coefficient(model, model->solver, which, problem->coefficients[which],
                                   &model->held.coefficients[which]));
    if (model->options.degree)
        SVMS_TRY(start_with_degree(model));
    SVMS_TRY(start_end(model, SVMS_LEFT));
    SVMS_TRY(start_end(model, SVMS_RIGHT));
    for (size_t i = 0; i < problem->species_count; i++)
        SVMS_TRY(start_forcing(model, i));
    return SVMS_OK;
}

static svms_status solve_steady(const struct model *model)
{
    const svms_status status = svms_solver_steady(model->solver);
    if (status != SVMS_ERROR_ARGUMENT)
        return status;
    return svms_fail(status, "%s: %s", problem_place(model->problem, "time.end"),
                     svms_last_error());
}

svms_status model_start(struct model *model, struct problem *problem)
{
    svms_solver *solver = model->solver;
    if (!model->problem && problem->geometry != GEOMETRY_SLAB)
        SVMS_TRY(svms_solver_set_geometry(solver, (svms_geometry)problem->geometry));
    model->problem = problem;
    model->projected.run = run_interval(problem);
    model->leg = (struct leg){.to = problem->start, .latest = INFINITY};
    SVMS_TRY(check_modes_hold(model));
    SVMS_TRY(start_data(model));
    SVMS_TRY(multipliers_start(model, forcing_varies(problem) ? update_forcing : NULL));
    SVMS_TRY(svms_solver_on_coefficients(
        solver, coefficients_vary_in_t(problem) ? update_coefficients : NULL, model));
    return problem->steady ? solve_steady(model) : SVMS_OK;
}

void model_bind(struct model *model, struct list nodes, const svms_options *options,
                svms_solver *solver, struct panels *panels)
{
    *model = (struct model){
        .nodes = nodes,
        .options = *options,
        .solver = solver,
        .keeps_subgrid = svms_method_traits(options->method) & SVMS_TRAIT_KEEPS_SUBGRID,
        .planned = panels != NULL,
        .projected = {solver, nodes, *options, .panels = panels ? panels : &model->own_panels}};
}

void model_release(struct model *model)
{
    projected_data_release(&model->projected);
    panels_release(&model->own_panels);
    free(model->forcing);
    free(model->rates);
    free(model->midpoints);
    free(model->values);
    free(model->moments);
    free(model->initial);
    free(model->initial_moments);
    field_factor_destroy(model->source_multiplier);
    *model = (struct model){0};
}

svms_status model_enter(struct model *model, const struct leg *leg)
{
    model->leg = *leg;
    SVMS_TRY(svms_solver_set_time(model->solver, leg->from));
    return model->problem->release_count ? releases_add_masses(model) : SVMS_OK;
}

svms_status model_blame(struct problem *problem, svms_status status)
{
    if (status != SVMS_ERROR_METHOD)
        return status;
    return svms_fail(status, "%s: %s", problem_place(problem, "method.name"), svms_last_error());
}

double solver_figure(const svms_solver *solver, svms_quantity quantity)
{
    double value = 0;
    return svms_solver_get(solver, quantity, &value) == SVMS_OK ? value : NAN;
}

bool failure_is_local(svms_status status)
{
    return status == SVMS_ERROR_ARGUMENT || status == SVMS_ERROR_METHOD ||
           status == SVMS_ERROR_NOT_FINITE;
}
