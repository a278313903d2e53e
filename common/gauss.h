/* Gauss's rules on (0, 1), and the Legendre polynomials p_k that are orthonormal there. A
 * function's moments are its coefficients in that basis. */
#ifndef SVMS_GAUSS_H
#define SVMS_GAUSS_H

#include <stddef.h>

enum { MAX_GAUSS_POINTS = 12 };

struct gauss_rule {
    size_t count;
    double point[MAX_GAUSS_POINTS], weight[MAX_GAUSS_POINTS];
    double value[MAX_GAUSS_POINTS][MAX_GAUSS_POINTS]; /* [q][k]: p_k at point q, for k < count */
};

/* Of 2 to MAX_GAUSS_POINTS points. It lives as long as the program. */
const struct gauss_rule *svms_gauss_rule(size_t count);
/* values[count], for count up to MAX_GAUSS_POINTS: each p_k at xi. A rule must have been asked for.
 */
void svms_legendre_polynomials(double xi, size_t count, double *values);

#endif
