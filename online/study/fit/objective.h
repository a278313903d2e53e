/* What all descents of a fit share, and the coordinates that they move in.
 *
 * A parameter p has the coordinate z = asinh(p / unit). That is its logarithm, but for a constant,
 * while |p| is well above the unit; and it lets p pass through 0. */
#ifndef SVMS_STUDY_OBJECTIVE_H
#define SVMS_STUDY_OBJECTIVE_H

#include "online/study/fit/predictor.h"

/* A parameter's typical size, which is its start unless that is 0, in its units. */
#define TYPICAL_UNITS 100.0

struct objective {
    const struct context *context;
    const struct problem *problem;
    struct fit_parameters parameters;
    struct curves curves;
    double *units; /* of each parameter */
};

/* Fills `units`. Where a start is 0, the predictor tries what size the model responds to. */
svms_status objective_find_units(struct objective *objective, struct predictor *predictor);

double coordinate_of(const struct objective *objective, size_t j, double value);
/* The coordinates of the bounds. They are finite. */
struct interval limits_of(const struct objective *objective, size_t j);
/* Within the bounds, and exactly on one at its limit. */
double value_of(const struct objective *objective, size_t j, double coordinate);

static inline double clipped(double value, struct interval within)
{
    return fmax(fmin(value, within.high), within.low);
}

/* The points less the parameters, but at least 1. */
double degrees_of_freedom(const struct objective *objective);

#endif
