/* One timed solve through the public C API, from creating the solver to reading its solution.
 * with_svms.py loads this file and mirrors its structure. */
#include "common/error.h"
#include "online/solver/float_mode.h"
#include "svms.h"
#include "tests/race/clock.h"

#include <math.h>

struct run {
    svms_table *table;
    int order, degree; /* "memory" has none */
    svms_end_type left, right;
    double inlet, end;
    double zone_capacity, exchange, inflow_time; /* 0 unless the points are times at the outlet */
    size_t steps, elements, coefficient_count, point_count;
    const double *nodes, *initial;
    const double *within; /* the initial value's sub-grid moments, or its samples */
    const double *points;
    const double *velocity, *diffusion, *capacity;
    double *solution, *at_points;
};

/* Returns the seconds, or -1 after a failure. */
double race_svms(const struct run *run);
/* Calls a peer with subnormal numbers flushed to zero, as they are in the steps of svms. */
void race_without_subnormals(void (*peer)(void));

static svms_status create(const struct run *run, svms_solver **solver)
{
    svms_options options = SVMS_OPTIONS_INIT;
    options.method = run->degree ? "legendre" : "memory";
    options.order = run->order;
    options.degree = run->degree;
    options.zones = run->exchange > 0;
    options.table = run->table;
    return svms_solver_create(&options, run->nodes, run->elements + 1, solver);
}

static svms_status state_problem(const struct run *run, svms_solver *solver)
{
    const size_t count = run->coefficient_count;
    SVMS_TRY(svms_solver_set_coefficient(solver, SVMS_VELOCITY, run->velocity, 1));
    SVMS_TRY(svms_solver_set_coefficient(solver, SVMS_DIFFUSION, run->diffusion, count));
    SVMS_TRY(svms_solver_set_coefficient(solver, SVMS_CAPACITY, run->capacity, count));
    SVMS_TRY(svms_solver_set_end(solver, SVMS_LEFT, run->left, run->inlet));
    SVMS_TRY(svms_solver_set_end(solver, SVMS_RIGHT, run->right, 0));
    if (!run->degree)
        return svms_solver_set_initial(solver, run->initial, run->elements + 1, run->within);
    return svms_solver_set_initial_samples(solver, run->within, svms_solver_sample_count(solver),
                                           run->initial);
}

/* Steps from `from` to `to`, and reads the outlet at the points from *next on that it passes. */
static svms_status trace_outlet(const struct run *run, svms_solver *solver, double from, double to,
                                size_t steps, size_t *next)
{
    const double step = (to - from) / (double)steps;
    for (size_t k = 1; k <= steps; k++) {
        double now = 0;
        SVMS_TRY(svms_solver_advance(solver, step, 1));
        SVMS_TRY(svms_solver_get(solver, SVMS_TIME, &now));
        for (; *next < run->point_count && run->points[*next] <= now + 1e-9 * step; ++*next) {
            SVMS_TRY(svms_solver_set_read_time(solver, fmin(run->points[*next], now)));
            SVMS_TRY(svms_solver_probes(solver, &run->at_points[*next], 1));
        }
    }
    return SVMS_OK;
}

static svms_status solve_breakthrough(const struct run *run, svms_solver *solver)
{
    svms_solver *zone = svms_solver_component(solver, SVMS_ZONE, 0);
    const size_t early = (size_t)ceil((double)run->steps * run->inflow_time / run->end);
    size_t next = 0;
    SVMS_TRY(svms_solver_set_coefficient(zone, SVMS_CAPACITY, &run->zone_capacity, 1));
    SVMS_TRY(svms_solver_set_coefficient(zone, SVMS_EXCHANGE, &run->exchange, 1));
    SVMS_TRY(svms_solver_set_probes(solver, &run->nodes[run->elements], 1));
    SVMS_TRY(trace_outlet(run, solver, 0, run->inflow_time, early, &next));
    SVMS_TRY(svms_solver_set_end(solver, SVMS_LEFT, run->left, 0));
    return trace_outlet(run, solver, run->inflow_time, run->end, run->steps - early, &next);
}

static svms_status solve(const struct run *run, svms_solver **solver)
{
    SVMS_TRY(create(run, solver));
    SVMS_TRY(state_problem(run, *solver));
    if (run->exchange > 0)
        return solve_breakthrough(run, *solver);
    SVMS_TRY(svms_solver_advance(*solver, run->end / (double)run->steps, run->steps));
    return svms_solver_solution(*solver, run->solution, run->elements + 1);
}

double race_svms(const struct run *run)
{
    svms_solver *solver = NULL;
    const double start = seconds_now();
    svms_status status = solve(run, &solver);
    const double seconds = seconds_now() - start;
    if (status == SVMS_OK && run->exchange == 0)
        status = svms_solver_evaluate(solver, run->points, run->point_count, run->at_points);
    svms_solver_destroy(solver);
    return status == SVMS_OK ? seconds : -1;
}

void race_without_subnormals(void (*peer)(void))
{
    const float_mode mode = float_mode_enter();
    peer();
    float_mode_restore(mode);
}
