/* A field that the host program computes. Nothing is known of it but its values, so its jumps and
 * bends are found from samples: a pulse narrower than 1/4096 of a stretch can be missed, and than
 * 1/1024 if the function has both axes. */
#ifndef SVMS_PROBLEM_FUNCTION_H
#define SVMS_PROBLEM_FUNCTION_H

#include "online/formula/partition.h"
#include "online/formula/switches.h"

struct host_function {
    /* values[count] at (x[i], t[i]), from any thread. A failure must also make the context stop the
     * work, and keep its own cause: not every caller can pass a status on. */
    svms_status (*evaluate)(void *self, const double *x, const double *t, size_t count,
                            double *values);
    void *self; /* it outlives the problem and its copies */
    unsigned axes;
};

/* values[count] at at[count] of `axis`, with the other axis at `held`. */
svms_status function_along(const struct host_function *function, enum axis axis, const double *at,
                           size_t count, double held, double *values);
/* As partition_formula and switches_find. */
svms_status function_partition(const struct host_function *function, struct interval x,
                               struct interval t, struct smoothness *smoothness);
svms_status function_switches(const struct host_function *function, const struct search *search,
                              struct numbers *found);

#endif
