/* Evaluating a series. A row's own position gives exactly its value. */
#include "online/problem/series.h"

#include <stdlib.h>

struct series *series_share(struct series *series)
{
    if (series)
        atomic_fetch_add(&series->owners, 1);
    return series;
}

void series_release(struct series *series)
{
    while (series && atomic_fetch_sub(&series->owners, 1) == 1) {
        struct series *dated = series->dated;
        free(series->path.text);
        free(series->columns.text);
        free(series->warning.text);
        free(series->at.values);
        free(series->values.values);
        free(series->jumps.values);
        free(series->knots.values);
        free(series);
        series = dated;
    }
}

/* In these two, `row` is the first that is not below `at`. */
static double before(const struct series *series, size_t row, double at)
{
    const double *x = series->at.values, *y = series->values.values;
    if (row == series->at.count)
        return y[row - 1];
    if (row == 0 || x[row] == at)
        return y[row];
    return y[row - 1] + (y[row] - y[row - 1]) * ((at - x[row - 1]) / (x[row] - x[row - 1]));
}

static double after(const struct series *series, size_t row, double at)
{
    if (row + 1 < series->at.count && series->at.values[row + 1] == at)
        return series->values.values[row + 1];
    return before(series, row, at);
}

static size_t find_row(const struct series *series, double at)
{
    return count_below(series->at.values, series->at.count, at);
}

double series_before(const struct series *series, double at)
{
    return before(series, find_row(series, at), at);
}

double series_after(const struct series *series, double at)
{
    return after(series, find_row(series, at), at);
}

void series_values(const struct series *series, const double *at, size_t count, double *values)
{
    const double *x = series->at.values;
    size_t row = 0;
    for (size_t i = 0; i < count; i++) {
        row += row < series->at.count && x[row] < at[i];
        if ((row < series->at.count && x[row] < at[i]) || (row > 0 && x[row - 1] >= at[i]))
            row = find_row(series, at[i]);
        const double left = before(series, row, at[i]);
        values[i] = left + (after(series, row, at[i]) - left) / 2;
    }
}

struct interval series_bounds(const struct series *series, struct interval within)
{
    const double *x = series->at.values, *y = series->values.values;
    size_t row = find_row(series, within.low);
    const double first = before(series, row, within.low), last = series_after(series, within.high);
    struct interval bounds = {fmin(first, last), fmax(first, last)};
    for (; row < series->at.count && x[row] <= within.high; row++)
        bounds = (struct interval){fmin(bounds.low, y[row]), fmax(bounds.high, y[row])};
    return bounds;
}

double series_mean(const struct series *series, double from, double to)
{
    const double *x = series->at.values, *y = series->values.values;
    size_t row = find_row(series, from);
    double mean = 0, left = from, value = before(series, row, from);
    for (; row < series->at.count && x[row] < to; row++) {
        mean += (x[row] - left) / (to - from) * (value / 2 + y[row] / 2);
        left = x[row];
        value = y[row];
    }
    return mean + (to - left) / (to - from) * (value / 2 + before(series, row, to) / 2);
}
