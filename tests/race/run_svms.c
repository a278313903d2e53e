/* One timed solve through the public C API, from creating the solver to reading its solution.
 * with_svms.py loads this file and mirrors its structure. */
#include "online/solver/float_mode.h"
#include "svms.h"
#include "tests/race/clock.h"

#include <stdbool.h>

struct run {
    svms_table *table;
    int order;
    svms_end_type left, right;
    double inlet, end;
    size_t steps, elements, coefficient_count, point_count;
    const double *nodes, *initial, *subgrid, *points;
    const double *velocity, *diffusion, *capacity;
    double *solution, *at_points;
};

/* Returns the seconds, or -1 after a failure. */
double race_svms(const struct run *run);
/* Calls a peer with subnormal numbers flushed to zero, as they are in the steps of svms. */
void race_without_subnormals(void (*peer)(void));

static bool solve(const struct run *run, svms_solver **created)
{
    svms_options options = SVMS_OPTIONS_INIT;
    options.method = "memory";
    options.order = run->order;
    options.table = run->table;
    const size_t nodes = run->elements + 1, count = run->coefficient_count;
    if (svms_solver_create(&options, run->nodes, nodes, created) != SVMS_OK)
        return false;
    svms_solver *solver = *created;
    return svms_solver_set_coefficient(solver, SVMS_VELOCITY, run->velocity, 1) == SVMS_OK &&
           svms_solver_set_coefficient(solver, SVMS_DIFFUSION, run->diffusion, count) == SVMS_OK &&
           svms_solver_set_coefficient(solver, SVMS_CAPACITY, run->capacity, count) == SVMS_OK &&
           svms_solver_set_end(solver, SVMS_LEFT, run->left, run->inlet) == SVMS_OK &&
           svms_solver_set_end(solver, SVMS_RIGHT, run->right, 0) == SVMS_OK &&
           svms_solver_set_initial(solver, run->initial, nodes, run->subgrid) == SVMS_OK &&
           svms_solver_advance(solver, run->end / (double)run->steps, run->steps) == SVMS_OK &&
           svms_solver_solution(solver, run->solution, nodes) == SVMS_OK;
}

double race_svms(const struct run *run)
{
    svms_solver *solver = NULL;
    const double start = seconds_now();
    bool solved = solve(run, &solver);
    const double seconds = seconds_now() - start;
    solved = solved && svms_solver_set_probes(solver, run->points, run->point_count) == SVMS_OK &&
             svms_solver_probes(solver, run->at_points, run->point_count) == SVMS_OK;
    svms_solver_destroy(solver);
    return solved ? seconds : -1;
}

void race_without_subnormals(void (*peer)(void))
{
    const float_mode mode = float_mode_enter();
    peer();
    float_mode_restore(mode);
}
