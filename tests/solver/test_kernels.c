/* Every kernel against the plain one, and the plain one against a reference; the fused steps and
 * the wave against single steps; batches against lone solvers. */
#include "tests/solver/reference.h"

#include <omp.h>

static const size_t sizes[] = {1, 2, 3, 7, 8, 9, 17, 63, 64, 65, 130, 512, 513, 527, 1100};

static double draw_peclet(double most)
{
    return (pick(2) ? 1 : -1) * log_uniform(0.005, most);
}

/* Results that agree to rounding: the solution, and the budget relative to its throughput. */
static void assert_same_result(const svms_solver *a, const svms_solver *b, size_t elements)
{
    double *u = solution_of(a, elements), *v = solution_of(b, elements);
    assert_below(distance(u, v, elements + 1), 1e-10 * (1 + largest(v, elements + 1)));
    for (svms_quantity q = SVMS_MASS_INITIAL; q <= SVMS_MASS_DISCREPANCY; q++)
        assert_near(quantity(a, q), quantity(b, q), 1e-10 * quantity(b, SVMS_MASS_THROUGHPUT));
    for (svms_quantity q = SVMS_PECLET_MIN; q <= SVMS_RETENTION; q++)
        assert_near(quantity(a, q), quantity(b, q), 1e-12 * quantity(b, q));
    free(u);
    free(v);
}

static void plain_kernel_matches_the_reference(void **state)
{
    (void)state;
    seed(1);
    for (int trial = 0; trial < 300; trial++) {
        const size_t n = sizes[pick(11)];
        struct problem p = problem_draw(trial % 2 ? "memory" : "feasible", n, draw_peclet(40),
                                        log_uniform(0.005, 50), (unsigned)pick(ALL_KINDS + 1));
        for (int which = 0; which < 4 && n > 2; which++) {
            p.coefficient[which][0] = p.coefficient[which][1] = p.coefficient[which][n / 2];
            p.coefficient[which][n - 1] = p.coefficient[which][n - 2];
        }
        p.options.kernel = "plain";
        double *u = problem_solve(&p, 1, 6 + trial % 5);
        double *expected = reference_solve(&p, 1, 6 + trial % 5);
        assert_below(distance(u, expected, n + 1), 1e-10 * (1 + largest(expected, n + 1)));
        free(u);
        free(expected);
        problem_free(&p);
    }
}

static struct problem draw_any(size_t elements, const char *method, int order, unsigned kinds)
{
    const bool spectral = has_trait(method, SVMS_TRAIT_HAS_MODES);
    struct problem p = problem_draw(method, elements, draw_peclet(spectral ? 3 : 30),
                                    log_uniform(0.01, 30), kinds);
    p.options.order = order;
    p.options.modes = 12;
    return p;
}

static void kernels_match_the_plain_one(void **state)
{
    (void)state;
    seed(2);
    for (int trial = 0; trial < 240; trial++) {
        const char *method = method_for(trial);
        struct problem p = draw_any(sizes[pick(COUNT(sizes))], method, draw_order(method),
                                    (unsigned)pick(ALL_KINDS + 1));
        p.options.kernel = "plain";
        svms_solver *plain = problem_solver(&p);
        for (int step = 0; step < 8 + trial % 3; step++)
            assert_ok(svms_solver_advance(plain, 1, 1));
        for (size_t k = 0; (p.options.kernel = svms_kernel_name(k)); k++) {
            svms_solver *solver = problem_solver(&p);
            assert_ok(svms_solver_advance(solver, 1, 8 + trial % 3));
            assert_same_result(solver, plain, p.elements);
            assert_true(quantity(solver, SVMS_FACTORISATIONS) == 1);
            svms_solver_destroy(solver);
        }
        svms_solver_destroy(plain);
        problem_free(&p);
    }
}

/* The last two carry values leftwards over far more than a block, which a wave cannot take. */
static void large_meshes_match_single_steps(void **state)
{
    (void)state;
    const struct {
        const char *method;
        size_t elements;
        double peclet, fourier;
        unsigned kinds;
        int order;
    } cases[] = {{"feasible", 40011, 3, 25, ANY_ENDS, 1},
                 {"memory", 33003, -1, 0.5, DECAYING, 1},
                 {"memory", 17003, 1, 0.5, ANY_ENDS, 4},
                 {"feasible", 9001, 2, 1, VARYING | ANY_ENDS, 1},
                 {"memory", 7077, -2, 0.3, VARYING | UNEVEN | DECAYING, 2},
                 {"feasible", 9001, -10, 20, VARYING, 1},
                 {"memory", 9001, 1e-4, 1e5, VARYING, 1}};
    seed(3);
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct problem p = problem_draw(cases[i].method, cases[i].elements, cases[i].peclet,
                                        cases[i].fourier, cases[i].kinds);
        p.options.order = cases[i].order;
        svms_solver *single = problem_solver(&p);
        for (int step = 0; step < 35; step++)
            assert_ok(svms_solver_advance(single, 1, 1));
        for (size_t k = 0; (p.options.kernel = svms_kernel_name(k)); k++) {
            svms_solver *solver = problem_solver(&p);
            assert_ok(svms_solver_advance(solver, 1, 35));
            assert_same_result(solver, single, p.elements);
            svms_solver_destroy(solver);
        }
        svms_solver_destroy(single);
        problem_free(&p);
    }
}

enum { MEMBERS = 11 };

static void check_batch(const char *kernel, const char *method, int order, unsigned kinds)
{
    const size_t n = sizes[pick(11)];
    struct problem p[MEMBERS];
    svms_batch *batch = NULL;
    for (size_t i = 0; i < MEMBERS; i++) {
        p[i] = draw_any(n, method, order, kinds & (UNEVEN | (unsigned)pick(ALL_KINDS + 1)));
        p[i].options.kernel = kernel;
        memmove(p[i].nodes, p[0].nodes, (n + 1) * sizeof(double));
        if (i == 0)
            assert_ok(svms_batch_create(&p[0].options, p[0].nodes, n + 1, MEMBERS, &batch));
        problem_state(&p[i], svms_batch_member(batch, i));
    }
    assert_ok(svms_batch_advance(batch, 1, 8));
    for (size_t i = 0; i < MEMBERS; i++) {
        svms_solver *lone = problem_solver(&p[i]);
        assert_ok(svms_solver_advance(lone, 1, 8));
        assert_same_result(svms_batch_member(batch, i), lone, n);
        assert_true(quantity(svms_batch_member(batch, i), SVMS_TIME) == 8);
        svms_solver_destroy(lone);
        problem_free(&p[i]);
    }
    svms_batch_destroy(batch);
}

static void members_match_lone_solvers(void **state)
{
    (void)state;
    seed(4);
    for (size_t k = 0; svms_kernel_name(k); k++)
        for (int trial = 0; trial < 40; trial++) {
            omp_set_num_threads(1 + trial % 2);
            const char *method = method_for(trial / 2);
            check_batch(svms_kernel_name(k), method, draw_order(method),
                        (unsigned)pick(ALL_KINDS + 1));
        }
}

/* Each stage gets a new system, which is not kept; a fresh solver for each step keeps its own. */
static void changing_systems_match_fresh_ones(void **state)
{
    (void)state;
    seed(5);
    for (size_t k = 0; svms_kernel_name(k); k++) {
        struct problem p = problem_draw("memory", 600, 2, 0.4, ALL_KINDS);
        p.options.kernel = svms_kernel_name(k);
        svms_solver *solver = problem_solver(&p);
        for (int step = 0; step < 8; step++) {
            for (size_t i = 0; i < p.elements && step % 4 < 3; i++)
                p.coefficient[SVMS_VELOCITY][i] = uniform(0.5, 3);
            assert_ok(svms_solver_set_coefficient(solver, SVMS_VELOCITY,
                                                  p.coefficient[SVMS_VELOCITY], p.elements));
            assert_ok(svms_solver_advance(solver, 1, 1));
            double *expected = problem_solve(&p, 1, 1);
            assert_ok(svms_solver_solution(solver, p.initial, p.elements + 1));
            assert_ok(svms_solver_subgrid(solver, p.initial_moments, 2 * p.elements));
            assert_memory_equal(p.initial, expected, (p.elements + 1) * sizeof(double));
            free(expected);
        }
        svms_solver_destroy(solver);
        problem_free(&p);
    }
}

/* Smooth coefficients keep a lane in one cell of the table for many rows. These cross cells, tiles,
 * P = 0 and the grid's edges; a second pass meets the tiles loaded, and must give the same bits. */
static void smooth_coefficients_match_the_reference(void **state)
{
    (void)state;
    const double ranges[][2][2] = {{{1, 1.5}, {1, 1}},     {{-2.7, -2.4}, {0.5, 0.9}},
                                   {{0.2, -0.2}, {2, 2}},  {{19.8, 20.2}, {0.1, 0.1}},
                                   {{3, 3}, {0.1, 0.005}}, {{0.5, 8}, {20.1, 19.9}}};
    seed(6);
    for (size_t i = 0; i < COUNT(ranges); i++) {
        const double *peclet = ranges[i][0], *fourier = ranges[i][1];
        struct problem p = problem_draw("memory", 1500, 1, 1, 0);
        for (size_t e = 0; e < p.elements; e++) {
            const double x = ((double)e + 0.5) / (double)p.elements;
            const double s = fourier[0] + x * (fourier[1] - fourier[0]);
            p.coefficient[SVMS_DIFFUSION][e] = s;
            p.coefficient[SVMS_VELOCITY][e] = 2 * s * (peclet[0] + x * (peclet[1] - peclet[0]));
        }
        double *expected = reference_solve(&p, 1, 2);
        for (size_t k = 0; (p.options.kernel = svms_kernel_name(k)); k++) {
            svms_solver *solver = problem_solver(&p);
            assert_ok(svms_solver_advance(solver, 1, 2));
            double *cold = solution_of(solver, p.elements);
            assert_below(distance(cold, expected, p.elements + 1), 1e-10);
            assert_ok(svms_solver_advance(solver, 1.01, 1));
            problem_state(&p, solver);
            assert_ok(svms_solver_advance(solver, 1, 2));
            double *warm = solution_of(solver, p.elements);
            assert_memory_equal(cold, warm, (p.elements + 1) * sizeof *cold);
            free(cold), free(warm);
            svms_solver_destroy(solver);
        }
        free(expected);
        problem_free(&p);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plain_kernel_matches_the_reference),
        cmocka_unit_test(kernels_match_the_plain_one),
        cmocka_unit_test(large_meshes_match_single_steps),
        cmocka_unit_test(members_match_lone_solvers),
        cmocka_unit_test(changing_systems_match_fresh_ones),
        cmocka_unit_test(smooth_coefficients_match_the_reference),
    };
    for (size_t k = 0; svms_kernel_name(k); k++)
        print_message("This processor runs the kernel %s.\n", svms_kernel_name(k));
    return cmocka_run_group_tests(tests, open_table, close_table);
}
