/* What receives the values that a march reports: a file, an array, a norm or a residual. */
#ifndef SVMS_SIMULATION_OBSERVER_H
#define SVMS_SIMULATION_OBSERVER_H

#include "online/problem/problem.h"

enum reading_kind { READING_PROFILE, READING_PROBES, READING_KINDS };

enum { COMPONENT_MASSES = SVMS_MASS_THROUGHPUT + 1 };

/* A member's readings of one kind come in the order of their times. */
struct reading {
    enum reading_kind kind;
    size_t member; /* of the march */
    double time;
    /* [component][position], with the components of the problem, so u comes first. NaN if no step
     * of the member ends at `time`. */
    struct list values;
    /* Of a profile, if the march reports masses: the budget's terms by svms_quantity, and from
     * COMPONENT_MASSES on the mass in each component. */
    struct list masses;
};

/* A zeroed observer receives nothing. */
struct observer {
    svms_status (*receive)(void *self, const struct reading *reading);
    void *self;
};

static inline svms_status observer_send(struct observer observer, const struct reading *reading)
{
    return observer.receive ? observer.receive(observer.self, reading) : SVMS_OK;
}

#endif
