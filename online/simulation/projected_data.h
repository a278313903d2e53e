/* Hands a problem's data to a solver that has a polynomial degree: the initial value and the source
 * as their projections, and coefficients as their values at the Gauss points. */
#ifndef SVMS_SIMULATION_PROJECTED_DATA_H
#define SVMS_SIMULATION_PROJECTED_DATA_H

#include "online/simulation/projection.h"

/* The owner sets the first five members, and zeroes the rest. */
struct projected_data {
    svms_solver *solver;
    struct list nodes;
    svms_options options;
    struct panels *panels;
    struct interval run; /* from the start to the end */

    struct numbers positions, samples;
    struct projector projector;
};

void projected_data_release(struct projected_data *data);

/* `component` is the solver, or one of its species or zones. */
svms_status projected_set_initial(struct projected_data *data, svms_solver *component,
                                  struct field *field);
svms_status projected_set_source(struct projected_data *data, svms_solver *component,
                                 struct field *field, double time);
svms_status projected_set_coefficient(struct projected_data *data, svms_solver *component,
                                      svms_coefficient which, struct field *field, double time);
/* From a callback: the value at `time` of a datum of t alone, such as an end's, for the step of
 * this length that is under way. `kept` is that datum's own, and starts zeroed. */
svms_status projected_value(struct projected_data *data, struct field *field, double position,
                            double time, double step, struct step_polynomial *kept, double *value);

#endif
