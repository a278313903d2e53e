/* The guard against a solution that blows up but stays finite. */
#ifndef SVMS_SIMULATION_GROWTH_H
#define SVMS_SIMULATION_GROWTH_H

#include "online/simulation/model.h"

/* What a problem's data allow. Starts zeroed, and is worked out when first needed. */
struct growth_limit {
    bool known;
    double size; /* of u, as far as the data alone decide it */
    bool holds;  /* else an end can pile mass up past it, and only the budget can tell */
};

/* Fails with SVMS_ERROR_NOT_FINITE, the cause and the remedy, if the reading or the mass has grown
 * far past what the data allow. */
svms_status growth_check(struct growth_limit *limit, const struct model *model,
                         const struct reading *reading);
/* The range that the true solution cannot leave, where the data alone give one; else infinite. */
struct interval growth_range(const struct problem *problem);
/* The most that -decay / capacity of any component reaches for such x, from samples; at least 0. */
double growth_rate(const struct problem *problem, struct interval x);

#endif
