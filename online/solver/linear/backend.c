/* Making the backend, giving it a problem, and its table of calls. */
#include "common/error.h"
#include "common/memory.h"
#include "online/solver/linear/linear.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* Nodes that are evenly spaced but for their own rounding get one width, and the fast kernels. */
static bool is_even(const double *nodes, size_t elements, double width)
{
    const double rounding = 4 * DBL_EPSILON * fmax(fabs(nodes[0]), fabs(nodes[elements]));
    const double slack = fmin(rounding, 1e-6 * width);
    for (size_t i = 1; i < elements; i++)
        if (fabs(nodes[i] - (nodes[0] + (double)i * width)) > slack)
            return false;
    return true;
}

static svms_status set_widths(struct engine *engine)
{
    const double *nodes = engine->setting->nodes;
    const size_t elements = engine->layout.elements;
    const double even = (nodes[elements] - nodes[0]) / (double)elements;
    const size_t count = is_even(nodes, elements, even) ? 1 : elements;
    double *widths = svms_allocate(count, sizeof *widths);
    if (!widths)
        return SVMS_ERROR_MEMORY;
    for (size_t i = 0; i < count; i++)
        widths[i] = count == 1 ? even : nodes[i + 1] - nodes[i];
    svms_status status = SVMS_OK;
    for (size_t member = 0; member < engine->layout.members && status == SVMS_OK; member++)
        status = svms_field_set(engine, FIELD_WIDTH, member, widths, count);
    free(widths);
    return status;
}

static svms_status create(struct engine *engine)
{
    const struct choices *choices = &engine->setting->choices;
    const size_t width = choices->kernel->lanes;
    struct lane_layout *layout = &engine->layout;
    SVMS_TRY(
        svms_layout_make(layout, engine->setting->elements, width, engine->in_batch ? width : 1));
    engine->coupling = engine->in_batch ? &choices->kernel->coupling : &svms_kernel_plain.coupling;
    engine->view.cubic = choices->order > 1;
    engine->view.table = choices->table;
    engine->joint_pitch = (layout->blocks + 1) * width;
    engine->joints_at = layout->rows * STATE_WIDTH * width;
    engine->modes_at = engine->joints_at + engine->joint_pitch;
    engine->state_size = engine->modes_at + layout->rows * engine->modes * width;
    for (size_t lane = 0; lane < MAX_LANES; lane++)
        engine->field[SVMS_CAPACITY].constant.of[lane] = 1;
    SVMS_TRY(svms_reserve(&engine->state[0], engine->state_size, sizeof(double)));
    SVMS_TRY(svms_reserve(&engine->joints, JOINT_COLUMNS * engine->joint_pitch, sizeof(double)));
    return set_widths(engine);
}

static void destroy(struct engine *engine)
{
    const struct buffer buffers[] = {
        engine->source,        engine->elements,   engine->responses,  engine->eliminations,
        engine->substitutions, engine->fused_rows, engine->fused_ends, engine->step_starts,
        engine->mode_rows,     engine->joints,     engine->samples,    engine->logged_probes,
        engine->weighted};
    for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++)
        free(buffers[i].data);
    for (size_t i = 0; i <= MAX_STAGES; i++)
        free(engine->state[i].data);
    for (size_t i = 0; i < FIELDS; i++)
        free(engine->field[i].rows.data);
    free(engine->layout.block);
}

static const double *weigh_coefficient(const svms_solver *solver, const double *values,
                                       size_t *count)
{
    size_t stride = *count > 1;
    values = svms_linear_weigh(solver, values, &stride);
    *count = stride ? solver->engine->layout.elements : 1;
    return values;
}

static bool has_coefficient(const svms_solver *solver, svms_coefficient which, const double *values,
                            size_t count)
{
    values = weigh_coefficient(solver, values, &count);
    return svms_field_equals(solver->engine, (int)which, solver->member, values, count);
}

static bool any_decay(const struct engine *engine)
{
    bool decays = engine->field[SVMS_DECAY].varies;
    for (size_t member = 0; member < engine->layout.members; member++)
        decays |= engine->field[SVMS_DECAY].constant.of[member] != 0;
    return decays;
}

static svms_status set_coefficient(svms_solver *solver, svms_coefficient which,
                                   const double *values, size_t count, const double range[2])
{
    struct engine *engine = solver->engine;
    values = weigh_coefficient(solver, values, &count);
    SVMS_TRY(svms_field_set(engine, (int)which, solver->member, values, count));
    if (which == SVMS_VELOCITY)
        solver->flows_both_ways = range[0] < 0 && range[1] > 0;
    if (which == SVMS_DECAY)
        engine->decays = any_decay(engine);
    return SVMS_OK;
}

static void set_source_column(const svms_solver *solver, size_t column, const double *values,
                              size_t stride)
{
    const struct engine *engine = solver->engine;
    values = svms_linear_weigh(solver, values, &stride);
    svms_layout_scatter(&engine->layout, solver->member, values, stride,
                        (double *)engine->source.data + column * engine->layout.lanes,
                        SOURCE_WIDTH);
}

static svms_status set_source(svms_solver *solver, const double *values, size_t stride,
                              const double *subgrid)
{
    struct engine *engine = solver->engine;
    const struct lane_layout *layout = &engine->layout;
    if (!engine->source.data && stride == 0 && values[0] == 0 && !subgrid)
        return SVMS_OK;
    SVMS_TRY(
        svms_reserve(&engine->source, layout->rows * SOURCE_WIDTH * layout->lanes, sizeof(double)));
    const double zero = 0;
    for (size_t end = 0; end < 2; end++) {
        set_source_column(solver, end, values + (stride ? end : 0), stride);
        set_source_column(solver, 2 + end, subgrid ? subgrid + end : &zero, subgrid ? 2 : 0);
    }
    return SVMS_OK;
}

static double longest_stage(const svms_solver *solver)
{
    const struct engine *engine = solver->engine;
    const bool varies = engine->field[SVMS_CAPACITY].varies || engine->field[SVMS_DECAY].varies;
    double longest = INFINITY;
    for (size_t i = 0; i < (varies ? engine->layout.elements : 1); i++)
        longest =
            shorter_for_growth(longest, svms_field_at(engine, SVMS_CAPACITY, solver->member, i),
                               svms_field_at(engine, SVMS_DECAY, solver->member, i));
    return longest;
}

static void integrate_mass(struct engine *engine)
{
    engine->kernel->integrate_mass(engine);
}

const struct backend svms_linear_backend = {
    .members_in_lanes = true,
    .create = create,
    .destroy = destroy,
    .set_geometry = svms_linear_set_geometry,
    .has_coefficient = has_coefficient,
    .set_coefficient = set_coefficient,
    .set_source = set_source,
    .set_initial = svms_linear_set_initial,
    .longest_stage = longest_stage,
    .take_steps = svms_linear_take_steps,
    .solution = svms_linear_solution,
    .subgrid = svms_linear_subgrid,
    .evaluate = svms_linear_evaluate,
    .probe_size = sizeof(struct linear_probe),
    .place_probe = svms_linear_place_probe,
    .probes = svms_linear_probes,
    .integrate_mass = integrate_mass,
    .saved_count = svms_linear_saved_count,
    .save = svms_linear_save,
    .restore = svms_linear_restore,
};
