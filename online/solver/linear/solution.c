/* Setting and reading the solution. Saved, it is u at the nodes, two moments per element, and each
 * element's modes. */
#include "online/solver/linear/linear.h"

static void scatter_or_zero(const struct svms_solver *member, const double *values, size_t offset,
                            size_t stride, double *rows, size_t column, size_t width)
{
    const struct lane_layout *layout = &member->engine->layout;
    const double zero = 0;
    svms_layout_scatter(layout, member->member, values ? values + offset : &zero,
                        values ? stride : 0, rows + column * layout->lanes, width);
}

/* NULL stands for zeros. */
static void write_solution(struct svms_solver *member, const double *values, const double *subgrid,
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
    engine->derived.last_stage_changed = false;
}

void svms_linear_set_initial(svms_solver *solver, const double *values, const double *subgrid)
{
    write_solution(solver, values, keeps_subgrid(solver->engine->method) ? subgrid : NULL, NULL);
}

size_t svms_last_node(const struct svms_solver *member)
{
    const struct engine *engine = member->engine;
    return engine->joints_at + engine->layout.pieces * engine->layout.members + member->member;
}

void svms_linear_solution(const svms_solver *solver, double *values)
{
    const struct lane_layout *layout = &solver->engine->layout;
    const double *state = solver->engine->state[0].data;
    svms_layout_gather(layout, solver->member, state, STATE_WIDTH, values, 1);
    values[layout->elements] = state[svms_last_node(solver)];
}

void svms_linear_subgrid(const svms_solver *solver, double *subgrid)
{
    const struct lane_layout *layout = &solver->engine->layout;
    const double *state = solver->engine->state[0].data;
    for (size_t end = 0; end < 2; end++)
        svms_layout_gather(layout, solver->member, state + (1 + end) * layout->lanes, STATE_WIDTH,
                           subgrid + end, 2);
}

size_t svms_linear_saved_count(const struct engine *engine)
{
    return engine->layout.elements * (STATE_WIDTH + engine->modes) + 1;
}

void svms_linear_save(const svms_solver *solver, double *values)
{
    const struct engine *engine = solver->engine;
    const size_t elements = engine->layout.elements, modes = engine->modes;
    const double *mode_rows = (const double *)engine->state[0].data + engine->modes_at;
    svms_linear_solution(solver, values);
    svms_linear_subgrid(solver, values + elements + 1);
    for (size_t j = 0; j < modes; j++)
        svms_layout_gather(&engine->layout, solver->member, mode_rows + j * engine->layout.lanes,
                           modes, values + 3 * elements + 1 + j, modes);
}

void svms_linear_restore(svms_solver *solver, const double *values)
{
    const size_t elements = solver->engine->layout.elements;
    write_solution(solver, values, values + elements + 1, values + 3 * elements + 1);
}
