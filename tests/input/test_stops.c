/* No pulse is stepped over, and no jump moves in silence. */
#include "tests/input/support.h"

#include <stdio.h>

static void formulas_stop_where_they_switch(void **state)
{
    (void)state;
    static const struct {
        const char *override;
        size_t count;
        double stops[5];
    } cases[] = {
        {"left.value=t < 0.35 ? 1 : 0", 1, {0.35}},
        {"left.value=t <= 0.35", 1, {0.35}},
        {"left.value=t > 0.3301 && t < 0.3302", 2, {0.3301, 0.3302}},
        {"left.value=abs(t - 0.3511) < 1e-6", 2, {0.351099, 0.351101}},
        {"left.value=max(0, 1 - abs(t - 0.3511) / 1e-6)", 3, {0.351099, 0.3511, 0.351101}},
        {"left.value=mod(t, 0.4) < 1e-5", 5, {1e-5, 0.4, 0.40001, 0.8, 0.80001}},
        {"left.value=t > x + 0.25", 1, {0.25}},
        {"equation.velocity=sign(sin(2 * pi * t / 0.9))", 2, {0.45, 0.9}},
        {"equation.decay=floor(3 * t)", 2, {1.0 / 3, 2.0 / 3}},
        {"equation.source=abs(x - 0.41) < 0.001 ? t < 1 / b : 0", 1, {1.0 / 6}},
        {"equation.source=x < t", 0, {0}},
        {"left.value=t > 0 && t < 1", 0, {0}},
        {"left.value=sin(t)", 0, {0}},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct problem *problem = USUAL(cases[i].override);
        assert_list(problem->stops, cases[i].stops, cases[i].count, 1e-15);
        problem_destroy(problem);
    }
}

static void a_switch_is_the_number_typed(void **state)
{
    (void)state;
    struct problem *problem = USUAL("left.value=t < 43200 ? 1 : 0", "time.end=2e5",
                                    "time.step=1800", "time.breaks=43200");
    ASSERT_LIST(problem->stops, 0, 43200);
    problem_destroy(problem);
}

static void switches_between_samples_are_found(void **state)
{
    (void)state;
    struct problem *problem = USUAL("left.value=sin(t) > 0.999999", "time.end=10", "time.step=5");
    const double rise = asin(0.999999);
    ASSERT_LIST(problem->stops, 1e-12, rise, M_PI - rise, 2 * M_PI + rise, 3 * M_PI - rise);
    problem_destroy(problem);
    problem = USUAL("left.value=(t - 0.3511)^2 < 1e-18 || t > 0.3512");
    ASSERT_LIST(problem->stops, 1e-15, 0.3511 - 1e-9, 0.3511 + 1e-9, 0.3512);
    problem_destroy(problem);
}

static void terms_that_cancel_leave_the_samples_to_decide(void **state)
{
    (void)state;
    static const char *const overrides[] = {
        "left.value=(t - t > 0) + (t > 0.35)",
        "left.value=(sin(t)^2 + cos(t)^2 > 1 - 1e-12) + (t > 0.35)",
        "left.value=abs(2 * t - t - t) + (t > 0.35)",
    };
    for (size_t i = 0; i < COUNT(overrides); i++) {
        struct problem *problem = USUAL(overrides[i], "time.step=1e-4");
        ASSERT_LIST(problem->stops, 0, 0.35);
        problem_destroy(problem);
    }
    problem_destroy(USUAL("left.value=sin(t)^2 + cos(t)^2 >= 1"));
    struct problem *problem = USUAL("left.value=min(exp(-sin(t)), exp(-t))");
    assert_in_range(problem->stops.count, 0, 9);
    problem_destroy(problem);
}

static void endless_switching_is_refused(void **state)
{
    (void)state;
    assert_refused(usual_problem, SETS("left.value=floor(1e9 * t)"),
                   "switches more often between t = 0 and");
}

static void files_stop_on_jumps_and_bends(void **state)
{
    (void)state;
    write_text("d.csv", "0,0\n0.33,0\n0.33,10\n0.37,10\n0.37,0\n0.5,0\n0.55,0\n0.61,0\n0.62,5\n"
                        "0.63,0\n0.8,0\n0.9,7\n1,0\n");
    struct problem *problem = USUAL("left.value=d.csv");
    ASSERT_LIST(problem->stops, 0, 0.33, 0.37, 0.61, 0.62, 0.63);
    assert_null(problem_warning(problem, 0));
    problem_destroy(problem);
}

enum { ROWS = 2001 };

static void write_log(const double *values)
{
    FILE *file = fopen("d.csv", "w");
    assert_non_null(file);
    for (int i = 0; i < ROWS; i++)
        fprintf(file, "%.17g,%.17g\n", i / (ROWS - 1.0), values[i]);
    assert_int_equal(fclose(file), 0);
}

/* The largest distance of a row from the straight line across its step. */
static double worst_chord_error(struct problem *problem, const double *values)
{
    struct field *field = problem->ends[SVMS_LEFT].value;
    double worst = 0;
    for (int i = 0; i < ROWS - 1; i++) {
        const double t = i / (ROWS - 1.0);
        double from = floor(t / problem->step) * problem->step, to = fmin(from + problem->step, 1);
        for (size_t j = 0; j < problem->stops.count; j++) {
            const double stop = problem->stops.values[j];
            from = stop <= t ? fmax(from, stop) : from;
            to = stop > t ? fmin(to, stop) : to;
        }
        const double left = value_at(field, 0, from), right = value_at(field, 0, to);
        worst = fmax(worst, fabs(values[i] - left - (right - left) * (t - from) / (to - from)));
    }
    return worst;
}

static void steps_follow_a_log_and_no_more(void **state)
{
    (void)state;
    double values[ROWS];
    for (int i = 0; i < ROWS; i++)
        values[i] = sin(3.0 * i / ROWS);
    write_log(values);
    struct problem *problem = USUAL("left.value=d.csv", "time.step=0.013");
    assert_int_equal(problem->stops.count, 0);
    problem_destroy(problem);

    for (int round = 0; round < 10; round++) {
        values[(int)(ROWS * next_random())] = next_random();
        write_log(values);
        problem = USUAL("left.value=d.csv", "time.step=0.13");
        assert_true(worst_chord_error(problem, values) <= 1e-3);
        assert_in_range(problem->stops.count, 3, 100);
        problem_destroy(problem);
    }
}

static void assert_warning(const char *override, const char *message)
{
    struct problem *problem = USUAL(override);
    if (message)
        assert_contains(problem_warning(problem, 0), message);
    assert_null(problem_warning(problem, message ? 1 : 0));
    problem_destroy(problem);
}

static void jumps_inside_elements_are_told(void **state)
{
    (void)state;
    assert_warning("equation.diffusion=x < 0.33 ? 1 : 2",
                   "jump at x = 0.33 lies inside an element");
    assert_warning("equation.capacity=1 + (abs(x - 0.42) < 1e-4)", "jump at x = 0.4199 ");
    assert_warning("equation.decay=t > 0.7 && x > 0.55", "jump at x = 0.55 ");
    assert_warning("equation.diffusion=x < 0.3 ? 1 : 2", NULL);
    assert_warning("equation.diffusion=abs(x - 0.33)", NULL);
    assert_warning("equation.velocity=x < 0.33 ? 0 : x - 0.33", NULL);
    assert_warning("initial.value=x < 0.33", NULL);
    write_text("d.csv", "x,value\n0,1\n0.3,1\n0.3,2\n0.45,2\n0.45,3\n1,3\n");
    assert_warning("equation.velocity=d.csv", "jump at x = 0.45 ");
}

static void short_files_are_told(void **state)
{
    (void)state;
    write_text("d.csv", "0,1\n0.8,2\n");
    assert_warning("left.value=d.csv", "outlasts d.csv");
    assert_warning("initial.value=d.csv", "reaches beyond d.csv");
    write_text("d.csv", "0.2,1\n1,2\n");
    assert_warning("left.value=d.csv", "starts before d.csv");
    assert_warning("time.breaks=2", "outside the run");
}

static void corners_of_formulas_are_found(void **state)
{
    (void)state;
    struct problem *problem = USUAL("initial.value=abs(x - 0.4512) <= 1e-5");
    const double *corners = NULL;
    assert_int_equal(field_corners(problem->initial, &corners), 2);
    assert_near(corners[0], 0.45119, 1e-15);
    assert_near(corners[1], 0.45121, 1e-15);
    problem_destroy(problem);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(formulas_stop_where_they_switch),
        cmocka_unit_test(a_switch_is_the_number_typed),
        cmocka_unit_test(switches_between_samples_are_found),
        cmocka_unit_test(terms_that_cancel_leave_the_samples_to_decide),
        cmocka_unit_test(endless_switching_is_refused),
        cmocka_unit_test(files_stop_on_jumps_and_bends),
        cmocka_unit_test(steps_follow_a_log_and_no_more),
        cmocka_unit_test(jumps_inside_elements_are_told),
        cmocka_unit_test(short_files_are_told),
        cmocka_unit_test(corners_of_formulas_are_found),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
