/* Where a formula jumps or bends. */
#ifndef SVMS_FORMULA_SWITCHES_H
#define SVMS_FORMULA_SWITCHES_H

#include "online/formula/formula.h"

/* A stretch of one axis, with the other held. */
struct search {
    enum axis axis;
    double from, to;
    size_t samples;
    struct interval held;
    bool held_only;  /* the formula is never wanted at another value of the held axis */
    bool live_only;  /* leave out switches that cannot reach the value, as in an untaken branch */
    bool incomplete; /* set if bounds did not settle some part, so that samples had to */
};

/* Fills `found` with the places strictly inside the stretch, ascending. Each is the last number, to
 * rounding, before the formula changes. A switch that depends on both axes is followed only if
 * `held` is one number, and along t only if `held_only` too. Fails past the limits on switches. */
svms_status switches_find(struct formula *formula, struct search *search, struct numbers *found);

#endif
