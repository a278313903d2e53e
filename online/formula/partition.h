/* Panels on which a function of x and t is smooth enough for a Gauss rule. */
#ifndef SVMS_FORMULA_PARTITION_H
#define SVMS_FORMULA_PARTITION_H

#include "online/formula/axis.h"
#include "online/text/growable.h"

enum { MAX_PANELS = 100000 }; /* that bisection adds along each axis, and in both together */

/* Of one axis. Both lists ascend, and are strictly inside the interval. */
struct partition {
    struct numbers corners; /* where the function jumps or bends, to rounding and as typed */
    /* The corners and more. Between two cuts, a 12-point Gauss rule integrates the function, times
     * a low polynomial, to about 1e-12 of its size, and no pulse hides between the points. */
    struct numbers cuts;
};

/* It starts as all zeros, and keeps its memory when it is filled again. */
struct smoothness {
    struct partition x, t;
    bool moving_corner; /* a switch such as x < t may lie inside panels */
    bool incomplete;    /* a limit on the work was reached, so something may have been missed */
};

/* Whether the cuts in x must be found again for each time. */
static inline bool panels_move(const struct smoothness *smoothness)
{
    return smoothness->moving_corner || smoothness->incomplete;
}

struct formula;

/* The intervals are finite. One that is a single number gets no cuts, and then switches that depend
 * on both axes are followed along the other. */
svms_status partition_formula(struct formula *formula, struct interval x, struct interval t,
                              struct smoothness *smoothness);
void smoothness_clear(struct smoothness *smoothness);
void smoothness_release(struct smoothness *smoothness);

#endif
