/* The calls that state a problem: coefficients, source, initial value, ends, clock and callbacks.
 */
#include "common/error.h"
#include "online/solver/backend.h"
#include "online/solver/kernel.h"

#include <float.h>
#include <math.h>

static const struct rule {
    const char *name, *demand;
    double least;
} rules[] =
    {
        [SVMS_VELOCITY] = {"the velocity", "finite", -DBL_MAX},
        [SVMS_DIFFUSION] = {"the diffusion", "finite and not negative", 0},
        [SVMS_CAPACITY] = {"the capacity", "finite and positive", DBL_MIN},
        [SVMS_DECAY] = {"the decay", "finite", -DBL_MAX},
        [SVMS_EXCHANGE] = {"the exchange", "finite and not negative", 0},
},
  zone_capacity_rule = {"the capacity of a zone", "finite and not negative", 0};

static svms_status blame_value(const struct engine *engine, const struct rule *rule,
                               const double *values, size_t count)
{
    size_t i = 0;
    while (i + 1 < count && values[i] >= rule->least && values[i] <= DBL_MAX)
        i++;
    if (count == 1)
        return svms_fail(SVMS_ERROR_ARGUMENT, "%s is %g; it must be %s", rule->name, values[0],
                         rule->demand);
    const double *nodes = engine->setting->nodes;
    const size_t samples = (size_t)engine->setting->choices.degree + 1;
    const size_t element = count > engine->layout.elements ? i / samples : i;
    return svms_fail(SVMS_ERROR_ARGUMENT, "%s is %g in element %zu, at x = %.9g; it must be %s",
                     rule->name, values[i], element, (nodes[element] + nodes[element + 1]) / 2,
                     rule->demand);
}

static svms_status check_coefficient_number(const svms_solver *solver, svms_coefficient which)
{
    if ((unsigned)which > SVMS_EXCHANGE)
        return svms_fail(SVMS_ERROR_ARGUMENT, "there is no coefficient number %d", (int)which);
    SVMS_TRY(svms_check_settable(rules[which].name, solver));
    if (solver->kind == SVMS_ZONE ? which < SVMS_CAPACITY : which == SVMS_EXCHANGE)
        return svms_fail(SVMS_ERROR_ARGUMENT, "%s is a coefficient of a %s", rules[which].name,
                         which == SVMS_EXCHANGE ? "storage zone" : "species");
    return SVMS_OK;
}

svms_status svms_check_may_change(const svms_solver *solver, svms_coefficient which)
{
    const bool stepped = whole_solver(solver)->stepped;
    if (stepped && which == SVMS_CAPACITY)
        return svms_fail(SVMS_ERROR_ARGUMENT, "the capacity cannot change once a step is taken");
    if (stepped && solver->engine->modes && which != SVMS_DECAY)
        return svms_fail(SVMS_ERROR_METHOD,
                         "spectral cannot follow %s as it changes in time, since its modes depend "
                         "on it; use memory",
                         rules[which].name);
    return SVMS_OK;
}

svms_status svms_check_coefficient(const svms_solver *solver, svms_coefficient which,
                                   const double *values, size_t count, double range[2])
{
    SVMS_TRY(check_coefficient_number(solver, which));
    const struct rule *rule =
        solver->kind == SVMS_ZONE && which == SVMS_CAPACITY ? &zone_capacity_rule : &rules[which];
    if (!solver->engine->kernel->finite_range(values, count, range) || range[0] < rule->least)
        return blame_value(solver->engine, rule, values, count);
    return SVMS_OK;
}

void svms_note_coefficient(svms_solver *solver, svms_coefficient which, const double range[2])
{
    whole_solver(solver)->geometry_is_fixed = true;
    solver->engine->may_grow |= which == SVMS_DECAY && range[0] < 0;
    note_change(&solver->engine->derived, CHANGE_COEFFICIENT);
}

svms_status svms_solver_set_coefficient(svms_solver *solver, svms_coefficient which,
                                        const double *values, size_t count)
{
    SVMS_TRY(svms_check_pointers(__func__, solver, values));
    struct engine *engine = solver->engine;
    SVMS_TRY(svms_check_array(__func__, solver, values, count,
                              count == 1 ? 1 : engine->layout.elements));
    SVMS_TRY(check_coefficient_number(solver, which));
    if (engine->backend->has_coefficient(solver, which, values, count))
        return SVMS_OK;
    double range[2];
    SVMS_TRY(svms_check_coefficient(solver, which, values, count, range));
    SVMS_TRY(svms_check_may_change(solver, which));
    SVMS_TRY(engine->backend->set_coefficient(solver, which, values, count, range));
    svms_note_coefficient(solver, which, range);
    return SVMS_OK;
}

svms_status svms_solver_set_source(svms_solver *solver, const double *values, size_t count,
                                   const double *subgrid)
{
    SVMS_TRY(svms_check_pointers(__func__, solver, values));
    SVMS_TRY(svms_check_species(__func__, solver));
    const size_t elements = solver->engine->layout.elements;
    if (count != 1 && count != elements + 1 && count != 2 * elements)
        return svms_fail(SVMS_ERROR_ARGUMENT, "%s: the count is %zu, but must be 1, %zu or %zu",
                         __func__, count, elements + 1, 2 * elements);
    SVMS_TRY(svms_check_finite("the source", values, count));
    SVMS_TRY(svms_check_finite("a sub-grid moment of the source", subgrid, 2 * elements));
    const size_t stride = count == 1 ? 0 : count == elements + 1 ? 1 : 2;
    SVMS_TRY(solver->engine->backend->set_source(solver, values, stride, subgrid));
    whole_solver(solver)->geometry_is_fixed = true;
    return SVMS_OK;
}

svms_status svms_solver_set_initial(svms_solver *solver, const double *values, size_t count,
                                    const double *subgrid)
{
    SVMS_TRY(svms_check_idle(__func__, solver));
    SVMS_TRY(svms_check_settable(__func__, solver));
    const size_t elements = solver->engine->layout.elements;
    SVMS_TRY(svms_check_array(__func__, solver, values, count, elements + 1));
    SVMS_TRY(svms_check_finite("the initial value", values, count));
    SVMS_TRY(svms_check_finite("a sub-grid moment of the initial value", subgrid, 2 * elements));
    solver->engine->backend->set_initial(solver, values, subgrid);
    svms_record_restart(solver);
    return SVMS_OK;
}

static svms_status check_side(const char *call, const svms_solver *solver, svms_side side)
{
    SVMS_TRY(svms_check_species(call, solver));
    if ((unsigned)side > SVMS_RIGHT)
        return svms_fail(SVMS_ERROR_ARGUMENT, "%s: there is no side number %d", call, (int)side);
    return SVMS_OK;
}

static svms_status change_end_type(svms_solver *solver, svms_side side, svms_end_type type)
{
    if (type == SVMS_END_PERIODIC && !solver->engine->legendre)
        return svms_fail(SVMS_ERROR_METHOD, "a periodic end needs the method legendre, not %s",
                         solver->engine->method->name);
    if (type == SVMS_END_PERIODIC && solver->geometry != SVMS_SLAB)
        return svms_fail(SVMS_ERROR_ARGUMENT, "periodic ends need a slab");
    solver->end_type[side] = type;
    note_change(&solver->engine->derived, CHANGE_END_CONDITION);
    return SVMS_OK;
}

svms_status svms_solver_set_end(svms_solver *solver, svms_side side, svms_end_type type,
                                double value)
{
    SVMS_TRY(check_side(__func__, solver, side));
    if ((unsigned)type > SVMS_END_PERIODIC)
        return svms_fail(SVMS_ERROR_ARGUMENT, "there is no end type number %d", (int)type);
    if (!isfinite(value))
        return svms_fail(SVMS_ERROR_ARGUMENT, "the value at the %s end is %g; it must be finite",
                         side_name(side), value);
    svms_solver *whole = whole_solver(solver);
    if (whole->end_type[side] != type)
        SVMS_TRY(change_end_type(whole, side, type));
    *solver->end_value[side] = type == SVMS_END_PERIODIC ? 0 : value;
    return SVMS_OK;
}

svms_status svms_solver_set_transfer(svms_solver *solver, svms_side side, double transfer)
{
    SVMS_TRY(check_side(__func__, solver, side));
    if (!(transfer >= 0 && transfer <= DBL_MAX))
        return svms_fail(SVMS_ERROR_ARGUMENT,
                         "the transfer at the %s end is %g; it must be finite and not negative",
                         side_name(side), transfer);
    if (whole_solver(solver)->transfer[side] != transfer)
        note_change(&solver->engine->derived, CHANGE_END_CONDITION);
    whole_solver(solver)->transfer[side] = transfer;
    return SVMS_OK;
}

svms_status svms_solver_set_time(svms_solver *solver, double time)
{
    SVMS_TRY(svms_check_idle(__func__, solver));
    if (!isfinite(time))
        return svms_fail(SVMS_ERROR_ARGUMENT, "the time is %g; it must be finite", time);
    solver->engine->setting->clock = time;
    return SVMS_OK;
}

svms_status svms_solver_on_coefficients(svms_solver *solver, svms_callback callback, void *context)
{
    SVMS_TRY(svms_check_idle(__func__, solver));
    if (callback && solver->engine->scheme.chained)
        return svms_fail(SVMS_ERROR_METHOD,
                         "order %d needs coefficients that are constant in time; while they "
                         "change, the highest order is %d",
                         solver->engine->scheme.order, MAX_SDIRK_ORDER);
    whole_solver(solver)->callback[ON_COEFFICIENTS] = (struct callback){callback, context};
    return SVMS_OK;
}

svms_status svms_solver_on_forcing(svms_solver *solver, svms_callback callback, void *context)
{
    SVMS_TRY(svms_check_idle(__func__, solver));
    whole_solver(solver)->callback[ON_FORCING] = (struct callback){callback, context};
    return SVMS_OK;
}
