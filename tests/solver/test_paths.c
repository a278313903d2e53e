/* The fused steps and the wave really run where they should, and only there. Their results equal
 * those of single steps to rounding, so only the engine's counters can tell. */
#include "online/solver/engine.h"
#include "tests/solver/support.h"

enum { STEPS = 12 };

struct path_case {
    const char *method;
    int order;
    unsigned kinds;
    size_t elements;
    double peclet, fourier;
    uint64_t fused, in_waves; /* of the STEPS steps */
};

static void assert_same_solution(const svms_solver *solver, const double *expected, size_t elements)
{
    double *u = solution_of(solver, elements);
    assert_below(distance(u, expected, elements + 1), 1e-10 * largest(expected, elements + 1));
    free(u);
}

static double *solve_by_single_steps(const struct problem *problem)
{
    svms_solver *solver = problem_solver(problem);
    for (int step = 0; step < STEPS; step++)
        assert_ok(svms_solver_advance(solver, 1, 1));
    assert_int_equal(solver->engine->fused_step_count, 0);
    double *u = solution_of(solver, problem->elements);
    svms_solver_destroy(solver);
    return u;
}

static void check_paths(const struct path_case *cases, size_t count)
{
    for (const struct path_case *c = cases; c < cases + count; c++) {
        struct problem p = problem_draw(c->method, c->elements, c->peclet, c->fourier, c->kinds);
        p.options.order = c->order;
        double *expected = solve_by_single_steps(&p);
        for (size_t k = 0; (p.options.kernel = svms_kernel_name(k)); k++) {
            svms_solver *solver = problem_solver(&p);
            assert_ok(svms_solver_advance(solver, 1, STEPS));
            assert_int_equal(solver->engine->fused_step_count, c->fused);
            assert_int_equal(solver->engine->wave_step_count, c->in_waves);
            assert_same_solution(solver, expected, p.elements);
            svms_solver_destroy(solver);
        }
        free(expected);
        problem_free(&p);
    }
}

/* A method without memory takes its first step unfused. */
static void steps_on_one_system_are_fused(void **state)
{
    (void)state;
    static const struct path_case cases[] = {
        {"feasible", 1, 0, 300, 2, 1, STEPS - 1, 0},
        {"codina", 1, UNEVEN, 300, 2, 1, STEPS - 1, 0},
        {"memory", 1, ANY_ENDS, 1, 2, 1, STEPS, 0},
        {"memory", 2, DECAYING, 300, -2, 1, STEPS, 0},
        {"memory", 4, UNEVEN | VARYING, 300, 2, 1, STEPS, 0},
        {"memory", 4, 0, 300, -1e6, 0.185 / 2e6, STEPS, 0}, /* with the shortest wave damped */
    };
    seed(1);
    check_paths(cases, COUNT(cases));
}

static void sources_and_modes_are_not_fused(void **state)
{
    (void)state;
    static const struct path_case cases[] = {{"memory", 4, SUPPLIED, 300, 2, 1, 0, 0},
                                             {"spectral", 1, 0, 30, 2, 1, 0, 0}};
    seed(2);
    check_paths(cases, COUNT(cases));
}

/* In the last case a step carries values leftwards over far more than a block. */
static void large_meshes_go_in_waves_if_their_blocks_decouple(void **state)
{
    (void)state;
    static const struct path_case cases[] = {
        {"feasible", 1, 0, 40011, 3, 2, STEPS - 1, STEPS - 1},
        {"memory", 4, 0, 20003, 1, 0.5, STEPS, STEPS},
        {"memory", 2, UNEVEN | VARYING | DECAYING, 7077, -2, 0.1, STEPS, STEPS},
        {"memory", 1, VARYING, 9001, 1e-4, 1e5, STEPS, 0},
    };
    seed(3);
    check_paths(cases, COUNT(cases));
}

static void a_batch_is_fused_but_never_goes_in_waves(void **state)
{
    (void)state;
    enum { MEMBERS = 3 };
    seed(4);
    struct problem p = problem_draw("memory", 40011, 3, 2, 0);
    double *expected = solve_by_single_steps(&p);
    svms_batch *batch = NULL;
    assert_ok(svms_batch_create(&p.options, p.nodes, p.elements + 1, MEMBERS, &batch));
    for (size_t i = 0; i < MEMBERS; i++)
        problem_state(&p, svms_batch_member(batch, i));
    assert_ok(svms_batch_advance(batch, 1, STEPS));
    for (size_t i = 0; i < MEMBERS; i++) {
        const svms_solver *member = svms_batch_member(batch, i);
        assert_int_equal(member->engine->fused_step_count, STEPS);
        /* With one lane, each member has an engine to itself, like a lone solver. */
        if (svms_batch_width(&p.options) > 1)
            assert_int_equal(member->engine->wave_step_count, 0);
        assert_same_solution(member, expected, p.elements);
    }
    svms_batch_destroy(batch);
    free(expected);
    problem_free(&p);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steps_on_one_system_are_fused),
        cmocka_unit_test(sources_and_modes_are_not_fused),
        cmocka_unit_test(large_meshes_go_in_waves_if_their_blocks_decouple),
        cmocka_unit_test(a_batch_is_fused_but_never_goes_in_waves),
    };
    return cmocka_run_group_tests(tests, open_table, close_table);
}
