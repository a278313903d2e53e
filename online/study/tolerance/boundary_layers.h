/* The thin layers at ends, jumps and releases that a mesh must resolve, and pilots cannot find. */
#ifndef SVMS_STUDY_BOUNDARY_LAYERS_H
#define SVMS_STUDY_BOUNDARY_LAYERS_H

#include "online/study/tolerance/features.h"

/* Given the other features, appends to `nodes` in no order, and sets `inlet_width`. */
svms_status boundary_layers_add(struct features *features, const struct problem *problem,
                                const struct reports *reports);

#endif
