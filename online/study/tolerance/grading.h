/* New nodes or step ends, from the size that is wanted in each old element or step. */
#ifndef SVMS_STUDY_GRADING_H
#define SVMS_STUDY_GRADING_H

#include "online/problem/problem.h"

struct grading {
    struct list points;  /* the old ones, ascending */
    const double *sizes; /* wanted between them: [points.count - 1] */
    struct list breaks;  /* that must be among the new points; ascending, and strictly inside */
    bool may_drop;       /* the size may fall at once, as a step's may; it never rises at once */
};

/* Fills `points`, from the first old one to the last. Neighbouring cells differ in size by a factor
 * of about two at most, except beside a break. */
svms_status grade(const struct grading *grading, struct numbers *points);

#endif
