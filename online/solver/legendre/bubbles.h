/* The solution between the nodes: the polynomial with an element's n moments, plus two bubbles that
 * have no such moments and bring it to the nodal values. One is the Legendre polynomial P_n. The
 * other is P_(n+1), or, where the flow could leave a layer too thin for that, the layer
 * exp(rate xi) less its own polynomial. */
#ifndef SVMS_SOLVER_LEGENDRE_BUBBLES_H
#define SVMS_SOLVER_LEGENDRE_BUBBLES_H

#include "online/solver/legendre/system.h"

struct bubbles {
    double rate;
    /* The second bubble at the two ends. */
    double at_end[2];
    /* The layer's polynomial, in the Legendre polynomials that are 1 at xi = 1; 0 without one. */
    double series[MAX_MOMENTS];
};

/* The rate a h / mu of an element's layer, which may be infinite; or 0 if it is read without one;
 * or STILL_ELEMENT if nothing moves in it, so that its nodes say nothing about it. */
double svms_layer_rate(const struct padded_mesh *mesh, const struct equation *equation,
                       size_t element);
#define STILL_ELEMENT 1.0 /* no layer has so low a rate */

void svms_bubbles_make(const struct basis *basis, double rate, struct bubbles *bubbles);

/* weights[n + 2]: those of the moments and of the two nodal values in the solution at xi. */
void svms_bubbles_weights(const struct basis *basis, const struct bubbles *bubbles, double xi,
                          double *weights);

/* The sum of the greatest values of the last moment's term and of the polynomial bubbles, given the
 * moments and then the two nodal values. What belongs to the layer does not count. */
double svms_bubbles_remainder(const struct basis *basis, const struct bubbles *bubbles,
                              const double *values);

#endif
