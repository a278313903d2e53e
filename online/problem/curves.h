/* What the [measured] sections say: points to fit, grouped into curves. Every point lies inside the
 * domain and the run. Those that are left out are counted. */
#ifndef SVMS_PROBLEM_CURVES_H
#define SVMS_PROBLEM_CURVES_H

#include "online/problem/problem_data.h"

struct point {
    double x, t, value, sigma;
};

/* A section's points; or, if its file has both x and t, those at one position or one time. */
struct curve {
    char name[2 * MAX_NAME_LENGTH];
    size_t section;   /* private */
    unsigned axes;    /* that its points ascend along: AXIS_T, AXIS_X, or both if they scatter */
    size_t component; /* of the problem */
    bool flux;        /* it is a flux concentration */
    size_t first, count;
    double range; /* of its section's values; if they are all one, their size, or else 1 */
};

/* Starts zeroed. */
struct curves {
    struct curve *items;
    size_t count;
    struct point *points; /* curve after curve */
    size_t point_count;
    size_t gaps, outside;            /* points without a value, and points outside the run */
    struct string *files, *warnings; /* one of each per section; empty if there is none */
    size_t section_count;
};

/* The keys of a curve that may depend on parameters. The model is scale * u + offset. */
struct placement {
    double position, time; /* NaN where each point has its own */
    double scale, offset;
};

/* Dates are put on the problem's clock, so call it once, before the problem is copied. Call
 * curves_release even after a failure. */
svms_status curves_read(struct curves *curves, struct problem *problem);
void curves_release(struct curves *curves);
/* The same curves with `count` even points each, from their first to their last. */
svms_status curves_resample(struct curves *even, const struct curves *curves, size_t count);

/* Moves the points to the positions and times that the problem's parameters now give. */
void curves_place(struct curves *curves, const struct problem *problem);

/* For the problem that was read, or a copy with other parameters. */
struct placement curve_placement(const struct curve *curve, const struct problem *problem);
/* Where a point of the curve then is. */
struct point point_placed(struct point point, const struct placement *placement);

#endif
