/* Zones, chains, releases, geometry, the conservative form and periodic ends, against closed forms
 * and Laplace transforms. The transforms are inverted along a vertical line. */
#include "tests/solver/legendre_support.h"

#include <complex.h>

/* A uniform channel with one zone. */
struct channel {
    double capacity, velocity, diffusion, decay, zone_capacity, exchange, zone_decay;
};

/* s over u */
static double complex zone_share(const struct channel *c, double complex s)
{
    return c->exchange == 0 ? 0
                            : c->exchange / (c->zone_capacity * s + c->exchange + c->zone_decay);
}

static double complex sink(const struct channel *c, double complex s)
{
    return c->capacity * s + c->decay + c->exchange * (1 - zone_share(c, s));
}

static double complex root(const struct channel *c, double complex s)
{
    return csqrt(c->velocity * c->velocity + 4 * c->diffusion * sink(c, s));
}

/* The flux concentration on a half-line, per unit of what flows in; and u over that. */
static double complex carried(const struct channel *c, double x, double complex s)
{
    return cexp(x * (c->velocity - root(c, s)) / (2 * c->diffusion));
}

static double complex resident_share(const struct channel *c, double complex s)
{
    return 2 * c->velocity / (c->velocity + root(c, s));
}

typedef double complex (*transform)(const struct channel *c, double x, double complex s);

/* The trapezoidal rule adds exp(-24) of the value at 5 t. Away from its source, a transform falls
 * off exponentially. */
static double invert(transform f, const struct channel *c, double x, double t)
{
    double sum = 0, size = 1;
    for (int k = 0; t > 0 && size > 1e-16 * t; k++) {
        const double complex term = f(c, x, (6 + I * k * M_PI / 2) / t) * cexp(I * k * M_PI / 2);
        sum += k ? creal(term) : creal(term) / 2;
        size = k < 50 ? t : cabs(term);
    }
    return t > 0 ? exp(6) * sum / (2 * t) : 0;
}

static svms_solver *channel_solver(const struct channel *c, svms_options options, double start,
                                   double end, size_t elements)
{
    options.zones = options.species <= 1 ? 2 : 0; /* the second has no exchange */
    svms_solver *solver = even_solver(options, start, end, elements);
    set_transport(solver, c->velocity, c->diffusion, SVMS_END_INFLOW, SVMS_END_OUTFLOW);
    set_constant(solver, SVMS_CAPACITY, c->capacity);
    set_constant(solver, SVMS_DECAY, c->decay);
    if (options.zones)
        set_zone(solver, 0, c->zone_capacity, c->exchange, c->zone_decay);
    return solver;
}

/* Steps past the time, and reads within the last step. */
static void read_at(svms_solver *solver, double step, double time)
{
    while (quantity(solver, SVMS_TIME) < time - 1e-9 * step)
        assert_ok(svms_solver_advance(solver, step, 1));
    assert_ok(svms_solver_set_read_time(solver, time));
    assert_budget_closes(solver, 1e-12);
}

static double complex step_flux(const struct channel *c, double x, double complex s)
{
    return carried(c, x, s) / s;
}

static double complex step_resident(const struct channel *c, double x, double complex s)
{
    return step_flux(c, x, s) * resident_share(c, s);
}

static double complex step_zone(const struct channel *c, double x, double complex s)
{
    return step_resident(c, x, s) * zone_share(c, s);
}

static void a_two_region_column_gives_all_three_concentrations(void **state)
{
    (void)state;
    const struct channel c = {0.822, 1, 15.5 / 1125, 0, 0.178, 0.87, 0};
    const transform exact[] = {step_resident, step_zone, step_flux};
    const double times[] = {0.7, 1, 3.102, 4}, x[] = {1, 0.5}, pulse = 3.102;
    assert_near(invert(step_flux, &c, 1, 0.7), 0.110300127, 1e-9); /* CXTFIT's case */
    for (int trial = 0; trial < 6; trial++) {
        svms_options options = legendre_options(6, 4 + 2 * (trial / 2));
        options.flux_concentration = 1;
        svms_solver *solver = channel_solver(&c, options, 0, 2, 28);
        if (trial % 2)
            force_dense(solver);
        assert_ok(svms_solver_set_form(solver, (svms_form)(trial % 3 == 0)));
        for (size_t i = 0; i < COUNT(times); i++) {
            const double inlet = times[i] <= pulse;
            assert_ok(svms_solver_set_end(solver, SVMS_LEFT, SVMS_END_INFLOW, inlet));
            read_at(solver, pulse / 400, times[i]);
            for (size_t kind = 0; kind < COUNT(exact); kind++) {
                svms_solver *component = svms_solver_component(solver, (svms_component)kind, 0);
                double got[COUNT(x)];
                assert_ok(svms_solver_set_probes(component, x, COUNT(x)));
                assert_ok(svms_solver_probes(component, got, COUNT(x)));
                for (size_t j = 0; j < COUNT(x); j++)
                    assert_near(got[j],
                                invert(exact[kind], &c, x[j], times[i]) -
                                    invert(exact[kind], &c, x[j], times[i] - pulse),
                                3e-8);
                assert_near(value_at(component, 0.53),
                            invert(exact[kind], &c, 0.53, times[i]) -
                                invert(exact[kind], &c, 0.53, times[i] - pulse),
                            1e-7);
            }
            assert_near(value_at(svms_solver_component(solver, SVMS_FLUX_CONCENTRATION, 0), 0),
                        inlet, 1e-11);
        }
        svms_solver_destroy(solver);
    }
}

/* A species of a chain is a sum of the modes of its ancestors, each with its own inflow. */
static double complex third_species(const struct channel *c, double x, double complex s)
{
    double complex amount[3] = {1 / s}, u = 0;
    for (size_t i = 1; i < 3; i++)
        for (size_t j = 0; j < i; j++) {
            amount[j] *= (i == 1 ? 0.8 : 1) * c[i - 1].decay / (sink(&c[i], s) - sink(&c[j], s));
            amount[i] -= amount[j];
        }
    for (size_t j = 0; j < 3; j++)
        u += amount[j] * resident_share(&c[j], s) * carried(&c[j], x, s);
    return u;
}

static void a_chain_passes_its_decay_on(void **state)
{
    (void)state;
    const struct channel c[] = {{.capacity = 2, .velocity = 1, .diffusion = 0.18, .decay = 0.01},
                                {.capacity = 1, .velocity = 1, .diffusion = 0.18, .decay = 0.1},
                                {.capacity = 1, .velocity = 1, .diffusion = 0.18}};
    for (int trial = 0; trial < 4; trial++) {
        svms_options options = legendre_options(7, trial / 2 ? 8 : 4);
        options.species = 4;
        svms_solver *solver = channel_solver(c, options, 0, 80, 80), *species[4];
        assert_ok(svms_solver_set_end(solver, SVMS_LEFT, SVMS_END_INFLOW, 1));
        for (size_t i = 1; i < 4; i++)
            species[i] = svms_solver_component(solver, SVMS_SPECIES, i);
        set_constant(species[2], SVMS_DECAY, c[1].decay);
        assert_ok(svms_solver_set_parent(species[1], 0, 0.2));
        assert_ok(svms_solver_set_parent(species[2], 0, 0.8));
        assert_ok(svms_solver_set_parent(species[3], 2, 1));
        if (trial % 2)
            force_dense(species[3]);
        read_at(solver, 0.3, 50);
        assert_near(value_at(solver, 20), 0.781379347, 2e-7); /* Cho's nitrification */
        assert_near(value_at(species[2], 20), 0.8 * 0.074711804, 2e-7);
        for (int x = 5; x < 60; x += 13)
            assert_near(value_at(species[3], x + 0.3), invert(third_species, c, x + 0.3, 50), 2e-8);
        /* All that decays is passed on, and nothing has left yet. */
        double sum = quantity(solver, SVMS_MASS_COMPONENT);
        for (size_t i = 1; i < 4; i++)
            sum += quantity(species[i], SVMS_MASS_COMPONENT);
        assert_near(sum, 50, 1e-9);
        svms_solver_destroy(solver);
    }
}

static double complex slug(const struct channel *c, double x, double complex s)
{
    return cexp((c->velocity * x - root(c, s) * fabs(x)) / (2 * c->diffusion)) / root(c, s);
}

static double complex ramp(const struct channel *c, double x, double complex s)
{
    return slug(c, x, s) / (s * s);
}

static svms_status raise_rate(void *context, svms_solver *solver, double t)
{
    return svms_solver_set_releases(solver, context, &t, 1);
}

/* At a node and within an element. A rate there leaves a kink, which only its neighbours feel. */
static void releases_spread_in_a_stream(void **state)
{
    (void)state;
    const struct channel c = {0.5, 0.1, 0.25, 5e-5, 0.2, 5e-4, 4e-5};
    assert_near(1000 * invert(slug, &c, 200, 1000), 11.673110777, 1e-7);
    for (int trial = 0; trial < 8; trial++) {
        svms_solver *solver = channel_solver(&c, legendre_options(8, 8), -60, 440, 100);
        double position = trial % 2 ? 0 : 1.7;
        const transform exact = trial / 4 ? ramp : slug;
        if (trial / 2 % 2)
            force_dense(svms_solver_component(solver, SVMS_ZONE, 1));
        if (exact == ramp)
            assert_ok(svms_solver_on_forcing(solver, raise_rate, &position));
        assert_ok(svms_solver_set_releases(solver, &position, (const double[]){0}, 1));
        assert_ok(svms_solver_release(solver, position, exact == slug));
        read_at(solver, 5, 601);
        const double peak = invert(exact, &c, exact == slug ? 100 : 10, 601);
        for (int x = -13; x < 200; x += 29)
            assert_near(value_at(solver, x), invert(exact, &c, x - position, 601), 1e-8 * peak);
        assert_near(quantity(solver, SVMS_MASS_SOURCE), exact == slug ? 1 : 601 * 601 / 2.0, 1e-8);
        svms_solver_destroy(solver);
    }
}

/* A release through an end is what a flux of that size would bring. */
static void a_release_at_an_end_enters_through_it(void **state)
{
    (void)state;
    const struct channel c = {1, 1, 0.05, 0.1, 0.5, 2, 0};
    svms_solver *solver = channel_solver(&c, legendre_options(7, 6), 0, 3, 30);
    assert_ok(svms_solver_set_releases(solver, (const double[]){0}, (const double[]){1}, 1));
    assert_ok(svms_solver_release(solver, 0, 0.25));
    read_at(solver, 0.01, 1);
    const double rise =
        invert(step_resident, &c, 0.8, 1.0001) - invert(step_resident, &c, 0.8, 0.9999);
    assert_near(value_at(solver, 0.8), invert(step_resident, &c, 0.8, 1) + 0.25 * rise / 2e-4,
                2e-8);
    assert_near(quantity(solver, SVMS_MASS_LEFT), 1.25, 1e-13);
    assert_near(quantity(solver, SVMS_MASS_SOURCE), 0, 0);
    svms_solver_destroy(solver);
}

/* Modes of the sphere and the cylinder, which grow at the rate 1.5 - 4. */
static double sphere_mode(double x, double t)
{
    return exp(-2.5 * t) * (x == 0 ? 1 : sin(2 * x) / (2 * x));
}

static double cylinder_mode(double x, double t)
{
    return exp(-2.5 * t) * j0(2 * x);
}

struct radial_case {
    svms_geometry geometry;
    svms_end_type end;
};

static svms_status set_surface(void *context, svms_solver *solver, double t)
{
    const struct radial_case *c = context;
    const double u = (c->geometry == SVMS_SPHERE ? sphere_mode : cylinder_mode)(1, t);
    const double slope =
        c->geometry == SVMS_SPHERE ? exp(-2.5 * t) * cos(2) - u : -2 * exp(-2.5 * t) * j1(2);
    const double value = c->end == SVMS_END_VALUE   ? u
                         : c->end == SVMS_END_ROBIN ? u + slope / 3
                                                    : slope;
    return svms_solver_set_end(solver, SVMS_RIGHT, c->end, value);
}

static double radial_error(struct radial_case c, svms_options options, size_t elements)
{
    const profile exact = c.geometry == SVMS_SPHERE ? sphere_mode : cylinder_mode;
    svms_solver *solver = even_solver(options, 0, 1, elements);
    assert_ok(svms_solver_set_geometry(solver, c.geometry));
    set_constant(solver, SVMS_DIFFUSION, 1);
    set_constant(solver, SVMS_DECAY, -1.5);
    assert_ok(svms_solver_set_transfer(solver, SVMS_RIGHT, 3));
    assert_ok(svms_solver_on_forcing(solver, set_surface, &c));
    double u[MOST_ELEMENTS + 1];
    for (size_t i = 0; i <= elements; i++)
        u[i] = exact((double)i / (double)elements, 0);
    if (options.degree)
        start_from(solver, exact);
    else
        assert_ok(svms_solver_set_initial(solver, u, elements + 1, NULL));
    const size_t steps = options.order > 1 ? 50 : 2 * elements;
    assert_ok(svms_solver_advance(solver, 0.25 / (double)steps, steps));
    const double mass = c.geometry == SVMS_SPHERE ? M_PI * (sin(2) / 2 - cos(2)) : M_PI * j1(2);
    const double error = fmax(error_anywhere(solver, exact, 0.25),
                              fabs(quantity(solver, SVMS_MASS_STORED) - mass * exp(-0.625)));
    if (options.order > 1)
        assert_budget_closes(solver, 1e-11);
    svms_solver_destroy(solver);
    return error;
}

/* With growth, and with each kind of data at the surface. The centre ignores its value of 0. */
static void every_method_solves_cylinders_and_spheres(void **state)
{
    (void)state;
    const svms_end_type ends[] = {SVMS_END_VALUE, SVMS_END_GRADIENT, SVMS_END_FLUX, SVMS_END_ROBIN};
    for (size_t trial = 0; trial < 8; trial++) {
        const struct radial_case c = {trial % 2 ? SVMS_SPHERE : SVMS_CYLINDER, ends[trial / 2]};
        assert_below(radial_error(c, legendre_options(6, 6), 6), 1e-9);
        svms_options options = SVMS_OPTIONS_INIT;
        for (size_t i = 0; (options.method = svms_method_name(i)); i++) {
            if (has_trait(options.method, SVMS_TRAIT_HAS_DEGREE))
                continue;
            options.order = svms_method_max_order(options.method);
            const double coarse = radial_error(c, options, 16), fine = radial_error(c, options, 32);
            assert_below(fine, fmin(2e-2, coarse / (options.order > 1 ? 3 : 1.5)));
        }
    }
}

static double restoring(double x, double t)
{
    return -x + 0 * t;
}

static double ornstein_uhlenbeck(double x, double t)
{
    const double variance = 0.5 + (0.0625 - 0.5) * exp(-2 * t), offset = x - 2 * exp(-t);
    return exp(-offset * offset / (2 * variance)) / sqrt(2 * M_PI * variance);
}

/* The advective form with a decay of -1 is the same problem. */
static void a_density_keeps_its_mass(void **state)
{
    (void)state;
    for (svms_form form = SVMS_ADVECTIVE; form <= SVMS_CONSERVATIVE; form++) {
        svms_solver *solver = even_solver(legendre_options(7, 8), -6, 6, 48);
        assert_ok(svms_solver_set_form(solver, form));
        set_transport(solver, 0, 0.5, SVMS_END_FLUX, SVMS_END_FLUX);
        set_profile(solver, SVMS_VELOCITY, restoring);
        set_constant(solver, SVMS_DECAY, form == SVMS_ADVECTIVE ? -1 : 0);
        start_from(solver, ornstein_uhlenbeck);
        for (int i = 1; i < 4; i++) {
            read_at(solver, 0.02, 0.45 * i * i);
            assert_below(error_anywhere(solver, ornstein_uhlenbeck, 0.45 * i * i), 1e-9);
        }
        assert_near(quantity(solver, SVMS_MASS_STORED), quantity(solver, SVMS_MASS_INITIAL),
                    form == SVMS_CONSERVATIVE ? 1e-12 : 1e-9);
        svms_solver_destroy(solver);
    }
}

/* A wave in a ring, whose zone's capacity, exchange and decay all vary. The source makes it exact.
 */
static double wave(double x, double t)
{
    return exp(-t) * (2 + sin(2 * M_PI * x));
}

static double ring_velocity(double x, double t)
{
    return 1 + 0.5 * cos(2 * M_PI * x) + 0 * t;
}

static double ring_exchange(double x, double t)
{
    return 3 + sin(4 * M_PI * x) + 0 * t;
}

static double ring_zone(double x, double t)
{
    return wave(x, t) * ring_exchange(x, t) / (ring_exchange(x, t) - ring_velocity(x, t) + 0.2);
}

static double ring_flux(double x, double t)
{
    return wave(x, t) - 0.1 * 2 * M_PI * exp(-t) * cos(2 * M_PI * x) / ring_velocity(x, t);
}

static double advective_source(double x, double t)
{
    const double k = 2 * M_PI;
    return -wave(x, t) + exp(-t) * k * (ring_velocity(x, t) * cos(k * x) + 0.1 * k * sin(k * x)) +
           ring_exchange(x, t) * (wave(x, t) - ring_zone(x, t));
}

static double conservative_source(double x, double t)
{
    return advective_source(x, t) - M_PI * sin(2 * M_PI * x) * wave(x, t);
}

static svms_status supply_ring(void *context, svms_solver *solver, double t)
{
    set_source_profile(solver, *(const svms_form *)context ? conservative_source : advective_source,
                       t);
    return SVMS_OK;
}

static double ring_error(svms_form form, int degree, size_t elements)
{
    svms_options options = legendre_options(degree, 6);
    options.zones = options.flux_concentration = 1;
    svms_solver *solver = legendre_solver_with(options, elements);
    svms_solver *zone = set_zone(solver, 0, 1, 1, 0.2);
    assert_ok(svms_solver_set_form(zone, form));
    set_transport(solver, 1, 0.1, SVMS_END_PERIODIC, SVMS_END_PERIODIC);
    set_profile(solver, SVMS_VELOCITY, ring_velocity);
    set_profile(zone, SVMS_CAPACITY, ring_velocity);
    set_profile(zone, SVMS_EXCHANGE, ring_exchange);
    start_from(solver, wave);
    start_from(zone, ring_zone);
    assert_ok(svms_solver_on_forcing(zone, supply_ring, &form));
    read_at(solver, 0.1, 4.97);
    assert_near(quantity(solver, SVMS_MASS_LEFT), -quantity(solver, SVMS_MASS_RIGHT), 0);
    svms_solver *flux = svms_solver_component(solver, SVMS_FLUX_CONCENTRATION, 0);
    const double error =
        fmax(fmax(error_anywhere(solver, wave, 4.97), error_anywhere(zone, ring_zone, 4.97)),
             error_anywhere(flux, ring_flux, 4.97));
    svms_solver_destroy(solver);
    return error * exp(4.97);
}

static void all_components_converge_on_a_ring(void **state)
{
    (void)state;
    for (svms_form form = SVMS_ADVECTIVE; form <= SVMS_CONSERVATIVE; form++)
        for (int degree = 1; degree <= 4; degree++) {
            const double coarse = ring_error(form, degree, 20), fine = ring_error(form, degree, 40);
            assert_below(fine, coarse / pow(2, degree + 0.7));
        }
    assert_below(ring_error(SVMS_CONSERVATIVE, 8, 16), 1e-8);
}

static double travelling_wave(double x, double t)
{
    return 1 + exp(-0.04 * M_PI * M_PI * t) * cos(2 * M_PI * (x + 0.7 * t));
}

static void a_wave_goes_round_with_the_exact_element(void **state)
{
    (void)state;
    for (int trial = 0; trial < 4; trial++) {
        svms_solver *solver = legendre_solver(10, 8, trial / 2 ? 7 : 2);
        assert_ok(svms_solver_set_form(solver, (svms_form)(trial % 2)));
        set_transport(solver, -0.7, 0.01, SVMS_END_PERIODIC, SVMS_END_PERIODIC);
        start_from(solver, travelling_wave);
        read_at(solver, 0.04, 2.01);
        assert_below(error_anywhere(solver, travelling_wave, 2.01), 1e-8);
        svms_solver_destroy(solver);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_two_region_column_gives_all_three_concentrations),
        cmocka_unit_test(a_chain_passes_its_decay_on),
        cmocka_unit_test(releases_spread_in_a_stream),
        cmocka_unit_test(a_release_at_an_end_enters_through_it),
        cmocka_unit_test(every_method_solves_cylinders_and_spheres),
        cmocka_unit_test(a_density_keeps_its_mass),
        cmocka_unit_test(all_components_converge_on_a_ring),
        cmocka_unit_test(a_wave_goes_round_with_the_exact_element),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
