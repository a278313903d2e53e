/* Random formulas, drawn as trees and typed with as few parentheses as the grammar allows, give the
 * bits that walking the tree gives, and stay within their bounds. */
#include "online/formula/formula.h"
#include "tests/input/support.h"

#include <string.h>

static struct parameter parameters[] = {{"a", 2}, {"b", -0.75}};
static const struct scope scope = {parameters, 2, 2};

/* NOLINTBEGIN(bugprone-macro-parentheses, misc-no-recursion) */

/* Name, text with # for an operand, its binding, the least binding of each operand, its value. */
/* clang-format off */
#define FORMS(FORM) \
    FORM(X, "x", 9, "", x) \
    FORM(T, "t", 9, "", t) \
    FORM(A, "a", 9, "", parameters[0].value) \
    FORM(B, "b", 9, "", parameters[1].value) \
    FORM(SMALL, "0.3", 9, "", 0.3) \
    FORM(ZERO, "0", 9, "", 0) \
    FORM(ADD, "# + #", 4, "45", p + q) \
    FORM(SUBTRACT, "# - #", 4, "45", p - q) \
    FORM(MULTIPLY, "# * #", 5, "56", p * q) \
    FORM(DIVIDE, "# / #", 5, "56", p / q) \
    FORM(NEGATE, "-#", 6, "6", -p) \
    FORM(SQUARE, "#^2", 7, "9", p * p) \
    FORM(CUBE, "#**3", 7, "9", pow(p, 3)) \
    FORM(POWER, "#^#", 7, "96", pow(p, q)) \
    FORM(LESS, "# < #", 3, "44", p < q) \
    FORM(AT_MOST, "# <= #", 3, "44", p <= q) \
    FORM(GREATER, "# > #", 3, "44", p > q) \
    FORM(AT_LEAST, "# >= #", 3, "44", p >= q) \
    FORM(EQUAL, "# == #", 3, "44", p == q) \
    FORM(UNEQUAL, "# != #", 3, "44", p != q) \
    FORM(AND, "# && #", 2, "23", p != 0 && q != 0) \
    FORM(OR, "# or #", 1, "12", p != 0 || q != 0) \
    FORM(CHOOSE, "# ? # : #", 0, "100", p != 0 ? q : r) \
    FORM(ANGLE, "atan2(#, #)", 9, "00", atan2(p, q)) \
    FORM(MOD, "mod(#, #)", 9, "00", \
         fmod(p, q) * copysign(1, q) < 0 ? fmod(p, q) + q : fmod(p, q)) \
    FORM(LEAST, "min(#, #, #)", 9, "000", \
         isnan(p) || isnan(q) || isnan(r) ? NAN : p <= q && p <= r ? p : q <= r ? q : r) \
    FORM(MOST, "max(#, #)", 9, "00", isnan(p) || p >= q ? p : q) \
    FORM(MEAN, "avg(#, #, #)", 9, "000", (p + q + r) / 3) \
    FORM(ABS, "abs(#)", 9, "0", fabs(p)) \
    CALL(FORM, exp) CALL(FORM, sqrt) CALL(FORM, log) CALL(FORM, sin) CALL(FORM, cos) \
    CALL(FORM, tan) CALL(FORM, asin) CALL(FORM, acos) CALL(FORM, atan) CALL(FORM, sinh) \
    CALL(FORM, cosh) CALL(FORM, tanh) CALL(FORM, asinh) CALL(FORM, acosh) CALL(FORM, atanh) \
    CALL(FORM, erf) CALL(FORM, erfc) CALL(FORM, floor) CALL(FORM, ceil) CALL(FORM, round)
/* clang-format on */
#define CALL(FORM, name) FORM(name, #name "(#)", 9, "0", name(p))

#define AS_NAME(name, text, binding, operands, value) TREE_##name,
#define AS_SPELLING(name, text, binding, operands, value) {text, operands, binding},
#define AS_CASE(name, text, binding, operands, value)                                              \
    case TREE_##name:                                                                              \
        return value;

enum { FORMS(AS_NAME) TREE_KINDS };
static const struct {
    const char *text, *operands;
    int binding;
} spellings[] = {FORMS(AS_SPELLING)};

/* The operands of the node i are 3i + 1 to 3i + 3. */
enum { DEPTH = 4, TREE_SIZE = 121 };
static int tree[TREE_SIZE];

static char *draw(size_t index, int depth, int least_binding, char *out)
{
    const int kinds = depth == 0 ? TREE_ADD : next_random() < 0.4 ? TREE_LESS : TREE_KINDS;
    const int kind = tree[index] = (int)(kinds * next_random());
    const bool enclosed = spellings[kind].binding < least_binding;
    out = stpcpy(out, enclosed ? "(" : "");
    size_t operand = 0;
    for (const char *at = spellings[kind].text; *at; at++)
        if (*at == '#') {
            out = draw(3 * index + 1 + operand, depth - 1, spellings[kind].operands[operand] - '0',
                       out);
            operand++;
        } else {
            *out++ = *at;
        }
    return stpcpy(out, enclosed ? ")" : "");
}

static double walk(size_t index, double x, double t)
{
    volatile double in[3] = {0}; /* so that no product is fused with a sum */
    for (size_t k = 0; spellings[tree[index]].operands[k]; k++)
        in[k] = walk(3 * index + 1 + k, x, t);
    const double p = in[0], q = in[1], r = in[2];
    switch (tree[index]) {
        FORMS(AS_CASE)
    default:
        return NAN;
    }
}

/* NOLINTEND(bugprone-macro-parentheses, misc-no-recursion) */

static char text[MAX_FORMULA_LENGTH];

static void draw_formula(struct formula **formula, int round)
{
    draw(0, 1 + round % DEPTH, 0, text);
    if (formula_set(formula, text, &scope) != SVMS_OK)
        fail_msg("%s: %s", text, svms_last_error());
}

static void assert_same(double found, double expected)
{
    if (isnan(expected) ? !isnan(found)
                        : found != expected || !signbit(found) != !signbit(expected))
        fail_msg("%s gives %a, not %a", text, found, expected);
}

/* Arrays are used again, changed in place, and outnumber the cache, while a parameter changes. */
static void values_are_those_of_the_tree(void **state)
{
    (void)state;
    enum { ARRAYS = 10, LONGEST = 300 };
    static const size_t counts[ARRAYS] = {20, 20, LONGEST, 1, 3, 16, 17, 18, 19, 21};
    double x[ARRAYS][LONGEST], values[LONGEST];
    for (size_t i = 0; i < (size_t)ARRAYS * LONGEST; i++)
        x[i / LONGEST][i % LONGEST] = i % 7 ? 4 * next_random() - 2 : 0;
    struct formula *formula = NULL;
    for (int round = 0; round < 2000; round++) {
        draw_formula(&formula, round);
        for (int call = 0; call < 12; call++) {
            const int array = (int)((call % 2 ? ARRAYS : 2) * next_random());
            if (next_random() < 0.1)
                parameters[call % 2].value = 4 * next_random() - 2;
            if (next_random() < 0.1)
                x[array][counts[array] - 1] = next_random();
            const double t = 3 * next_random() - 1;
            formula_values(formula, x[array], counts[array], t, values);
            for (size_t i = 0; i < counts[array]; i++)
                assert_same(values[i], walk(0, x[array][i], t));
            assert_same(formula_value(formula, t, 0.5), walk(0, t, 0.5));
        }
    }
    formula_destroy(formula);
}

static void factors_multiply_to_the_formula(void **state)
{
    (void)state;
    struct formula *formula = NULL;
    int separated = 0;
    for (int round = 0; round < 30000; round++) {
        draw_formula(&formula, round);
        if (!program_separates(formula_program(formula)))
            continue;
        struct formula *in_x = NULL, *in_t = NULL;
        assert_int_equal(formula_factor(formula, AXIS_X, &in_x), SVMS_OK);
        assert_int_equal(formula_factor(formula, AXIS_T, &in_t), SVMS_OK);
        assert_true(formula_axes(in_x) == AXIS_X && formula_axes(in_t) == AXIS_T);
        const double x = next_random(), t = next_random(), whole = walk(0, x, t);
        const double product = formula_value(in_x, x, NAN) * formula_value(in_t, NAN, t);
        if (isfinite(whole) && !(fabs(product - whole) <= 1e-14 * fabs(whole)))
            fail_msg("%s gives %.17g, but its factors %.17g", text, whole, product);
        separated++;
        formula_destroy(in_x);
        formula_destroy(in_t);
    }
    assert_true(separated > 200);
    formula_destroy(formula);
}

static struct interval draw_interval(void)
{
    const double low = next_random() < 0.3 ? floor(4 * next_random()) - 2 : 8 * next_random() - 4;
    return (struct interval){low, next_random() < 0.1 ? low : low + 8 * pow(next_random(), 4)};
}

static double point_in(struct interval u, int index)
{
    return index == 0   ? u.low
           : index == 1 ? u.high
                        : fmin(u.high, u.low + next_random() * (u.high - u.low));
}

static void bounds_hold_every_value(void **state)
{
    (void)state;
    struct formula *formula = NULL;
    int finite = 0;
    for (int round = 0; round < 20000; round++) {
        draw_formula(&formula, round);
        const struct interval x = draw_interval(), t = draw_interval();
        const struct enclosure whole =
            formula_enclose(formula, (struct box){{x, t}})[formula_program(formula)->count - 1];
        finite += isfinite(whole.values.high - whole.values.low) != 0;
        for (int i = 0; i < 64; i++) {
            const double value = walk(0, point_in(x, i % 8), point_in(t, i / 8));
            if (isnan(value) ? !whole.nan : value < whole.values.low || value > whole.values.high)
                fail_msg("%s gives %.17g, outside [%.17g, %.17g], for x in [%g, %g], t in [%g, %g]",
                         text, value, whole.values.low, whole.values.high, x.low, x.high, t.low,
                         t.high);
        }
    }
    assert_true(finite > 12000);
    formula_destroy(formula);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_are_those_of_the_tree),
        cmocka_unit_test(bounds_hold_every_value),
        cmocka_unit_test(factors_multiply_to_the_formula),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
