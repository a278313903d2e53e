/* Gauss rules on the panels of a field give its integral, however narrow its pulses. */
#include "tests/input/support.h"

#include <float.h>
#include <stdio.h>

enum { POINTS = 12 };
static double abscissas[POINTS], weights[POINTS];
static const struct interval unit = {0, 1}, start = {0, 0};
static struct smoothness found;
static struct problem *problem;
static char override[512];

/* Newton's method on the Legendre polynomial, for the rule on (0, 1). */
static int set_up(void **state)
{
    for (int i = 0; i < POINTS; i++) {
        double z = cos(M_PI * (i + 0.75) / (POINTS + 0.5)), slope = 0;
        for (int round = 0; round < 8; round++) {
            double value = 1, previous = 0;
            for (int k = 1; k <= POINTS; k++) {
                const double next = ((2 * k - 1) * z * value - (k - 1) * previous) / k;
                previous = value;
                value = next;
            }
            slope = POINTS * (z * value - previous) / (z * z - 1);
            z -= value / slope;
        }
        abscissas[i] = (1 - z) / 2;
        weights[i] = 1 / ((1 - z * z) * slope * slope);
    }
    return enter_folder(state);
}

static int tear_down(void **state)
{
    smoothness_release(&found);
    problem_destroy(problem);
    return leave_folder(state);
}

/* c and w are the centre and width of a pulse. */
static void partition(const char *source, double c, double w, struct interval x, struct interval t)
{
    char centre[64], width[64];
    snprintf(override, sizeof override, "equation.source=%s", source);
    snprintf(centre, sizeof centre, "parameters.c=%.17e", c);
    snprintf(width, sizeof width, "parameters.w=%.17e", w);
    char text[512];
    snprintf(text, sizeof text, "%sc = 0\nw = 1\n", usual_problem);
    problem_destroy(problem);
    problem = NULL;
    problem = good_problem(text, SETS(override, centre, width));
    assert_int_equal(field_partition(problem->source, x, t, &found), SVMS_OK);
}

static struct interval panel(const struct numbers *cuts, struct interval whole, size_t i)
{
    const struct interval part = {i ? cuts->values[i - 1] : whole.low,
                                  i < cuts->count ? cuts->values[i] : whole.high};
    assert_true(part.low < part.high);
    return part;
}

/* Along x, with each panel cut into `parts`. */
static double integral(struct interval x, double t, int parts)
{
    long double sum = 0;
    for (size_t i = 0; i <= found.x.cuts.count; i++) {
        const struct interval part = panel(&found.x.cuts, x, i);
        const double width = (part.high - part.low) / parts;
        for (int j = 0; j < parts; j++)
            for (int k = 0; k < POINTS; k++)
                sum += weights[k] * width *
                       value_at(problem->source, part.low + (j + abscissas[k]) * width, t);
    }
    return (double)sum;
}

static void assert_integral(double value, double expected, double tolerance, size_t most_cuts)
{
    if (!(fabs(value - expected) <= tolerance) || found.x.cuts.count > most_cuts ||
        found.incomplete)
        fail_msg("%s: %.17g is off by %.3g, with %zu cuts%s", override, value, value - expected,
                 found.x.cuts.count, found.incomplete ? ", incomplete" : "");
}

static void pulses_are_found_and_integrated(void **state)
{
    (void)state;
    const struct interval x = {-0.3, 0.7};
    for (int round = 0; round < 36; round++) {
        /* Only near 0 are positions fine enough for ten digits of the narrowest. */
        const double w = pow(10, -3 - round % 7),
                     c = round % 2 ? 30 * w * next_random() : 0.8 * next_random() - 0.2;
        const struct {
            const char *formula;
            double area;
            size_t most_cuts;
        } pulses[] = {
            {"exp(-((x - c) / w)^2)", sqrt(M_PI), 60},
            {"exp(-((x - c) / w)^8)", 2 * tgamma(1.125), 200},
            {"exp(-abs(x - c) / w)", 2, 60},
            {"1 / (1 + ((x - c) / w)^2)", atan((x.high - c) / w) - atan((x.low - c) / w), 200},
            {"1 / cosh((x - c) / w)^2", 2, 260},
            {"(tanh((x - c) / w + 3) - tanh((x - c) / w - 3))", 12, 100},
            {"(erf((x - c) / w + 3) - erf((x - c) / w - 3))", 12, 160},
            {"(abs(x - c) < w)", 2, 4},
            {"max(0, 1 - ((x - c) / w)^2)", 4.0 / 3, 4},
        };
        for (size_t i = 0; i < COUNT(pulses); i++) {
            const bool background = round % 3 == 0;
            char source[128];
            snprintf(source, sizeof source, "%s / w%s", pulses[i].formula,
                     background ? " + exp(x)" : "");
            partition(source, c, w, x, start);
            assert_integral(integral(x, 0, 1),
                            pulses[i].area + (background ? exp(x.high) - exp(x.low) : 0),
                            1e-10 + 100 * DBL_EPSILON * fabs(c) / w, pulses[i].most_cuts);
        }
    }
}

static void a_faint_pulse_is_found(void **state)
{
    (void)state;
    partition("exp(50 * x) + 1e-20 * exp(-((x - c) / w)^2)", 0.123, 1e-9, unit, start);
    const struct numbers *cuts = &found.x.cuts;
    assert_true(count_below(cuts->values, cuts->count, 0.123 + 3e-9) >=
                count_below(cuts->values, cuts->count, 0.123 - 3e-9) + 4);
}

static void smooth_formulas_need_no_finer_panels(void **state)
{
    (void)state;
    static const struct {
        const char *formula;
        size_t most_cuts;
    } cases[] = {
        {"7", 0},
        {"1 + x * (2 - x)^3 - x^9", 0},
        {"x < 2 ? x : sin(1e4 * x)", 0},
        {"sqrt(x - x) + x", 0},
        {"x^60", 40},
        {"sqrt(x)", 70},
        {"log(x)", 70},
        {"x^1.5 * (1 - x)^0.3", 200},
        {"2 + sin(200 * x)", 130},
        {"sin(9 * x)^10", 150},
        {"exp(90 * x) * erfc(1 + 9 * x)", 200},
        {"exp(80 * x) * exp(-80 * x)", 70},
        {"x^20 * exp(-300 * x)", 200},
        {"1 / (1 + exp(1e6 * (x - 0.4)))", 150},
        {"atan(1e5 * (x - 0.3))", 60},
        {"tan(1.57 * x)", 30},
        {"asin(x)", 70},
        {"1e-6^x", 10},
        {"atan2(x - 0.3, -1e-3)", 40},
        {"exp(-1 / x)", 60},
        {"erfcx(30 * x - 3)", 40},
        {"exp(-mod(x, 0.3) * 40)", 40},
        {"1 / (1 + (3 * x)^20)", 220},
        {"exp(20 * cos(9 * x))", 200},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        partition(cases[i].formula, 0, 1, unit, start);
        const double finer = integral(unit, 0, 23);
        assert_integral(integral(unit, 0, 1), finer, 1e-12 * fabs(finer), cases[i].most_cuts);
    }
    partition("1 / sqrt(x)", 0, 1, unit, start);
    assert_integral(integral(unit, 0, 1), 2, 1e-9, 70);
}

static void both_axes_are_cut(void **state)
{
    (void)state;
    partition("exp(-((x - 0.2 - 0.5 * t) / w)^2) / w", 0, 1e-3, unit, unit);
    for (int i = 0; i < 5; i++)
        assert_integral(integral(unit, next_random(), 1), sqrt(M_PI), 1e-11, 10000);
    assert_in_range(found.t.cuts.count, 250, 10000);
    assert_false(found.moving_corner);

    partition("exp(-((x - c) / w)^2) * sin(30 * t) * x / w", 0.5, 1e-4, unit, unit);
    assert_integral(integral(unit, 0.1, 1), 0.5 * sqrt(M_PI) * sin(3), 1e-11, 100);
    assert_in_range(found.t.cuts.count, 8, 16);
}

#define ASSERT_NUMBERS(numbers, ...)                                                               \
    ASSERT_LIST(((struct list){(numbers).values, (numbers).count}), 0, __VA_ARGS__)

static void corners_are_as_typed(void **state)
{
    (void)state;
    partition("x < 0.3 ? abs(x - 0.6) : t >= 0.7", 0, 1, unit, unit);
    ASSERT_NUMBERS(found.x.corners, 0.3);
    ASSERT_NUMBERS(found.x.cuts, 0.3);
    ASSERT_NUMBERS(found.t.corners, 0.7);
    assert_false(found.moving_corner || found.incomplete);

    partition("1 / (1 + 9 * (x < t))", 0, 1, unit, unit);
    assert_true(found.moving_corner && !found.incomplete);
    assert_int_equal(found.x.corners.count + found.t.corners.count, 0);
    partition("x < t", 0, 1, (struct interval){0.4, 0.4}, unit);
    ASSERT_NUMBERS(found.t.corners, 0.4);
    assert_false(found.moving_corner);
}

static void endless_work_is_cut_short(void **state)
{
    (void)state;
    partition("sin(1e9 * x)", 0, 1, unit, start);
    assert_true(found.incomplete);
    assert_in_range(found.x.cuts.count, 1, MAX_PANELS);
    partition("floor(1e9 * x * t)", 0, 1, (struct interval){1, 1}, unit);
    assert_true(found.incomplete);
}

static void files_have_their_rows_and_jumps(void **state)
{
    (void)state;
    write_text("d.csv", "t,value\n0,1\n0.25,3\n0.5,2\n0.5,-4\n1,0\n");
    partition("d.csv", 0, 1, unit, unit);
    ASSERT_NUMBERS(found.t.corners, 0.5);
    ASSERT_NUMBERS(found.t.cuts, 0.25, 0.5);
    assert_int_equal(found.x.cuts.count, 0);
    struct interval bounds = field_bounds(problem->source, unit, (struct interval){0.125, 0.5});
    assert_true(bounds.low == -4 && bounds.high == 3);
    bounds = field_bounds(problem->source, unit, (struct interval){0.75, 9});
    assert_true(bounds.low == -2 && bounds.high == 0);
    bounds = field_bounds(problem->coefficients[SVMS_DIFFUSION], unit, unit);
    assert_true(bounds.low == 0.5 && bounds.high == 0.5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pulses_are_found_and_integrated),
        cmocka_unit_test(a_faint_pulse_is_found),
        cmocka_unit_test(smooth_formulas_need_no_finer_panels),
        cmocka_unit_test(both_axes_are_cut),
        cmocka_unit_test(corners_are_as_typed),
        cmocka_unit_test(endless_work_is_cut_short),
        cmocka_unit_test(files_have_their_rows_and_jumps),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
