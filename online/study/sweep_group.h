/* Stepping a worker's lanes from the start to the end, and recording them. */
#ifndef SVMS_STUDY_SWEEP_GROUP_H
#define SVMS_STUDY_SWEEP_GROUP_H

#include "online/study/sweep_worker.h"

/* The lanes hold members of one kind, and solvers that fit them. */
svms_status group_solve(struct worker *worker);

/* If `status` is a failure of the lane's own, drops its member and succeeds. Else returns it. */
svms_status lane_fail(struct lane *lane, svms_status status);

#endif
