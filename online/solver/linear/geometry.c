/* Cylinders and spheres: the coefficients and the source of each element are multiplied by its mean
 * area. That keeps volumes exact and a uniform solution uniform, and is of second order. */
#include "common/error.h"
#include "online/solver/linear/linear.h"

static double mean_area(svms_geometry geometry, const double ends[2])
{
    const double middle = svms_area(geometry, 0.5 * ends[0] + 0.5 * ends[1]);
    return (svms_area(geometry, ends[0]) + 4 * middle + svms_area(geometry, ends[1])) / 6;
}

static const double *weigh(const struct engine *engine, svms_geometry geometry,
                           const double *values, size_t stride)
{
    double *weighted = engine->weighted.data;
    for (size_t i = 0; i < engine->layout.elements; i++)
        weighted[i] = mean_area(geometry, engine->setting->nodes + i) * values[i * stride];
    return weighted;
}

const double *svms_linear_weigh(const svms_solver *solver, const double *values, size_t *stride)
{
    if (solver->geometry == SVMS_SLAB)
        return values;
    values = weigh(solver->engine, solver->geometry, values, *stride);
    *stride = 1;
    return values;
}

svms_status svms_linear_set_geometry(svms_solver *solver, svms_geometry geometry)
{
    struct engine *engine = solver->engine;
    const size_t elements = engine->layout.elements;
    SVMS_TRY(svms_reserve(&engine->weighted, elements, sizeof(double)));
    return svms_field_set(engine, SVMS_CAPACITY, solver->member,
                          weigh(engine, geometry, (const double[]){1}, 0), elements);
}
