/* Where a formula jumps or bends. */
#ifndef SVMS_FORMULA_SWITCHES_H
#define SVMS_FORMULA_SWITCHES_H

#include "online/formula/formula.h"

/* A stretch of one axis, with the other held. */
struct search {
    enum axis axis;
    double from, to;
    size_t samples;
    double held;
    bool held_only; /* the formula is never wanted at another value of the held axis */
};

/* Fills `found` with the places strictly inside the stretch, ascending. Each is the last number, to
 * rounding, before the formula changes. A condition that turns on and off again between two samples
 * is found if a kink or jump of its own (abs, mod, a second comparison) lies in between. */
svms_status switches_find(struct formula *formula, const struct search *search,
                          struct numbers *found);

#endif
