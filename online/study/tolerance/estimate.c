/* The coarser march leads, and the finer one is brought to each of its readings. */
#include "online/study/tolerance/estimate.h"

#include "common/memory.h"

#include <stdlib.h>

struct estimate estimate_start(const struct accuracy_task *task, double range)
{
    return (struct estimate){0, task->problem->nodes.values[0], task->problem->end, range};
}

void estimate_add(struct estimate *estimate, const struct reading *reading, struct list positions,
                  const double *others)
{
    for (size_t i = 0; i < reading->values.count; i++) {
        const double distance = fabs(reading->values.values[i] - others[i]);
        if (distance > estimate->error)
            *estimate = (struct estimate){distance, positions.values[i % positions.count],
                                          reading->time, estimate->range};
    }
}

struct follower {
    struct march march;
    struct estimate *estimate;
    double *values;
};

static svms_status follow(void *self, const struct reading *reading)
{
    struct follower *follower = self;
    struct reading own = *reading;
    own.values.values = follower->values;
    SVMS_TRY(march_reach(&follower->march, reading->time));
    SVMS_TRY(march_read(&follower->march, &own));
    estimate_add(follower->estimate, reading,
                 follower->march.setup.reports.positions[reading->kind], follower->values);
    return SVMS_OK;
}

svms_status estimate_between(struct estimate *estimate, struct accuracy_task *task,
                             const struct plan *plan, const struct plan *finer)
{
    struct follower follower = {
        .estimate = estimate,
        .values = svms_allocate(reading_room(&task->reports, task->problem), sizeof(double))};
    struct march leader = {0};
    struct march_setup setup = planned_setup(task, finer);
    *estimate = estimate_start(task, estimate->range);
    svms_status status = follower.values ? march_start(&follower.march, &setup) : SVMS_ERROR_MEMORY;
    setup = planned_setup(task, plan);
    setup.observer = (struct observer){follow, &follower};
    if (status == SVMS_OK)
        status = march_through(&leader, &setup);
    march_destroy(&leader);
    march_destroy(&follower.march);
    free(follower.values);
    return status;
}
