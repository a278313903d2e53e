/* What holds for `legendre` on any mesh, at any degree and order, with either element; and what its
 * own calls refuse. The tests that go round all methods add to these. */
#include "tests/solver/legendre_support.h"

#include <omp.h>

/* Neighbouring elements differ by orders of magnitude in all but their velocity. */
static struct problem draw_rough(void)
{
    const double velocity = pick(5) ? uniform(-1, 1) : 0;
    struct problem p = problem_make("legendre", 1 + pick(30), 1, velocity, 0);
    const double diffusion = pick(5) ? log_uniform(1e-12, 10) : 0;
    for (size_t i = 0; i < p.elements; i++) {
        p.nodes[i + 1] = p.nodes[i] + log_uniform(1e-6, 1);
        p.coefficient[SVMS_DIFFUSION][i] = diffusion * log_uniform(0.01, 100);
        p.coefficient[SVMS_CAPACITY][i] = log_uniform(0.1, 10);
    }
    p.options = legendre_options(1 + (int)pick(SVMS_MAX_DEGREE), draw_any_order());
    return p;
}

static double norm_of(const struct problem *p, const svms_solver *solver)
{
    double moments[MOST_SAMPLES], sum = 0;
    saved_moments(solver, p->elements, moments);
    for (size_t j = 0; j < svms_solver_sample_count(solver); j++) {
        const size_t i = j % p->elements;
        sum += p->coefficient[SVMS_CAPACITY][i] * (p->nodes[i + 1] - p->nodes[i]) * moments[j] *
               moments[j];
    }
    return sqrt(sum);
}

static void every_step_contracts_and_keeps_its_budget(void **state)
{
    (void)state;
    seed(1);
    for (int trial = 0; trial < 2000; trial++) {
        struct problem p = draw_rough();
        p.end_type[p.coefficient[SVMS_VELOCITY][0] > 0] =
            pick(2) ? SVMS_END_OUTFLOW : SVMS_END_VALUE;
        svms_solver *solver = problem_solver(&p);
        if (trial % 2)
            force_dense(solver);
        start_from_noise(solver);
        for (int step = 0; step < 12; step++) {
            const double before = norm_of(&p, solver);
            assert_ok(svms_solver_advance(solver, log_uniform(1e-6, 1e3), 1));
            assert_below(norm_of(&p, solver), before * (1 + 1e-13));
        }
        /* The dense element's mass is a difference of flows that are up to c times as large. */
        assert_budget_closes(solver,
                             2e-12 + trial % 2 * 1e-16 * quantity(solver, SVMS_COURANT_MAX));
        svms_solver_destroy(solver);
        problem_free(&p);
    }
}

static svms_status vary_forcing(void *context, svms_solver *solver, double t)
{
    const struct problem *p = context;
    assert_ok(svms_solver_set_end(solver, SVMS_LEFT, p->end_type[SVMS_LEFT], sin(t)));
    return t < 1.3 ? SVMS_OK : svms_solver_set_source(solver, (const double[]){cos(t)}, 1, NULL);
}

static struct problem draw_any(size_t elements, int trial)
{
    struct problem p = problem_draw("legendre", elements, uniform(-30, 30), log_uniform(0.01, 10),
                                    (unsigned)pick(ALL_KINDS + 1) & ~(unsigned)UNEVEN);
    p.options = legendre_options(1 + trial / 2 % SVMS_MAX_DEGREE, draw_any_order());
    return p;
}

static double slow_decay(double x, double t)
{
    return 0.1 + 0.05 * sin(x + t);
}

static void state_with_forcing(struct problem *p, svms_solver *solver, bool dense)
{
    double samples[MOST_SAMPLES];
    problem_state(p, solver);
    assert_ok(svms_solver_on_forcing(solver, vary_forcing, p));
    if (dense)
        assert_ok(svms_solver_set_coefficient_samples(solver, SVMS_DECAY, samples,
                                                      sample(solver, slow_decay, 0, samples)));
}

static svms_solver *forced_solver(struct problem *p, bool dense)
{
    svms_solver *solver = problem_solver(p);
    state_with_forcing(p, solver, dense);
    return solver;
}

static void assert_agree(const svms_solver *a, const svms_solver *b, size_t elements, double share)
{
    double u[MOST_SAMPLES], v[MOST_SAMPLES];
    const size_t count = svms_solver_sample_count(a);
    saved_moments(a, elements, u);
    saved_moments(b, elements, v);
    assert_below(distance(u, v, count), share * largest(v, count));
    for (svms_quantity q = SVMS_MASS_INITIAL; q <= SVMS_MASS_THROUGHPUT; q++)
        assert_near(quantity(a, q), quantity(b, q), share * quantity(b, SVMS_MASS_THROUGHPUT));
}

static void kernels_match_the_plain_one(void **state)
{
    (void)state;
    seed(2);
    for (int trial = 0; trial < 200; trial++) {
        struct problem p = draw_any(1 + pick(40), trial);
        p.options.kernel = "plain";
        svms_solver *plain = forced_solver(&p, trial % 2);
        assert_ok(svms_solver_advance(plain, 0.5, 6));
        assert_budget_closes(plain, 1e-12);
        for (size_t k = 0; (p.options.kernel = svms_kernel_name(k)); k++) {
            svms_solver *solver = forced_solver(&p, trial % 2);
            assert_ok(svms_solver_advance(solver, 0.5, 6));
            assert_agree(solver, plain, p.elements, 1e-11);
            svms_solver_destroy(solver);
        }
        svms_solver_destroy(plain);
        problem_free(&p);
    }
}

/* Neither reading nor a wrong nodal initial value may change a bit of the steps either. */
static void a_restored_state_continues_to_the_same_bits(void **state)
{
    (void)state;
    seed(3);
    for (int trial = 0; trial < 200; trial++) {
        struct problem p = draw_any(1 + pick(40), trial);
        svms_solver *solver = forced_solver(&p, trial % 2), *read = forced_solver(&p, trial % 2);
        svms_solver *resumed = forced_solver(&p, trial % 2);
        double samples[MOST_SAMPLES], indicator[2][MOST_ELEMENTS];
        const size_t count = sample(solver, slow_decay, 1, samples),
                     size = svms_solver_state_size(solver);
        assert_ok(svms_solver_set_initial_samples(solver, samples, count, NULL));
        assert_ok(svms_solver_set_initial_samples(read, samples, count, p.nodes));
        assert_ok(svms_solver_advance(solver, 0.5, 7));
        assert_ok(svms_solver_advance(read, 0.5, 2));
        assert_ok(svms_solver_set_read_time(read, 0.7));
        assert_ok(svms_solver_error_indicators(read, indicator[0], indicator[1], p.elements));
        assert_budget_closes(read, 1e-12);
        char saved[2 * sizeof samples];
        assert_ok(svms_solver_save(read, saved, size));
        assert_ok(svms_solver_restore(resumed, saved, size));
        assert_ok(svms_solver_advance(read, 0.5, 5));
        assert_ok(svms_solver_advance(resumed, 0.5, 5));
        assert_agree(read, solver, p.elements, 0);
        assert_agree(resumed, solver, p.elements, 0);
        svms_solver_destroy(resumed);
        p.options.degree = p.options.degree % SVMS_MAX_DEGREE + 1;
        resumed = problem_solver(&p);
        assert_fails(svms_solver_restore(resumed, saved, size), SVMS_ERROR_ARGUMENT, "degree");
        svms_solver_destroy(solver), svms_solver_destroy(read), svms_solver_destroy(resumed);
        problem_free(&p);
    }
}

static svms_status give_up(void *context, svms_solver *solver, double t)
{
    (void)context, (void)solver;
    return t > 1.2 ? SVMS_ERROR_CALLBACK : SVMS_OK;
}

static void members_match_lone_solvers_though_one_fails(void **state)
{
    (void)state;
    seed(4);
    for (int trial = 0; trial < 20; trial++) {
        struct problem p[5];
        svms_batch *batch = NULL;
        omp_set_num_threads(1 + trial % 2);
        for (size_t i = 0; i < COUNT(p); i++) {
            p[i] = draw_any(13, trial);
            p[i].options = p[0].options;
            if (i == 0)
                assert_ok(svms_batch_create(&p[0].options, p[0].nodes, 14, COUNT(p), &batch));
            state_with_forcing(&p[i], svms_batch_member(batch, i), i % 2);
        }
        assert_int_equal(svms_batch_width(&p[0].options), 1);
        assert_ok(svms_solver_on_forcing(svms_batch_member(batch, 0), give_up, NULL));
        assert_fails(svms_batch_advance(batch, 0.5, 6), SVMS_ERROR_CALLBACK, "callback");
        for (size_t i = 1; i < COUNT(p); i++) {
            svms_solver *lone = forced_solver(&p[i], i % 2);
            assert_ok(svms_solver_advance(lone, 0.5, 6));
            assert_agree(svms_batch_member(batch, i), lone, 13, 0);
            assert_ok(svms_solver_set_read_time(svms_batch_member(batch, i), 2.7));
            svms_solver_destroy(lone);
        }
        svms_batch_destroy(batch);
        for (size_t i = 0; i < COUNT(p); i++)
            problem_free(&p[i]);
    }
}

/* For every method; `legendre` also within its steps, and after its coefficients have changed. */
static void probes_nodes_and_evaluation_agree(void **state)
{
    (void)state;
    seed(5);
    for (int trial = 0; trial < 200; trial++) {
        struct problem p = problem_draw(trial % 2 ? "legendre" : method_for(trial / 2),
                                        1 + pick(20), uniform(-9, 9), 0.5, ALL_KINDS);
        p.options.order = trial % 2 ? draw_any_order() : 1;
        svms_solver *solver = problem_solver(&p);
        double x[9] = {p.nodes[p.elements], p.nodes[p.elements / 2]}, probed[9], evaluated[9];
        for (size_t i = 2; i < COUNT(x); i++)
            x[i] = uniform(0, p.nodes[p.elements]);
        assert_ok(svms_solver_set_probes(solver, x, COUNT(x)));
        for (int read = 0; read < 9; read++) {
            if (read % 3 == 0)
                assert_ok(svms_solver_advance(solver, 1, 1));
            else if (trial % 2)
                assert_ok(
                    svms_solver_set_read_time(solver, quantity(solver, SVMS_TIME) - uniform(0, 1)));
            if (read == 5 && trial % 2)
                set_constant(solver, SVMS_DIFFUSION, 0.01);
            assert_ok(svms_solver_probes(solver, probed, COUNT(x)));
            assert_ok(svms_solver_evaluate(solver, x, COUNT(x), evaluated));
            double *u = solution_of(solver, p.elements);
            const double bound = 1e-11 * (1 + largest(u, p.elements + 1));
            assert_below(distance(probed, evaluated, COUNT(x)), bound);
            assert_near(evaluated[0], u[p.elements], bound);
            assert_near(evaluated[1], u[p.elements / 2], bound);
            free(u);
        }
        svms_solver_destroy(solver);
        problem_free(&p);
    }
}

static double cubic(double x, double t)
{
    return 1 + x * (2 + x * (-7 + 4 * x)) + 0 * t;
}

static void sub_grid_moments_give_a_cubic(void **state)
{
    (void)state;
    for (int degree = 1; degree <= SVMS_MAX_DEGREE; degree++) {
        struct problem p = problem_make("legendre", 3, 1, 0, 1);
        p.options.degree = degree;
        project(&p, cubic, 0, p.initial, p.initial_moments);
        svms_solver *solver = problem_solver(&p);
        double moments[6];
        assert_below(error_anywhere(solver, cubic, 0), 1e-13);
        assert_ok(svms_solver_subgrid(solver, moments, COUNT(moments)));
        assert_below(distance(moments, p.initial_moments, COUNT(moments)), 1e-15);
        svms_solver_destroy(solver);
        problem_free(&p);
    }
}

static void a_failure_leaves_the_last_whole_step(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT(legendre_orders); i++) {
        svms_solver *solver[2];
        for (int j = 0; j < 2; j++) {
            solver[j] = legendre_solver(4, legendre_orders[i], 5);
            set_constant(solver[j], SVMS_DIFFUSION, 0.1);
        }
        /* A solution that was lost leaves no trace. */
        assert_ok(svms_solver_set_source(solver[0], (const double[]){1e308}, 1, NULL));
        assert_fails(svms_solver_advance(solver[0], 1e3, 3), SVMS_ERROR_NOT_FINITE, "finite");
        assert_ok(svms_solver_set_source(solver[0], (const double[]){0}, 1, NULL));
        assert_ok(svms_solver_set_time(solver[0], 0));
        for (int j = 0; j < 2; j++)
            start_from(solver[j], cubic);
        assert_ok(svms_solver_on_forcing(solver[0], give_up, NULL));
        assert_fails(svms_solver_advance(solver[0], 0.5, 9), SVMS_ERROR_CALLBACK, "callback");
        assert_fails(svms_solver_set_read_time(solver[0], 0.9), SVMS_ERROR_ARGUMENT, "from 1 to 1");
        assert_ok(svms_solver_advance(solver[1], 0.5, 2));
        assert_agree(solver[0], solver[1], 5, 0);
        svms_solver_destroy(solver[0]), svms_solver_destroy(solver[1]);
    }
}

static void bad_calls_are_refused(void **state)
{
    (void)state;
    double values[6] = {1, 1, 1, 1, -2, 1};
    svms_solver *solver = NULL;
    svms_options options = legendre_options(11, 1);
    const double nodes[] = {0, 1};
    assert_fails(svms_solver_create(&options, nodes, 2, &solver), SVMS_ERROR_ARGUMENT, "degree");
    options = legendre_options(0, 6);
    options.method = "memory";
    assert_fails(svms_solver_create(&options, nodes, 2, &solver), SVMS_ERROR_ARGUMENT, "legendre");
    assert_ok(svms_solver_create(NULL, nodes, 2, &solver));
    assert_int_equal(svms_solver_sample_count(solver), 0);
    assert_fails(svms_solver_set_source_samples(solver, values, 0), SVMS_ERROR_METHOD, "legendre");
    assert_fails(svms_solver_set_read_time(solver, 0), SVMS_ERROR_METHOD, "not feasible");
    assert_fails(svms_solver_error_indicators(solver, values, values, 1), SVMS_ERROR_METHOD, "not");
    svms_solver_destroy(solver);

    solver = legendre_solver(2, 6, 2);
    assert_fails(svms_solver_on_coefficients(solver, give_up, NULL), SVMS_ERROR_METHOD, "is 4");
    assert_fails(svms_solver_sample_positions(solver, values, 5), SVMS_ERROR_ARGUMENT, "must be 6");
    assert_fails(svms_solver_set_coefficient_samples(solver, SVMS_DIFFUSION, values, 6),
                 SVMS_ERROR_ARGUMENT, "-2 in element 1");
    assert_fails(svms_solver_evaluate(solver, values + 4, 1, values), SVMS_ERROR_ARGUMENT,
                 "off the mesh");
    values[4] = NAN;
    assert_fails(svms_solver_set_initial_samples(solver, values, 6, NULL), SVMS_ERROR_ARGUMENT,
                 "index 4");
    values[4] = 2;
    assert_ok(svms_solver_advance(solver, 0.1, 3));
    assert_fails(svms_solver_set_coefficient_samples(solver, SVMS_CAPACITY, values, 6),
                 SVMS_ERROR_ARGUMENT, "cannot change");
    assert_ok(svms_solver_set_read_time(solver, 0.3));
    assert_fails(svms_solver_set_read_time(solver, 0.1999), SVMS_ERROR_ARGUMENT, "read time");
    assert_fails(svms_solver_set_read_time(solver, NAN), SVMS_ERROR_ARGUMENT, "read time");
    set_constant(solver, SVMS_VELOCITY, 1);
    assert_fails(svms_solver_advance(solver, 1e20, 1), SVMS_ERROR_ARGUMENT, "Courant");
    assert_ok(svms_solver_set_end(solver, SVMS_RIGHT, SVMS_END_FLUX, 0));
    assert_fails(svms_solver_advance(solver, 1, 1), SVMS_ERROR_ARGUMENT, "flux end on the right");
    svms_solver_destroy(solver);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_step_contracts_and_keeps_its_budget),
        cmocka_unit_test(kernels_match_the_plain_one),
        cmocka_unit_test(a_restored_state_continues_to_the_same_bits),
        cmocka_unit_test(members_match_lone_solvers_though_one_fails),
        cmocka_unit_test(probes_nodes_and_evaluation_agree),
        cmocka_unit_test(sub_grid_moments_give_a_cubic),
        cmocka_unit_test(a_failure_leaves_the_last_whole_step),
        cmocka_unit_test(bad_calls_are_refused),
    };
    return cmocka_run_group_tests(tests, open_table, close_table);
}
