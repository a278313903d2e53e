/* The coefficients at the ends, from midpoint values, and the floor on S that the ends call for. */
#include "common/error.h"
#include "online/solver/linear/linear.h"

#include <math.h>

/* A node that the flow leaves on every side is held by diffusion alone, and its row is a difference
 * of terms c^2 / S times its size. Where there may be such a node, S is kept above this share of c.
 */
#define LEAST_SPREAD 1e-7

/* A coefficient at the end itself, from its midpoint values in the three nearest elements. The
 * lesser of their two slopes is second order where it is smooth and ignores a jump; the result
 * keeps the sign of the nearest value. */
static double value_at_end(const struct engine *engine, int which, size_t member, svms_side side)
{
    const size_t elements = engine->layout.elements;
    if (elements < 3 || !engine->field[which].varies)
        return svms_field_at(engine, which, member, side == SVMS_LEFT ? 0 : elements - 1);
    double value[3], width[3];
    for (size_t k = 0; k < 3; k++) {
        const size_t element = side == SVMS_LEFT ? k : elements - 1 - k;
        value[k] = svms_field_at(engine, which, member, element);
        width[k] = svms_field_at(engine, FIELD_WIDTH, member, element);
    }
    const double near = (value[0] - value[1]) / (width[0] + width[1]);
    const double far = (value[1] - value[2]) / (width[1] + width[2]);
    if ((near > 0) != (far > 0))
        return value[0];
    const double extended = value[0] + width[0] * (fabs(near) < fabs(far) ? near : far);
    return (extended > 0) == (value[0] > 0) && value[0] != 0 ? extended : 0;
}

/* Returns whether the flow enters here with nothing to say what it carries. */
static bool prepare_end(struct svms_solver *solver, svms_side side)
{
    struct engine *engine = solver->engine;
    const size_t member = solver->member;
    const size_t element = side == SVMS_LEFT ? 0 : engine->layout.elements - 1;
    const double inward = side == SVMS_LEFT ? 1 : -1;
    /* Where the flow leaves, the element's own velocity is the one that shapes its layer. */
    double inflow = inward * svms_field_at(engine, SVMS_VELOCITY, member, element);
    const bool enters = inflow > 0;
    if (enters)
        inflow = inward * value_at_end(engine, SVMS_VELOCITY, member, side);
    const struct end_coefficients at_end = {
        .inflow = inflow,
        .diffusion = value_at_end(engine, SVMS_DIFFUSION, member, side),
        .enters = enters,
        .diffuses = svms_field_at(engine, SVMS_DIFFUSION, member, element) != 0};
    const svms_status status = svms_prepare_end(solver, side, at_end);
    if (status != SVMS_OK)
        svms_member_fail(solver, status);
    return enters && svms_end_type_at(solver, side) != SVMS_END_VALUE &&
           engine->end[side].alpha.of[member] == 0;
}

svms_status svms_linear_prepare_ends(struct engine *engine)
{
    const struct lane_layout *layout = &engine->layout;
    SVMS_TRY(svms_check_growth(engine));
    if (is_up_to_date(&engine->derived, DERIVED_END_ROWS))
        return SVMS_OK;
    for (size_t member = 0; member < layout->members; member++) {
        struct svms_solver *solver = &engine->member[member];
        const bool left = prepare_end(solver, SVMS_LEFT), right = prepare_end(solver, SVMS_RIGHT);
        const double least = left || right || solver->flows_both_ways ? LEAST_SPREAD : 0;
        if (engine->least_spread.of[member] != least)
            note_change(&engine->derived, CHANGE_FOURIER_FLOOR);
        for (size_t lane = member; lane < layout->lanes; lane += layout->members)
            engine->least_spread.of[lane] = least;
    }
    SVMS_TRY(svms_lone_status(engine));
    mark_up_to_date(&engine->derived, DERIVED_END_ROWS);
    return SVMS_OK;
}
