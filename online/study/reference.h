/* What a comparison measures errors against: a formula, or a finer solution that steps along with
 * the methods. Only its latest values are kept, so memory does not grow with the steps. */
#ifndef SVMS_STUDY_REFERENCE_H
#define SVMS_STUDY_REFERENCE_H

#include "online/study/tolerance/planner.h"

enum reference_kind {
    REFERENCE_EXACT,
    REFERENCE_SAME_STEP,
    REFERENCE_CONVERGED,
    REFERENCE_PAPER,
    REFERENCE_ACCURATE,
    REFERENCE_DEFAULT
};

extern const char *const reference_names[REFERENCE_DEFAULT];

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
    struct march march;
    double *fine;
    double *values; /* at the problem's own nodes */
};

struct reference {
    enum reference_kind kind;
    const struct context *context;
    struct problem *problem;
    struct refined
        refined; /* of an exact reference only `values`, of an accurate one `march` too */
    struct planner planner; /* of an accurate one */
    double uncertainty;     /* in the l-infinity(L2) norm; NaN if unknown */
    double step_error;      /* which a same-step reference shares with the methods; else NaN */
    char description[256];
};

/* Chooses the reference if the kind is the default, refines it until it has converged or costs too
 * much, and leaves it at the start. For the paper's, it sets the problem to order 1 and no initial
 * sub-grid part. Call reference_destroy even after a failure. */
svms_status reference_create(struct reference *reference, const struct context *context,
                             struct problem *problem, enum reference_kind kind);
void reference_destroy(struct reference *reference);
/* Moves `refined.values` to the end of a leg of one step. */
svms_status reference_advance(struct reference *reference, const struct leg *leg);

#endif
