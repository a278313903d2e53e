/* How much of an error is left when it is reported. An error that a plan makes in an element and a
 * step must wait for the next report, and travel to a reported position. In that time tau,
 * diffusion smooths it over a length l = sqrt(D tau), where D is the diffusion over the capacity.
 * Elements and steps that are short against l therefore need not resolve the solution: a jump at
 * the start asks for no endless refinement unless something is reported right beside it. */
#ifndef SVMS_STUDY_SMOOTHING_H
#define SVMS_STUDY_SMOOTHING_H

#include "online/simulation/march.h"

/* The coefficients of one element over the whole run, and its distance from the reports. */
struct element_scales {
    double width, capacity; /* the least of any species */
    double speed;           /* the greatest size of the velocity, over the capacity */
    double diffusivity;     /* the least D */
    /* A `value` end that the flow enters by takes back what lies within D / speed of it, and so
     * turns an error without low moments into one of mass. That length, or 0 far from such an end.
     */
    double absorbing;
    double travel[READING_KINDS]; /* the least time to a reported position; may be infinite */
};

/* Fills scales[] for the elements between `nodes`. */
svms_status element_scales_find(struct problem *problem, struct list nodes,
                                const struct reports *reports, struct element_scales *scales);

/* tau, given the time until the next report of each kind. */
static inline double smoothing_time(const struct element_scales *scales,
                                    const double wait[READING_KINDS])
{
    double least = INFINITY;
    for (int kind = 0; kind < READING_KINDS; kind++) {
        const double time = wait[kind] > scales->travel[kind] ? wait[kind] : scales->travel[kind];
        least = time < least ? time : least;
    }
    return least;
}

#endif
