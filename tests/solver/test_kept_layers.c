/* Free inlets, walls and jumps in the velocity, whose layers the mesh does not resolve. */
#include "tests/solver/legendre_support.h"

static double pulse(double x, double t)
{
    return exp(-(x - 0.03) * (x - 0.03) / 2e-3) + 0 * t;
}

/* It is the mean of the initial value with the weight exp(-a x / mu). */
static void a_free_inlet_goes_on_giving_one_value(void **state)
{
    (void)state;
    double kept = 0;
    for (int i = 0; i < 40000; i++)
        kept += 1e-3 * exp(-1e-3 * (i + 0.5)) * pulse(1e-7 * (i + 0.5), 0);
    for (int trial = 0; trial < 12; trial++) {
        svms_solver *solver = even_solver(legendre_options(10, 4 + trial / 4 * 2), 0, 1, 20);
        assert_ok(svms_solver_set_form(solver, (svms_form)(trial % 2)));
        set_transport(solver, 1, 1e-4, SVMS_END_OUTFLOW, SVMS_END_OUTFLOW);
        if (trial / 2 % 2)
            force_dense(solver);
        start_from(solver, pulse);
        assert_ok(svms_solver_advance(solver, 1e-3, 2000));
        for (int i = 0; i < 5; i++)
            assert_near(value_at(solver, 0.23 * i), kept, 1e-6);
        assert_budget_closes(solver, 1e-11);
        svms_solver_destroy(solver);
    }
}

static double size_of_means(const svms_solver *solver, const double *nodes, size_t elements,
                            bool weighted)
{
    double moments[MOST_SAMPLES], sum = 0;
    saved_moments(solver, elements, moments);
    for (size_t i = 0; i < elements; i++)
        sum += fabs(moments[i]) * (weighted ? nodes[i + 1] - nodes[i] : 1 / (double)elements);
    return sum;
}

/* An inlet keeps u within its range, and a wall keeps its integral. The means must stay near that
 * for ten crossings. */
static void nothing_grows_at_inlets_walls_and_jumps(void **state)
{
    (void)state;
    seed(1);
    for (int trial = 0; trial < 160; trial++) {
        const bool wall = trial % 2, within = trial / 2 % 2;
        const double diffusion = log_uniform(1e-6, 1e-2), direction = pick(2) ? 1 : -1;
        const double other = pick(2) ? -uniform(0, 1) : log_uniform(1e-3, 0.5);
        double nodes[5] = {0}, velocity[4];
        for (size_t i = 0; i < 4; i++) {
            nodes[i + 1] = nodes[i] + (pick(4) ? 0.25 : diffusion * log_uniform(0.1, 20));
            const bool first = (i < 2) == (direction > 0);
            velocity[i] = direction * (within && first != wall ? other : 1);
        }
        const svms_options options = legendre_options(2 + (int)pick(9), draw_any_order());
        svms_solver *solver = NULL;
        assert_ok(svms_solver_create(&options, nodes, 5, &solver));
        assert_ok(svms_solver_set_form(solver, (svms_form)(within ? wall : pick(2))));
        const svms_end_type type = wall ? SVMS_END_FLUX : SVMS_END_ROBIN;
        set_transport(solver, 0, diffusion, type, type);
        assert_ok(svms_solver_set_coefficient(solver, SVMS_VELOCITY, velocity, 4));
        assert_ok(svms_solver_set_transfer(solver, direction < 0, pick(2) ? 0 : diffusion));
        if (pick(2))
            force_dense(solver);
        assert_ok(svms_solver_set_initial(solver, (const double[]){1, 0, 1, 0, 1}, 5,
                                          (const double[]){0.1, 0, 0, 0.1, 0.1, 0, 0, 0.1}));
        const double step = log_uniform(2e-3, 0.1);
        assert_ok(svms_solver_advance(solver, step, (uint64_t)(10 / step)));
        assert_below(size_of_means(solver, nodes, 4, wall), 2 * (wall ? nodes[4] : 1));
        svms_solver_destroy(solver);
    }
}

static double standing_wave(double x, double t)
{
    return cos(3 * x) * cos(t);
}

static double quickening(double x, double t)
{
    return 1 + 0.5 * sin(2 * x) + 0 * t;
}

struct inlet_case {
    double diffusion;
    svms_form form;
};

static svms_status supply_wave(void *context, svms_solver *solver, double t)
{
    const struct inlet_case *c = context;
    double samples[MOST_SAMPLES];
    const size_t count = svms_solver_sample_count(solver);
    assert_ok(svms_solver_sample_positions(solver, samples, count));
    for (size_t i = 0; i < count; i++) {
        const double x = samples[i], slope = c->form == SVMS_CONSERVATIVE ? cos(2 * x) : 0;
        samples[i] = -cos(3 * x) * sin(t) - 3 * quickening(x, t) * sin(3 * x) * cos(t) +
                     (9 * c->diffusion + slope) * standing_wave(x, t);
    }
    assert_ok(svms_solver_set_source_samples(solver, samples, count));
    return svms_solver_set_end(solver, SVMS_RIGHT, SVMS_END_VALUE, standing_wave(1, t));
}

static void a_smooth_solution_keeps_its_accuracy_at_any_peclet_number(void **state)
{
    (void)state;
    for (int trial = 0; trial < 24; trial++) {
        struct inlet_case c = {0.06 * pow(0.4, trial >> 1), (svms_form)(trial % 2)};
        svms_solver *solver = even_solver(legendre_options(6, 8), 0, 1, 4);
        assert_ok(svms_solver_set_form(solver, c.form));
        set_transport(solver, 1, c.diffusion, SVMS_END_OUTFLOW, SVMS_END_VALUE);
        set_profile(solver, SVMS_VELOCITY, quickening);
        start_from(solver, standing_wave);
        assert_ok(svms_solver_on_forcing(solver, supply_wave, &c));
        assert_ok(svms_solver_advance(solver, 0.02, 100));
        assert_below(error_anywhere(solver, standing_wave, 2), 1e-7);
        assert_budget_closes(solver, 1e-12);
        svms_solver_destroy(solver);
    }
}

/* All the mass ends in the layer at the wall, where u is that mass times a / mu. */
static void a_wall_gathers_all_the_mass(void **state)
{
    (void)state;
    for (int trial = 0; trial < 8; trial++) {
        svms_solver *solver = legendre_solver(3 + trial, 4, 5);
        assert_ok(svms_solver_set_form(solver, (svms_form)(trial % 2)));
        set_transport(solver, -1, 1e-4, SVMS_END_FLUX, SVMS_END_FLUX);
        if (trial / 2 % 2)
            force_dense(solver);
        assert_ok(svms_solver_release(solver, 0.5, 1));
        assert_ok(svms_solver_advance(solver, 0.01, 1000));
        assert_near(value_at(solver, 0) * 1e-4, 1, 1e-8);
        assert_budget_closes(solver, 1e-9);
        svms_solver_destroy(solver);
    }
}

static double spreading(double x, double t)
{
    return x + 0 * t;
}

static void a_centre_must_be_resolved_unless_the_flow_stops_there(void **state)
{
    (void)state;
    svms_solver *solver = legendre_solver(5, 4, 5);
    assert_ok(svms_solver_set_geometry(solver, SVMS_SPHERE));
    set_transport(solver, 1, 1e-4, SVMS_END_OUTFLOW, SVMS_END_OUTFLOW);
    start_from(solver, standing_wave);
    assert_fails(svms_solver_advance(solver, 0.1, 1), SVMS_ERROR_METHOD, "leaves the centre");
    set_profile(solver, SVMS_VELOCITY, spreading);
    assert_ok(svms_solver_advance(solver, 0.1, 200));
    assert_near(value_at(solver, 0.5), 1 - 13.5e-4, 1e-5); /* by the heat kernel, to first order */
    svms_solver_destroy(solver);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_free_inlet_goes_on_giving_one_value),
        cmocka_unit_test(nothing_grows_at_inlets_walls_and_jumps),
        cmocka_unit_test(a_smooth_solution_keeps_its_accuracy_at_any_peclet_number),
        cmocka_unit_test(a_wall_gathers_all_the_mass),
        cmocka_unit_test(a_centre_must_be_resolved_unless_the_flow_stops_there),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
