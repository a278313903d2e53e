/* Order 2 is Alexander's two-stage scheme and order 4 the five-stage one of Hairer and Wanner.
 *
 * Both have stage order 1, so imposing an end value g at the stage times would cut their order to
 * about 2. Instead, stage i gets what the scheme itself would make of g: the sum over k of
 * (A^k 1)_i dt^k g^(k), with the derivatives of a polynomial through the samples. Those lie at the
 * Radau points, which include the step's end but not its start, where the data may jump. */
#include "online/solver/scheme.h"

#include <math.h>
#include <string.h>

#define GAMMA_2 (1 - M_SQRT1_2)

static const struct tableau {
    size_t stages;
    double a[MAX_STAGES][MAX_STAGES];
    double sample_time[MAX_SAMPLES];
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

static void find_horner(struct scheme *scheme)
{
    double state[MAX_STAGES + 1][MAX_STAGES + 1] = {{1}}; /* in powers of B */
    for (size_t i = 0; i < scheme->stages; i++)
        for (size_t j = 0; j <= i; j++)
            for (size_t k = 0; k <= j; k++)
                state[i + 1][k + 1] += scheme->start[i][j] * state[j][k];
    for (size_t i = 0; i < scheme->stages; i++)
        scheme->horner[i] = state[scheme->stages][scheme->stages - i];
}

/* The monomial coefficients of the polynomial that is 1 at sample j and 0 at the others. */
static void lagrange(const struct scheme *scheme, int j, double polynomial[MAX_SAMPLES])
{
    polynomial[0] = 1;
    for (int other = 0; other < scheme->order; other++) {
        if (other == j)
            continue;
        const double root = scheme->sample_time[other];
        for (int k = MAX_SAMPLES - 1; k >= 0; k--)
            polynomial[k] = ((k ? polynomial[k - 1] : 0) - root * polynomial[k]) /
                            (scheme->sample_time[j] - root);
    }
}

static void find_mixes(struct scheme *scheme, const struct tableau *tableau)
{
    double monomial[MAX_SAMPLES][MAX_STAGES] = {{1, 1, 1, 1, 1}}; /* k! A^k 1 stands in for t^k */
    for (int k = 1; k < MAX_SAMPLES; k++)
        for (size_t i = 0; i < MAX_STAGES; i++)
            for (size_t j = 0; j <= i; j++)
                monomial[k][i] += k * tableau->a[i][j] * monomial[k - 1][j];
    memcpy(scheme->time, monomial[1], sizeof scheme->time);
    for (int j = 0; j < scheme->order; j++) {
        double polynomial[MAX_SAMPLES] = {0};
        lagrange(scheme, j, polynomial);
        for (size_t i = 0; i + 1 < scheme->stages; i++)
            for (int k = 0; k < MAX_SAMPLES; k++)
                scheme->mix[i][j] += polynomial[k] * monomial[k][i];
    }
    /* The order conditions give these for the last stage; here they are free of rounding. */
    scheme->time[scheme->stages - 1] = 1;
    scheme->mix[scheme->stages - 1][scheme->order - 1] = 1;
}

void svms_scheme_make(struct scheme *scheme, int order)
{
    const struct tableau *tableau = &tableaus[order / 2];
    *scheme = (struct scheme){.order = order, .stages = tableau->stages, .gamma = tableau->a[0][0]};
    memcpy(scheme->sample_time, tableau->sample_time, sizeof scheme->sample_time);
    for (size_t i = 0; i < scheme->stages; i++)
        scheme->weight[i] = tableau->a[scheme->stages - 1][i] / scheme->gamma;
    find_starts(scheme, tableau);
    find_horner(scheme);
    find_mixes(scheme, tableau);
}
