/* A mass goes in when the step after its time begins. So a report at that very time, and a
 * checkpoint, hold the state before it, and nothing has to remember what has been released. */
#include "online/simulation/releases.h"

#include "common/error.h"

#include <float.h>

bool release_is_due(const struct problem *problem, const struct release *release, double from,
                    double to)
{
    /* The stop that stands for its time may differ from it by rounding. */
    const double time = release->time + 64 * DBL_EPSILON * greatest_size(run_interval(problem));
    return release->mass != 0 && from <= time && time < to;
}

bool release_has_rate(const struct problem *problem, const struct release *release)
{
    return field_varies_in_t(release->rate) ||
           field_unchecked_value(release->rate, release->position, problem->start) != 0;
}

svms_status releases_add_masses(const struct model *model)
{
    const struct problem *problem = model->problem;
    for (size_t i = 0; i < problem->release_count; i++) {
        const struct release *release = &problem->releases[i];
        if (release_is_due(problem, release, model->leg.from, model->leg.to))
            SVMS_TRY(svms_solver_release(model_species(model, release->species), release->position,
                                         release->mass));
    }
    return SVMS_OK;
}

static svms_status rate_at(struct model *model, size_t index, double time, double *rate)
{
    const struct release *release = &model->problem->releases[index];
    *rate = 0;
    if (!field_varies_in_t(release->rate))
        return field_values(release->rate, &release->position, 1, time, rate);
    if (model->leg.count == 0)
        return SVMS_OK;
    return projected_value(&model->projected, release->rate, release->position, time,
                           model->leg.step, &model->rates[index], rate);
}

svms_status releases_set_rates(struct model *model, double time)
{
    const struct problem *problem = model->problem;
    double positions[MAX_RELEASES], rates[MAX_RELEASES];
    for (size_t species = 0; problem->release_count && species < problem->species_count;
         species++) {
        size_t count = 0;
        for (size_t i = 0; i < problem->release_count; i++) {
            const struct release *release = &problem->releases[i];
            if (release->species != species || !release_has_rate(problem, release))
                continue;
            positions[count] = release->position;
            SVMS_TRY(rate_at(model, i, time, &rates[count++]));
        }
        SVMS_TRY(svms_solver_set_releases(model_species(model, species), positions, rates, count));
    }
    return SVMS_OK;
}
