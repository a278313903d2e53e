/* `legendre` against exact solutions: its orders in space and time with both elements, every end
 * type, reading within a step and within a layer, its rounding, and its error indicators. */
#include "tests/solver/legendre_support.h"

/* A wave on an offset, which a source makes the solution whatever the coefficients. */
static struct wave {
    double offset, number, frequency;
    double velocity, diffusion;
    double ripple; /* how much every coefficient varies in x */
    double tide;   /* and the velocity and diffusion in t */
    svms_end_type end[2];
    double phase;
} wave;

#define TRANSFER 0.7

static double wave_phase(double x, double t)
{
    return wave.number * x - wave.frequency * t + wave.phase;
}

static double wave_value(double x, double t)
{
    return wave.offset + sin(wave_phase(x, t));
}

static double velocity(double x, double t)
{
    return wave.velocity * (1 + wave.ripple * sin(3 * x)) * (1 + wave.tide * sin(2 * t));
}

static double diffusion(double x, double t)
{
    return wave.diffusion * exp(wave.ripple * x + wave.tide * t);
}

static double capacity(double x, double t)
{
    return 1.5 + wave.ripple * cos(2 * x) + 0 * t;
}

static double decay(double x, double t)
{
    return 0.2 + wave.ripple * x * x + 0 * t;
}

static double source(double x, double t)
{
    const double k = wave.number, mu = diffusion(x, t), phase = wave_phase(x, t);
    const double carried =
        k * (velocity(x, t) - wave.ripple * mu) - wave.frequency * capacity(x, t);
    return carried * cos(phase) + mu * k * k * sin(phase) + decay(x, t) * wave_value(x, t);
}

static double end_value(svms_side side, double t)
{
    const double x = side, inward = side == SVMS_LEFT ? 1 : -1, u = wave_value(x, t);
    const double slope = wave.number * cos(wave_phase(x, t));
    const double diffused = -inward * diffusion(x, t) * slope, inflow = inward * velocity(x, t);
    switch (wave.end[side]) {
    case SVMS_END_GRADIENT:
        return slope;
    case SVMS_END_FLUX:
        return diffused + inflow * u;
    case SVMS_END_INFLOW:
        return u + diffused / inflow;
    case SVMS_END_ROBIN:
        return u + diffused / TRANSFER;
    default:
        return u;
    }
}

static svms_status set_forcing(void *context, svms_solver *solver, double t)
{
    (void)context;
    double samples[MOST_SAMPLES];
    for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++)
        assert_ok(svms_solver_set_end(solver, side, wave.end[side], end_value(side, t)));
    return svms_solver_set_source_samples(solver, samples, sample(solver, source, t, samples));
}

static svms_status set_coefficients(void *context, svms_solver *solver, double t)
{
    (void)context;
    const profile coefficient[] = {velocity, diffusion, capacity, decay};
    double samples[MOST_SAMPLES];
    for (svms_coefficient which = SVMS_VELOCITY; which <= SVMS_DECAY; which++)
        assert_ok(svms_solver_set_coefficient_samples(
            solver, which, samples, sample(solver, coefficient[which], t, samples)));
    return SVMS_OK;
}

static svms_solver *wave_solver(int degree, int order, size_t elements)
{
    svms_solver *solver = legendre_solver(degree, order, elements);
    set_coefficients(NULL, solver, 0);
    start_from(solver, wave_value);
    for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++)
        assert_ok(svms_solver_set_transfer(solver, side, TRANSFER));
    assert_ok(svms_solver_on_forcing(solver, set_forcing, NULL));
    if (wave.tide != 0)
        assert_ok(svms_solver_on_coefficients(solver, set_coefficients, NULL));
    return solver;
}

/* The error at t = 1, or the greatest in the last step; the budget must close at each such time. */
static double wave_error(int degree, int order, size_t elements, uint64_t steps, bool within)
{
    svms_solver *solver = wave_solver(degree, order, elements);
    assert_ok(svms_solver_advance(solver, 1 / (double)steps, steps));
    double error = 0;
    for (int i = 0; i <= 7 * within; i++) {
        const double t = 1 - i / (7 * (double)steps);
        assert_ok(svms_solver_set_read_time(solver, t));
        const double here = error_anywhere(solver, wave_value, t);
        error = here <= error ? error : here;
        assert_budget_closes(solver, 1e-12);
    }
    svms_solver_destroy(solver);
    return error;
}

static void steps_have_their_order(void **state)
{
    (void)state;
    for (int kind = 0; kind < 8; kind++)
        for (size_t i = 0; i < COUNT(legendre_orders); i++) {
            const int order = legendre_orders[i];
            const bool within = kind & 1;
            wave = (struct wave){0,
                                 3,
                                 6,
                                 1,
                                 0.05,
                                 kind & 2 ? 0.4 : 0,
                                 kind & 4 ? 0.4 : 0,
                                 {SVMS_END_VALUE, SVMS_END_GRADIENT},
                                 0.3};
            if (wave.tide != 0 && order > 4)
                continue;
            const uint64_t steps = order > 4 ? 6 : 32;
            const double coarse = wave_error(9, order, 10, steps, within);
            const double rate = log2(coarse / wave_error(9, order, 10, 2 * steps, within));
            assert_below(order - 0.4, rate);
        }
}

/* At the same places in every element, and of a sine and a cosine together, so that neither those
 * places nor the phase in the widest element sway the rate. */
static double error_in_space(int degree, size_t elements)
{
    double x[MOST_SAMPLES], u[MOST_SAMPLES], error[MOST_SAMPLES] = {0};
    const size_t count = elements * (size_t)(degree + 1);
    for (int quarter = 0; quarter < 2; quarter++) {
        wave.phase = quarter * M_PI / 2;
        svms_solver *solver = wave_solver(degree, 8, elements);
        assert_ok(svms_solver_advance(solver, 0.1, 10));
        assert_ok(svms_solver_sample_positions(solver, x, count));
        assert_ok(svms_solver_evaluate(solver, x, count, u));
        for (size_t i = 0; i < count; i++)
            error[i] = hypot(error[i], u[i] - wave_value(x[i], 1));
        svms_solver_destroy(solver);
    }
    return largest(error, count);
}

/* Higher degrees get shorter waves, so that their errors stay clear of rounding. */
static void elements_have_their_order(void **state)
{
    (void)state;
    const double diffusions[] = {0, 1e-5, 1e-2, 1};
    for (int dense = 0; dense < 2; dense++)
        for (size_t i = 0; i < COUNT(diffusions); i++)
            for (int degree = 1; degree <= SVMS_MAX_DEGREE; degree++) {
                wave = (struct wave){0,
                                     degree * (3 + 0.25 * degree),
                                     0.5,
                                     degree % 2 ? 1 : -1,
                                     diffusions[i],
                                     0.4 * dense,
                                     0,
                                     {SVMS_END_VALUE, SVMS_END_VALUE},
                                     0.3};
                const int order = degree + 1 + !dense + (diffusions[i] == 1);
                const double expected = error_in_space(degree, 12) * exp2(0.45 - order);
                assert_below(error_in_space(degree, 24), expected);
            }
}

static void every_end_type_is_met(void **state)
{
    (void)state;
    const svms_end_type types[] = {SVMS_END_VALUE, SVMS_END_GRADIENT, SVMS_END_FLUX, SVMS_END_ROBIN,
                                   SVMS_END_INFLOW};
    for (int kind = 0; kind < 4; kind++)
        for (size_t in = 0; in < COUNT(types); in++)
            for (size_t out = 0; out + 1 < COUNT(types); out++) {
                const int upstream = kind & 1;
                wave =
                    (struct wave){2, 3, 2, upstream ? -1 : 1, 0.3, kind & 2 ? 0.4 : 0, 0, {0}, 0.3};
                wave.end[upstream] = types[in];
                wave.end[!upstream] = types[out];
                assert_below(wave_error(8, 8, 6, 12, true), 1e-9);
            }
}

static void still_fluid_and_pure_advection_are_solved(void **state)
{
    (void)state;
    const double cases[][2] = {{0, 0}, {0, 0.1}, {1, 0}};
    for (int dense = 0; dense < 2; dense++)
        for (size_t i = 0; i < COUNT(cases); i++) {
            wave = (struct wave){
                0,
                3,
                2,
                cases[i][0],
                cases[i][1],
                0.4 * dense,
                0,
                {SVMS_END_VALUE, cases[i][1] > 0 ? SVMS_END_GRADIENT : SVMS_END_OUTFLOW},
                0.3};
            assert_below(wave_error(8, 8, 6, 12, true), 1e-9);
        }
}

/* A step adds a few roundings of the offset. A sum of plain powers would add thousands. */
static void rounding_is_not_magnified(void **state)
{
    (void)state;
    for (int dense = 0; dense < 2; dense++)
        for (int order = 6; order <= 8; order += 2)
            for (uint64_t steps = 40; steps <= 1000; steps *= 25) {
                wave = (struct wave){
                    1e4, 3, 1, 1, 0.01, 0.4 * dense, 0, {SVMS_END_VALUE, SVMS_END_GRADIENT}, 0.3};
                assert_below(wave_error(8, order, 10, steps, true),
                             2e-15 * (double)steps * wave.offset);
            }
}

static double pulse(double x, double t)
{
    const double variance = 0.0009 + 2e-3 * t;
    return 0.03 / sqrt(variance) * exp(-(x - 0.25 - t) * (x - 0.25 - t) / (2 * variance));
}

static void a_shorter_step_does_not_spoil(void **state)
{
    (void)state;
    for (size_t i = 2; i < COUNT(legendre_orders); i++)
        for (uint64_t steps = 100; steps <= 10000; steps *= 10) {
            svms_solver *solver = legendre_solver(5, legendre_orders[i], 32);
            set_constant(solver, SVMS_VELOCITY, 1);
            set_constant(solver, SVMS_DIFFUSION, 1e-3);
            start_from(solver, pulse);
            assert_ok(svms_solver_advance(solver, 0.3 / (double)steps, steps));
            assert_below(error_anywhere(solver, pulse, 0.3), 1e-5);
            svms_solver_destroy(solver);
        }
}

static double squared(double x, double t)
{
    return x * x + 0 * t;
}

static double in_a_sphere(double x, double t)
{
    return (x > 0 ? sin(M_PI * x) / (M_PI * x) : 1) * exp(-M_PI * M_PI * t);
}

static void a_sphere_includes_its_centre(void **state)
{
    (void)state;
    svms_solver *solver = legendre_solver(8, 8, 6);
    double samples[MOST_SAMPLES];
    const size_t count = sample(solver, squared, 0, samples);
    assert_ok(svms_solver_set_coefficient_samples(solver, SVMS_CAPACITY, samples, count));
    assert_ok(svms_solver_set_coefficient_samples(solver, SVMS_DIFFUSION, samples, count));
    assert_ok(svms_solver_set_end(solver, SVMS_LEFT, SVMS_END_OUTFLOW, 0));
    start_from(solver, in_a_sphere);
    assert_ok(svms_solver_advance(solver, 0.01, 10));
    assert_below(error_anywhere(solver, in_a_sphere, 0.1), 1e-10);
    assert_near(quantity(solver, SVMS_MASS_STORED), exp(-0.1 * M_PI * M_PI) / (M_PI * M_PI), 1e-12);
    assert_budget_closes(solver, 1e-12); /* diffusion is up to 1e4 times the mass term */
    svms_solver_destroy(solver);
}

static double parting_flow(double x, double t)
{
    return x - 7.0 / 12 + 0 * t;
}

static double stretched(double x, double t)
{
    return sin(5 * parting_flow(x, t) * exp(-t) + 1);
}

/* On an even number of elements the flow parts at a node, and otherwise within an element. */
static void a_flow_may_part_without_diffusion(void **state)
{
    (void)state;
    for (size_t elements = 8; elements <= 9; elements++) {
        svms_solver *solver = legendre_solver(8, 8, elements);
        double samples[MOST_SAMPLES];
        const size_t count = sample(solver, parting_flow, 0, samples);
        assert_ok(svms_solver_set_coefficient_samples(solver, SVMS_VELOCITY, samples, count));
        for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++)
            assert_ok(svms_solver_set_end(solver, side, SVMS_END_OUTFLOW, 0));
        start_from(solver, stretched);
        assert_ok(svms_solver_advance(solver, 0.05, 20));
        assert_below(error_anywhere(solver, stretched, 1), 1e-10);
        assert_budget_closes(solver, 1e-13);
        svms_solver_destroy(solver);
    }
}

/* The steady solution for u = 0 upstream and 1 downstream; `rate` is a / mu. */
static double layer(double x, double rate)
{
    const double y = rate > 0 ? 1 - x : x, size = fabs(rate);
    return y == 0 ? 1 : (exp(-size * y) - exp(-size)) / -expm1(-size);
}

static void a_layer_is_read_within_its_element(void **state)
{
    (void)state;
    const double rates[] = {25, -25, 300, -300, 1e7, INFINITY, -INFINITY};
    for (int degree = 1; degree <= SVMS_MAX_DEGREE; degree++)
        for (size_t i = 0; i < COUNT(rates); i++) {
            svms_solver *solver = legendre_solver(degree, 1, 1);
            set_constant(solver, SVMS_VELOCITY, copysign(1, rates[i]));
            set_constant(solver, SVMS_DIFFUSION, 1 / fabs(rates[i]));
            assert_ok(svms_solver_set_end(solver, rates[i] > 0, SVMS_END_VALUE, 1));
            assert_ok(svms_solver_advance(solver, 1e14, 2));
            assert_below(error_anywhere(solver, layer, rates[i]), 1e-12);
            double in_space;
            assert_ok(svms_solver_error_indicators(solver, &in_space, NULL, 1));
            assert_below(in_space, 1e-12);
            svms_solver_destroy(solver);
        }
}

/* The greatest indicators after `steps` steps that end at t = 1, and the error then. */
static double indicate(int degree, int order, size_t elements, uint64_t steps, double greatest[2])
{
    svms_solver *solver = wave_solver(degree, order, elements);
    double indicator[2][MOST_ELEMENTS];
    assert_ok(svms_solver_advance(solver, 1 / (double)steps, steps));
    assert_ok(svms_solver_error_indicators(solver, indicator[0], indicator[1], elements));
    for (int i = 0; i < 2; i++)
        greatest[i] = largest(indicator[i], elements);
    const double error = error_anywhere(solver, wave_value, 1);
    svms_solver_destroy(solver);
    return error;
}

static void indicators_shrink_at_their_orders(void **state)
{
    (void)state;
    double coarse[2], fine[2];
    for (int dense = 0; dense < 2; dense++) {
        wave =
            (struct wave){5, 8, 6, 1, 0.05, 0.4 * dense, 0, {SVMS_END_VALUE, SVMS_END_VALUE}, 0.3};
        for (int degree = 2; degree <= 6; degree++) {
            const double error = indicate(degree, 8, 12, 40, coarse);
            indicate(degree, 8, 24, 40, fine);
            assert_below(error, coarse[0]);
            assert_near(log2(coarse[0] / fine[0]), degree, 0.5);
        }
        for (size_t i = 0; i < COUNT(legendre_orders); i++) {
            const int order = legendre_orders[i];
            wave.tide = order <= 4 ? 0.4 * dense : 0;
            indicate(10, order, 10, order > 4 ? 10 : 50, coarse);
            indicate(10, order, 10, order > 4 ? 20 : 100, fine);
            assert_near(log2(coarse[1] / fine[1]), order, 0.5);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steps_have_their_order),
        cmocka_unit_test(elements_have_their_order),
        cmocka_unit_test(every_end_type_is_met),
        cmocka_unit_test(still_fluid_and_pure_advection_are_solved),
        cmocka_unit_test(rounding_is_not_magnified),
        cmocka_unit_test(a_shorter_step_does_not_spoil),
        cmocka_unit_test(a_sphere_includes_its_centre),
        cmocka_unit_test(a_flow_may_part_without_diffusion),
        cmocka_unit_test(a_layer_is_read_within_its_element),
        cmocka_unit_test(indicators_shrink_at_their_orders),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
