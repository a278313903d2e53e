/* From a field to the arrays that the library takes. An element's two sub-grid moments are the
 * means of (1 - xi) r and xi r, where r is the field minus the line through its end values. */
#ifndef SVMS_SIMULATION_SAMPLING_H
#define SVMS_SIMULATION_SAMPLING_H

#include "online/problem/problem.h"

/* Values at the ends of elements: element e has values[stride * e] and the one after it. So a
 * stride of 1 gives one value per node, and 2 gives two per element. */
struct element_ends {
    double *values;
    size_t stride;
};

/* Fills ends[2 * elements] with the field's limits from inside each element. */
svms_status sample_sides(struct field *field, struct list nodes, double time, double *ends);

/* Fills moments[2 * elements], to about 1e-9 of the field's size, jumps included. */
svms_status sample_moments(struct field *field, struct list nodes, double time,
                           struct element_ends ends, double *moments);

/* For methods without a sub-grid part. Where the field has a corner inside an element, replaces
 * the element's line in ends[2 * elements] by the one with the field's own moments, so that a jump
 * keeps its place and a narrow source is not lost. */
svms_status sample_corners(struct field *field, struct list nodes, double time, double *ends);

#endif
