#include "online/solver/legendre/bubbles.h"

#include "online/solver/legendre/bessel.h"

double svms_layer_rate(const struct padded_mesh *mesh, const struct equation *equation,
                       size_t element)
{
    const double flow = equation->coefficient[SVMS_VELOCITY][element] * mesh->width[element];
    const double diffusion = equation->coefficient[SVMS_DIFFUSION][element];
    if (diffusion == 0 && flow != 0)
        return copysign(INFINITY, flow);
    if (diffusion == 0)
        return is_sampled(equation, SVMS_VELOCITY) ? 0 : STILL_ELEMENT;
    /* The dense element does not get the moments of a thin layer right. */
    if (equation->sampled || fabs(flow) <= (double)(mesh->basis->moments + 1) * diffusion)
        return 0;
    return flow / diffusion;
}

/* P_n at xi = 0 */
static double parity(size_t n)
{
    return n % 2 ? -1 : 1;
}

/* exp(-|rate| y), at the distance y from the side that the flow leaves by, has the coefficients
 * (2 k + 1) exp(-z) i_k(z), where z = |rate| / 2. */
static void make_layer(size_t n, struct bubbles *bubbles)
{
    const double size = fabs(bubbles->rate), far = vec_exp_negative(size), inverse = 2 / size;
    const int side = bubbles->rate > 0 ? SVMS_RIGHT : SVMS_LEFT;
    double ratio[MAX_MOMENTS + 1]; /* i_k / i_(k-1) */
    ratio[n] = bessel_ratio(n, size / 2, inverse, far);
    for (size_t k = n - 1; k > 0; k--)
        ratio[k] = 1 / ((double)(2 * k + 1) * inverse + ratio[k + 1]);
    bubbles->at_end[side] = 1;
    bubbles->at_end[!side] = far;
    double moment = (1 - far) / size;
    for (size_t k = 0; k < n; k++) {
        bubbles->series[k] = (double)(2 * k + 1) * moment * (side == SVMS_LEFT ? parity(k) : 1);
        bubbles->at_end[SVMS_LEFT] -= parity(k) * bubbles->series[k];
        bubbles->at_end[SVMS_RIGHT] -= bubbles->series[k];
        moment *= ratio[k + 1];
    }
}

void svms_bubbles_make(const struct basis *basis, double rate, struct bubbles *bubbles)
{
    *bubbles = (struct bubbles){rate, {parity(basis->moments + 1), 1}, {0}};
    if (rate != 0 && rate != STILL_ELEMENT)
        make_layer(basis->moments, bubbles);
}

/* The amounts of the two bubbles that add `gap` at the two ends. */
static void fit_bubbles(size_t n, const struct bubbles *bubbles, const double gap[2],
                        double amount[2])
{
    const double *at_end = bubbles->at_end, sign = parity(n);
    if (bubbles->rate == STILL_ELEMENT) {
        amount[0] = amount[1] = 0;
        return;
    }
    amount[1] =
        (gap[SVMS_RIGHT] - sign * gap[SVMS_LEFT]) / (at_end[SVMS_RIGHT] - sign * at_end[SVMS_LEFT]);
    amount[0] = gap[SVMS_RIGHT] - amount[1] * at_end[SVMS_RIGHT];
}

static double second_bubble(size_t n, const struct bubbles *bubbles, double xi,
                            const double *polynomials)
{
    const double rate = bubbles->rate;
    if (rate == 0)
        return polynomials[n + 1];
    double value = vec_exp_negative(rate * (rate > 0 ? 1 - xi : -xi));
    for (size_t k = 0; k < n; k++)
        value -= bubbles->series[k] * polynomials[k];
    return value;
}

void svms_bubbles_weights(const struct basis *basis, const struct bubbles *bubbles, double xi,
                          double *weights)
{
    const size_t n = basis->moments;
    if (xi == 0 || xi == 1) {
        memset(weights, 0, (n + 2) * sizeof *weights);
        weights[n + (xi == 1)] = 1;
        return;
    }
    double polynomials[MAX_MOMENTS + 2], amount[2];
    svms_legendre_polynomials(xi, n + 2, polynomials);
    const double second = second_bubble(n, bubbles, xi, polynomials);
    for (size_t side = 0; side < 2; side++) {
        fit_bubbles(n, bubbles, (const double[]){side == SVMS_LEFT, side == SVMS_RIGHT}, amount);
        weights[n + side] = amount[0] * polynomials[n] + amount[1] * second;
    }
    for (size_t k = 0; k < n; k++)
        weights[k] = basis->at_end[SVMS_RIGHT][k] * (polynomials[k] - weights[n + 1]) -
                     basis->at_end[SVMS_LEFT][k] * weights[n];
}

double svms_bubbles_remainder(const struct basis *basis, const struct bubbles *bubbles,
                              const double *values)
{
    const size_t n = basis->moments;
    double gap[2] = {values[n], values[n + 1]}, amount[2];
    for (size_t k = 0; k < n; k++)
        for (int side = 0; side < 2; side++)
            gap[side] -= basis->at_end[side][k] * values[k];
    fit_bubbles(n, bubbles, gap, amount);
    const double last =
        basis->at_end[SVMS_RIGHT][n - 1] * values[n - 1] - amount[1] * bubbles->series[n - 1];
    return fabs(last) + fabs(amount[0]) + (bubbles->rate == 0 ? fabs(amount[1]) : 0);
}
