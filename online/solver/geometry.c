/* Cylinders and spheres. Multiplied by the area of the surface at x, their equation is that of a
 * slab, so the backends only weigh their data. */
#include "common/error.h"
#include "online/solver/backend.h"

#include <math.h>

double svms_area(svms_geometry geometry, double x)
{
    return geometry == SVMS_SLAB ? 1 : geometry == SVMS_CYLINDER ? 2 * M_PI * x : 4 * M_PI * x * x;
}

svms_status svms_solver_set_geometry(svms_solver *solver, svms_geometry geometry)
{
    SVMS_TRY(svms_check_idle(__func__, solver));
    svms_solver *whole = whole_solver(solver);
    const double start = solver->engine->setting->nodes[0];
    if ((unsigned)geometry > SVMS_SPHERE)
        return svms_fail(SVMS_ERROR_ARGUMENT, "there is no geometry number %d", (int)geometry);
    if (geometry == whole->geometry)
        return SVMS_OK;
    if (whole->geometry_is_fixed)
        return svms_fail(SVMS_ERROR_ARGUMENT,
                         "the geometry cannot change once a coefficient or source is set, a mass "
                         "released or a step taken");
    if (start < 0)
        return svms_fail(SVMS_ERROR_ARGUMENT,
                         "the mesh starts at %.9g, but a radius cannot be negative", start);
    if (whole->end_type[0] == SVMS_END_PERIODIC || whole->end_type[1] == SVMS_END_PERIODIC)
        return svms_fail(SVMS_ERROR_ARGUMENT, "periodic ends need a slab");
    SVMS_TRY(solver->engine->backend->set_geometry(whole, geometry));
    whole->geometry = geometry;
    note_change(&solver->engine->derived, CHANGE_COEFFICIENT);
    return SVMS_OK;
}
