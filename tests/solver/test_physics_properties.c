/* What holds for any mixture of zones, species, releases, geometry, form and ends; and what those
 * calls refuse. */
#include "tests/solver/legendre_support.h"

enum { ELEMENTS = 11, POINTS = 23, MOST_READINGS = 8 * POINTS };

static svms_options draw_options(void)
{
    svms_options options = legendre_options(1 + (int)pick(SVMS_MAX_DEGREE), draw_any_order());
    *(pick(2) ? &options.species : &options.zones) = (int)pick(4);
    options.flux_concentration = (int)pick(2);
    return options;
}

/* Constant, constant on each element, or smooth. */
static void draw_coefficient(svms_solver *solver, svms_coefficient which, double size, bool smooth)
{
    double values[MOST_SAMPLES];
    const size_t count = smooth ? svms_solver_sample_count(solver) : pick(2) ? ELEMENTS : 1;
    const double phase = uniform(0, 6);
    if (smooth)
        assert_ok(svms_solver_sample_positions(solver, values, count));
    for (size_t i = 0; i < count; i++)
        values[i] = size * (smooth ? 1 + 0.4 * sin(4 * values[i] + phase) : uniform(0.6, 1.4));
    assert_ok((smooth ? svms_solver_set_coefficient_samples
                      : svms_solver_set_coefficient)(solver, which, values, count));
}

static const double release_positions[] = {0.37, 0.5, 1};

static svms_status vary_forcing(void *context, svms_solver *solver, double t)
{
    (void)context;
    assert_ok(svms_solver_set_source(solver, (const double[]){cos(t)}, 1, NULL));
    return svms_solver_set_releases(solver, release_positions, (const double[]){t, 1, -t}, 3);
}

/* The seed decides it. Everything decays, so there is one steady state. */
static void state_problem(svms_solver *solver, uint64_t number)
{
    seed(number);
    const bool periodic = pick(4) == 0, smooth = pick(2);
    const svms_geometry geometry = periodic || pick(2) ? SVMS_SLAB : 1 + pick(2);
    const svms_form form = (svms_form)pick(2);
    const double direction = geometry != SVMS_SLAB && form == SVMS_ADVECTIVE ? -1 : 1;
    assert_ok(svms_solver_set_geometry(solver, geometry));
    assert_ok(svms_solver_set_form(solver, form));
    draw_coefficient(solver, SVMS_VELOCITY, direction * uniform(0.1, 1), smooth && pick(2));
    draw_coefficient(solver, SVMS_DIFFUSION, log_uniform(0.01, 1), smooth && pick(2));
    svms_solver *part;
    for (size_t i = 0; (part = svms_solver_component(solver, SVMS_SPECIES, i)); i++) {
        draw_coefficient(part, SVMS_CAPACITY, 1, smooth && pick(2));
        draw_coefficient(part, SVMS_DECAY, uniform(0.5, 2), smooth && pick(2));
        assert_ok(svms_solver_set_end(
            part, SVMS_LEFT, periodic ? SVMS_END_PERIODIC : SVMS_END_INFLOW, uniform(0, 1)));
        assert_ok(svms_solver_set_end(
            part, SVMS_RIGHT, periodic ? SVMS_END_PERIODIC : SVMS_END_ROBIN, uniform(0, 1)));
        if (i > 0)
            assert_ok(svms_solver_set_parent(part, pick(i), uniform(0, 1)));
        start_from_noise(part);
    }
    for (size_t i = 0; (part = svms_solver_component(solver, SVMS_ZONE, i)); i++) {
        draw_coefficient(part, SVMS_CAPACITY, pick(4) ? 1 : 0, smooth && pick(2));
        draw_coefficient(part, SVMS_EXCHANGE, log_uniform(0.1, 1e12), smooth && pick(2));
        draw_coefficient(part, SVMS_DECAY, uniform(0, 1), smooth && pick(2));
        start_from_noise(part);
    }
    assert_ok(svms_solver_set_transfer(solver, SVMS_RIGHT, uniform(0, 1)));
    assert_ok(vary_forcing(NULL, solver, 0));
    assert_ok(svms_solver_on_forcing(solver, vary_forcing, NULL));
}

static svms_solver *drawn_solver(svms_options options, uint64_t number)
{
    svms_solver *solver = legendre_solver_with(options, ELEMENTS);
    state_problem(solver, number);
    return solver;
}

/* Every component at POINTS places, which probes and evaluation must agree on. */
static size_t read_all(svms_solver *solver, double *values)
{
    double x[POINTS], probed[POINTS];
    size_t count = 0;
    svms_solver *part;
    for (size_t i = 0; i < POINTS; i++)
        x[i] = (double)i / (POINTS - 1);
    for (svms_component kind = SVMS_SPECIES; kind <= SVMS_FLUX_CONCENTRATION; kind++)
        for (size_t i = 0; (part = svms_solver_component(solver, kind, i)); i++, count += POINTS) {
            assert_ok(svms_solver_evaluate(part, x, POINTS, values + count));
            assert_ok(svms_solver_set_probes(part, x, POINTS));
            assert_ok(svms_solver_probes(part, probed, POINTS));
            assert_below(distance(probed, values + count, POINTS),
                         1e-11 * (1 + largest(probed, POINTS)));
        }
    return count;
}

static void assert_agree(svms_solver *a, svms_solver *b, double share)
{
    double u[MOST_READINGS], v[MOST_READINGS];
    const size_t count = read_all(a, u);
    read_all(b, v);
    assert_below(distance(u, v, count), share * largest(v, count));
}

static void run(svms_solver *solver)
{
    assert_ok(svms_solver_release(solver, 0.6, 1));
    assert_ok(svms_solver_advance(solver, 0.2, 3));
    assert_ok(svms_solver_release(solver, 1, -0.5));
    assert_ok(svms_solver_advance(solver, 0.1, 3));
    assert_ok(svms_solver_set_read_time(solver, quantity(solver, SVMS_TIME) - 0.03));
    assert_budget_closes(solver, 1e-12);
}

static void kernels_agree_and_keep_the_budget(void **state)
{
    (void)state;
    for (uint64_t trial = 1; trial <= 200; trial++) {
        seed(trial);
        svms_options options = draw_options();
        options.kernel = "plain";
        svms_solver *plain = drawn_solver(options, 1000 + trial);
        double indicator[2][2 * ELEMENTS];
        run(plain);
        assert_ok(
            svms_solver_error_indicators(plain, indicator[0], indicator[0] + ELEMENTS, ELEMENTS));
        for (size_t k = 0; (options.kernel = svms_kernel_name(k)); k++) {
            svms_solver *solver = drawn_solver(options, 1000 + trial);
            run(solver);
            assert_agree(solver, plain, 1e-9);
            assert_ok(svms_solver_error_indicators(solver, indicator[1], indicator[1] + ELEMENTS,
                                                   ELEMENTS));
            assert_below(distance(indicator[0], indicator[1], 2 * (size_t)ELEMENTS), 1e-7);
            svms_solver_destroy(solver);
        }
        svms_solver_destroy(plain);
    }
}

static void restored_states_and_members_go_on_alike(void **state)
{
    (void)state;
    for (uint64_t trial = 1; trial <= 60; trial++) {
        seed(trial);
        svms_options options = draw_options();
        svms_batch *batch = NULL;
        double nodes[ELEMENTS + 1];
        for (size_t i = 0; i <= ELEMENTS; i++)
            nodes[i] = (double)i / ELEMENTS;
        svms_solver *solver = even_solver(options, 0, 1, ELEMENTS);
        assert_ok(svms_batch_create(&options, nodes, ELEMENTS + 1, 2, &batch));
        svms_solver *member = svms_batch_member(batch, 1);
        state_problem(svms_batch_member(batch, 0), 1);
        state_problem(member, 2000 + trial);
        state_problem(solver, 2000 + trial);
        run(solver);
        char saved[16384];
        const size_t size = svms_solver_state_size(solver);
        assert_ok(svms_solver_save(solver, saved, size));
        assert_ok(svms_solver_restore(member, saved, size));
        assert_ok(svms_solver_advance(solver, 0.3, 1));
        assert_ok(svms_batch_advance(batch, 0.3, 1));
        assert_ok(svms_solver_set_read_time(solver, 1));
        assert_ok(svms_solver_set_read_time(member, 1));
        assert_agree(member, solver, 0);
        assert_budget_closes(member, 1e-12);
        svms_solver_destroy(solver);
        options.flux_concentration = !options.flux_concentration;
        solver = even_solver(options, 0, 1, ELEMENTS);
        assert_fails(svms_solver_restore(solver, saved, size), SVMS_ERROR_ARGUMENT, "components");
        svms_solver_destroy(solver);
        svms_batch_destroy(batch);
    }
}

static void long_steps_reach_the_steady_state(void **state)
{
    (void)state;
    for (uint64_t trial = 1; trial <= 200; trial++) {
        seed(trial);
        const svms_options options = draw_options();
        svms_solver *steady = drawn_solver(options, 3000 + trial);
        svms_solver *stepped = drawn_solver(options, 3000 + trial);
        assert_ok(svms_solver_steady(steady));
        assert_budget_closes(steady, 1e-11);
        assert_ok(svms_solver_on_forcing(stepped, NULL, NULL));
        assert_ok(svms_solver_advance(stepped, 1e9, 4));
        assert_agree(steady, stepped, 1e-8);
        svms_solver_destroy(steady), svms_solver_destroy(stepped);
    }
}

/* The sum of capacity times the squared moments, which a saved state holds row by row. */
static double norm_with_zones(const svms_solver *solver, const double *width,
                              double capacity[][ELEMENTS], size_t zones)
{
    double saved[2048], sum = 0;
    const size_t size = svms_solver_state_size(solver), count = svms_solver_sample_count(solver);
    assert_ok(svms_solver_save(solver, saved, size));
    const double *moment = saved + size / sizeof *saved - 1 -
                           zones * (count + 2 * (size_t)ELEMENTS) - (count + ELEMENTS + 1);
    for (size_t j = 0; j <= zones; moment += count + ELEMENTS + (j++ ? ELEMENTS : 1))
        for (size_t k = 0; k < count; k++)
            sum += capacity[j][k % ELEMENTS] * width[k % ELEMENTS] * moment[k] * moment[k];
    return sqrt(sum);
}

static void steps_with_zones_contract_on_rough_rings(void **state)
{
    (void)state;
    seed(4);
    for (int trial = 0; trial < 500; trial++) {
        svms_options options = legendre_options(1 + (int)pick(SVMS_MAX_DEGREE), draw_any_order());
        options.zones = 2;
        double nodes[ELEMENTS + 1] = {0}, width[ELEMENTS], capacity[3][ELEMENTS],
                                exchange[ELEMENTS];
        for (size_t i = 0; i < ELEMENTS; i++)
            nodes[i + 1] = nodes[i] + (width[i] = log_uniform(1e-3, 1));
        svms_solver *solver = NULL;
        assert_ok(svms_solver_create(&options, nodes, ELEMENTS + 1, &solver));
        assert_ok(svms_solver_set_form(solver, (svms_form)pick(2)));
        set_transport(solver, uniform(-1, 1), pick(5) ? log_uniform(1e-12, 10) : 0,
                      SVMS_END_PERIODIC, SVMS_END_PERIODIC);
        for (size_t j = 0; j < 3; j++) {
            svms_solver *part = j ? svms_solver_component(solver, SVMS_ZONE, j - 1) : solver;
            for (size_t i = 0; i < ELEMENTS; i++) {
                capacity[j][i] = j && !pick(5) ? 0 : log_uniform(0.1, 10);
                exchange[i] = pick(5) ? log_uniform(1e-4, 1e10) : 0;
            }
            assert_ok(svms_solver_set_coefficient(part, SVMS_CAPACITY, capacity[j], ELEMENTS));
            if (j)
                assert_ok(svms_solver_set_coefficient(part, SVMS_EXCHANGE, exchange, ELEMENTS));
            start_from_noise(part);
        }
        if (trial % 2)
            force_dense(solver);
        for (int step = 0; step < 8; step++) {
            const double before = norm_with_zones(solver, width, capacity, 2);
            assert_ok(svms_solver_advance(solver, log_uniform(1e-6, 10), 1));
            assert_below(norm_with_zones(solver, width, capacity, 2), before * (1 + 1e-12));
        }
        assert_near(quantity(solver, SVMS_MASS_STORED) / quantity(solver, SVMS_MASS_INITIAL), 1,
                    1e-12);
        svms_solver_destroy(solver);
    }
}

static void growth_limits_the_step_of_every_method(void **state)
{
    (void)state;
    svms_options options = {.size = sizeof options, .table = table};
    for (size_t i = 0; (options.method = svms_method_name(i)); i++) {
        const double nodes[] = {0, 0.5, 1}, ones[] = {1, 1, 1};
        svms_batch *batch = NULL;
        assert_ok(svms_batch_create(&options, nodes, 3, 3, &batch));
        for (size_t j = 0; j < 3; j++) {
            svms_solver *member = svms_batch_member(batch, j);
            set_transport(member, 0, 1, SVMS_END_OUTFLOW, SVMS_END_OUTFLOW);
            assert_true(quantity(member, SVMS_LONGEST_STEP) == INFINITY);
            set_constant(member, SVMS_DECAY, -2.0 * (double)(1 << j));
            assert_ok(svms_solver_set_initial(member, ones, 3, NULL));
        }
        svms_solver *first = svms_batch_member(batch, 0);
        assert_near(quantity(first, SVMS_LONGEST_STEP), 0.25, 0);
        assert_fails(svms_batch_advance(batch, 0.25, 10), SVMS_ERROR_METHOD, "at most 0.125,");
        assert_near(value_at(first, 0.5), 1024, 1e-6);
        assert_near(quantity(first, SVMS_MASS_DECAY), -1023, 1e-6);
        svms_batch_destroy(batch);
    }
}

static void other_methods_name_the_remedy(void **state)
{
    (void)state;
    const svms_status method = SVMS_ERROR_METHOD;
    const double nodes[] = {0, 1};
    svms_solver *solver = NULL;
    for (int i = 0; i < 3; i++) {
        const svms_options options = {.size = sizeof options,
                                      .species = 1 + (i == 0),
                                      .zones = i == 1,
                                      .flux_concentration = i == 2};
        assert_fails(svms_solver_create(&options, nodes, 2, &solver), method, "legendre");
    }
    assert_ok(svms_solver_create(NULL, nodes, 2, &solver));
    assert_ptr_equal(svms_solver_component(solver, SVMS_SPECIES, 0), solver);
    assert_null(svms_solver_component(solver, SVMS_ZONE, 0));
    assert_ok(svms_solver_set_form(solver, SVMS_ADVECTIVE));
    assert_fails(svms_solver_set_form(solver, SVMS_CONSERVATIVE), method, "legendre");
    assert_fails(svms_solver_set_end(solver, SVMS_LEFT, SVMS_END_PERIODIC, 0), method, "legendre");
    assert_fails(svms_solver_release(solver, 0.5, 1), method, "legendre");
    assert_fails(svms_solver_set_releases(solver, nodes, nodes, 1), method, "legendre");
    assert_fails(svms_solver_steady(solver), method, "legendre");
    svms_solver_destroy(solver);
}

static void bad_physics_is_refused(void **state)
{
    (void)state;
    const svms_status bad = SVMS_ERROR_ARGUMENT;
    const double one[] = {1, 1, 1}, minus[] = {-1, 1};
    svms_options options = legendre_options(3, 4);
    svms_solver *solver = NULL;
    options.species = 2, options.zones = options.flux_concentration = 1;
    assert_fails(svms_solver_create(&options, minus, 2, &solver), bad, "single species");
    options.species = 0, options.zones = SVMS_MAX_ZONES + 1;
    assert_fails(svms_solver_create(&options, minus, 2, &solver), bad, "limits are 0 and 16");
    options.zones = 1;
    solver = even_solver(options, -1, 1, 2);
    svms_solver *zone = svms_solver_component(solver, SVMS_ZONE, 0);
    svms_solver *flux = svms_solver_component(zone, SVMS_FLUX_CONCENTRATION, 0);
    double value;
    assert_null(svms_solver_component(solver, SVMS_ZONE, 1));
    svms_solver_destroy(zone);
    assert_fails(svms_solver_set_geometry(solver, SVMS_SPHERE), bad, "radius");
    assert_fails(svms_solver_set_coefficient(solver, SVMS_EXCHANGE, one, 1), bad, "storage zone");
    assert_fails(svms_solver_set_coefficient(zone, SVMS_VELOCITY, one, 1), bad, "of a species");
    assert_fails(svms_solver_set_coefficient(zone, SVMS_EXCHANGE, minus, 1), bad, "not negative");
    assert_fails(svms_solver_set_source(zone, one, 1, NULL), bad, "takes a species");
    assert_fails(svms_solver_set_end(zone, SVMS_LEFT, SVMS_END_FLUX, 0), bad, "takes a species");
    assert_fails(svms_solver_set_initial(flux, one, 3, NULL), bad, "only be read");
    assert_fails(svms_solver_get(flux, SVMS_MASS_COMPONENT, &value), bad, "no mass");
    assert_fails(svms_solver_set_parent(solver, 0, 1), bad, "lower index");
    assert_fails(svms_solver_evaluate(flux, one, 1, &value), bad, "velocity is 0");
    assert_fails(svms_solver_advance(solver, 1, 1), bad, "velocity is 0");
    set_transport(solver, 1, 0, SVMS_END_PERIODIC, SVMS_END_VALUE);
    assert_fails(svms_solver_set_geometry(solver, SVMS_SPHERE), bad, "cannot change");
    assert_fails(svms_solver_advance(solver, 1, 1), bad, "left end is periodic");
    assert_ok(svms_solver_set_end(solver, SVMS_LEFT, SVMS_END_OUTFLOW, 0));
    assert_ok(svms_solver_set_form(solver, SVMS_CONSERVATIVE));
    assert_fails(svms_solver_advance(solver, 1, 1), bad, "what it carries");
    assert_ok(svms_solver_set_end(solver, SVMS_LEFT, SVMS_END_INFLOW, 0));
    assert_fails(svms_solver_release(solver, 2, 1), bad, "off the mesh");
    assert_fails(svms_solver_release(solver, 0, NAN), bad, "finite");
    assert_fails(svms_solver_release(solver, 1, 1), bad, "right end");
    assert_ok(svms_solver_set_releases(solver, one, one, 1));
    assert_fails(svms_solver_advance(solver, 1, 1), bad, "right end");
    assert_ok(svms_solver_set_releases(solver, NULL, NULL, 0));
    assert_ok(svms_solver_on_forcing(solver, vary_forcing, NULL));
    assert_fails(svms_solver_advance(solver, 1, 1), bad, "not their positions");
    assert_ok(svms_solver_release(solver, 0, 1));
    assert_fails(svms_solver_set_coefficient(zone, SVMS_CAPACITY, (const double[]){2}, 1), bad,
                 "cannot change");
    set_constant(zone, SVMS_DECAY, -1);
    assert_fails(svms_solver_steady(solver), bad, "zone 0 grows");
    svms_solver_destroy(solver);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(kernels_agree_and_keep_the_budget),
        cmocka_unit_test(restored_states_and_members_go_on_alike),
        cmocka_unit_test(long_steps_reach_the_steady_state),
        cmocka_unit_test(steps_with_zones_contract_on_rough_rings),
        cmocka_unit_test(growth_limits_the_step_of_every_method),
        cmocka_unit_test(other_methods_name_the_remedy),
        cmocka_unit_test(bad_physics_is_refused),
    };
    return cmocka_run_group_tests(tests, open_table, close_table);
}
