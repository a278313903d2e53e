/* Lists, and the intervals that they span. */
#ifndef SVMS_SIMULATION_INTERVALS_H
#define SVMS_SIMULATION_INTERVALS_H

#include "online/problem/problem.h"

#include <math.h>

static inline struct list list_of_numbers(const struct numbers *numbers)
{
    return (struct list){numbers->values, numbers->count};
}

static inline struct interval interval_of(struct list ascending)
{
    return (struct interval){ascending.values[0], ascending.values[ascending.count - 1]};
}

/* Ignores NaN. */
static inline void widen_interval(struct interval *range, struct list values)
{
    for (size_t i = 0; i < values.count; i++) {
        range->low = values.values[i] < range->low ? values.values[i] : range->low;
        range->high = values.values[i] > range->high ? values.values[i] : range->high;
    }
}

static inline struct interval point_interval(double at)
{
    return (struct interval){at, at};
}

static inline struct interval run_interval(const struct problem *problem)
{
    return (struct interval){problem->start, problem->end};
}

/* The times at which a field is wanted. */
static inline struct interval times_of_use(const struct problem *problem,
                                           const struct field_use *use)
{
    return use->role == ROLE_INITIAL ? point_interval(problem->start) : run_interval(problem);
}

/* Readings after this time are solved for, and the others show the initial values. */
static inline double solved_after(const struct problem *problem)
{
    return problem->steady ? -INFINITY : problem->start;
}

#endif
