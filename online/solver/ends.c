/* The end types, each as a fixed value or as an outward diffusive flux alpha u - beta value. */
#include "common/error.h"
#include "online/solver/engine.h"

static double end_area(const svms_solver *solver, svms_side side)
{
    const struct setting *setting = solver->engine->setting;
    return svms_area(solver->geometry, setting->nodes[side == SVMS_LEFT ? 0 : setting->elements]);
}

svms_end_type svms_end_type_at(const svms_solver *solver, svms_side side)
{
    return end_area(solver, side) == 0 ? SVMS_END_OUTFLOW : solver->end_type[side];
}

static svms_status check_end(const svms_solver *solver, svms_side side, double alpha,
                             struct end_coefficients at_end)
{
    const svms_end_type type = svms_end_type_at(solver, side);
    if (type == SVMS_END_PERIODIC && solver->end_type[!side] != SVMS_END_PERIODIC)
        return svms_fail(SVMS_ERROR_ARGUMENT, "the %s end is periodic, but the other is not",
                         side_name(side));
    if (at_end.diffuses || type == SVMS_END_VALUE || type == SVMS_END_PERIODIC)
        return SVMS_OK;
    if (type == SVMS_END_FLUX && at_end.inflow < 0)
        return svms_fail(SVMS_ERROR_ARGUMENT,
                         "at t = %.9g the flow runs into the flux end on the %s, where the "
                         "diffusion is 0, so no finite solution has that flux; make it an outflow "
                         "or inflow end",
                         solver->engine->time, side_name(side));
    if (at_end.conservative && at_end.inflow > 0 && alpha == 0)
        return svms_fail(SVMS_ERROR_ARGUMENT,
                         "at t = %.9g the flow enters on the %s, where the diffusion is 0 and "
                         "nothing says what it carries; make that an inflow end",
                         solver->engine->time, side_name(side));
    return SVMS_OK;
}

svms_status svms_prepare_end(svms_solver *solver, svms_side side, struct end_coefficients at_end)
{
    const size_t member = solver->member;
    const svms_end_type type = svms_end_type_at(solver, side);
    const double inflow = at_end.inflow, area = end_area(solver, side);
    double alpha = 0, beta = 0;
    if (type == SVMS_END_GRADIENT)
        beta = side == SVMS_LEFT ? -at_end.diffusion : at_end.diffusion;
    else if (type == SVMS_END_FLUX || (area == 0 && at_end.conservative))
        alpha = inflow, beta = area;
    else if (type == SVMS_END_INFLOW && at_end.enters)
        alpha = beta = inflow;
    else if (type == SVMS_END_ROBIN)
        alpha = beta = area * solver->transfer[side];
    struct end_row *row = &solver->engine->end[side];
    row->fixed.of[member] = type == SVMS_END_VALUE || type == SVMS_END_PERIODIC;
    row->alpha.of[member] = alpha;
    row->beta.of[member] = beta;
    row->inflow.of[member] = inflow;
    return check_end(solver, side, alpha, at_end);
}
