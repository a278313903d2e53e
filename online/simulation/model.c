/* Without a degree, coefficients are midpoint values. A field that does not vary in x goes in as
 * one number, which lets the library choose its fastest kernels. A field that varies in time is
 * never evaluated at the start, where it may be singular. */
#include "online/simulation/model.h"

#include "common/error.h"
#include "common/memory.h"
#include "online/simulation/multipliers.h"
#include "online/simulation/sampling.h"

#include <math.h>
#include <stdlib.h>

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

static svms_status set_coefficient(struct model *model, svms_coefficient which, double time)
{
    struct field *field = model->problem->coefficients[which];
    if (!field_varies_in_x(field)) {
        double value = 0;
        SVMS_TRY(field_values(field, model->nodes.values, 1, time, &value));
        return svms_solver_set_coefficient(model->solver, which, &value, 1);
    }
    if (model->options.degree)
        return projected_set_coefficient(&model->projected, which, field, time);
    const size_t elements = element_count(model);
    SVMS_TRY(find_midpoints(model));
    SVMS_TRY(reserve(&model->values, 2 * elements));
    SVMS_TRY(field_values(field, model->midpoints, elements, time, model->values));
    return svms_solver_set_coefficient(model->solver, which, model->values, elements);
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

static svms_status set_source(struct model *model, double time)
{
    struct field *field = model->problem->source;
    if (field_varies_in_x(field))
        return model->options.degree ? projected_set_source(&model->projected, field, time)
                                     : set_source_profile(model, field, time);
    double value = 0;
    if (model->options.degree && field_varies_in_t(field))
        SVMS_TRY(projected_at(model, field, model->nodes.values[0], time, &model->source, &value));
    else
        SVMS_TRY(amount_at(model, field, model->nodes.values[0], time, &value));
    return svms_solver_set_source(model->solver, &value, 1, NULL);
}

static double end_position(const struct model *model, svms_side side)
{
    return model->nodes.values[side == SVMS_LEFT ? 0 : element_count(model)];
}

static svms_status set_end(struct model *model, svms_side side, double time)
{
    const struct problem_end *end = &model->problem->ends[side];
    const double position = end_position(model, side);
    double value = 0;
    if (model->options.degree && field_varies_in_t(end->value))
        SVMS_TRY(projected_at(model, end->value, position, time, &model->end_values[side], &value));
    else if (end->type == SVMS_END_INFLOW || end->type == SVMS_END_FLUX)
        SVMS_TRY(amount_at(model, end->value, position, time, &value));
    else
        SVMS_TRY(field_values(end->value, &position, 1, time, &value));
    return svms_solver_set_end(model->solver, side, end->type, value);
}

static svms_status set_transfer(struct model *model, svms_side side, double time)
{
    const double position = end_position(model, side);
    double transfer = 0;
    SVMS_TRY(field_values(model->problem->ends[side].transfer, &position, 1, time, &transfer));
    return svms_solver_set_transfer(model->solver, side, transfer);
}

static svms_status update_coefficients(void *context, svms_solver *solver, double time)
{
    (void)solver;
    struct model *model = context;
    time = fmin(time, model->leg.latest);
    for (int which = 0; which < COEFFICIENT_COUNT; which++)
        if (field_varies_in_t(model->problem->coefficients[which]))
            SVMS_TRY(set_coefficient(model, (svms_coefficient)which, time));
    for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++)
        if (field_varies_in_t(model->problem->ends[side].transfer))
            SVMS_TRY(set_transfer(model, side, time));
    return SVMS_OK;
}

static svms_status update_forcing(void *context, svms_solver *solver, double time)
{
    (void)solver;
    struct model *model = context;
    time = fmin(time, model->leg.latest);
    for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++)
        if (field_varies_in_t(model->problem->ends[side].value))
            SVMS_TRY(set_end(model, side, time));
    return field_varies_in_t(model->problem->source) ? set_source(model, time) : SVMS_OK;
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
        return projected_set_initial(&model->projected, field);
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

static svms_status start_coefficient(struct model *model, svms_coefficient which)
{
    const struct field *field = model->problem->coefficients[which];
    uint64_t *held = &model->held.coefficients[which];
    if (field_varies_in_t(field)) {
        *held = 0;
        return svms_solver_set_coefficient(model->solver, which, &(const double){0}, 1);
    }
    if (*held != field_revision(field))
        SVMS_TRY(set_coefficient(model, which, model->problem->start));
    *held = field_revision(field);
    return SVMS_OK;
}

static svms_status start_source(struct model *model)
{
    const struct field *field = model->problem->source;
    if (field_varies_in_t(field)) {
        model->held.source = 0;
        return svms_solver_set_source(model->solver, &(const double){0}, 1, NULL);
    }
    if (model->held.source != field_revision(field))
        SVMS_TRY(set_source(model, model->problem->start));
    model->held.source = field_revision(field);
    return SVMS_OK;
}

static svms_status start_end(struct model *model, svms_side side)
{
    const struct problem_end *end = &model->problem->ends[side];
    if (!field_varies_in_t(end->transfer))
        SVMS_TRY(set_transfer(model, side, model->problem->start));
    return field_varies_in_t(end->value) ? svms_solver_set_end(model->solver, side, end->type, 0)
                                         : set_end(model, side, model->problem->start);
}

bool coefficients_vary_in_t(const struct problem *problem)
{
    bool vary = field_varies_in_t(problem->ends[SVMS_LEFT].transfer) ||
                field_varies_in_t(problem->ends[SVMS_RIGHT].transfer);
    for (int which = 0; which < COEFFICIENT_COUNT; which++)
        vary = vary || field_varies_in_t(problem->coefficients[which]);
    return vary;
}

static bool forcing_varies(const struct problem *problem)
{
    return field_varies_in_t(problem->source) ||
           field_varies_in_t(problem->ends[SVMS_LEFT].value) ||
           field_varies_in_t(problem->ends[SVMS_RIGHT].value);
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

svms_status model_start(struct model *model, struct problem *problem)
{
    model->problem = problem;
    model->projected.run = run_interval(problem);
    model->leg = (struct leg){.to = problem->start, .latest = INFINITY};
    model->end_values[SVMS_LEFT] = model->end_values[SVMS_RIGHT] = model->source =
        (struct step_polynomial){0};
    svms_solver *solver = model->solver;
    SVMS_TRY(check_modes_hold(model));
    SVMS_TRY(start_initial(model));
    SVMS_TRY(svms_solver_set_time(solver, problem->start));
    for (int which = 0; which < COEFFICIENT_COUNT; which++)
        SVMS_TRY(start_coefficient(model, (svms_coefficient)which));
    SVMS_TRY(start_source(model));
    SVMS_TRY(start_end(model, SVMS_LEFT));
    SVMS_TRY(start_end(model, SVMS_RIGHT));
    SVMS_TRY(multipliers_start(model, forcing_varies(problem) ? update_forcing : NULL));
    return svms_solver_on_coefficients(
        solver, coefficients_vary_in_t(problem) ? update_coefficients : NULL, model);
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
    return svms_solver_set_time(model->solver, leg->from);
}

/* A step's polynomial only comes near the datum that a `value` end has. */
static svms_status read_value_ends(struct model *model, struct list positions,
                                   const struct reading *reading)
{
    for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++) {
        const struct problem_end *end = &model->problem->ends[side];
        const double position = end_position(model, side);
        for (size_t i = 0; end->type == SVMS_END_VALUE && i < positions.count; i++)
            if (positions.values[i] == position)
                SVMS_TRY(field_values(end->value, &position, 1,
                                      fmin(reading->time, model->leg.latest),
                                      &reading->values.values[i]));
    }
    return SVMS_OK;
}

svms_status model_read(struct model *model, struct list positions, const struct reading *reading)
{
    const struct list values = reading->values;
    svms_solver *solver = model->solver;
    if (model->options.degree && model->leg.count == 0)
        return field_values(model->problem->initial, positions.values, positions.count,
                            model->problem->start, values.values);
    if (model->options.degree)
        SVMS_TRY(svms_solver_set_read_time(
            solver, fmax(fmin(reading->time, model->leg.to), model->leg.to - model->leg.step)));
    if (reading->kind == READING_PROBES)
        SVMS_TRY(svms_solver_probes(solver, values.values, values.count));
    else if (positions.values == model->nodes.values)
        SVMS_TRY(svms_solver_solution(solver, values.values, values.count));
    else
        SVMS_TRY(svms_solver_evaluate(solver, positions.values, values.count, values.values));
    return model->options.degree ? read_value_ends(model, positions, reading) : SVMS_OK;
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
