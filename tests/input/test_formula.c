/* Formulas give what C gives, and what could be misread is refused. */
#include "tests/input/support.h"

#include <stdio.h>
#include <string.h>

static const char *as_source(const char *formula)
{
    static char override[8192];
    snprintf(override, sizeof override, "equation.source=%s", formula);
    return override;
}

static double evaluate(const char *formula, double x, double t)
{
    struct problem *problem = USUAL(as_source(formula));
    const double value = value_at(problem->source, x, t);
    problem_destroy(problem);
    return value;
}

static void values_agree_with_c(void **state)
{
    (void)state;
    const double x = 0.3, t = 0.7;
    const struct {
        const char *formula;
        double value;
    } cases[] = {
        {"-x^2", -x * x},
        {"2^3^2", 512},
        {"3^2^3 + x^20 + x^2e0", 6561 + pow(x, 20) + x * x},
        {"pow(x^2,3) - 2^-x^2", pow(x, 6) - pow(2, -x * x)},
        {"2**-x", pow(2, -x)},
        {"1/2/x", 0.5 / x},
        {"x/t^2*3", x / (t * t) * 3},
        {"1 - -x + +t", 1 + x + t},
        {"- -x", x},
        {"SIN(Pi*X) * Exp (-T)", sin(M_PI * x) * exp(-t)},
        {"log(e) + ln(x) + log10(100) + log2(8)", 6 + log(x)},
        {"erf(x) + 2*erfc(t)", erf(x) + 2 * erfc(t)},
        {"floor(-x) + 10*ceil(t) + 100*round(t)", 109},
        {"mod(-x, 1) + pow(t, 3)", 0.7 + t * t * t},
        {"min(x, t, 1) + max(0,1-x)", 1},
        {"atan2(x, t) + sum(1, 2, x) + avg(x, t)", atan2(x, t) + 3.8},
        {"x < 0.5 ? t > 1 ? 1 : 2 : 3", 2},
        {"x < 0.5 and t < 0.5 or x == 0.3", 1},
        {"(x < 1) != (t < 0)", 1},
        {"a * x + b", 6.6},
        {"1.0D-3*x + .5 + 2. + 1.e1", 12.5003},
        {"0,5", 0.5},
        {"0,5*x + exp(-0,25*t)", 0.15 + exp(-0.25 * t)},
        {"1,234,567.5", 1234567.5},
        {"\u22122 \u00d7 \u03c0 * x^2", -2 * M_PI * x * x},
        {"\"x + 1\"", 1.3},
    };
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_near(evaluate(cases[i].formula, x, t), cases[i].value, 1e-15 * fabs(cases[i].value));
}

static void many_calls_without_x_are_all_made(void **state)
{
    (void)state;
    char text[1024] = "x";
    double expected = 0.5;
    for (int k = 1; k <= 40; k++) {
        snprintf(text + strlen(text), 32, "+sin(%d*cos(t))*x", k);
        expected += sin(k * cos(0.7)) * 0.5;
    }
    assert_near(evaluate(text, 0.5, 0.7), expected, 1e-13);
}

static void pi_and_differences_are_exact(void **state)
{
    (void)state;
    assert_true(evaluate("pi", 0, 0) == M_PI);
    assert_true(evaluate("_pi", 0, 0) == M_PI);
    for (int divisor = 3; divisor < 50; divisor++) {
        char formula[32];
        snprintf(formula, sizeof formula, "sqrt((0.7 - x) / %d)", divisor);
        assert_true(evaluate(formula, 0.7, 0) == 0);
    }
}

static void products_are_not_distributed(void **state)
{
    (void)state;
    assert_true(evaluate("sqrt(0.1*(30-x)*3)", 30, 0) == 0);
    assert_true(evaluate("(30-x)*0.1*3 >= 0", 30, 0) == 1);
}

static void any_number_but_zero_is_true(void **state)
{
    (void)state;
    assert_true(evaluate("0.5 && 1", 0, 0) == 1);
    assert_true(evaluate("0 || -0.5", 0, 0) == 1);
    assert_true(evaluate("x > 1 ? sqrt(x - 1) : x ? 7 : 1 / 0", 0.5, 0) == 7);
}

static void end_types_from_textbooks_are_translated(void **state)
{
    (void)state;
    assert_refused(usual_problem, SETS("left.type=Dirichlet"), "write 'value'");
    assert_refused(usual_problem, SETS("right.type=neumann"), "write 'gradient'");
    assert_refused(usual_problem, SETS("left.type=danckwerts"), "write 'inflow'");
}

static void erfcx_agrees_with_long_double(void **state)
{
    (void)state;
    struct problem *problem = USUAL("equation.source=erfcx(x)");
    for (int i = 0; i < 1000; i++) {
        const double x = -5 + 30 * next_random();
        const double expected = (double)(expl((long double)x * x) * erfcl(x));
        assert_near(value_at(problem->source, x, 0), expected, 1e-13 * expected);
    }
    assert_near(value_at(problem->source, 1e200, 0) * 1e200, 1 / sqrt(M_PI), 1e-15);
    problem_destroy(problem);
}

static void bad_formulas_are_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"x = 1", "'=' cannot stand in a formula"},
        {"x = 1 ? 2 : 3", "'=' cannot stand in a formula"},
        {"0.2 < x < 0.7", "cannot be chained"},
        {"x, 5", "a comma is out of place"},
        {"1,234", "ambiguous"},
        {"1,234*x", "ambiguous"},
        {"max(x,0,5)", "ambiguous"},
        {"mod(t,0,5)", "ambiguous"},
        {"sin(x, t)", "takes one argument"},
        {"pow(x)", "takes two arguments"},
        {"max(x)", "two arguments or more"},
        {"sin()", "expected a value"},
        {"2x", "expected an operator, such as *, at 'x'"},
        {"300 m/s", "at 'm/s'"},
        {"30 cm", "numbers take no units"},
        {"1 if t < 5 else 0", "condition ? value : other"},
        {"if(t < 5, 1, 0)", "condition ? value : other"},
        {"x +", "ends where a value should follow"},
        {"(x", "not closed"},
        {"x)", "has no '('"},
        {"x ? 1", "has no ':'"},
        {"x : 1", "has no '?'"},
        {"sqr(x)", "did you mean 'sqrt'"},
        {"sin x", "in parentheses"},
        {"y", "unknown name 'y'"},
        {"nan", "unknown name"},
        {"1e999", "too large"},
        {"1.2.3", "not a number"},
        {"1/0", "infinity"},
        {"max(1, sqrt(-1))", "NaN"},
        {"", "has no value"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_refused(usual_problem, SETS(as_source(cases[i][0])), cases[i][1]);
        assert_contains(svms_last_error(), "--set: equation.source: ");
    }
}

static const char *nested(size_t depth)
{
    static char text[1024];
    memset(text, '(', depth);
    text[depth] = 'x';
    memset(text + depth + 1, ')', depth);
    text[2 * depth + 1] = '\0';
    return text;
}

static void limits_are_exact(void **state)
{
    (void)state;
    assert_true(evaluate(nested(100), 3, 0) == 3);
    assert_refused(usual_problem, SETS(as_source(nested(101))), "limit of 100");
    char text[4003] = "";
    for (size_t i = 0; i < 4000; i++)
        text[i] = i % 2 ? '/' : 'x';
    text[3999] = '\0';
    assert_true(evaluate(text, 1, 0) == 1);
    memcpy(text + 3999, "/x", sizeof "/x");
    assert_refused(usual_problem, SETS(as_source(text)), "limit of 4000");
}

/* `start` so many times, then x, then `end` as often. */
static double evaluate_repeated(const char *start, const char *end, size_t times, double x)
{
    char text[4001], *at = text;
    assert_true(times * (strlen(start) + strlen(end)) < sizeof text - 1);
    for (size_t i = 0; i < times; i++)
        at = stpcpy(at, start);
    at = stpcpy(at, "x");
    for (size_t i = 0; i < times; i++)
        at = stpcpy(at, end);
    return evaluate(text, x, 0);
}

static void all_within_the_limits_works(void **state)
{
    (void)state;
    assert_true(evaluate_repeated("abs(1 + max(0, x < 9 ? 0 + ", " : 0))", 50, 0.5) == 50.5);
    assert_true(evaluate_repeated("x^", "", 1999, 1) == 1);
    assert_true(evaluate_repeated("x^-", "", 1333, 1) == 1);
    assert_true(evaluate_repeated("x?", ":0", 999, 3) == 3);
    assert_true(evaluate_repeated("t?1:", "", 999, 3) == 3);
}

static void bad_values_name_x_and_t(void **state)
{
    (void)state;
    struct problem *problem = USUAL("equation.source=sqrt(x - t)", "equation.diffusion=0.5 - t");
    const double positions[] = {0.75, 0.25};
    double values[2];
    assert_int_equal(field_values(problem->source, positions, 2, 0.5, values), SVMS_ERROR_ARGUMENT);
    assert_contains(svms_last_error(),
                    "equation.source: the formula gives NaN at x = 0.25, t = 0.5");
    assert_int_equal(
        field_values(problem->coefficients[SVMS_DIFFUSION], positions, 2, 0.75, values),
        SVMS_ERROR_ARGUMENT);
    assert_contains(svms_last_error(), "must not be negative, but is -0.25 at x = 0.75, t = 0.75");
    problem_destroy(problem);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_agree_with_c),
        cmocka_unit_test(many_calls_without_x_are_all_made),
        cmocka_unit_test(pi_and_differences_are_exact),
        cmocka_unit_test(erfcx_agrees_with_long_double),
        cmocka_unit_test(bad_formulas_are_refused),
        cmocka_unit_test(limits_are_exact),
        cmocka_unit_test(all_within_the_limits_works),
        cmocka_unit_test(products_are_not_distributed),
        cmocka_unit_test(any_number_but_zero_is_true),
        cmocka_unit_test(end_types_from_textbooks_are_translated),
        cmocka_unit_test(bad_values_name_x_and_t),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
