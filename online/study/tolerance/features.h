/* What the data of a problem ask of every plan, known before any solve. */
#ifndef SVMS_STUDY_FEATURES_H
#define SVMS_STUDY_FEATURES_H

#include "online/simulation/march.h"

/* Starts zeroed. The lists ascend, and all but `obstacles` are strictly inside the domain or the
 * run. */
struct features {
    struct interval extent; /* of every mesh */
    struct interval
        core;            /* the part that holds all reports and releases; all, if ends are finite */
    double longest_step; /* that growth allows */
    struct numbers nodes;     /* that every mesh has */
    struct numbers obstacles; /* corners, releases and ends, before which a layer may form */
    struct numbers breaks;    /* that steps end on */
    struct numbers rows;      /* of logs at the ends: worth a step's end where steps are as short */
    /* The width of the narrowest panel of the initial value, the source and the ends' values, in x
     * and in t. A plan with wider cells may not show all that they hold. */
    double narrowest_x, narrowest_t;
    /* By svms_side: a first guess at the element beside an inlet whose value jumps, or infinite. */
    double inlet_width[2];
    /* Of projecting the sources at one time, beyond what step_work counts for the elements. */
    double source_work;
    bool incomplete; /* some formula could not be followed, so something may be missed */
};

svms_status features_find(struct features *features, const struct problem *problem,
                          const struct reports *reports, struct panels *panels);
void features_release(struct features *features);

#endif
