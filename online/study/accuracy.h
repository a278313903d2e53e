/* What is known of a solve's error, by a tolerance or by a check, and how that is put in words. */
#ifndef SVMS_STUDY_ACCURACY_H
#define SVMS_STUDY_ACCURACY_H

#include "online/study/tolerance/planner.h"

enum knowledge {
    ERROR_UNCHECKED,
    ERROR_UNKNOWN,  /* a check was tried */
    ERROR_ABOUT,    /* the estimate */
    ERROR_AT_MOST,  /* the estimate: the check could resolve no less */
    ERROR_AT_LEAST, /* the estimate: by so much the solution leaves the range of its data */
};

struct accuracy {
    enum knowledge knowledge;
    struct estimate estimate;
    enum warning warning; /* WARNING_ERROR, WARNING_TOLERANCE, or WARNING_COUNT for none */
    char text[WARNING_SIZE];
};

#define ACCURACY_UNCHECKED                                                                         \
    ((struct accuracy){ERROR_UNCHECKED, {NAN, NAN, NAN, NAN}, WARNING_COUNT, ""})

/* Of the plan that a planner has come to a verdict on. */
void accuracy_of_plan(struct accuracy *accuracy, const struct planner *planner);
/* Sets the warning of a checked solve, if its error is above 1% of the range. */
void accuracy_judge(struct accuracy *accuracy, const struct problem *problem);
/* The value of `error_estimate`: NaN if there is none. */
double accuracy_error(const struct accuracy *accuracy);

/* Such as "about 0.0123 (1.2% of the range)". */
struct accuracy_words {
    char text[96];
};
struct accuracy_words accuracy_words(const struct accuracy *accuracy);

#endif
