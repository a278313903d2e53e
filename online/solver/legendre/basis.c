#include "online/solver/legendre/basis.h"

#include "common/gauss.h"

#include <math.h>
#include <pthread.h>

static struct basis bases[SVMS_MAX_DEGREE];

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

/* (p_l', p_k) */
static double derivative(const struct basis *basis, size_t l, size_t k)
{
    const double *norm = basis->at_end[SVMS_RIGHT];
    return l > k && (l - k) % 2 ? 2 * norm[l] * norm[k] : 0;
}

static void make_basis(struct basis *basis, size_t n)
{
    const struct gauss_rule *rule = svms_gauss_rule(n);
    basis->moments = n;
    for (size_t k = 0; k < n; k++) {
        basis->at_end[SVMS_RIGHT][k] = sqrt((double)(2 * k + 1));
        basis->at_end[SVMS_LEFT][k] = (k % 2 ? -1 : 1) * basis->at_end[SVMS_RIGHT][k];
    }
    find_jumps(basis);
    for (size_t q = 0; q < n; q++) {
        basis->point[q] = rule->point[q];
        basis->weight[q] = rule->weight[q];
        for (size_t k = 0; k < n; k++) {
            basis->value[q][k] = rule->value[q][k];
            for (size_t l = 0; l < k; l++)
                basis->gradient[q][l] -= derivative(basis, k, l) * basis->value[q][k];
            basis->gradient[q][n] -= basis->at_end[SVMS_LEFT][k] * basis->value[q][k];
            basis->gradient[q][n + 1] += basis->at_end[SVMS_RIGHT][k] * basis->value[q][k];
        }
        basis->to_end[SVMS_LEFT][q] = -basis->weight[q] * basis->gradient[q][n];
        basis->to_end[SVMS_RIGHT][q] = basis->weight[q] * basis->gradient[q][n + 1];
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
