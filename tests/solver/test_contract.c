/* What svms.h promises besides numbers: refusals, what a failure leaves, saved states, and the
 * caller's floating-point mode. */
#include "tests/solver/support.h"

#include <fenv.h>
#include <float.h>

static void bad_options_and_meshes_are_refused(void **state)
{
    (void)state;
    const struct {
        svms_options options;
        svms_status status;
        const char *words;
    } cases[] = {{{.size = 0}, SVMS_ERROR_ARGUMENT, "SVMS_OPTIONS_INIT"},
                 {{sizeof(svms_options), .method = "upwind"}, SVMS_ERROR_ARGUMENT, "hauke, franca"},
                 {{sizeof(svms_options), .kernel = "gpu"}, SVMS_ERROR_ARGUMENT, "portable, plain"},
                 {{sizeof(svms_options), .order = 3}, SVMS_ERROR_ARGUMENT, "1, 2 or 4"},
                 {{sizeof(svms_options), .order = 2}, SVMS_ERROR_METHOD, "memory"},
                 {{sizeof(svms_options), .modes = -1}, SVMS_ERROR_ARGUMENT, "modes"}};
    const double nodes[] = {0, 1, 1, NAN, INFINITY};
    svms_solver *solver = NULL;
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_fails(svms_solver_create(&cases[i].options, nodes, 2, &solver), cases[i].status,
                     cases[i].words);
    for (size_t first = 1; first < 4; first++)
        assert_fails(svms_solver_create(NULL, nodes + first, 2, &solver), SVMS_ERROR_ARGUMENT,
                     "node 1");
    assert_fails(svms_solver_create(NULL, nodes, 1, &solver), SVMS_ERROR_ARGUMENT, "1 nodes");
    assert_fails(svms_solver_create(NULL, nodes, SIZE_MAX, &solver), SVMS_ERROR_ARGUMENT, "limits");
    assert_null(solver);
    struct {
        svms_options known;
        int added;
    } newer = {{.size = sizeof newer}, 0};
    memset(&newer.added, 0, sizeof newer - sizeof newer.known);
    assert_ok(svms_solver_create(&newer.known, nodes, 2, &solver));
    svms_solver_destroy(solver);
    newer.added = 1;
    assert_fails(svms_solver_create(&newer.known, nodes, 2, &solver), SVMS_ERROR_ARGUMENT,
                 "does not have");
}

static void assert_same_bits(const svms_solver *a, const svms_solver *b, size_t elements)
{
    double *u = solution_of(a, elements), *v = solution_of(b, elements);
    assert_memory_equal(u, v, (elements + 1) * sizeof *u);
    for (svms_quantity q = SVMS_TIME; q < SVMS_FACTORISATIONS; q++)
        assert_true(quantity(a, q) == quantity(b, q));
    free(u), free(v);
}

static void a_refused_call_changes_nothing(void **state)
{
    (void)state;
    seed(1);
    struct problem p = problem_draw("memory", 30, 2, 1, ALL_KINDS);
    svms_solver *solver = problem_solver(&p), *twin = problem_solver(&p);
    const svms_status bad = SVMS_ERROR_ARGUMENT;
    const double one = 1, off = -1;
    assert_ok(svms_solver_advance(solver, 1, 1));
    p.source[17] = NAN;
    p.initial[29] = -1e-300;
    assert_fails(svms_solver_set_coefficient(solver, SVMS_VELOCITY, p.source, 30), bad, "ment 17");
    assert_fails(svms_solver_set_coefficient(solver, SVMS_DIFFUSION, p.initial, 30), bad,
                 "ment 29");
    assert_fails(svms_solver_set_coefficient(solver, SVMS_DECAY, p.initial, 29), bad, "must be 30");
    assert_fails(svms_solver_set_coefficient(solver, SVMS_CAPACITY, &one, 1), bad, "cannot change");
    assert_fails(svms_solver_set_coefficient(solver, (svms_coefficient)5, &one, 1), bad, "number");
    assert_fails(svms_solver_set_source(solver, p.source, 31, NULL), bad, "index 17");
    assert_fails(svms_solver_set_source(solver, p.initial, 30, NULL), bad, "1, 31 or 60");
    assert_fails(svms_solver_set_initial(solver, p.initial, 31, p.source), bad, "sub-grid");
    assert_fails(svms_solver_set_end(solver, SVMS_LEFT, SVMS_END_FLUX, INFINITY), bad, "left");
    assert_fails(svms_solver_set_transfer(solver, SVMS_RIGHT, -1), bad, "right");
    assert_fails(svms_solver_set_probes(solver, &off, 1), bad, "off the mesh");
    assert_fails(svms_solver_set_time(solver, NAN), bad, "finite");
    assert_fails(svms_solver_solution(solver, NULL, 31), bad, "NULL");
    assert_fails(svms_solver_advance(NULL, 1, 1), bad, "NULL");
    assert_fails(svms_solver_advance(solver, 0, 1), bad, "positive");
    assert_fails(svms_solver_advance(solver, 1e40, 1), bad, "limits");
    assert_ok(svms_solver_advance(solver, 1, 1));
    assert_ok(svms_solver_advance(twin, 1, 2));
    assert_same_bits(solver, twin, p.elements);
    svms_solver_destroy(solver), svms_solver_destroy(twin);
    problem_free(&p);
}

static void methods_say_what_they_cannot_do(void **state)
{
    (void)state;
    const double flows[][2] = {{1, 0}, {0, 0}, {1, 1e-3}};
    for (size_t i = 0; i < COUNT(flows); i++) {
        struct problem p = problem_make("spectral", 10, 1, flows[i][0], flows[i][1]);
        svms_solver *solver = problem_solver(&p);
        assert_fails(svms_solver_advance(solver, 0.1, 1), SVMS_ERROR_METHOD, "memory");
        const double diffusion = 1, velocity = 2;
        assert_ok(svms_solver_set_coefficient(solver, SVMS_DIFFUSION, &diffusion, 1));
        assert_ok(svms_solver_advance(solver, 0.1, 1));
        assert_fails(svms_solver_set_coefficient(solver, SVMS_VELOCITY, &velocity, 1),
                     SVMS_ERROR_METHOD, "memory");
        svms_solver_destroy(solver);
        problem_free(&p);
    }
    struct problem p = problem_make("memory", 10, 1, 1, 0);
    p.end_type[SVMS_RIGHT] = SVMS_END_FLUX;
    svms_solver *solver = problem_solver(&p);
    assert_fails(svms_solver_advance(solver, 0.1, 1), SVMS_ERROR_ARGUMENT, "flux end on the right");
    svms_solver_destroy(solver);
    problem_free(&p);
}

static svms_status fail_late(void *context, svms_solver *solver, double time)
{
    (void)context;
    assert_int_equal(fegetround(), FE_UPWARD);
    assert_fails(svms_solver_advance(solver, 1, 1), SVMS_ERROR_ARGUMENT, "callback");
    return time > 2.6 ? SVMS_ERROR_CALLBACK : SVMS_OK;
}

static void a_failed_callback_leaves_the_last_whole_step(void **state)
{
    (void)state;
    seed(2);
    struct problem p = problem_draw("memory", 30, 2, 1, ALL_KINDS);
    p.options.order = 4;
    svms_solver *solver = problem_solver(&p), *twin = problem_solver(&p);
    assert_ok(svms_solver_on_coefficients(solver, fail_late, NULL));
    fesetround(FE_UPWARD);
    assert_fails(svms_solver_advance(solver, 1, 5), SVMS_ERROR_CALLBACK, "");
    assert_int_equal(fegetround(), FE_UPWARD);
    fesetround(FE_TONEAREST);
    volatile double least = DBL_MIN;
    assert_true(least / 4 > 0);
    assert_ok(svms_solver_advance(twin, 1, 2));
    assert_same_bits(solver, twin, p.elements);
    svms_solver_destroy(solver), svms_solver_destroy(twin);
    problem_free(&p);
}

static void an_overflow_stops_only_its_own_member(void **state)
{
    (void)state;
    seed(3);
    struct problem p = problem_draw("memory", 100, 2, 1, VARYING);
    svms_batch *batch = NULL;
    assert_ok(svms_batch_create(&p.options, p.nodes, 101, 3, &batch));
    svms_solver *good = svms_batch_member(batch, 0), *bad = svms_batch_member(batch, 1);
    svms_solver *lone = problem_solver(&p);
    problem_state(&p, good);
    problem_state(&p, bad);
    assert_ok(svms_solver_set_end(bad, SVMS_LEFT, SVMS_END_FLUX, DBL_MAX));
    assert_ok(svms_solver_set_end(lone, SVMS_LEFT, SVMS_END_FLUX, DBL_MAX / 8));
    assert_fails(svms_solver_advance(lone, 1, 1000000), SVMS_ERROR_NOT_FINITE, "by t = ");
    assert_below(quantity(lone, SVMS_TIME), 100);
    assert_fails(svms_solver_solution(lone, p.source, 101), SVMS_ERROR_NOT_FINITE, "finite");
    assert_fails(svms_batch_advance(batch, 1, 20), SVMS_ERROR_NOT_FINITE, "finite");
    assert_fails(svms_solver_status(bad), SVMS_ERROR_NOT_FINITE, "finite");
    double *expected = problem_solve(&p, 1, 20), *u = solution_of(good, 100);
    assert_below(distance(u, expected, 101), 1e-12);
    problem_state(&p, bad);
    problem_state(&p, lone);
    assert_ok(svms_batch_advance(batch, 1, 20));
    assert_ok(svms_solver_advance(lone, 1, 20));
    assert_ok(svms_solver_solution(bad, u, 101));
    assert_below(distance(u, expected, 101), 1e-12);
    assert_near(quantity(bad, SVMS_MASS_DISCREPANCY), quantity(lone, SVMS_MASS_DISCREPANCY), 1e-10);
    assert_null(svms_batch_member(batch, 3));
    free(u), free(expected);
    svms_solver_destroy(lone);
    svms_batch_destroy(batch);
    problem_free(&p);
}

static void a_restored_state_continues_to_the_same_bits(void **state)
{
    (void)state;
    seed(4);
    for (int trial = 0; trial < 300; trial++) {
        struct problem p = problem_draw(method_for(trial), 1 + pick(600), uniform(-3, 3),
                                        log_uniform(0.01, 9), (unsigned)pick(ALL_KINDS + 1));
        p.options.order = draw_order(p.options.method);
        p.options.modes = 9;
        svms_solver *solver = problem_solver(&p), *resumed = problem_solver(&p);
        assert_ok(svms_solver_advance(solver, 1, pick(9)));
        const size_t size = svms_solver_state_size(solver);
        char *memory = test_malloc(size + 1), *saved = memory + 1;
        assert_ok(svms_solver_save(solver, saved, size));
        const size_t damaged = pick(size);
        saved[damaged] ^= 4;
        assert_fails(svms_solver_restore(resumed, saved, size), SVMS_ERROR_FORMAT, "state");
        saved[damaged] ^= 4;
        assert_fails(svms_solver_restore(resumed, saved, size - 1), SVMS_ERROR_FORMAT, "cut");
        assert_ok(svms_solver_restore(resumed, saved, size));
        assert_ok(svms_solver_advance(solver, 1, 9));
        assert_ok(svms_solver_advance(resumed, 1, 9));
        assert_same_bits(solver, resumed, p.elements);
        svms_solver_destroy(resumed);
        p.nodes[0] -= 0.5;
        resumed = problem_solver(&p);
        assert_fails(svms_solver_restore(resumed, saved, size), SVMS_ERROR_ARGUMENT, "another");
        svms_solver_destroy(solver), svms_solver_destroy(resumed);
        test_free(memory);
        problem_free(&p);
    }
}

static void table_share_follows_the_grid(void **state)
{
    (void)state;
    /* P and S of four elements; the edges of the grid are inside. */
    const double points[4][2] = {{0.02, 20}, {-20, 0.02}, {0.0199, 1}, {1, 20.01}};
    struct problem p = problem_make("feasible", 4, 4, 0, 0);
    for (size_t i = 0; i < 4; i++) {
        p.coefficient[SVMS_VELOCITY][i] = 2 * points[i][0] * points[i][1];
        p.coefficient[SVMS_DIFFUSION][i] = points[i][1];
    }
    svms_solver *solver = problem_solver(&p);
    assert_ok(svms_solver_advance(solver, 1, 9));
    const double expected[] = {0.0199, 20, 0.02, 20.01, 0.0398, 40.02, 0.5};
    for (size_t i = 0; i < COUNT(expected); i++)
        assert_near(quantity(solver, (svms_quantity)(SVMS_PECLET_MIN + i)), expected[i], 1e-13);
    svms_solver_destroy(solver);
    problem_free(&p);
}

/* At the centre of a cell, bilinear interpolation is the mean of the four corners. */
static void lookups_are_bilinear_inside_and_exact_outside(void **state)
{
    (void)state;
    seed(5);
    for (int trial = 0; trial < 50; trial++) {
        const double peclet = 0.02 * (double)(1 + pick(999)) + 0.01;
        const double fourier = 0.02 * (double)(1 + pick(30)) + 0.01, sign = trial % 2 ? 1 : -1;
        svms_matrices got, corner, outside[2];
        assert_ok(svms_element_matrices(table, sign * peclet, fourier, 0.5, 3 * sign, &got));
        double mean[2] = {0, 0};
        for (int k = 0; k < 4; k++) {
            assert_ok(svms_element_matrices(NULL, sign * (peclet + (k & 1 ? 0.01 : -0.01)),
                                            fourier + (k & 2 ? 0.01 : -0.01), 0.5, 3 * sign,
                                            &corner));
            mean[0] += corner.a[1][0][1] / 4, mean[1] += corner.b[0][1][0] / 4;
        }
        assert_near(got.a[1][0][1] / mean[0], 1, 1e-9);
        assert_near(got.b[0][1][0] / mean[1], 1, 1e-9);
        assert_ok(svms_element_matrices(table, peclet, 20 + fourier, 1, 1, &outside[0]));
        assert_ok(svms_element_matrices(NULL, peclet, 20 + fourier, 1, 1, &outside[1]));
        assert_memory_equal(&outside[0], &outside[1], sizeof *outside);
        assert_fails(svms_element_matrices(table, peclet, 0, 1, 1, &got), SVMS_ERROR_ARGUMENT, "S");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_options_and_meshes_are_refused),
        cmocka_unit_test(a_refused_call_changes_nothing),
        cmocka_unit_test(methods_say_what_they_cannot_do),
        cmocka_unit_test(a_failed_callback_leaves_the_last_whole_step),
        cmocka_unit_test(an_overflow_stops_only_its_own_member),
        cmocka_unit_test(a_restored_state_continues_to_the_same_bits),
        cmocka_unit_test(table_share_follows_the_grid),
        cmocka_unit_test(lookups_are_bilinear_inside_and_exact_outside),
    };
    return cmocka_run_group_tests(tests, open_table, close_table);
}
