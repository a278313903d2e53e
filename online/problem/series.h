/* The numbers of a data file: a function of x or t that is linear between rows, or mesh nodes.
 * A series never changes once read, so threads may share it. */
#ifndef SVMS_PROBLEM_SERIES_H
#define SVMS_PROBLEM_SERIES_H

#include "online/problem/data_file.h"

#include <stdatomic.h>
#include <stdbool.h>

struct series {
    struct string path;    /* or the name of its arrays */
    struct string columns; /* as chosen in brackets */
    bool in_memory;
    enum axis axis;
    struct numbers at;     /* ascending, two or more; two equal neighbours are a jump */
    struct numbers values; /* empty for nodes */
    struct numbers jumps;  /* where `at` repeats */
    struct numbers knots;  /* `at` without its repeats; empty if it has none */
    double range;          /* the largest value less the smallest */
    struct string warning; /* about gaps; empty if there is none */
    atomic_size_t owners;

    /* A series with dates is read in seconds, and put on a clock as another series. */
    struct stamps stamps;
    enum date_order order; /* that it was read with */
    struct series *dated;  /* of the one on a clock: the one in seconds */
    double shift, unit;    /* t = (seconds - shift) / unit */
};

struct series_request {
    unsigned axes;    /* those that the key allows */
    const char *name; /* of the key, which may head the column of values; NULL for nodes */
    enum sign sign;
    enum date_order order;
};

svms_status series_read(const struct file_spec *spec, const struct series_request *request,
                        struct series **series);
svms_status series_from_arrays(const struct data_arrays *arrays,
                               const struct series_request *request, struct series **series);
/* If the series has dates and is not on this settled clock, trades it for one that is. */
svms_status series_put_on_clock(struct series **series, const struct clock *clock, bool *moved);

static inline struct series *series_as_read(struct series *series)
{
    return series->dated ? series->dated : series;
}

/* Both accept NULL. */
struct series *series_share(struct series *series);
void series_release(struct series *series);

/* The limits from below and from above. Beyond its rows, a series holds its end values. */
double series_before(const struct series *series, double at);
double series_after(const struct series *series, double at);
/* values[count] at at[count]; on a jump, the mean of its sides. Fastest if `at` ascends. */
void series_values(const struct series *series, const double *at, size_t count, double *values);
/* The least and greatest value, with both sides of each jump. */
struct interval series_bounds(const struct series *series, struct interval within);
/* The exact mean over from < to. */
double series_mean(const struct series *series, double from, double to);

#endif
