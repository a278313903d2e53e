/* The check of solves on the user's own mesh and step: their distance from an accurate solve. */
#ifndef SVMS_STUDY_CHECK_H
#define SVMS_STUDY_CHECK_H

#include "online/study/accuracy.h"
#include "online/study/sample.h"

/* Starts a sample of the size that the problem's `check` calls for. */
svms_status check_start_sample(struct sample *sample, const struct problem *problem,
                               const struct reports *reports);
/* What the problem's `check` may spend on solves of this much work. */
double check_budget(const struct problem *problem, double work);

struct checked_solve {
    const struct sample *sample;
    struct accuracy *accuracy;
};

/* Fills the accuracy of solves[count], whose samples hold the same times and positions. It fails
 * only if it is stopped or out of memory; an error that it cannot measure is unknown. */
svms_status check_solves(const struct context *context, struct problem *problem, double most_work,
                         const struct checked_solve *solves, size_t count);
/* The same against the problem's `exact`. */
svms_status check_against_formula(struct problem *problem, struct checked_solve solve);

#endif
