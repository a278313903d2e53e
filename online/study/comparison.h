/* A comparison: the same problem by several methods, each measured against a reference. */
#ifndef SVMS_STUDY_COMPARISON_H
#define SVMS_STUDY_COMPARISON_H

#include "online/study/check.h"
#include "online/study/reference.h"

enum figure { LINF_L2, L2_H1, OVERSHOOT, UNDERSHOOT, SECONDS, TRUE_ERROR, FIGURE_COUNT };

struct figure_name {
    const char *name, *meaning;
};
extern const struct figure_name figure_names[FIGURE_COUNT];

struct score {
    const char *method;
    int order;
    svms_status status;
    char message[SVMS_MESSAGE_SIZE]; /* why it failed, or "" */
    double figures[FIGURE_COUNT];    /* NaN if it failed, or for a true error that is unknown */
};

/* Starts zeroed, and must stay where it is. */
struct comparison {
    const struct context *context;
    struct problem *problem;
    size_t count;
    struct score *scores; /* [count] */
    struct reference reference;
    /* With a tolerance, the method that meets it runs by a plan. */
    struct planner planner;
    struct accuracy planned;

    struct contender *contenders;
    struct interval range; /* of the reference */
    struct list solution;
    struct observer observer;
};

/* Bit i of `methods` stands for svms_method_name(i). The context needs no table yet. Call
 * comparison_close even after a failure. */
svms_status comparison_open(struct comparison *comparison, const struct context *context,
                            struct problem *problem, uint64_t methods);
void comparison_close(struct comparison *comparison);
bool comparison_reads_table(const struct comparison *comparison);

/* Fills the scores. The observer gets the profiles, without a solver; its members are the methods
 * and then the reference. A method's own failure becomes its score, unless all fail. */
svms_status comparison_solve(struct comparison *comparison, enum reference_kind kind,
                             struct observer observer);

#endif
