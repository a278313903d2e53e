/* Data that are constant in time keep their values, and a multiplier of 1. */
#include "online/simulation/multipliers.h"

#include "common/error.h"

enum { SOURCE_MULTIPLIER = 2 };

static svms_status find_multipliers(void *context, double time, double *multipliers)
{
    const struct model *model = context;
    const struct list nodes = model->nodes;
    time = time < model->leg.latest ? time : model->leg.latest;
    for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++) {
        const struct problem_end *end = &model->problem->ends[side];
        const double *position = &nodes.values[side == SVMS_LEFT ? 0 : nodes.count - 1];
        if (!field_varies_in_t(end->value))
            continue;
        SVMS_TRY(end->type == SVMS_END_INFLOW || end->type == SVMS_END_FLUX
                     ? amount_at(model, end->value, *position, time, &multipliers[side])
                     : field_values(end->value, position, 1, time, &multipliers[side]));
    }
    struct field *source =
        model->source_multiplier ? model->source_multiplier : model->problem->source;
    if (!field_varies_in_t(source))
        return SVMS_OK;
    return amount_at(model, source, nodes.values[0], time, &multipliers[SOURCE_MULTIPLIER]);
}

static svms_status start_source(struct model *model)
{
    const struct field *source = model->problem->source;
    if (!field_varies_in_x(source))
        return svms_solver_set_source(model->solver, &(const double){1}, 1, NULL);
    SVMS_TRY(field_factor(source, AXIS_T, &model->source_multiplier));
    struct field *profile = NULL;
    svms_status status = field_factor(source, AXIS_X, &profile);
    if (status == SVMS_OK)
        status = set_source_profile(model, profile, model->problem->start);
    field_factor_destroy(profile);
    return status;
}

svms_status multipliers_start(struct model *model, svms_callback forcing)
{
    const struct problem *problem = model->problem;
    const bool changes_shape = field_varies_in_x(problem->source) &&
                               field_varies_in_t(problem->source) &&
                               !field_separates(problem->source);
    const bool multiplies = forcing && !model->options.degree && !changes_shape;
    field_factor_destroy(model->source_multiplier);
    model->source_multiplier = NULL;
    SVMS_TRY(svms_solver_on_forcing(model->solver, multiplies ? NULL : forcing, model));
    SVMS_TRY(
        svms_solver_on_multipliers(model->solver, multiplies ? find_multipliers : NULL, model));
    for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT && multiplies; side++)
        if (field_varies_in_t(problem->ends[side].value))
            SVMS_TRY(svms_solver_set_end(model->solver, side, problem->ends[side].type, 1));
    return multiplies && field_varies_in_t(problem->source) ? start_source(model) : SVMS_OK;
}
