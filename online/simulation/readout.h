/* The solution, read back from a model's solver. */
#ifndef SVMS_SIMULATION_READOUT_H
#define SVMS_SIMULATION_READOUT_H

#include "online/simulation/model.h"

/* Sets them on every component that the problem reports. */
svms_status readout_set_probes(svms_solver *solver, const struct problem *problem,
                               struct list probes);
/* Gives a reading its values at `positions`, for as many components as it has room for. Its time
 * ends the latest leg, or for a method with a degree lies in that leg's last step. */
svms_status read_out(const struct model *model, struct list positions,
                     const struct reading *reading);

enum { MOST_MASSES = COMPONENT_MASSES + SVMS_MAX_SPECIES + SVMS_MAX_ZONES };
/* Those of struct reading, at the time of the latest read_out. Returns how many. */
size_t read_masses(const struct model *model, double masses[MOST_MASSES]);

#endif
