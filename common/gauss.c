/* The rules are worked out on first use. */
#include "common/gauss.h"

#include <math.h>
#include <pthread.h>

static struct gauss_rule rules[MAX_GAUSS_POINTS + 1];
/* With x = 2 xi - 1: x p_k = link[k + 1] p_(k+1) + link[k] p_(k-1). */
static double link[MAX_GAUSS_POINTS + 1], per_link[MAX_GAUSS_POINTS + 1];

void svms_legendre_polynomials(double xi, size_t count, double *values)
{
    const double x = 2 * xi - 1;
    double before = 0, value = 1;
    for (size_t k = 0; k < count; k++) {
        const double next = x * per_link[k + 1] * value - link[k] * per_link[k + 1] * before;
        values[k] = before = value;
        value = next;
    }
}

/* Root q of P_n on (-1, 1), by Newton's method from a guess that is within 0.02. The extra digits
 * of long double leave the tables correctly rounded, so that they stay orthogonal. */
static void place_point(struct gauss_rule *rule, size_t q)
{
    const size_t n = rule->count;
    long double x = -cos(M_PI * ((double)q + 0.75) / ((double)n + 0.5)), slope = 1;
    long double p[MAX_GAUSS_POINTS + 1] = {1};
    for (int iteration = 0; iteration < 6; iteration++) {
        p[1] = x;
        for (size_t k = 1; k < n; k++)
            p[k + 1] = ((2 * k + 1) * x * p[k] - k * p[k - 1]) / (k + 1);
        slope = n * (p[n - 1] - x * p[n]) / (1 - x * x);
        x -= p[n] / slope;
    }
    rule->point[q] = (double)((1 + x) / 2);
    rule->weight[q] = (double)(1 / ((1 - x * x) * slope * slope));
    for (size_t k = 0; k < n; k++)
        rule->value[q][k] = (double)(sqrtl(2 * k + 1) * p[k]);
}

static void make_rules(void)
{
    for (int k = 1; k <= MAX_GAUSS_POINTS; k++) {
        link[k] = k / sqrt(4 * k * k - 1);
        per_link[k] = sqrt(4 * k * k - 1) / k;
    }
    for (size_t count = 2; count <= MAX_GAUSS_POINTS; count++) {
        rules[count].count = count;
        for (size_t q = 0; q < count; q++)
            place_point(&rules[count], q);
    }
}

const struct gauss_rule *svms_gauss_rule(size_t count)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_rules);
    return &rules[count];
}
