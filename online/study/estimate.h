/* The estimate of a plan's error: its greatest distance, over every reported value, from a finer
 * plan. The two march side by side, so memory does not grow with what is reported. */
#ifndef SVMS_STUDY_ESTIMATE_H
#define SVMS_STUDY_ESTIMATE_H

#include "online/study/pilot.h"

struct estimate {
    double error; /* in the units of u; NaN if there is none */
    double x, t;  /* where it is greatest */
    double range; /* the greatest reported value after the start, less the least */
};

/* Raises the estimate to the distance between a reading and `others`, one for each of its values.
 */
void estimate_add(struct estimate *estimate, const struct reading *reading, struct list positions,
                  const double *others);
/* Leaves the range as it is. */
svms_status estimate_between(struct estimate *estimate, struct accuracy_task *task,
                             const struct plan *plan, const struct plan *finer);

#endif
