/* The library takes a polynomial as its values at the Gauss points, which is exact. */
#include "online/simulation/projected_data.h"

#include "common/error.h"

#include <stdlib.h>

void projected_data_release(struct projected_data *data)
{
    free(data->positions.values);
    free(data->samples.values);
    projector_release(&data->projector);
}

static svms_status reserve_samples(struct projected_data *data)
{
    data->samples.count = svms_solver_sample_count(data->solver);
    return numbers_reserve(&data->samples, data->samples.count);
}

static svms_status project(struct projected_data *data, struct field *field, struct interval times,
                           double time)
{
    struct projection_in_x request = {field, NULL, data->nodes, data->options.degree, time};
    SVMS_TRY(panels_of(data->panels, field, interval_of(data->nodes), times, &request.smoothness));
    SVMS_TRY(reserve_samples(data));
    return project_in_x(&data->projector, &request, data->samples.values, NULL);
}

svms_status projected_set_initial(struct projected_data *data, svms_solver *component,
                                  struct field *field)
{
    SVMS_TRY(project(data, field, point_interval(data->run.low), data->run.low));
    return svms_solver_set_initial_samples(component, data->samples.values, data->samples.count,
                                           NULL);
}

svms_status projected_set_source(struct projected_data *data, svms_solver *component,
                                 struct field *field, double time)
{
    SVMS_TRY(project(data, field, data->run, time));
    return svms_solver_set_source_samples(component, data->samples.values, data->samples.count);
}

svms_status projected_set_coefficient(struct projected_data *data, svms_solver *component,
                                      svms_coefficient which, struct field *field, double time)
{
    SVMS_TRY(reserve_samples(data));
    const size_t count = data->samples.count;
    if (data->positions.count == 0) {
        SVMS_TRY(numbers_reserve(&data->positions, count));
        SVMS_TRY(svms_solver_sample_positions(data->solver, data->positions.values, count));
        data->positions.count = count;
    }
    SVMS_TRY(field_values(field, data->positions.values, count, time, data->samples.values));
    return svms_solver_set_coefficient_samples(component, which, data->samples.values, count);
}

svms_status projected_value(struct projected_data *data, struct field *field, double position,
                            double time, double step, struct step_polynomial *kept, double *value)
{
    double from = 0;
    SVMS_TRY(svms_solver_get(data->solver, SVMS_TIME, &from));
    if (kept->step.low != from || kept->step.high != from + step) {
        struct projection_in_t request = {
            field, NULL, position, {from, from + step}, data->options.order};
        SVMS_TRY(panels_of(data->panels, field, point_interval(position), data->run,
                           &request.smoothness));
        SVMS_TRY(project_in_t(&data->projector, &request, kept, NULL));
    }
    if (kept->terms == 0)
        return field_values(field, &position, 1, time, value);
    *value = step_polynomial_at(kept, time);
    return SVMS_OK;
}
