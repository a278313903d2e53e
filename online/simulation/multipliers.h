/* Forcing that changes in time, for a method without a degree. End values go to the library as
 * multipliers of 1, which lets it fuse the steps. So does a source that keeps its shape, which is
 * then sampled on the mesh only once. */
#ifndef SVMS_SIMULATION_MULTIPLIERS_H
#define SVMS_SIMULATION_MULTIPLIERS_H

#include "online/simulation/model.h"

/* For a model that has been given its constant data. `forcing` is NULL if nothing changes; it
 * becomes the solver's forcing callback wherever multipliers will not do. */
svms_status multipliers_start(struct model *model, svms_callback forcing);

#endif
