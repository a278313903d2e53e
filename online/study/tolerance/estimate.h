/* The estimate of an error: the greatest distance between two plans, over every reported value. */
#ifndef SVMS_STUDY_ESTIMATE_H
#define SVMS_STUDY_ESTIMATE_H

#include "online/study/tolerance/pilot.h"

struct estimate {
    double error; /* in the units of u; NaN if there is none */
    double x, t;  /* where it is greatest */
    double range; /* the greatest reported value after the start, less the least */
};

/* An error of 0. */
struct estimate estimate_start(const struct accuracy_task *task, double range);
/* Raises the estimate to the distance between a reading and `others`, one for each of its values.
 */
void estimate_add(struct estimate *estimate, const struct reading *reading, struct list positions,
                  const double *others);

/* The two plans march side by side, so memory does not grow with what is reported. Leaves the range
 * as it is. */
svms_status estimate_between(struct estimate *estimate, struct accuracy_task *task,
                             const struct plan *plan, const struct plan *finer);

#endif
