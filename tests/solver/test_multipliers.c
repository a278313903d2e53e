/* Multipliers and the log of probes, against a forcing callback and a call for each step, which
 * never fuse. */
#include "online/solver/engine.h"
#include "tests/solver/support.h"

enum { STEPS = 70, PROBES = 6, LOGGED = STEPS * PROBES };

struct forced {
    const struct problem *problem;
    double rate;       /* of the data's swings */
    double fails_past; /* in time */
    double *source, *moments;
};

static svms_status multiply(void *context, double time, double *multipliers)
{
    const struct forced *forced = context;
    multipliers[SVMS_LEFT] = sin(forced->rate * time);
    multipliers[SVMS_RIGHT] = cos(forced->rate * time / 2);
    multipliers[2] = 0.5 + sin(forced->rate * time / 3);
    return time > forced->fails_past ? SVMS_ERROR_CALLBACK : SVMS_OK;
}

static svms_status force(void *context, svms_solver *solver, double time)
{
    const struct forced *forced = context;
    const struct problem *p = forced->problem;
    double multipliers[3];
    assert_ok(multiply(context, time, multipliers));
    for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++)
        assert_ok(svms_solver_set_end(solver, side, p->end_type[side],
                                      multipliers[side] * p->end_value[side]));
    for (size_t i = 0; p->has_source && i < 2 * p->elements; i++) {
        forced->source[i] = multipliers[2] * p->source[i];
        forced->moments[i] = multipliers[2] * p->source_moments[i];
    }
    return p->has_source
               ? svms_solver_set_source(solver, forced->source, 2 * p->elements, forced->moments)
               : SVMS_OK;
}

/* At both ends, on a node, and twice in one element. */
static void set_probes(const struct problem *p, svms_solver *solver)
{
    const double *x = p->nodes, length = x[p->elements] - x[0];
    const double positions[PROBES] = {x[p->elements],          x[0],
                                      x[p->elements / 2],      x[0] + 0.731 * length,
                                      0.3 * x[0] + 0.7 * x[1], 0.9 * x[0] + 0.1 * x[1]};
    assert_ok(svms_solver_set_probes(solver, positions, PROBES));
}

static struct forced forced_make(const struct problem *p, double rate)
{
    return (struct forced){p, rate, INFINITY, calloc(2 * p->elements, sizeof(double)),
                           calloc(2 * p->elements, sizeof(double))};
}

static void forced_free(struct forced *forced)
{
    free(forced->source);
    free(forced->moments);
}

/* Compares a solver that has taken `steps` steps, and its log, with single steps. */
static void assert_as_single_steps(const svms_solver *solver, const double *log,
                                   struct forced forced, size_t steps)
{
    const struct problem *p = forced.problem;
    svms_solver *single = problem_solver(p);
    double probes[LOGGED];
    set_probes(p, single);
    assert_ok(svms_solver_on_forcing(single, force, &forced));
    for (size_t step = 0; step < steps; step++) {
        assert_ok(svms_solver_advance(single, 1, 1));
        assert_ok(svms_solver_probes(single, probes + step * PROBES, PROBES));
    }
    assert_int_equal(single->engine->fused_step_count, 0);
    double *u = solution_of(solver, p->elements), *expected = solution_of(single, p->elements);
    const double size = fmax(largest(probes, steps * PROBES), largest(expected, p->elements + 1));
    assert_below(distance(u, expected, p->elements + 1), 1e-10 * size);
    assert_below(distance(log, probes, steps * PROBES), 1e-10 * size);
    for (size_t i = steps * PROBES; i < LOGGED; i++)
        assert_true(isnan(log[i]));
    assert_true(quantity(solver, SVMS_TIME) == (double)steps);
    for (svms_quantity item = SVMS_MASS_INITIAL; item <= SVMS_MASS_THROUGHPUT; item++)
        assert_near(quantity(solver, item), quantity(single, item),
                    1e-10 * quantity(single, SVMS_MASS_THROUGHPUT));
    free(u);
    free(expected);
    svms_solver_destroy(single);
}

static void prepare(svms_solver *solver, struct forced *forced, double *log)
{
    set_probes(forced->problem, solver);
    assert_ok(svms_solver_on_multipliers(solver, multiply, forced));
    assert_ok(svms_solver_log_probes(solver, log, LOGGED));
}

static struct problem draw(const char *method, int order, size_t elements, unsigned kinds)
{
    struct problem p = problem_draw(method, elements, 2, 1, kinds);
    p.options.order = order;
    p.end_value[SVMS_LEFT] = 2, p.end_value[SVMS_RIGHT] = -1;
    return p;
}

static const struct {
    const char *method;
    int order;
    unsigned kinds;
    size_t elements;
    uint64_t fused, in_waves; /* of the STEPS steps, which take two calls */
} cases[] = {
    {"feasible", 1, ANY_ENDS, 301, STEPS - 2, 0},
    {"feasible", 1, UNEVEN | VARYING | DECAYING, 77, STEPS - 2, 0},
    {"codina", 1, VARYING, 30, STEPS - 2, 0},
    {"memory", 1, ANY_ENDS, 1, STEPS, 0},
    {"memory", 2, DECAYING | ANY_ENDS, 259, STEPS, 0},
    {"memory", 4, ANY_ENDS, 300, STEPS, 0},
    {"memory", 4, UNEVEN | VARYING | DECAYING, 70, STEPS, 0},
    {"feasible", 1, VARYING, 5003, STEPS - 2, STEPS - 2},
    {"memory", 4, VARYING | DECAYING, 3001, STEPS, STEPS},
    {"feasible", 1, SUPPLIED, 100, 0, 0},
    {"memory", 4, ALL_KINDS, 100, 0, 0},
    {"spectral", 2, SUPPLIED, 9, 0, 0},
};

static void they_are_fused_and_equal_single_steps(void **state)
{
    (void)state;
    seed(1);
    for (size_t c = 0; c < COUNT(cases); c++) {
        struct problem p = draw(cases[c].method, cases[c].order, cases[c].elements, cases[c].kinds);
        struct forced forced = forced_make(&p, 0.9);
        for (size_t k = 0; (p.options.kernel = svms_kernel_name(k)); k++) {
            svms_solver *solver = problem_solver(&p);
            double log[LOGGED];
            prepare(solver, &forced, log);
            assert_ok(svms_solver_advance(solver, 1, 11));
            assert_ok(svms_solver_advance(solver, 1, STEPS - 11));
            assert_int_equal(solver->engine->fused_step_count, cases[c].fused);
            assert_int_equal(solver->engine->wave_step_count, cases[c].in_waves);
            assert_as_single_steps(solver, log, forced, STEPS);
            svms_solver_destroy(solver);
        }
        forced_free(&forced);
        problem_free(&p);
    }
}

static void a_failure_leaves_the_last_whole_step(void **state)
{
    (void)state;
    seed(2);
    for (size_t c = 0; c < COUNT(cases); c++) {
        struct problem p = draw(cases[c].method, cases[c].order, cases[c].elements, cases[c].kinds);
        struct forced forced = forced_make(&p, 0.9);
        const size_t whole = c % 3 ? 1 + pick(STEPS - 1) : 1;
        svms_solver *solver = problem_solver(&p);
        double log[LOGGED];
        prepare(solver, &forced, log);
        forced.fails_past = (double)whole + 0.01;
        assert_fails(svms_solver_advance(solver, 1, STEPS), SVMS_ERROR_CALLBACK, "callback failed");
        assert_fails(svms_solver_advance(solver, 1, STEPS), SVMS_ERROR_CALLBACK, "callback failed");
        assert_as_single_steps(solver, log, forced, whole);
        svms_solver_destroy(solver);
        forced_free(&forced);
        problem_free(&p);
    }
}

/* Member 1 fails. With a source, member 2 has a forcing callback in place of multipliers. */
static void members_of_a_batch_have_their_own(void **state)
{
    (void)state;
    enum { MEMBERS = 5 };
    seed(3);
    for (unsigned kinds = 0; kinds <= SUPPLIED; kinds += SUPPLIED) {
        struct problem p = draw("memory", 4, 120, kinds);
        struct forced forced[MEMBERS];
        double logs[MEMBERS][LOGGED];
        svms_batch *batch = NULL;
        assert_ok(svms_batch_create(&p.options, p.nodes, p.elements + 1, MEMBERS, &batch));
        for (size_t i = 0; i < MEMBERS; i++) {
            forced[i] = forced_make(&p, 0.2 * (double)(i + 1));
            problem_state(&p, svms_batch_member(batch, i));
            prepare(svms_batch_member(batch, i), &forced[i], logs[i]);
        }
        forced[1].fails_past = 20;
        if (kinds) {
            assert_ok(svms_solver_on_multipliers(svms_batch_member(batch, 2), NULL, NULL));
            assert_ok(svms_solver_on_forcing(svms_batch_member(batch, 2), force, &forced[2]));
        }
        assert_int_equal(svms_batch_advance(batch, 1, STEPS), SVMS_ERROR_CALLBACK);
        assert_true(isfinite(logs[1][0]) && isnan(logs[1][(size_t)20 * PROBES]));
        for (size_t i = 0; i < MEMBERS; i++) {
            const svms_solver *member = svms_batch_member(batch, i);
            if (i != 1) {
                assert_int_equal(member->engine->fused_step_count, kinds ? 0 : STEPS);
                assert_as_single_steps(member, logs[i], forced[i], STEPS);
            }
            forced_free(&forced[i]);
        }
        svms_batch_destroy(batch);
        problem_free(&p);
    }
}

static void a_log_ends_when_it_is_full_and_bad_calls_are_refused(void **state)
{
    (void)state;
    struct problem p = draw("memory", 1, 50, 0);
    struct forced forced = {&p, INFINITY, INFINITY, NULL, NULL};
    svms_solver *solver = problem_solver(&p);
    double log[LOGGED] = {0};
    const size_t room = (size_t)3 * PROBES;
    assert_fails(svms_solver_log_probes(solver, log, LOGGED), SVMS_ERROR_ARGUMENT, "probes first");
    set_probes(&p, solver);
    assert_ok(svms_solver_log_probes(solver, log, room + 1));
    assert_ok(svms_solver_advance(solver, 1, STEPS));
    assert_ok(svms_solver_advance(solver, 1, 1));
    assert_true(isfinite(log[room - 1]) && isnan(log[room]));
    assert_true(largest(log + room + 1, LOGGED - room - 1) == 0);
    assert_ok(svms_solver_on_multipliers(solver, multiply, &forced));
    assert_fails(svms_solver_advance(solver, 1, STEPS), SVMS_ERROR_ARGUMENT, "must be finite");
    svms_solver_destroy(solver);

    p.options.method = "legendre";
    solver = problem_solver(&p);
    set_probes(&p, solver);
    assert_fails(svms_solver_log_probes(solver, log, LOGGED), SVMS_ERROR_METHOD, "read_time");
    assert_fails(svms_solver_on_multipliers(solver, multiply, NULL), SVMS_ERROR_METHOD, "forcing");
    svms_solver_destroy(solver);
    problem_free(&p);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(they_are_fused_and_equal_single_steps),
        cmocka_unit_test(a_failure_leaves_the_last_whole_step),
        cmocka_unit_test(members_of_a_batch_have_their_own),
        cmocka_unit_test(a_log_ends_when_it_is_full_and_bad_calls_are_refused),
    };
    return cmocka_run_group_tests(tests, open_table, close_table);
}
