/* The solution between the nodes: the polynomial with an element's n moments, plus two bubbles that
 * have no such moments and bring it to the nodal values. One is the Legendre polynomial P_n. The
 * other is P_(n+1), or, where the flow could leave a layer too thin for that, the layer
 * exp(rate xi) less its own polynomial. */
#ifndef SVMS_SOLVER_LEGENDRE_BUBBLES_H
#define SVMS_SOLVER_LEGENDRE_BUBBLES_H

#include "online/solver/legendre/system.h"

/* An element's bubbles, as they are kept from one read to the next. Zeros stand for none yet. */
struct bubbles {
    uint64_t version; /* of the coefficients that they suit */
    double rate;      /* a h / mu, which may be infinite; 0 without a layer */
    /* amount[b][s] of bubble b adds 1 at side s, and nothing at the other. All are 0 where nothing
     * moves, since the nodes then say nothing about the element. */
    double amount[2][2];
    /* The layer's polynomial, in the Legendre polynomials that are 1 at xi = 1; 0 without one. */
    double series[MAX_MOMENTS];
};

/* Whether an element has neither velocity nor diffusion. */
bool svms_element_is_still(const struct padded_mesh *mesh, const struct equation *equation,
                           size_t element);
/* Both leave the version 0. The first has no layer. */
void svms_bubbles_make_smooth(size_t moments, struct bubbles *bubbles);
void svms_bubbles_make(const struct padded_mesh *mesh, const struct equation *equation, bool dense,
                       size_t element, struct bubbles *bubbles);

static inline bool has_bubbles(const struct bubbles *bubbles)
{
    return bubbles->amount[1][SVMS_LEFT] != 0;
}

/* The amount of one bubble, given the nodal values less the polynomial's values there. */
static inline double bubble_amount(const struct bubbles *bubbles, int bubble, const double gap[2])
{
    return bubbles->amount[bubble][SVMS_LEFT] * gap[SVMS_LEFT] +
           bubbles->amount[bubble][SVMS_RIGHT] * gap[SVMS_RIGHT];
}

/* values[n + 2] are the moments and then the two nodal values. */
void svms_bubbles_fit(const struct basis *basis, const struct bubbles *bubbles,
                      const double *values, struct element_function *function);

#endif
