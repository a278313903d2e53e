/* The time schemes: backward Euler and two L-stable SDIRK schemes, each written as a sequence of
 * backward Euler stages of length gamma dt that start from combinations of earlier states. */
#ifndef SVMS_SOLVER_SCHEME_H
#define SVMS_SOLVER_SCHEME_H

#include <stddef.h>

enum { MAX_STAGES = 5, MAX_SAMPLES = 4 };

struct scheme {
    int order;
    size_t stages;
    double gamma;
    double time[MAX_STAGES];   /* at which a stage ends, as a share of the step */
    double weight[MAX_STAGES]; /* of a stage's flows in the step's budget */
    /* Stage i starts from the sum of start[i][j] state[j] over j <= i. State 0 is the step's
     * start, state j the result of stage j - 1, and the last stage's result is the step's. */
    double start[MAX_STAGES][MAX_STAGES];
    /* While no data change, a step is a polynomial in the backward Euler stage B, and Horner's rule
     * needs only the step's start x: stage i starts from the last one's result plus horner[i] x. */
    double horner[MAX_STAGES];
    /* Sources and end values are sampled `order` times; stage i sees the sum of mix[i][j]
     * sample[j].
     */
    double sample_time[MAX_SAMPLES];
    double mix[MAX_STAGES][MAX_SAMPLES];
};

/* order is 1, 2 or 4. */
void svms_scheme_make(struct scheme *scheme, int order);

#endif
