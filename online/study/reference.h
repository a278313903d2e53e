/* What a comparison measures errors against: a formula, or a finer solution that steps along with
 * the methods. Only its latest values are kept, so memory does not grow with the steps. */
#ifndef SVMS_STUDY_REFERENCE_H
#define SVMS_STUDY_REFERENCE_H

#include "online/command/job.h"
#include "online/simulation/model.h"

/* A solution with each element cut into `parts` and each step into `substeps`. */
struct refinement {
    const char *method;
    int order;
    size_t parts;
    uint64_t substeps;
};

struct refined {
    struct refinement refinement;
    struct list nodes;
    struct model model;
    double *fine;
    double *values; /* at the problem's own nodes */
};

struct reference {
    enum reference_kind kind;
    struct problem *problem;
    struct refined refined; /* of an exact reference, only `values` */
    double uncertainty;     /* in the l-infinity(L2) norm; NaN if unknown */
    double step_error;      /* which a same-step reference shares with the methods; else NaN */
    char description[256];
};

/* Chooses the reference, refines it until it has converged or costs too much, and leaves it at the
 * start. For the paper's, it sets the problem to order 1 and no initial sub-grid part. Call
 * reference_destroy even after a failure. */
svms_status reference_create(struct reference *reference, struct job *job);
void reference_destroy(struct reference *reference);
/* Moves `refined.values` to the end of a leg of one step. */
svms_status reference_advance(struct reference *reference, const struct leg *leg);

#endif
