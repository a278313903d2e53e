/* Setting and reading the solution. */
#include "common/error.h"
#include "online/solver/kernel.h"

static void scatter_or_zero(const struct svms_solver *member, const double *values, size_t offset,
                            size_t stride, double *rows, size_t column, size_t width)
{
    const struct lane_layout *layout = &member->engine->layout;
    const double zero = 0;
    svms_layout_scatter(layout, member->member, values ? values + offset : &zero,
                        values ? stride : 0, rows + column * layout->lanes, width);
}

void svms_write_solution(struct svms_solver *member, const double *values, const double *subgrid,
                         const double *modes)
{
    struct engine *engine = member->engine;
    const struct lane_layout *layout = &engine->layout;
    double *state = engine->state[0].data, *joint = state + engine->joints_at + member->member;
    scatter_or_zero(member, values, 0, 1, state, 0, STATE_WIDTH);
    for (size_t end = 0; end < 2; end++)
        scatter_or_zero(member, subgrid, end, 2, state, 1 + end, STATE_WIDTH);
    for (size_t j = 0; j < engine->modes; j++)
        scatter_or_zero(member, modes, j, engine->modes, state + engine->modes_at, j,
                        engine->modes);
    for (size_t b = 0; b < layout->blocks; b++)
        for (size_t i = 0; i < layout->block[b].pieces; i++, joint += layout->members)
            *joint = values[layout->block[b].element + i * layout->block[b].rows];
    *joint = values[layout->elements];
    svms_record_reset(member);
    note_change(&engine->derived, CHANGE_RESTART);
    engine->derived.last_stage_changed = false;
}

svms_status svms_solver_set_initial(svms_solver *solver, const double *values, size_t count,
                                    const double *subgrid)
{
    SVMS_TRY(svms_check_idle(__func__, solver));
    const size_t elements = solver->engine->layout.elements;
    SVMS_TRY(svms_check_array(__func__, solver, values, count, elements + 1));
    SVMS_TRY(svms_check_finite("the initial value", values, count));
    SVMS_TRY(svms_check_finite("a sub-grid moment of the initial value", subgrid, 2 * elements));
    svms_write_solution(solver, values, keeps_subgrid(solver->engine->method) ? subgrid : NULL,
                        NULL);
    return SVMS_OK;
}

size_t svms_last_node(const struct svms_solver *member)
{
    const struct engine *engine = member->engine;
    return engine->joints_at + engine->layout.pieces * engine->layout.members + member->member;
}

svms_status svms_solver_solution(const svms_solver *solver, double *values, size_t count)
{
    SVMS_TRY(svms_solver_status(solver));
    const struct lane_layout *layout = &solver->engine->layout;
    SVMS_TRY(svms_check_array(__func__, solver, values, count, layout->elements + 1));
    const double *state = solver->engine->state[0].data;
    svms_layout_gather(layout, solver->member, state, STATE_WIDTH, values, 1);
    values[layout->elements] = state[svms_last_node(solver)];
    return SVMS_OK;
}

svms_status svms_solver_subgrid(const svms_solver *solver, double *subgrid, size_t count)
{
    SVMS_TRY(svms_solver_status(solver));
    const struct lane_layout *layout = &solver->engine->layout;
    SVMS_TRY(svms_check_array(__func__, solver, subgrid, count, 2 * layout->elements));
    const double *state = solver->engine->state[0].data;
    for (size_t end = 0; end < 2; end++)
        svms_layout_gather(layout, solver->member, state + (1 + end) * layout->lanes, STATE_WIDTH,
                           subgrid + end, 2);
    return SVMS_OK;
}
