/* What must hold for any P, S and mesh. docs/choosing.md states the limits met here. */
#include "tests/solver/support.h"

enum { TRIALS = 400 };

static struct problem draw(const char *method, unsigned kinds)
{
    const bool spectral = has_trait(method, SVMS_TRAIT_HAS_MODES);
    const double peclet = (pick(2) ? 1 : -1) * log_uniform(1e-3, spectral ? 3 : 1e3);
    struct problem p = problem_draw(method, 2 + pick(70), peclet, log_uniform(1e-3, 1e3), kinds);
    p.options.order = draw_order(method);
    p.options.modes = 40;
    return p;
}

static void constants_are_kept(void **state)
{
    (void)state;
    seed(1);
    for (int trial = 0; trial < TRIALS; trial++) {
        /* With a rough velocity at large P, galerkin is unstable and amplifies rounding. */
        const char *method = method_for(trial);
        struct problem p = draw(method, strcmp(method, "galerkin") ? UNEVEN | VARYING : UNEVEN);
        for (size_t i = 0; i < 2 * p.elements; i++)
            p.initial[i] = 3, p.initial_moments[i] = 0;
        p.end_value[0] = p.end_value[1] = 3;
        p.end_type[0] = p.end_type[1] = trial % 3 ? SVMS_END_VALUE : SVMS_END_INFLOW;
        double *u = problem_solve(&p, 1, 10);
        assert_below(distance(u, p.initial, p.elements + 1), 1e-10);
        free(u);
        problem_free(&p);
    }
}

static svms_status follow_line(void *context, svms_solver *solver, double t)
{
    const struct problem *p = context;
    const double moved = p->coefficient[SVMS_VELOCITY][0] * t;
    assert_ok(svms_solver_set_end(solver, SVMS_LEFT, SVMS_END_VALUE, -moved));
    return svms_solver_set_end(solver, SVMS_RIGHT, SVMS_END_VALUE, p->nodes[p->elements] - moved);
}

static bool is_stabilised(const char *method)
{
    return svms_method_traits(method) == 0 && strcmp(method, "galerkin") != 0;
}

/* Not the stabilised schemes: on an uneven mesh their added diffusion varies, and bends a line. */
static void a_moving_line_is_kept(void **state)
{
    (void)state;
    seed(2);
    for (int trial = 0; trial < TRIALS; trial++) {
        const char *method = method_for(trial);
        struct problem p = draw(method, is_stabilised(method) ? 0 : UNEVEN);
        const double moved = 6 * p.coefficient[SVMS_VELOCITY][0];
        memcpy(p.initial, p.nodes, (p.elements + 1) * sizeof(double));
        memset(p.initial_moments, 0, 2 * p.elements * sizeof(double));
        svms_solver *solver = problem_solver(&p);
        assert_ok(svms_solver_on_forcing(solver, follow_line, &p));
        assert_ok(svms_solver_advance(solver, 1, 6));
        double *u = solution_of(solver, p.elements);
        for (size_t i = 0; i <= p.elements; i++)
            assert_near(u[i], p.nodes[i] - moved, 1e-9 * (100 + fabs(moved)));
        free(u);
        svms_solver_destroy(solver);
        problem_free(&p);
    }
}

static void reverse(double *values, size_t count, double factor)
{
    for (size_t i = 0; i < (count + 1) / 2; i++) {
        const double first = values[i];
        values[i] = factor * values[count - 1 - i];
        values[count - 1 - i] = factor * first;
    }
}

static void mirror(struct problem *p)
{
    reverse(p->nodes, p->elements + 1, -1);
    for (int which = 0; which < 4; which++)
        reverse(p->coefficient[which], p->elements, which == SVMS_VELOCITY ? -1 : 1);
    reverse(p->initial, p->elements + 1, 1);
    reverse(p->initial_moments, 2 * p->elements, 1);
    reverse(p->source, 2 * p->elements, 1);
    reverse(p->source_moments, 2 * p->elements, 1);
    reverse(p->transfer, 2, 1);
    const struct problem old = *p;
    for (int side = 0; side < 2; side++) {
        p->end_type[side] = old.end_type[1 - side];
        p->end_value[side] =
            (p->end_type[side] == SVMS_END_GRADIENT ? -1 : 1) * old.end_value[1 - side];
    }
}

static void a_mirrored_problem_gives_the_mirrored_answer(void **state)
{
    (void)state;
    seed(3);
    for (int trial = 0; trial < TRIALS; trial++) {
        struct problem p = draw(method_for(trial), (unsigned)pick(ALL_KINDS + 1));
        double *u = problem_solve(&p, 1, 8);
        mirror(&p);
        double *v = problem_solve(&p, 1, 8);
        reverse(v, p.elements + 1, 1);
        assert_below(distance(u, v, p.elements + 1), 1e-9 * (1 + largest(u, p.elements + 1)));
        free(u), free(v);
        problem_free(&p);
    }
}

static void units_do_not_matter(void **state)
{
    (void)state;
    seed(4);
    for (int trial = 0; trial < TRIALS; trial++) {
        struct problem p = draw(method_for(trial), ALL_KINDS & ~ANY_ENDS);
        p.end_type[0] = p.end_type[1] = trial % 3 ? SVMS_END_VALUE : SVMS_END_INFLOW;
        double *u = problem_solve(&p, 1, 8);
        const double all = pick(2) ? 1e20 : 1e-20, length = pick(2) ? 1e9 : 1e-9;
        const double factor[4] = {all * length, all * length * length, all, all};
        for (size_t i = 0; i <= 2 * p.elements; i++) {
            p.nodes[i] *= length, p.source[i] *= all, p.source_moments[i] *= all;
            for (int which = 0; which < 4; which++)
                p.coefficient[which][i] *= factor[which];
        }
        double *v = problem_solve(&p, 1, 8);
        assert_below(distance(u, v, p.elements + 1), 1e-9 * (1 + largest(u, p.elements + 1)));
        free(u), free(v);
        problem_free(&p);
    }
}

/* Noise in [0, 1] between zero ends: nothing grows, however long the run. */
static void steps_are_stable(void **state)
{
    (void)state;
    seed(5);
    for (int trial = 0; trial < TRIALS; trial++) {
        struct problem p = draw(trial % 2 ? "memory" : "feasible", trial % 4 < 2 ? UNEVEN : 0);
        p.end_value[0] = p.end_value[1] = 0;
        double *u = problem_solve(&p, 1, 2000);
        assert_below(largest(u, p.elements + 1), 1);
        free(u);
        problem_free(&p);
    }
}

static void feasible_stays_within_its_data(void **state)
{
    (void)state;
    seed(6);
    for (int trial = 0; trial < TRIALS; trial++) {
        struct problem p = draw("feasible", (unsigned)pick((UNEVEN | VARYING) + 1));
        for (size_t i = 0; i <= p.elements; i++)
            p.initial[i] = round(p.initial[i]);
        svms_solver *solver = problem_solver(&p);
        for (int step = 0; step < 20; step++) {
            assert_ok(svms_solver_advance(solver, 1, 1));
            assert_ok(svms_solver_solution(solver, p.initial, p.elements + 1));
            for (size_t i = 0; i <= p.elements; i++)
                assert_near(p.initial[i], 0.5, 0.5 + 1e-10);
        }
        svms_solver_destroy(solver);
        problem_free(&p);
    }
}

static void all_but_feasible_close_the_budget(void **state)
{
    (void)state;
    seed(7);
    for (int trial = 0; trial < TRIALS; trial++) {
        const char *method = method_for(trial / 2);
        if (trial % 2 || strcmp(method, "feasible") == 0)
            method = "memory";
        struct problem p = draw(method, (unsigned)pick(ALL_KINDS + 1));
        svms_solver *solver = problem_solver(&p);
        assert_ok(svms_solver_advance(solver, 1, 20));
        assert_ok(svms_solver_advance(solver, 0.37, 3));
        assert_near(quantity(solver, SVMS_MASS_DISCREPANCY), 0,
                    1e-10 * quantity(solver, SVMS_MASS_THROUGHPUT));
        svms_solver_destroy(solver);
        problem_free(&p);
    }
}

/* Weighed here, from the solution, and not by the solver's own budget. */
static double mass_of(const struct problem *p)
{
    double mass = 0;
    for (size_t i = 0; i < p->elements; i++)
        mass += p->coefficient[SVMS_CAPACITY][i] * (p->nodes[i + 1] - p->nodes[i]) *
                ((p->initial[i] + p->initial[i + 1]) / 2 + p->initial_moments[2 * i] +
                 p->initial_moments[2 * i + 1]);
    return mass;
}

static void memory_keeps_mass_between_walls(void **state)
{
    (void)state;
    seed(8);
    for (int trial = 0; trial < TRIALS; trial++) {
        struct problem p = draw("memory", UNEVEN | VARYING);
        problem_fill(&p, SVMS_VELOCITY, p.coefficient[SVMS_DIFFUSION][0] * uniform(-5, 5));
        p.end_type[0] = p.end_type[1] = SVMS_END_FLUX;
        p.end_value[0] = p.end_value[1] = 0;
        const double before = mass_of(&p);
        svms_solver *solver = problem_solver(&p);
        assert_ok(svms_solver_advance(solver, 1, 20));
        assert_ok(svms_solver_solution(solver, p.initial, p.elements + 1));
        assert_ok(svms_solver_subgrid(solver, p.initial_moments, 2 * p.elements));
        assert_near(mass_of(&p), before, 1e-9 * before);
        assert_near(quantity(solver, SVMS_MASS_STORED), mass_of(&p), 1e-13 * before);
        svms_solver_destroy(solver);
        problem_free(&p);
    }
}

/* Still fluid, pure advection, flow out of a free end, and flow that parts: u = 10 + 2 t. */
static void no_flow_and_no_diffusion_are_well_defined(void **state)
{
    (void)state;
    const double flows[][2] = {{0, 0}, {1, 1}, {-40, -40}, {-1, 1}, {1, -1}, {0, 1}};
    for (size_t m = 0; svms_method_name(m); m++)
        for (size_t f = 0; f < COUNT(flows) && strcmp(svms_method_name(m), "spectral") != 0; f++) {
            struct problem p = problem_make(svms_method_name(m), 20, 1, 0, 0);
            for (size_t i = 0; i <= 2 * p.elements; i++) {
                p.initial[i] = 10, p.source[i] = 2;
                p.coefficient[SVMS_VELOCITY][i] = flows[f][i >= 10];
            }
            p.has_source = true;
            p.end_type[0] = p.end_type[1] = SVMS_END_OUTFLOW;
            double *u = problem_solve(&p, 0.1, 5);
            for (size_t i = 0; i <= p.elements; i++)
                assert_near(u[i], 11, 1e-5);
            free(u);
            problem_free(&p);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(constants_are_kept),
        cmocka_unit_test(a_moving_line_is_kept),
        cmocka_unit_test(a_mirrored_problem_gives_the_mirrored_answer),
        cmocka_unit_test(units_do_not_matter),
        cmocka_unit_test(steps_are_stable),
        cmocka_unit_test(feasible_stays_within_its_data),
        cmocka_unit_test(all_but_feasible_close_the_budget),
        cmocka_unit_test(memory_keeps_mass_between_walls),
        cmocka_unit_test(no_flow_and_no_diffusion_are_well_defined),
    };
    return cmocka_run_group_tests(tests, open_table, close_table);
}
