/* Signs that a solution, though finite, should not be trusted. */
#ifndef SVMS_SIMULATION_WARNINGS_H
#define SVMS_SIMULATION_WARNINGS_H

#include "online/simulation/model.h"

enum doubt { DOUBT_SHORT_STEP, DOUBT_FEW_MODES, DOUBT_MASS, DOUBT_COUNT };
enum { DOUBT_TEXT_SIZE = 512 };

/* Starts zeroed. */
struct doubts {
    /* The retention, the modes needed, and the discrepancy's share of the throughput. */
    double measures[DOUBT_COUNT];
    double longest_step;
};

/* Call it after each leg. */
void doubts_watch(struct doubts *doubts, const struct model *model);
/* Call it at the end. */
void doubts_conclude(struct doubts *doubts, const struct model *model);

bool doubt_holds(const struct doubts *doubts, enum doubt doubt, const svms_options *options);
/* The reason and the remedy. */
void doubt_describe(const struct doubts *doubts, enum doubt doubt, const svms_options *options,
                    char text[DOUBT_TEXT_SIZE]);

#endif
