/* Order 2 is Alexander's two-stage scheme and order 4 the five-stage one of Hairer and Wanner.
 *
 * Both have stage order 1, so imposing an end value g at the stage times would cut their order to
 * about 2. Instead, stage i gets what the scheme itself would make of g: the sum over k of
 * (A^k 1)_i dt^k g^(k), with the derivatives of a polynomial through the samples. Those lie at the
 * Radau points, which include the step's end but not its start, where the data may jump.
 *
 * A chain's stage k gives B (1 - B)^k x, where B = 1 / (1 - gamma z) is the stage. By the
 * generating function of the Laguerre polynomials, exp(theta z) is the sum of those with the
 * weights L_k(theta / gamma). The terms shrink where the solution is resolved and the weights are
 * near 1, so rounding is not magnified as it is in a sum of plain powers. */
#include "online/solver/scheme.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

#define GAMMA_2 (1 - M_SQRT1_2)

static const struct tableau {
    size_t stages;
    double a[MAX_STAGES][MAX_STAGES];
    double sample_time[MAX_SDIRK_ORDER];
} tableaus[] = {
    {1, {{1}}, {1}},
    {2, {{GAMMA_2}, {1 - GAMMA_2, GAMMA_2}}, {GAMMA_2, 1}},
    {5,
     {{1.0 / 4},
      {1.0 / 2, 1.0 / 4},
      {17.0 / 50, -1.0 / 25, 1.0 / 4},
      {371.0 / 1360, -137.0 / 2720, 15.0 / 544, 1.0 / 4},
      {25.0 / 24, -49.0 / 48, 125.0 / 16, -85.0 / 12, 1.0 / 4}},
     {0.088587959512703947, 0.40946686444073471, 0.78765946176084706, 1}},
};

static const struct chain {
    double gamma, sample_time[MAX_ORDER];
} chains[] = {
    {0.21,
     {0.039809857051468742, 0.19801341787360817, 0.43797481024738614, 0.69546427335363609,
      0.90146491420117357, 1}},
    {0.2057,
     {0.022479386438712498, 0.11467905316090423, 0.26578982278458947, 0.45284637366944462,
      0.64737528288683036, 0.81975930826310764, 0.94373743946307785, 1}},
};

static struct scheme schemes[MAX_ORDER / 2 + 1];

/* Stage i starts from state 0 plus the sum over j < i of (a_ij / gamma) (result j - start j). */
static void find_starts(struct scheme *scheme, const struct tableau *tableau)
{
    for (size_t i = 0; i < scheme->stages; i++) {
        scheme->start[i][0] = 1;
        for (size_t j = 0; j < i; j++) {
            const double share = tableau->a[i][j] / scheme->gamma;
            scheme->start[i][j + 1] += share;
            for (size_t k = 0; k <= j; k++)
                scheme->start[i][k] -= share * scheme->start[j][k];
        }
    }
}

/* What the step makes of something that is added to state `first`, in powers of B. */
static void find_polynomial(const struct scheme *scheme, size_t first, double *polynomial)
{
    double state[MAX_STAGES + 1][MAX_STAGES + 1] = {{0}};
    state[first][0] = 1;
    for (size_t i = first; i < scheme->stages; i++)
        for (size_t j = 0; j <= i; j++)
            for (size_t k = 0; k <= j; k++)
                state[i + 1][k + 1] += scheme->start[i][j] * state[j][k];
    memcpy(polynomial, state[scheme->stages], sizeof *state);
}

/* The end values of stage j add to state j + 1. In Horner's rule, stages - 1 - i stages follow
 * those of stage i. */
static void find_horner(struct scheme *scheme)
{
    double polynomial[MAX_STAGES + 1];
    find_polynomial(scheme, 0, polynomial);
    for (size_t i = 0; i < scheme->stages; i++)
        scheme->horner[i] = polynomial[scheme->stages - i];
    for (size_t j = 0; j < scheme->stages; j++) {
        find_polynomial(scheme, j + 1, polynomial);
        for (size_t i = 0; i < scheme->stages; i++)
            for (int k = 0; k < scheme->order; k++)
                scheme->horner_mix[i][k] += polynomial[scheme->stages - 1 - i] * scheme->mix[j][k];
    }
}

/* The monomial coefficients of the polynomial that is 1 at sample j and 0 at the others. */
static void lagrange(const struct scheme *scheme, int j, double polynomial[MAX_SDIRK_ORDER])
{
    polynomial[0] = 1;
    for (int other = 0; other < scheme->order; other++) {
        if (other == j)
            continue;
        const double root = scheme->sample_time[other];
        for (int k = MAX_SDIRK_ORDER - 1; k >= 0; k--)
            polynomial[k] = ((k ? polynomial[k - 1] : 0) - root * polynomial[k]) /
                            (scheme->sample_time[j] - root);
    }
}

static void find_mixes(struct scheme *scheme, const struct tableau *tableau)
{
    double monomial[MAX_SDIRK_ORDER][MAX_STAGES] = {
        {1, 1, 1, 1, 1}}; /* k! A^k 1 stands in for t^k */
    for (int k = 1; k < MAX_SDIRK_ORDER; k++)
        for (size_t i = 0; i < MAX_STAGES; i++)
            for (size_t j = 0; j <= i; j++)
                monomial[k][i] += k * tableau->a[i][j] * monomial[k - 1][j];
    memcpy(scheme->time, monomial[1], sizeof scheme->time);
    for (int j = 0; j < scheme->order; j++) {
        double polynomial[MAX_SDIRK_ORDER] = {0};
        lagrange(scheme, j, polynomial);
        for (size_t i = 0; i + 1 < scheme->stages; i++)
            for (int k = 0; k < MAX_SDIRK_ORDER; k++)
                scheme->mix[i][j] += polynomial[k] * monomial[k][i];
    }
    /* The order conditions give these for the last stage; here they are free of rounding. */
    scheme->time[scheme->stages - 1] = 1;
    scheme->mix[scheme->stages - 1][scheme->order - 1] = 1;
}

/* Order condition m says that the sum of w_i (state i + 1 - state 0) is right at theta if the
 * product of w with row m is share[m] theta^power[m]. The rows are A times 1, c, c^2, A c and A^2
 * c: those of order 3, and that of order 4 for constant coefficients. */
static const int condition_power[MAX_STAGES] = {1, 2, 3, 3, 4};
static const double condition_share[MAX_STAGES] = {1, 1.0 / 2, 1.0 / 3, 1.0 / 6, 1.0 / 24};

static void find_conditions(const struct tableau *tableau, long double rows[][MAX_STAGES])
{
    for (size_t m = 0; m < MAX_STAGES; m++)
        for (size_t i = 0; i < tableau->stages; i++) {
            rows[m][i] = 0;
            for (size_t j = 0; j <= i; j++)
                rows[m][i] += tableau->a[i][j] * (m == 0   ? 1
                                                  : m == 2 ? rows[0][j] * rows[0][j]
                                                           : rows[m == 3 ? 1 : m - 1][j]);
        }
}

/* The weights of the first `count` stages that meet as many conditions, in powers of theta. */
static void meet_conditions(const struct tableau *tableau, size_t count,
                            double w[][MAX_SDIRK_ORDER])
{
    long double rows[MAX_STAGES][MAX_STAGES] = {{0}}, sides[MAX_STAGES][MAX_SDIRK_ORDER] = {{0}};
    find_conditions(tableau, rows);
    for (size_t m = 0; m < MAX_STAGES; m++)
        sides[m][condition_power[m] - 1] = condition_share[m];
    for (size_t pivot = 0; pivot < count; pivot++)
        for (size_t m = 0; m < count; m++) {
            const long double factor = m == pivot ? 0 : rows[m][pivot] / rows[pivot][pivot];
            for (size_t i = 0; i < count; i++)
                rows[m][i] -= factor * rows[pivot][i];
            for (size_t k = 0; k < MAX_SDIRK_ORDER; k++)
                sides[m][k] -= factor * sides[pivot][k];
        }
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < MAX_SDIRK_ORDER; k++)
            w[i][k] = (double)(sides[i][k] / rows[i][i]);
}

static void find_difference(struct scheme *scheme, const struct tableau *tableau)
{
    double embedded[MAX_STAGES][MAX_SDIRK_ORDER] = {{0}};
    meet_conditions(tableau, scheme->stages - 1, embedded);
    for (size_t i = 0; i < scheme->stages; i++) {
        scheme->difference[i + 1] = scheme->result[i + 1];
        for (size_t k = 0; k < MAX_SDIRK_ORDER; k++)
            scheme->difference[i + 1] -= embedded[i][k];
        scheme->difference[0] -= scheme->difference[i + 1];
    }
}

/* By Horner's rule, with theta = 1/2 + x. State 0 makes the weights add up to 1. */
static void find_sdirk_series(struct scheme *scheme, const struct tableau *tableau)
{
    double within[MAX_STAGES][MAX_SDIRK_ORDER] = {{0}};
    meet_conditions(tableau, scheme->stages, within);
    scheme->series[0][0] = 1;
    for (size_t i = 0; i < scheme->stages; i++) {
        double *series = scheme->series[i + 1];
        for (size_t power = MAX_SDIRK_ORDER; power-- > 0;) {
            series[0] += within[i][power];
            for (size_t k = SERIES_TERMS; k-- > 0;)
                series[k] = series[k] / 2 + (k ? series[k - 1] : 0);
        }
        for (size_t k = 0; k < SERIES_TERMS; k++)
            scheme->series[0][k] -= series[k];
    }
}

static void make_sdirk(struct scheme *scheme, int order)
{
    const struct tableau *tableau = &tableaus[order / 2];
    *scheme = (struct scheme){.order = order, .stages = tableau->stages, .gamma = tableau->a[0][0]};
    memcpy(scheme->sample_time, tableau->sample_time, sizeof tableau->sample_time);
    for (size_t i = 0; i < scheme->stages; i++) {
        scheme->weight[i] = tableau->a[scheme->stages - 1][i] / scheme->gamma;
        scheme->steady[i] = 1;
    }
    scheme->result[scheme->stages] = 1;
    find_starts(scheme, tableau);
    find_mixes(scheme, tableau);
    find_horner(scheme);
    find_sdirk_series(scheme, tableau);
    find_difference(scheme, tableau);
}

/* A chain's stage k takes the coefficient of L_k(t / gamma) in the forcing. The polynomial that is
 * 1 at sample j is built factor by factor, with x L_k = (2 k + 1) L_k - (k + 1) L_(k+1) - k
 * L_(k-1). */
static void find_chain_mix(struct scheme *scheme, int j)
{
    long double series[MAX_CHAIN_STAGES] = {1};
    for (int other = 0; other < scheme->order; other++) {
        const long double root = scheme->sample_time[other];
        long double before = 0;
        for (int k = 0; k < scheme->order && other != j; k++) {
            const long double here = series[k];
            const long double times_x = (2 * k + 1) * here - k * before - (k + 1) * series[k + 1];
            series[k] = (scheme->gamma * times_x - root * here) / (scheme->sample_time[j] - root);
            before = here;
        }
    }
    for (size_t k = 0; k < scheme->stages; k++)
        scheme->mix[k][j] = (double)series[k];
}

/* (j + 1) L_(j+1) = (2 j + 1 - theta / gamma) L_j - j L_(j-1) */
static void find_chain_series(struct scheme *scheme)
{
    long double series[MAX_STATES][SERIES_TERMS] = {{0}, {1}};
    for (size_t j = 0; j < scheme->stages; j++)
        for (size_t k = 0; k < SERIES_TERMS; k++) {
            const long double *here = series[j + 1];
            const long double times_theta = here[k] / 2 + (k ? here[k - 1] : 0);
            scheme->series[j + 1][k] = (double)here[k];
            if (j + 1 < scheme->stages)
                series[j + 2][k] =
                    ((2 * j + 1) * here[k] - times_theta / scheme->gamma - j * series[j][k]) /
                    (j + 1);
        }
}

static void make_chain(struct scheme *scheme, int order)
{
    const struct chain *chain = &chains[order / 2 - 3];
    *scheme = (struct scheme){.order = order,
                              .stages = (size_t)order + 1,
                              .gamma = chain->gamma,
                              .chained = true,
                              .steady = {1}};
    memcpy(scheme->sample_time, chain->sample_time, sizeof chain->sample_time);
    for (int j = 0; j < order; j++)
        find_chain_mix(scheme, j);
    find_chain_series(scheme);
    svms_scheme_weights_at(scheme, 1, scheme->result);
    scheme->difference[scheme->stages] = scheme->result[scheme->stages];
}

static void make_schemes(void)
{
    for (int order = 1; order <= MAX_SDIRK_ORDER; order *= 2)
        make_sdirk(&schemes[order / 2], order);
    for (int order = MAX_SDIRK_ORDER + 2; order <= MAX_ORDER; order += 2)
        make_chain(&schemes[order / 2], order);
}

const struct scheme *svms_scheme(int order)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_schemes);
    return &schemes[order / 2];
}

void svms_scheme_weights_at(const struct scheme *scheme, double theta, double *weights)
{
    for (size_t j = 0; j <= scheme->stages; j++)
        weights[j] = sum_series(scheme->series[j], theta);
}

void svms_scheme_expand(const struct scheme *scheme, const double *values, double *series)
{
    double sum[SERIES_TERMS] = {0};
    for (size_t j = scheme->stages + 1; j-- > 0;)
        for (size_t k = 0; k < SERIES_TERMS; k++)
            sum[k] += scheme->series[j][k] * values[j];
    memcpy(series, sum, sizeof sum);
}
