/* A problem's releases, handed to a solver that has a polynomial degree. */
#ifndef SVMS_SIMULATION_RELEASES_H
#define SVMS_SIMULATION_RELEASES_H

#include "online/simulation/model.h"

/* Whether a mass is released at the start of the steps from `from` to `to`. Of consecutive steps,
 * exactly one has it, unless it is at the end of the run. */
bool release_is_due(const struct problem *problem, const struct release *release, double from,
                    double to);
bool release_has_rate(const struct problem *problem, const struct release *release);

/* Adds the masses that are due at the start of the model's leg. */
svms_status releases_add_masses(const struct model *model);
/* Sets the rates to those at `time` of the step under way. Before any, those that vary are 0. */
svms_status releases_set_rates(struct model *model, double time);

#endif
