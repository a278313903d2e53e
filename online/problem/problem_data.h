/* Data that reach a problem from outside its keys: measured points, arrays and functions. */
#ifndef SVMS_PROBLEM_PROBLEM_DATA_H
#define SVMS_PROBLEM_PROBLEM_DATA_H

#include "online/problem/function.h"
#include "online/problem/measured.h"
#include "online/problem/problem.h"

/* measured_read, from the problem's folder and with its time.dates. */
svms_status problem_read_measured(const struct problem *problem, const char *text,
                                  const struct measured_request *request,
                                  struct measured **measured);
/* Converts the dates of all[count] to the problem's t. They count towards the default origin, which
 * then becomes the problem's time.origin, so that copies and its text keep it. Call it once, with
 * all of them, before the problem is copied. */
svms_status problem_share_clock(struct problem *problem, struct measured *const *all, size_t count);
/* The date of t = 0, as time.origin would give it; "" if the problem has no dates. */
struct date_text problem_time_origin(const struct problem *problem);

/* What a key is given in place of a text: a function, if that has `evaluate`, or else arrays. */
struct supply {
    const char *key;
    struct data_arrays arrays; /* they are copied */
    struct host_function function;
};

/* All that a program may make a problem from. Every member but `path` may be zero. */
struct problem_source {
    const char *path;
    const char *text; /* in place of the content of that file */
    const char *root; /* a folder that stands for / in the names of data files */
    const char *const *overrides;
    size_t override_count;
    const struct supply *supplies; /* they come after the overrides */
    size_t supply_count;
};

svms_status problem_read_source(const struct problem_source *source, struct problem **problem);

#endif
