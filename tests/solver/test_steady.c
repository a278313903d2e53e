/* The steady state: against closed forms, and the problems that have none or many. */
#include "tests/solver/legendre_support.h"

static double parabola(double x, double t)
{
    return 1 + x * (3 - 2 * x) + 0 * t;
}

/* u' - u'' / 50 = 1, between values of 0 */
static double layer(double x, double t)
{
    return x - expm1(50 * x) / expm1(50) + 0 * t;
}

/* -u'' + k u = 0 for k = 9 and -2.25, from u(0) = 1 to u'(1) = 0 */
static double decaying(double x, double t)
{
    return cosh(3 * (1 - x)) / cosh(3) + 0 * t;
}

static double growing(double x, double t)
{
    return cos(1.5 * (1 - x)) / cos(1.5) + 0 * t;
}

static double ball(double x, double t)
{
    return (1 - x * x) / 6 + 0 * t;
}

static void assert_settles_on(svms_solver *solver, profile exact, double bound)
{
    assert_ok(svms_solver_steady(solver));
    assert_below(error_anywhere(solver, exact, 0), bound);
    assert_budget_closes(solver, 1e-13);
    svms_solver_destroy(solver);
}

static void steady_states_match_closed_forms(void **state)
{
    (void)state;
    for (int trial = 0; trial < 20; trial++) {
        svms_solver *solver = legendre_solver(1 + trial / 2, draw_any_order(), 1 + pick(30));
        assert_ok(svms_solver_set_form(solver, (svms_form)(trial % 2)));
        set_transport(solver, 0, 0.25, SVMS_END_VALUE, SVMS_END_VALUE);
        assert_ok(svms_solver_set_end(solver, SVMS_LEFT, SVMS_END_VALUE, 1));
        assert_ok(svms_solver_set_end(solver, SVMS_RIGHT, SVMS_END_GRADIENT, -1));
        assert_ok(svms_solver_set_source(solver, (const double[]){1}, 1, NULL));
        assert_settles_on(solver, parabola, 1e-10); /* rounding times sqrt(GREATEST_FOURIER) */
    }
    svms_solver *solver = legendre_solver(2, 1, 3);
    set_transport(solver, 1, 0.02, SVMS_END_VALUE, SVMS_END_VALUE);
    assert_ok(svms_solver_set_source(solver, (const double[]){1}, 1, NULL));
    assert_settles_on(solver, layer, 1e-13);

    for (int grows = 0; grows < 2; grows++) {
        svms_options options = legendre_options(8, 4);
        options.zones = 1;
        solver = legendre_solver_with(options, 5);
        set_transport(solver, 0, 1, SVMS_END_VALUE, SVMS_END_OUTFLOW);
        assert_ok(svms_solver_set_end(solver, SVMS_LEFT, SVMS_END_VALUE, 1));
        set_constant(solver, SVMS_DECAY, grows ? -4.25 : 7);
        svms_solver *zone = set_zone(solver, 0, 5, 3, 6); /* takes up 2 u */
        assert_ok(svms_solver_steady(zone));
        assert_near(value_at(zone, 0.3), value_at(solver, 0.3) / 3, 1e-13);
        assert_near(quantity(solver, SVMS_MASS_LEFT), grows ? -1.5 * tan(1.5) : 3 * tanh(3), 1e-10);
        assert_settles_on(solver, grows ? growing : decaying, 1e-10);
    }

    solver = legendre_solver(4, 4, 3);
    assert_ok(svms_solver_set_geometry(solver, SVMS_SPHERE));
    set_constant(solver, SVMS_DIFFUSION, 1);
    assert_ok(svms_solver_set_source(solver, (const double[]){1}, 1, NULL));
    assert_settles_on(solver, ball, 1e-13);
}

/* The only way out is against a flow with a Peclet number of 100. */
static void a_slow_escape_loses_no_digits(void **state)
{
    (void)state;
    svms_solver *solver = legendre_solver(3, 4, 9);
    assert_ok(svms_solver_set_form(solver, SVMS_CONSERVATIVE));
    set_transport(solver, 1, 0.01, SVMS_END_VALUE, SVMS_END_FLUX);
    assert_ok(svms_solver_set_end(solver, SVMS_LEFT, SVMS_END_VALUE, 1));
    assert_ok(svms_solver_steady(solver));
    assert_near(value_at(solver, 1) / exp(100), 1, 1e-12);
    svms_solver_destroy(solver);
}

static void the_budget_holds_rates_until_the_next_step(void **state)
{
    (void)state;
    svms_options options = legendre_options(5, 6);
    options.flux_concentration = 1;
    svms_solver *solver[2];
    for (int i = 0; i < 2; i++) {
        solver[i] = even_solver(options, 0, 1, 4);
        set_transport(solver[i], 2, 0.1, SVMS_END_INFLOW, SVMS_END_OUTFLOW);
        assert_ok(
            svms_solver_set_releases(solver[i], (const double[]){0.5}, (const double[]){3}, 1));
    }
    char saved[4096];
    assert_ok(svms_solver_steady(solver[0]));
    assert_ok(svms_solver_save(solver[0], saved, svms_solver_state_size(solver[0])));
    assert_ok(svms_solver_restore(solver[1], saved, svms_solver_state_size(solver[0])));
    for (int i = 0; i < 2; i++) {
        svms_solver *flux = svms_solver_component(solver[i], SVMS_FLUX_CONCENTRATION, 0);
        assert_near(value_at(flux, 0.499), 0, 1e-13);
        assert_near(value_at(flux, 0.5), 1.5, 1e-13);
        assert_near(value_at(solver[i], 0.25), 1.5 * exp(-5), 1e-14);
        assert_near(quantity(solver[i], SVMS_MASS_RIGHT), -3, 1e-13);
        assert_near(quantity(solver[i], SVMS_TIME), 0, 0);
        assert_ok(svms_solver_advance(solver[i], 0.1, 2));
        assert_near(quantity(solver[i], SVMS_MASS_SOURCE), 0.6, 1e-13);
        assert_budget_closes(solver[i], 1e-13);
        svms_solver_destroy(solver[i]);
    }
}

static double cosine(double x, double t)
{
    return cos(2 * M_PI * x) + 0 * t;
}

static void problems_with_none_or_many_are_refused(void **state)
{
    (void)state;
    static const struct {
        double velocity, diffusion, decay;
        svms_end_type left, right;
        double source; /* NaN: one that balances */
        const char *reason;
    } cases[] = {
        {0, 1, 0, SVMS_END_FLUX, SVMS_END_FLUX, 0, "many"},
        {0, 1, 0, SVMS_END_OUTFLOW, SVMS_END_FLUX, NAN, "many"},
        {0, 1, 0, SVMS_END_FLUX, SVMS_END_OUTFLOW, 1, "no steady"},
        {1, 0.3, 0, SVMS_END_FLUX, SVMS_END_FLUX, 0, "many"},
        {-1, 0.02, 0, SVMS_END_FLUX, SVMS_END_FLUX, 1, "no steady"},
        {1, 0.3, 0, SVMS_END_OUTFLOW, SVMS_END_OUTFLOW, 0, "many"},
        {1, 0.1, 0, SVMS_END_OUTFLOW, SVMS_END_OUTFLOW, 1, "no steady"},
        {1, 0.3, 0, SVMS_END_PERIODIC, SVMS_END_PERIODIC, NAN, "many"},
        {1, 0.3, 0, SVMS_END_PERIODIC, SVMS_END_PERIODIC, 1, "no steady"},
        {0, 0, 0, SVMS_END_VALUE, SVMS_END_VALUE, 0, "many"},
        {0, 0, 0, SVMS_END_VALUE, SVMS_END_VALUE, 1, "no steady"},
        {1, 0.3, 0, SVMS_END_OUTFLOW, SVMS_END_FLUX, 0, "no stable"},
        {0, 1, -10, SVMS_END_VALUE, SVMS_END_VALUE, 1, "no stable"},
        {0, 1, -50, SVMS_END_VALUE, SVMS_END_VALUE, 0, "no stable"},
        {1, 1, -0.01, SVMS_END_PERIODIC, SVMS_END_PERIODIC, 1, "no stable"},
    };
    for (size_t trial = 0; trial < 4 * COUNT(cases); trial++) {
        const size_t i = trial / 4;
        svms_solver *solver = legendre_solver(7, 4, 12);
        assert_ok(svms_solver_set_form(solver, (svms_form)(trial % 2)));
        set_transport(solver, cases[i].velocity, cases[i].diffusion, cases[i].left, cases[i].right);
        set_constant(solver, SVMS_DECAY, cases[i].decay);
        if (trial / 2 % 2 && cases[i].decay == 0)
            force_dense(solver);
        if (isnan(cases[i].source))
            set_source_profile(solver, cosine, 0);
        else
            assert_ok(svms_solver_set_source(solver, &cases[i].source, 1, NULL));
        start_from(solver, parabola);
        assert_fails(svms_solver_steady(solver), SVMS_ERROR_ARGUMENT, cases[i].reason);
        assert_below(error_anywhere(solver, parabola, 0), 1e-13);
        assert_ok(svms_solver_advance(solver, 0.001, 2));
        assert_budget_closes(solver, 1e-12);
        svms_solver_destroy(solver);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steady_states_match_closed_forms),
        cmocka_unit_test(a_slow_escape_loses_no_digits),
        cmocka_unit_test(the_budget_holds_rates_until_the_next_step),
        cmocka_unit_test(problems_with_none_or_many_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
