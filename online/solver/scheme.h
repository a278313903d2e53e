/* The time schemes, each a sequence of backward Euler stages of length gamma dt: backward Euler
 * itself, SDIRK schemes of orders 2 and 4, and chains of powers of the stage for orders 6 and 8.
 * All are L-stable. State 0 is the step's start, and state i + 1 the result of stage i. */
#ifndef SVMS_SOLVER_SCHEME_H
#define SVMS_SOLVER_SCHEME_H

#include <stdbool.h>
#include <stddef.h>

enum { MAX_STAGES = 5, MAX_SDIRK_ORDER = 4 }; /* of an SDIRK scheme */
enum { MAX_CHAIN_STAGES = 9, MAX_ORDER = 8, MAX_STATES = MAX_CHAIN_STAGES + 1 };

enum { SERIES_TERMS = MAX_CHAIN_STAGES };

struct scheme {
    int order;
    size_t stages;
    double gamma;
    /* In a chain, each stage starts from the last one's start minus its result. Its stages stand
     * for no particular times, so coefficients must not change within a step. */
    bool chained;
    /* Sources and end values are sampled `order` times, and stage i sees the sum of
     * mix[i][j] sample[j]. Those weights add up to steady[i], which is 1 or 0. */
    double sample_time[MAX_ORDER];
    double mix[MAX_CHAIN_STAGES][MAX_ORDER], steady[MAX_CHAIN_STAGES];
    /* The weights of the states in the step's result, and in its difference from the result of an
     * embedded scheme of one order less. That of an SDIRK scheme does not damp. */
    double result[MAX_STATES], difference[MAX_STATES];
    /* At the share theta of the step, state j weighs the sum of series[j][k] (theta - 1/2)^k. */
    double series[MAX_STATES][SERIES_TERMS];

    /* The rest is for SDIRK schemes, whose result is that of their last stage. */
    double time[MAX_STAGES];              /* at which a stage ends, as a share of the step */
    double weight[MAX_STAGES];            /* of a stage's flows in the step's budget */
    double start[MAX_STAGES][MAX_STAGES]; /* stage i starts from the sum of start[i][j] state[j] */
    /* While no data change, a step is a polynomial in the backward Euler stage B, and Horner's rule
     * needs only the step's start x: stage i starts from the last one's result plus horner[i] x. */
    double horner[MAX_STAGES];
    /* It also holds for end values that change, if stage i sees the sum of horner_mix[i][j]
     * sample[j]. */
    double horner_mix[MAX_STAGES][MAX_SDIRK_ORDER];
};

/* order is 1, 2, 4, 6 or 8. The scheme lives as long as the program. */
const struct scheme *svms_scheme(int order);

/* weights[stages + 1]: those of the states in the solution at the share theta of the step. */
void svms_scheme_weights_at(const struct scheme *scheme, double theta, double *weights);

/* For a number that is read often within one step: its series[SERIES_TERMS], from its values in the
 * states; and its value at theta. */
void svms_scheme_expand(const struct scheme *scheme, const double *values, double *series);

static inline double sum_series(const double *series, double theta)
{
    const double x = theta - 0.5, x2 = x * x, x4 = x2 * x2;
    const double low = (series[0] + x * series[1]) + x2 * (series[2] + x * series[3]);
    const double high = (series[4] + x * series[5]) + x2 * (series[6] + x * series[7]);
    return low + x4 * (high + x4 * series[8]);
}

#endif
