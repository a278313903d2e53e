/* The six end types, each as a fixed value or as an outward diffusive flux alpha u - beta value. */
#include "common/error.h"
#include "online/solver/engine.h"

void svms_prepare_end(svms_solver *solver, svms_side side, struct end_coefficients at_end)
{
    struct engine *engine = solver->engine;
    const size_t member = solver->member;
    const svms_end_type type = solver->end_type[side];
    const double inflow = at_end.inflow;
    double alpha = 0, beta = 0;
    if (type == SVMS_END_GRADIENT)
        beta = side == SVMS_LEFT ? -at_end.diffusion : at_end.diffusion;
    else if (type == SVMS_END_FLUX)
        alpha = inflow, beta = 1;
    else if (type == SVMS_END_INFLOW && at_end.enters)
        alpha = beta = inflow;
    else if (type == SVMS_END_ROBIN)
        alpha = beta = solver->transfer[side];
    if (type == SVMS_END_FLUX && inflow < 0 && !at_end.diffuses) {
        svms_set_message("at t = %.9g the flow runs into the flux end on the %s, where the "
                         "diffusion is 0, so no finite solution has that flux; make it an outflow "
                         "or inflow end",
                         engine->time, side_name(side));
        svms_member_fail(solver, SVMS_ERROR_ARGUMENT);
    }
    struct end_row *row = &engine->end[side];
    row->fixed.of[member] = type == SVMS_END_VALUE;
    row->alpha.of[member] = alpha;
    row->beta.of[member] = beta;
    row->inflow.of[member] = inflow;
}
