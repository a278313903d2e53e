/* The checks of arguments that the public calls share. */
#include "common/error.h"
#include "online/solver/engine.h"

#include <math.h>

svms_status svms_check_pointers(const char *call, const void *solver, const void *argument)
{
    if (!solver || !argument)
        return svms_fail(SVMS_ERROR_ARGUMENT, "%s: %s is NULL", call,
                         solver ? "an array or result" : "the solver");
    return SVMS_OK;
}

svms_status svms_check_array(const char *call, const void *solver, const void *array, size_t count,
                             size_t expected)
{
    SVMS_TRY(svms_check_pointers(call, solver, expected ? array : solver));
    if (count != expected)
        return svms_fail(SVMS_ERROR_ARGUMENT, "%s: the count is %zu, but must be %zu", call, count,
                         expected);
    return SVMS_OK;
}

svms_status svms_check_finite(const char *name, const double *values, size_t count)
{
    for (size_t i = 0; values && i < count; i++)
        if (!isfinite(values[i]))
            return svms_fail(SVMS_ERROR_ARGUMENT, "%s is %g at index %zu; it must be finite", name,
                             values[i], i);
    return SVMS_OK;
}

svms_status svms_check_settable(const char *call, const svms_solver *solver)
{
    SVMS_TRY(svms_check_pointers(call, solver, solver));
    if (solver->kind == SVMS_FLUX_CONCENTRATION)
        return svms_fail(SVMS_ERROR_ARGUMENT, "%s: a flux concentration can only be read", call);
    return SVMS_OK;
}

svms_status svms_check_species(const char *call, const svms_solver *solver)
{
    SVMS_TRY(svms_check_settable(call, solver));
    if (solver->kind == SVMS_ZONE)
        return svms_fail(SVMS_ERROR_ARGUMENT, "%s takes a species, not a storage zone", call);
    return SVMS_OK;
}

svms_status svms_check_idle(const char *call, const svms_solver *solver)
{
    SVMS_TRY(svms_check_pointers(call, solver, solver));
    if (solver->engine->stepping)
        return svms_fail(SVMS_ERROR_ARGUMENT, "%s cannot be called from a callback", call);
    return SVMS_OK;
}
