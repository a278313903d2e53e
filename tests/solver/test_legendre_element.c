/* One stage of `legendre` on one element, against power series in quadruple precision, for any P
 * and S; and the times at which it samples the forcing. */
#include "online/solver/scheme.h"
#include "tests/solver/legendre_support.h"

#ifdef __SIZEOF_FLOAT128__
typedef __float128 quad;
#else
typedef long double quad;
#endif

/* A layer longer than LONG_LAYER is a power series, whose terms past TERMS are below 4^60 / 60!. */
enum { TERMS = 72 };
#define LONG_LAYER 0.25

struct power_series {
    quad of[TERMS];
};

static quad value_of(const struct power_series *f, quad x)
{
    quad sum = 0;
    for (int m = TERMS - 1; m >= 0; m--)
        sum = sum * x + f->of[m];
    return sum;
}

static quad slope_of(const struct power_series *f, quad x)
{
    quad sum = 0;
    for (int m = TERMS - 1; m > 0; m--)
        sum = sum * x + m * f->of[m];
    return sum;
}

/* Some y with y + length y' = f. A short length needs an f that is a polynomial of low degree. */
static struct power_series solve_first_order(const struct power_series *f, quad length)
{
    struct power_series y = {{0}};
    if (fabs((double)length) > LONG_LAYER) {
        for (int m = 0; m + 1 < TERMS; m++)
            y.of[m + 1] = (f->of[m] - y.of[m]) / (length * (m + 1));
    } else {
        for (int m = TERMS - 2; m >= 0; m--)
            y.of[m] = f->of[m] - length * (m + 1) * y.of[m + 1];
    }
    return y;
}

static quad exp_minus(quad x)
{
    if (x > 1000)
        return 0;
    quad sum = 0, term = 1;
    for (int m = 1; m < 30; m++) {
        sum += term;
        term *= -x / 1024 / m;
    }
    for (int i = 0; i < 10; i++)
        sum *= sum;
    return sum;
}

/* The integral of x^m exp(-x / length) over (0, 1). */
static quad layer_moment(int m, quad length)
{
    quad sum = 0, term = 1;
    if (length > LONG_LAYER) {
        for (int j = 0; j < TERMS; j++) {
            sum += term / (m + j + 1);
            term /= -length * (j + 1);
        }
        return sum;
    }
    const quad far = exp_minus(1 / length);
    for (int j = 0; j <= m; j++)
        sum = length * ((j ? j * sum : 1) - far);
    return sum;
}

/* The coefficient of x^m in P_k(2 x - 1). */
static quad legendre_coefficient(int k, int m)
{
    quad coefficient = k % 2 ? -1 : 1;
    for (int j = 0; j < m; j++)
        coefficient = -coefficient * (k - j) * (k + j + 1) / ((j + 1) * (j + 1));
    return coefficient;
}

struct stage_result {
    double moment[SVMS_MAX_DEGREE + 1], inflow[2];
};

/* v + (alpha - beta) v' - alpha beta v'' = w, with the given end values. */
static struct stage_result solve_stage(int degree, quad alpha, quad beta,
                                       const struct power_series *w, const double end[2])
{
    const struct power_series half = solve_first_order(w, alpha < beta ? alpha : -beta);
    const struct power_series v = solve_first_order(&half, alpha < beta ? -beta : alpha);
    const quad far_alpha = exp_minus(1 / alpha), far_beta = exp_minus(1 / beta);
    const quad gap[2] = {end[0] - value_of(&v, 0), end[1] - value_of(&v, 1)};
    const quad left = (gap[0] - far_beta * gap[1]) / (1 - far_alpha * far_beta);
    const quad right = gap[1] - far_alpha * left;
    struct stage_result result;
    quad power[SVMS_MAX_DEGREE + 1][3] = {{0}}; /* moments of v and the two layers against x^m */
    for (int k = 0; k <= degree; k++) {
        for (int j = 0; j < TERMS; j++)
            power[k][0] += v.of[j] / (k + j + 1);
        power[k][1] = left * layer_moment(k, alpha);
        power[k][2] = right * layer_moment(k, beta);
        quad moment = 0;
        for (int m = 0; m <= k; m++)
            moment += legendre_coefficient(k, m) *
                      (power[m][0] + power[m][1] + (k % 2 ? -1 : 1) * power[m][2]);
        result.moment[k] = sqrt(2 * k + 1) * (double)moment;
    }
    for (int side = 0; side < 2; side++) {
        const quad slope = slope_of(&v, side) - left * (side ? far_alpha : 1) / alpha +
                           right * (side ? 1 : far_beta) / beta;
        result.inflow[side] =
            (side ? -1 : 1) * (double)((alpha - beta) * end[side] - alpha * beta * slope);
    }
    return result;
}

static void check_element(int degree, double alpha, double beta)
{
    struct power_series w = {{0}};
    for (int k = 0; k <= degree; k++) {
        const double amount = uniform(-1, 1);
        for (int m = 0; m <= k; m++)
            w.of[m] += amount * legendre_coefficient(k, m);
    }
    const double end[2] = {uniform(-1, 1), uniform(-1, 1)}, nodes[] = {0, 1};
    const struct stage_result expected = solve_stage(degree, alpha, beta, &w, end);
    svms_options options = legendre_options(degree, 1);
    for (size_t k = 0; (options.kernel = svms_kernel_name(k)); k++) {
        svms_solver *solver = NULL;
        double values[SVMS_MAX_DEGREE + 1];
        const size_t count = (size_t)degree + 1;
        assert_ok(svms_solver_create(&options, nodes, 2, &solver));
        assert_ok(svms_solver_sample_positions(solver, values, count));
        for (size_t q = 0; q < count; q++)
            values[q] = (double)value_of(&w, values[q]);
        assert_ok(svms_solver_set_initial_samples(solver, values, count, NULL));
        set_constant(solver, SVMS_VELOCITY, alpha - beta);
        set_constant(solver, SVMS_DIFFUSION, alpha * beta);
        for (int side = 0; side < 2; side++)
            assert_ok(svms_solver_set_end(solver, (svms_side)side, SVMS_END_VALUE, end[side]));
        assert_ok(svms_solver_advance(solver, 1, 1));
        saved_moments(solver, 1, values);
        assert_below(distance(values, expected.moment, count), 1e-14);
        const double inflow[2] = {quantity(solver, SVMS_MASS_LEFT),
                                  quantity(solver, SVMS_MASS_RIGHT)};
        assert_below(distance(inflow, expected.inflow, 2), 5e-14 * (alpha + beta + alpha * beta));
        svms_solver_destroy(solver);
    }
}

/* S = alpha beta runs from 1e-30 to 1e18, and P = (1 / beta - 1 / alpha) / 2 from 0 to 5e14. */
static void the_element_is_exact(void **state)
{
    (void)state;
    seed(1);
    for (int trial = 0; trial < 4000; trial++) {
        double length[2];
        for (int side = 0; side < 2; side++)
            length[side] = pick(2) ? log_uniform(1e-15, 1e9) : log_uniform(2e-3, 5);
        check_element(1 + trial % SVMS_MAX_DEGREE, length[0], length[trial % 7 > 0]);
    }
}

/* The sample times are Radau's if the polynomial with those roots is orthogonal to low powers. */
static void forcing_is_sampled_at_the_radau_points(void **state)
{
    (void)state;
    for (int order = 4; order <= MAX_ORDER; order += 2) {
        struct power_series roots = {{1}};
        for (int j = 0; j < order; j++)
            for (int m = order; m >= 0; m--)
                roots.of[m] =
                    (m ? roots.of[m - 1] : 0) - svms_scheme(order)->sample_time[j] * roots.of[m];
        for (int power = 0; power + 1 < order; power++) {
            quad integral = 0;
            for (int m = 0; m <= order; m++)
                integral += roots.of[m] / (m + power + 1);
            assert_near((double)integral, 0, 1e-17);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_element_is_exact),
                                       cmocka_unit_test(forcing_is_sampled_at_the_radau_points)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
