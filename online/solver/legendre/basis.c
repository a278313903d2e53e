#include "online/solver/legendre/basis.h"

#include <math.h>
#include <pthread.h>

static struct basis bases[SVMS_MAX_DEGREE];

/* Root q of P_n on (-1, 1), by Newton's method from a guess that is within 0.02. The extra digits
 * of long double leave the tables correctly rounded, so that they stay orthogonal. */
static void place_point(struct basis *basis, size_t q)
{
    const size_t n = basis->moments;
    long double x = -cos(M_PI * ((double)q + 0.75) / ((double)n + 0.5)), slope = 1;
    long double p[MAX_MOMENTS + 1] = {1};
    for (int iteration = 0; iteration < 6; iteration++) {
        p[1] = x;
        for (size_t k = 1; k < n; k++)
            p[k + 1] = ((2 * k + 1) * x * p[k] - k * p[k - 1]) / (k + 1);
        slope = n * (p[n - 1] - x * p[n]) / (1 - x * x);
        x -= p[n] / slope;
    }
    basis->point[q] = (double)((1 + x) / 2);
    basis->weight[q] = (double)(1 / ((1 - x * x) * slope * slope));
    for (size_t k = 0; k < n; k++)
        basis->value[q][k] = (double)(sqrtl(2 * k + 1) * p[k]);
}

static void find_jumps(struct basis *basis)
{
    const size_t n = basis->moments;
    for (size_t side = 0; side < 2; side++) {
        for (size_t k = 0; k < n; k++)
            basis->jump[side][k] = basis->at_end[side][k];
        basis->jump[side][n + side] = -1;
    }
    for (size_t k = 0; k < n + 2; k++)
        basis->jump[2][k] =
            basis->jump[SVMS_RIGHT][k] + (n % 2 ? 1 : -1) * basis->jump[SVMS_LEFT][k];
}

static void make_basis(struct basis *basis, size_t n)
{
    basis->moments = n;
    for (size_t k = 0; k < n; k++) {
        basis->at_end[SVMS_RIGHT][k] = sqrt((double)(2 * k + 1));
        basis->at_end[SVMS_LEFT][k] = (k % 2 ? -1 : 1) * basis->at_end[SVMS_RIGHT][k];
    }
    find_jumps(basis);
    for (size_t q = 0; q < n; q++) {
        place_point(basis, q);
        for (size_t k = 0; k < n; k++) {
            for (size_t l = 0; l < k; l++)
                basis->gradient[q][l] -= basis_derivative(basis, k, l) * basis->value[q][k];
            basis->gradient[q][n] -= basis->at_end[SVMS_LEFT][k] * basis->value[q][k];
            basis->gradient[q][n + 1] += basis->at_end[SVMS_RIGHT][k] * basis->value[q][k];
        }
    }
}

static void make_bases(void)
{
    for (size_t i = 0; i < SVMS_MAX_DEGREE; i++)
        make_basis(&bases[i], i + 2);
}

const struct basis *svms_basis(int degree)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_bases);
    return &bases[degree - 1];
}
