/* Ends at infinity: how far a mesh must go, and the condition where it stops. */
#ifndef SVMS_SIMULATION_FAR_FIELD_H
#define SVMS_SIMULATION_FAR_FIELD_H

#include "online/simulation/intervals.h"

static inline bool is_far_end(const struct problem *problem, svms_side side)
{
    return isinf(side == SVMS_LEFT ? problem->domain.low : problem->domain.high);
}

static inline bool has_far_end(const struct problem *problem)
{
    return is_far_end(problem, SVMS_LEFT) || is_far_end(problem, SVMS_RIGHT);
}

/* `core` holds the problem's nodes, its releases and all reported positions. The result is the same
 * at a finite end. At an infinite one it lies so far beyond that the end has no effect on the core
 * and nothing from the core reaches it, but at most 1e7 widths of the core. */
struct interval far_field_extent(const struct problem *problem, struct interval core);
/* Twice as far beyond the core, where the problem's fields are still finite. */
struct interval far_field_doubled(struct interval extent, struct interval core);
/* Adds ever wider elements at either end, until the nodes cover `extent`. */
svms_status far_field_cover(struct numbers *nodes, struct interval extent);
/* The type of the end at infinity on this side of `mesh`. Its value is 0, and if it is a Robin end
 * its transfer is diffusion / x. */
svms_end_type far_field_end_type(const struct problem *problem, struct interval mesh,
                                 svms_side side);

#endif
