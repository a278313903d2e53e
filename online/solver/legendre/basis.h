/* The Legendre polynomials p_k that are orthonormal on (0, 1), and Gauss's rule for them. A
 * function's moments are its coefficients in this basis. */
#ifndef SVMS_SOLVER_LEGENDRE_BASIS_H
#define SVMS_SOLVER_LEGENDRE_BASIS_H

#include "svms.h"

enum { MAX_MOMENTS = SVMS_MAX_DEGREE + 1 };

/* Of one degree. Tables over points and polynomials are indexed [point][polynomial]. */
struct basis {
    size_t moments; /* the degree + 1, which is also the number of points */
    double point[MAX_MOMENTS], weight[MAX_MOMENTS];
    double value[MAX_MOMENTS][MAX_MOMENTS];
    double at_end[2][MAX_MOMENTS];
    double to_end[2][MAX_MOMENTS]; /* the weights of the points in a polynomial's end values */
    /* The discrete gradient of a polynomial u with nodal values u_0 and u_1 has the moments
     * u_1 p_k(1) - u_0 p_k(0) - (u, p_k'). Its columns are the moments of u, then u_0 and u_1. */
    double gradient[MAX_MOMENTS][MAX_MOMENTS + 2];
    /* With the same columns: u less its nodal value on the left, the same on the right, and their
     * sum or difference, whichever holds the last moment. */
    double jump[3][MAX_MOMENTS + 2];
};

/* It lives as long as the program. */
const struct basis *svms_basis(int degree);

#endif
