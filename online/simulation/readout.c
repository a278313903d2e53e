/* With a degree, what the problem states outright is reported as stated: the initial values, and
 * the data of a `value` end, which the solver's polynomials only come near. */
#include "online/simulation/readout.h"

#include "common/error.h"

/* One component's part of a reading. */
struct readout {
    const struct model *model;
    const struct reading *reading;
    struct list positions;
    size_t component;
    double *values;
};

static svms_status read_value_ends(const struct readout *readout)
{
    const struct model *model = readout->model;
    const struct species *species = &model->problem->species[readout->component];
    const double time = fmin(readout->reading->time, model->leg.latest);
    for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++) {
        const double position = model_end_position(model, side);
        const bool given = model->problem->ends[side].type == SVMS_END_VALUE;
        for (size_t i = 0; given && i < readout->positions.count; i++)
            if (readout->positions.values[i] == position)
                SVMS_TRY(field_values(species->end_values[side], &position, 1, time,
                                      &readout->values[i]));
    }
    return SVMS_OK;
}

/* Zones follow the species, which are read as `species_as`. */
static svms_solver *component_solver(svms_solver *solver, const struct problem *problem,
                                     size_t component, svms_component species_as)
{
    const size_t species = problem->species_count;
    return component < species ? svms_solver_component(solver, species_as, component)
                               : svms_solver_component(solver, SVMS_ZONE, component - species);
}

static svms_solver *reported_solver(svms_solver *solver, const struct problem *problem,
                                    size_t component)
{
    return component_solver(solver, problem, component,
                            problem->flux_concentration ? SVMS_FLUX_CONCENTRATION : SVMS_SPECIES);
}

svms_status readout_set_probes(svms_solver *solver, const struct problem *problem,
                               struct list probes)
{
    for (size_t i = 0; probes.count && i < problem->component_count; i++)
        SVMS_TRY(svms_solver_set_probes(reported_solver(solver, problem, i), probes.values,
                                        probes.count));
    return SVMS_OK;
}

static svms_status read_solver(const struct readout *readout)
{
    const struct model *model = readout->model;
    const struct list positions = readout->positions;
    svms_solver *solver = reported_solver(model->solver, model->problem, readout->component);
    if (readout->reading->kind == READING_PROBES)
        return svms_solver_probes(solver, readout->values, positions.count);
    if (solver == model->solver && positions.values == model->nodes.values)
        return svms_solver_solution(solver, readout->values, positions.count);
    return svms_solver_evaluate(solver, positions.values, positions.count, readout->values);
}

static svms_status read_component(const struct readout *readout)
{
    const struct model *model = readout->model;
    const struct problem *problem = model->problem;
    const size_t index = readout->component, species = problem->species_count;
    struct field *initial =
        index < species ? problem->species[index].initial : problem->zones[index - species].initial;
    if (model->options.degree && model->leg.count == 0 && !problem->steady)
        return field_values(initial, readout->positions.values, readout->positions.count,
                            problem->start, readout->values);
    SVMS_TRY(read_solver(readout));
    const bool resident = index < species && !problem->flux_concentration;
    return resident && model->options.degree ? read_value_ends(readout) : SVMS_OK;
}

svms_status read_out(const struct model *model, struct list positions,
                     const struct reading *reading)
{
    const struct leg *leg = &model->leg;
    if (model->options.degree && leg->count > 0)
        SVMS_TRY(svms_solver_set_read_time(
            model->solver, fmax(fmin(reading->time, leg->to), leg->to - leg->step)));
    for (size_t i = 0; i * positions.count < reading->values.count; i++)
        SVMS_TRY(read_component(&(struct readout){model, reading, positions, i,
                                                  reading->values.values + i * positions.count}));
    return SVMS_OK;
}

size_t read_masses(const struct model *model, double masses[MOST_MASSES])
{
    const size_t count = model->problem->component_count;
    for (int term = 0; term < COMPONENT_MASSES; term++)
        masses[term] = solver_figure(model->solver, (svms_quantity)term);
    masses[COMPONENT_MASSES] = masses[SVMS_MASS_STORED];
    for (size_t i = 0; count > 1 && i < count; i++)
        masses[COMPONENT_MASSES + i] = solver_figure(
            component_solver(model->solver, model->problem, i, SVMS_SPECIES), SVMS_MASS_COMPONENT);
    return COMPONENT_MASSES + count;
}
