/* `memory` is stable at every P and Courant number.
 *
 * Growth travels with the flow and leaves a short mesh before it shows, so the scans here measure
 * it on an endless one whose widths repeat. The library's responses to unit impulses give the
 * Fourier (Bloch) symbol of a step, whose spectral radius is the growth of a wave in that step. */
#include "tests/solver/support.h"

#include <complex.h>

enum { MAX_PERIOD = 3, PER_ELEMENT = 3, MAX_SIZE = PER_ELEMENT * MAX_PERIOD, PHASES = 9 };

/* P, the Courant number and the decay in one step are those of the first element, of width 1. */
struct scan {
    int order;
    size_t period;
    double width[MAX_PERIOD];
    double peclet, decay, direction;
};

struct symbol {
    double complex entry[MAX_SIZE][MAX_SIZE];
};

/* Scales the matrix to a norm of 1, squares it, and returns the norm that it had. */
static double square(struct symbol *matrix, size_t size)
{
    struct symbol result = {{{0}}};
    double norm2 = 0;
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < size; j++) {
            const double complex entry = matrix->entry[i][j];
            norm2 += creal(entry * conj(entry));
            for (size_t k = 0; k < size; k++)
                result.entry[i][k] += entry * matrix->entry[j][k];
        }
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < size; j++)
            matrix->entry[i][j] = result.entry[i][j] / norm2;
    return sqrt(norm2);
}

/* The logarithm of the spectral radius, by Gelfand's formula: log |A^n| / n, for n = 2^26. Like
 * that formula it errs upwards, by the logarithm of a condition number over n. */
static double growth_rate(struct symbol matrix, size_t size)
{
    double rate = 0;
    for (int k = 0; k <= 26; k++)
        rate += ldexp(log(square(&matrix, size)), -k);
    return rate;
}

static struct problem periodic_problem(const struct scan *scan, double courant, size_t cells)
{
    struct problem problem = problem_make("memory", cells * scan->period, 1,
                                          scan->direction * courant, courant / (2 * scan->peclet));
    for (size_t i = 0; i < problem.elements; i++)
        problem.nodes[i + 1] = problem.nodes[i] + scan->width[i % scan->period];
    problem_fill(&problem, SVMS_DECAY, scan->decay);
    problem.options.order = scan->order;
    return problem;
}

/* Unknown k of a cell, which is one period of the mesh: each element has u at its left node, then
 * its two moments. */
static double *unknown(struct problem *problem, size_t period, size_t cell, size_t k)
{
    const size_t element = cell * period + k / PER_ELEMENT, part = k % PER_ELEMENT;
    return part ? &problem->initial_moments[2 * element + part - 1] : &problem->initial[element];
}

/* Replaces the initial value by the solution one step after an impulse in an unknown. */
static void respond(struct problem *problem, svms_solver *solver, double *impulse)
{
    const size_t n = problem->elements;
    memset(problem->initial, 0, (n + 1) * sizeof(double));
    memset(problem->initial_moments, 0, 2 * n * sizeof(double));
    *impulse = 1;
    assert_ok(svms_solver_set_initial(solver, problem->initial, n + 1, problem->initial_moments));
    assert_ok(svms_solver_advance(solver, 1, 1));
    assert_ok(svms_solver_solution(solver, problem->initial, n + 1));
    assert_ok(svms_solver_subgrid(solver, problem->initial_moments, 2 * n));
}

/* Phases run from 0 to pi, which is the shortest wave. */
static void find_symbols(const struct scan *scan, double courant, struct symbol symbol[PHASES])
{
    const size_t reach = 40 + (size_t)(25 * courant), size = PER_ELEMENT * scan->period;
    struct problem problem = periodic_problem(scan, courant, 2 * reach);
    svms_solver *solver = problem_solver(&problem);
    for (size_t from = 0; from < size; from++) {
        respond(&problem, solver, unknown(&problem, scan->period, reach, from));
        for (int k = 0; k < PHASES; k++) {
            const double phase = M_PI * k / (PHASES - 1);
            const double complex shift = cexp(-I * phase);
            double complex wave = cexp(I * phase * (double)reach);
            for (size_t cell = 0; cell < 2 * reach; cell++, wave *= shift)
                for (size_t to = 0; to < size; to++)
                    symbol[k].entry[to][from] += wave * *unknown(&problem, scan->period, cell, to);
        }
    }
    svms_solver_destroy(solver);
    problem_free(&problem);
}

/* Without decay a constant has a rate of exactly 0, so the bound is what Gelfand's formula adds. */
static void assert_stable(const struct scan *scan, double least, double greatest, int per_decade)
{
    for (int i = 0; i <= (int)(per_decade * log10(greatest / least)); i++) {
        const double courant = least * pow(10, (double)i / per_decade);
        struct symbol symbol[PHASES] = {0};
        find_symbols(scan, courant, symbol);
        for (int k = 0; k < PHASES; k++) {
            const double rate = growth_rate(symbol[k], PER_ELEMENT * scan->period);
            if (!(rate < 1e-7))
                fail_msg("order %d, period %zu, P %g, Courant number %g, phase %d: growth by %g",
                         scan->order, scan->period, scan->peclet, courant, k, rate);
        }
    }
}

static const double peclets[] = {1, 30, 1e3, 2e3, 3e3, 5e3, 1e4, 1e6, 1e8, INFINITY};

static void order_4_is_stable_on_an_even_mesh(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT(peclets); i++) {
        const struct scan scan = {4, 1, {1}, peclets[i], 0, i % 2 ? 1 : -1};
        assert_stable(&scan, 0.4, 1.3, 400);
        assert_stable(&scan, 1e-3, 30, 15);
    }
}

static void order_4_is_stable_on_uneven_meshes(void **state)
{
    (void)state;
    static const struct scan scans[] = {
        {4, 2, {1, 1.02}, 5e3, 0, 1},       {4, 2, {1, 1.1}, INFINITY, 0, -1},
        {4, 2, {1, 1.3}, 1e8, 0, 1},        {4, 2, {1, 10}, 1e3, 0, 1},
        {4, 3, {1, 1.05, 0.97}, 1e8, 0, 1}, {4, 3, {1, 2, 4}, INFINITY, 0, 1},
    };
    for (size_t i = 0; i < COUNT(scans); i++) {
        assert_stable(&scans[i], 0.55, 1.2, 200);
        assert_stable(&scans[i], 0.01, 10, 8);
    }
}

static void order_4_is_stable_with_decay(void **state)
{
    (void)state;
    static const double decays[] = {1e-3, 0.1, 3};
    for (size_t i = 0; i < COUNT(decays); i++)
        assert_stable(&(struct scan){4, 1, {1}, INFINITY, decays[i], 1}, 0.4, 2, 200);
}

static void orders_1_and_2_are_stable(void **state)
{
    (void)state;
    for (int order = 1; order <= 2; order++) {
        for (size_t i = 0; i < COUNT(peclets); i += 3)
            assert_stable(&(struct scan){order, 1, {1}, peclets[i], 0, 1}, 0.01, 10, 40);
        assert_stable(&(struct scan){order, 2, {1, 1.5}, INFINITY, 0, 1}, 0.01, 10, 20);
    }
}

/* A square pulse of height 1 at mu = 0, on widths within `roughness` of 1. */
static struct problem pulse_problem(size_t elements, double courant, double roughness)
{
    struct problem problem = problem_make("memory", elements, 1, courant, 0);
    for (size_t i = 0; i < elements; i++) {
        problem.nodes[i + 1] = problem.nodes[i] + 1 + roughness * uniform(-1, 1);
        problem.initial[i] = i >= 20 && i < 60;
    }
    problem.end_type[SVMS_RIGHT] = SVMS_END_OUTFLOW;
    problem.options.order = 4;
    return problem;
}

/* No scheme of order 4 is monotone, but its ripples stay a fraction of the jump. */
static void a_square_pulse_keeps_its_height_and_mass_on_rough_meshes(void **state)
{
    (void)state;
    static const double roughness[] = {0, 0.02, 0.6};
    seed(1);
    for (size_t r = 0; r < COUNT(roughness); r++)
        for (int i = 0; i < 40; i++) {
            struct problem problem = pulse_problem(700, 0.6 * pow(10, i / 200.0), roughness[r]);
            svms_solver *solver = problem_solver(&problem);
            assert_ok(svms_solver_advance(solver, 1, 600));
            double *u = solution_of(solver, problem.elements);
            assert_near(largest(u, problem.elements + 1), 1, 0.2);
            assert_near(quantity(solver, SVMS_MASS_DISCREPANCY), 0, 1e-10);
            free(u);
            svms_solver_destroy(solver);
            problem_free(&problem);
        }
}

/* With mu = 0, a node is held only by the flow that reaches it. Where that is slow or absent, any
 * load from the element downstream of the node is hugely amplified. */
static void nodes_with_little_or_no_inflow_stay_bounded(void **state)
{
    (void)state;
    enum { ELEMENTS = 40, CASES = 4 };
    seed(2);
    for (int trial = 0; trial < 30 * CASES; trial++) {
        const double courant = (pick(2) ? 1 : -1) * uniform(0.6, 0.9);
        struct problem problem = problem_make("memory", ELEMENTS, ELEMENTS, courant, 0);
        for (size_t i = 0; i < ELEMENTS; i++) {
            const double factor[CASES] = {1, i < ELEMENTS / 2 ? -1 : 1, i % 2 ? 1e-4 : 1,
                                          i < ELEMENTS / 2 ? 1e-4 : 1};
            problem.coefficient[SVMS_VELOCITY][i] *= factor[trial % CASES];
            problem.initial[i] = uniform(-1, 1);
        }
        problem.end_type[SVMS_LEFT] = problem.end_type[SVMS_RIGHT] = SVMS_END_OUTFLOW;
        problem.options.order = 4;
        double *u = problem_solve(&problem, 1, 200);
        assert_below(largest(u, ELEMENTS + 1), 2);
        free(u);
        problem_free(&problem);
    }
}

static double bell(double x, double t)
{
    return exp(-(x - t - 40) * (x - t - 40) / 50);
}

static double bell_error(double step)
{
    struct problem problem = problem_make("memory", 200, 200, 1, 0);
    problem.options.order = 4;
    project(&problem, bell, 0, problem.initial, problem.initial_moments);
    double *u = problem_solve(&problem, step, 100);
    const double error = error_against(&problem, u, bell, 100 * step);
    free(u);
    problem_free(&problem);
    return error;
}

/* The damping begins at a Courant number of 0.6, peaks at 0.75 and ends at 0.9. The cubic through
 * the errors at four undamped numbers says what the error would be without it. */
static void the_damping_costs_a_smooth_pulse_no_accuracy(void **state)
{
    (void)state;
    const double undamped =
        (4 * (bell_error(0.6) + bell_error(0.9)) - bell_error(0.45) - bell_error(1.05)) / 6;
    assert_near(bell_error(0.75) / undamped, 1, 0.01);
}

static void damped_and_undamped_members_equal_their_lone_runs(void **state)
{
    (void)state;
    enum { MEMBERS = 9, ELEMENTS = 150, STEPS = 80 };
    struct problem problem[MEMBERS];
    svms_batch *batch = NULL;
    for (size_t i = 0; i < MEMBERS; i++) {
        problem[i] = pulse_problem(ELEMENTS, 0.55 + 0.05 * (double)i, 0);
        problem_fill(&problem[i], SVMS_DIFFUSION, i % 3 ? 0 : 0.01);
    }
    assert_ok(svms_batch_create(&problem->options, problem->nodes, ELEMENTS + 1, MEMBERS, &batch));
    for (size_t i = 0; i < MEMBERS; i++)
        problem_state(&problem[i], svms_batch_member(batch, i));
    assert_ok(svms_batch_advance(batch, 1, STEPS));
    for (size_t i = 0; i < MEMBERS; i++) {
        double *member = solution_of(svms_batch_member(batch, i), ELEMENTS);
        double *lone = problem_solve(&problem[i], 1, STEPS);
        assert_below(distance(member, lone, ELEMENTS + 1), 1e-11);
        free(member);
        free(lone);
        problem_free(&problem[i]);
    }
    svms_batch_destroy(batch);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(order_4_is_stable_on_an_even_mesh),
        cmocka_unit_test(order_4_is_stable_on_uneven_meshes),
        cmocka_unit_test(order_4_is_stable_with_decay),
        cmocka_unit_test(orders_1_and_2_are_stable),
        cmocka_unit_test(a_square_pulse_keeps_its_height_and_mass_on_rough_meshes),
        cmocka_unit_test(nodes_with_little_or_no_inflow_stay_bounded),
        cmocka_unit_test(the_damping_costs_a_smooth_pulse_no_accuracy),
        cmocka_unit_test(damped_and_undamped_members_equal_their_lone_runs),
    };
    return cmocka_run_group_tests(tests, open_table, close_table);
}
