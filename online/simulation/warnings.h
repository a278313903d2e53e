/* Signs that a solution, though finite, should not be trusted. */
#ifndef SVMS_SIMULATION_WARNINGS_H
#define SVMS_SIMULATION_WARNINGS_H

#include "online/simulation/model.h"

/* A sweep stores one bit for each, in this order: append only. */
enum warning {
    WARNING_SHORT_STEP,
    WARNING_FEW_MODES,
    WARNING_MASS,
    WARNING_INPUT,
    WARNING_ERROR,
    WARNING_TOLERANCE,
    WARNING_COUNT
};
enum { WARNING_SIZE = 512 };

/* The one remedy for a mesh, a step or a method that does not suit the problem. */
#define USE_A_TOLERANCE                                                                            \
    "Use --tolerance 1e-4, and svms chooses a method, mesh and steps that meet it"

/* What the solver's own figures show. Starts zeroed. */
struct diagnostics {
    double longest_step;
    double retention; /* at that step */
    double modes_needed;
    double discrepancy; /* of the mass budget at the end, as a share of the throughput */
};

/* Call it after each leg. */
void diagnostics_watch(struct diagnostics *diagnostics, const struct model *model, bool finished);
/* Whether they call for this warning; if so, gives its reason and remedy. */
bool diagnostics_warn(const struct diagnostics *diagnostics, enum warning warning,
                      const svms_options *options, char text[WARNING_SIZE]);

#endif
