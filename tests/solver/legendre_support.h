/* What the tests of `legendre` share. */
#ifndef SVMS_TESTS_SOLVER_LEGENDRE_SUPPORT_H
#define SVMS_TESTS_SOLVER_LEGENDRE_SUPPORT_H

#include "tests/solver/support.h"

enum { MOST_ELEMENTS = 128, MOST_SAMPLES = MOST_ELEMENTS * (SVMS_MAX_DEGREE + 1) };

static const int legendre_orders[] = {1, 2, 4, 6, 8};

static inline svms_options legendre_options(int degree, int order)
{
    return (svms_options){
        .size = sizeof(svms_options), .method = "legendre", .order = order, .degree = degree};
}

/* On (0, 1), with elements that shrink smoothly to half their width. */
static inline svms_solver *legendre_solver_with(svms_options options, size_t elements)
{
    double nodes[MOST_ELEMENTS + 1];
    for (size_t i = 0; i <= elements; i++) {
        const double share = (double)i / (double)elements;
        nodes[i] = share + share * (1 - share) / 3;
    }
    svms_solver *solver = NULL;
    assert_ok(svms_solver_create(&options, nodes, elements + 1, &solver));
    return solver;
}

static inline svms_solver *legendre_solver(int degree, int order, size_t elements)
{
    return legendre_solver_with(legendre_options(degree, order), elements);
}

static inline void set_constant(svms_solver *solver, svms_coefficient which, double value)
{
    assert_ok(svms_solver_set_coefficient(solver, which, &value, 1));
}

static inline svms_solver *even_solver(svms_options options, double start, double end,
                                       size_t elements)
{
    double nodes[MOST_ELEMENTS + 1];
    for (size_t i = 0; i <= elements; i++)
        nodes[i] = start + (end - start) * (double)i / (double)elements;
    svms_solver *solver = NULL;
    assert_ok(svms_solver_create(&options, nodes, elements + 1, &solver));
    return solver;
}

static inline void set_transport(svms_solver *solver, double velocity, double diffusion,
                                 svms_end_type left, svms_end_type right)
{
    set_constant(solver, SVMS_VELOCITY, velocity);
    set_constant(solver, SVMS_DIFFUSION, diffusion);
    assert_ok(svms_solver_set_end(solver, SVMS_LEFT, left, 0));
    assert_ok(svms_solver_set_end(solver, SVMS_RIGHT, right, 0));
}

static inline svms_solver *set_zone(svms_solver *solver, size_t index, double capacity,
                                    double exchange, double decay)
{
    svms_solver *zone = svms_solver_component(solver, SVMS_ZONE, index);
    set_constant(zone, SVMS_CAPACITY, capacity);
    set_constant(zone, SVMS_EXCHANGE, exchange);
    set_constant(zone, SVMS_DECAY, decay);
    return zone;
}

static inline double value_at(svms_solver *solver, double x)
{
    double value = NAN;
    assert_ok(svms_solver_evaluate(solver, &x, 1, &value));
    return value;
}

/* Fills samples[MOST_SAMPLES], and returns their count. */
static inline size_t sample(const svms_solver *solver, profile f, double t, double *samples)
{
    const size_t count = svms_solver_sample_count(solver);
    assert_ok(svms_solver_sample_positions(solver, samples, count));
    for (size_t i = 0; i < count; i++)
        samples[i] = f(samples[i], t);
    return count;
}

static inline void set_profile(svms_solver *solver, svms_coefficient which, profile f)
{
    double samples[MOST_SAMPLES];
    const size_t count = sample(solver, f, 0, samples);
    assert_ok(svms_solver_set_coefficient_samples(solver, which, samples, count));
}

static inline void set_source_profile(svms_solver *solver, profile f, double t)
{
    double samples[MOST_SAMPLES];
    const size_t count = sample(solver, f, t, samples);
    assert_ok(svms_solver_set_source_samples(solver, samples, count));
}

/* A decay too small to matter, but not constant, calls for the dense element. */
static inline void force_dense(svms_solver *solver)
{
    const double samples[MOST_SAMPLES] = {1e-200};
    assert_ok(svms_solver_set_coefficient_samples(solver, SVMS_DECAY, samples,
                                                  svms_solver_sample_count(solver)));
}

static inline void start_from_noise(svms_solver *solver)
{
    double samples[MOST_SAMPLES];
    const size_t count = svms_solver_sample_count(solver);
    for (size_t i = 0; i < count; i++)
        samples[i] = uniform(0, 1);
    assert_ok(svms_solver_set_initial_samples(solver, samples, count, NULL));
}

static inline int draw_any_order(void)
{
    return legendre_orders[pick(COUNT(legendre_orders))];
}

static inline void start_from(svms_solver *solver, profile f)
{
    double samples[MOST_SAMPLES];
    const size_t count = sample(solver, f, 0, samples);
    assert_ok(svms_solver_set_initial_samples(solver, samples, count, NULL));
}

/* The greatest error on (0, 1), ends included. */
static inline double error_anywhere(svms_solver *solver, profile exact, double t)
{
    double x[401], u[COUNT(x)], expected[COUNT(x)];
    for (size_t i = 0; i < COUNT(x); i++) {
        x[i] = (double)i / 400;
        expected[i] = exact(x[i], t);
    }
    assert_ok(svms_solver_evaluate(solver, x, COUNT(x), u));
    return distance(u, expected, COUNT(x));
}

/* moments[k * elements + i], in the orthonormal basis. A saved state ends with them, the nodal
 * values and a checksum. */
static inline void saved_moments(const svms_solver *solver, size_t elements, double *moments)
{
    char state[sizeof(double) * 2 * MOST_SAMPLES];
    const size_t size = svms_solver_state_size(solver), count = svms_solver_sample_count(solver);
    assert_ok(svms_solver_save(solver, state, size));
    memcpy(moments, state + size - (count + elements + 2) * sizeof(double), count * sizeof(double));
}

static inline void assert_budget_closes(const svms_solver *solver, double share)
{
    assert_near(quantity(solver, SVMS_MASS_DISCREPANCY), 0,
                share * quantity(solver, SVMS_MASS_THROUGHPUT));
}

#endif
