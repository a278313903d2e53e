/* The panels on which each field of a problem is smooth (formula/partition.h), found once and kept
 * for all the solves that a tolerance takes. */
#ifndef SVMS_SIMULATION_PANELS_H
#define SVMS_SIMULATION_PANELS_H

#include "online/simulation/intervals.h"

/* Starts zeroed. It belongs to one thread at a time. */
struct panels {
    struct field_panels *first;
};

/* Of `field` over these x and t. They stay where they are until the field changes or is asked for
 * over two others. */
svms_status panels_of(struct panels *panels, struct field *field, struct interval x,
                      struct interval t, const struct smoothness **smoothness);
/* Leaves them zeroed. */
void panels_release(struct panels *panels);

#endif
