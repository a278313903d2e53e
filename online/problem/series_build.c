/* Making a series from the rows of a file or from arrays, under the same checks. A gap is left out,
 * so that the line between its neighbours bridges it. */
#include "common/memory.h"
#include "online/problem/series.h"
#include "online/text/text.h"

#include <stdio.h>

/* A number of the axis, as the file would show it. */
static struct date_text axis_text(const struct series *series, double at)
{
    struct date_text text;
    if (series->stamps.kind >= STAMPS_LOCAL)
        return date_format(at, series->stamps.kind == STAMPS_LOCAL ? NAN
                               : isnan(series->stamps.zone)        ? 0
                                                                   : series->stamps.zone);
    snprintf(text.text, sizeof text.text, "%.15g%s", at,
             series->stamps.kind ? " s after midnight" : "");
    return text;
}

static svms_status add_node(struct series *series, double at)
{
    const struct numbers *nodes = &series->at;
    if (nodes->count > 0 && at <= nodes->values[nodes->count - 1])
        return refuse("nodes must increase, but %s follows %s", axis_text(series, at).text,
                      axis_text(series, nodes->values[nodes->count - 1]).text);
    return numbers_append(&series->at, at);
}

static svms_status add_point(struct series *series, double at, double value)
{
    const char *axis = axis_name(series->axis);
    const size_t count = series->at.count;
    const double *x = series->at.values;
    if (count > 0 && at < x[count - 1])
        return refuse("%s must not decrease, but %s follows %s", axis, axis_text(series, at).text,
                      axis_text(series, x[count - 1]).text);
    if (count > 0 && at == x[count - 1]) {
        if (value == series->values.values[count - 1])
            return SVMS_OK;
        if (count > 1 && at == x[count - 2])
            return refuse("%s = %s has a third value; a jump is two rows", axis,
                          axis_text(series, at).text);
        SVMS_TRY(numbers_append(&series->jumps, at));
    }
    SVMS_TRY(numbers_append(&series->at, at));
    return numbers_append(&series->values, value);
}

static svms_status add_row(struct series *series, const struct series_request *request, double at,
                           double value)
{
    if (!request->name)
        return add_node(series, at);
    if (!sign_allows(request->sign, value))
        return refuse("%s %s, but is %.15g at %s = %s", request->name, sign_demand(request->sign),
                      value, axis_name(series->axis), axis_text(series, at).text);
    return add_point(series, at, value);
}

static svms_status summarise(struct series *series)
{
    const struct numbers *at = &series->at;
    if (at->count < 2)
        return refuse("%s needs at least two rows of numbers", series->path.text);
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < series->values.count; i++) {
        least = fmin(least, series->values.values[i]);
        most = fmax(most, series->values.values[i]);
    }
    series->range = series->values.count > 0 ? most - least : 0;
    if (!isfinite(series->range) || !isfinite(at->values[at->count - 1] - at->values[0]))
        return refuse("the numbers of %s are too far apart to subtract", series->path.text);
    for (size_t i = 0; series->jumps.count > 0 && i < at->count; i++)
        if (i == 0 || at->values[i] != at->values[i - 1])
            SVMS_TRY(numbers_append(&series->knots, at->values[i]));
    return SVMS_OK;
}

static svms_status word_warning(struct series *series, const struct data_rows *rows, size_t gaps,
                                size_t first_gap)
{
    struct string *warning = &series->warning;
    const bool in_file = rows->lines.count > 0;
    if (gaps > 0)
        SVMS_TRY(string_print(warning,
                              "%s has %zu gap%s, %s %s %.0f; a gap is bridged by a straight line "
                              "between the values beside it",
                              series->path.text, gaps, gaps > 1 ? "s" : "",
                              gaps > 1 ? "the first in" : "in", in_file ? "line" : "row",
                              in_file ? rows->lines.values[first_gap] : (double)first_gap + 1));
    if (rows->column_count > 0 && rows->columns->suspect != 0)
        SVMS_TRY(string_print(warning, "%s" CODE_WARNING, gaps ? "; " : "", series->path.text,
                              rows->columns->suspect));
    return SVMS_OK;
}

static svms_status fill(struct series *series, const struct data_rows *rows,
                        const struct series_request *request)
{
    series->axis = rows->t.count > 0 ? AXIS_T : AXIS_X;
    series->stamps = rows->stamps;
    const double *at = series->axis == AXIS_T ? rows->t.values : rows->x.values;
    size_t gaps = 0, first_gap = 0;
    SVMS_TRY(numbers_reserve(&series->at, rows->count));
    SVMS_TRY(numbers_reserve(&series->values, request->name ? rows->count : 0));
    for (size_t i = 0; i < rows->count; i++) {
        const double value = request->name ? rows->columns->numbers.values[i] : 0;
        if (isnan(value))
            first_gap = gaps++ ? first_gap : i;
        else
            SVMS_TRY(data_rows_blame(rows, series->path.text, i,
                                     add_row(series, request, at[i], value)));
    }
    if (gaps > 0 && series->at.count < 2)
        return refuse("%s needs at least two rows of numbers, but %zu of its %zu are gaps",
                      series->path.text, gaps, rows->count);
    SVMS_TRY(summarise(series));
    return word_warning(series, rows, gaps, first_gap);
}

static svms_status create(const char *path, const char *columns, struct series **series)
{
    *series = svms_allocate(1, sizeof **series);
    if (!*series)
        return SVMS_ERROR_MEMORY;
    atomic_init(&(*series)->owners, 1);
    SVMS_TRY(string_set(&(*series)->path, path));
    return string_set(&(*series)->columns, columns);
}

static svms_status finish(svms_status status, struct series **series)
{
    if (status != SVMS_OK) {
        series_release(*series);
        *series = NULL;
    }
    return status;
}

svms_status series_read(const struct file_spec *spec, const struct series_request *request,
                        struct series **series)
{
    const struct column_request columns = {.axes = request->axes,
                                           .values = request->name ? ONE_VALUE : NO_VALUES,
                                           .key = request->name,
                                           .order = request->order};
    struct data_rows rows;
    *series = NULL;
    svms_status status = data_file_read(spec, &columns, &rows);
    if (status == SVMS_OK)
        status = create(spec->path.text, spec->columns.text, series);
    if (status == SVMS_OK) {
        (*series)->order = request->order;
        status = fill(*series, &rows, request);
    }
    data_rows_release(&rows);
    return finish(status, series);
}

svms_status series_from_arrays(const struct data_arrays *arrays,
                               const struct series_request *request, struct series **series)
{
    *series = NULL;
    if (arrays->x && arrays->t)
        return refuse("%s has both x and t, but a series is a function of one", arrays->name);
    if (!(request->axes & (arrays->t ? AXIS_T : AXIS_X)))
        return refuse("%s is not in %s, as this key needs", arrays->name, axis_name(request->axes));
    if (request->name && !arrays->values)
        return refuse("%s has no values", arrays->name);
    struct data_rows rows;
    svms_status status = data_rows_copy(arrays, &rows);
    if (status == SVMS_OK)
        status = create(arrays->name, "", series);
    if (status == SVMS_OK) {
        (*series)->in_memory = true;
        status = fill(*series, &rows, request);
    }
    data_rows_release(&rows);
    return finish(status, series);
}

/* ---- On a clock ---- */

static svms_status convert(struct series *series, struct series *dated, const struct clock *clock)
{
    const enum stamp_kind kind = dated->stamps.kind;
    series->dated = series_share(dated);
    series->shift = clock->shifts[kind];
    series->unit = clock->unit;
    series->axis = AXIS_T;
    series->in_memory = dated->in_memory;
    for (size_t i = 0; i < dated->at.count; i++) {
        const double at = clock_time(clock, kind, dated->at.values[i]);
        SVMS_TRY(dated->values.count > 0 ? add_point(series, at, dated->values.values[i])
                                         : add_node(series, at));
    }
    return summarise(series);
}

svms_status series_put_on_clock(struct series **series, const struct clock *clock, bool *moved)
{
    *moved = false;
    struct series *old = *series, *dated = series_as_read(old), *made = NULL;
    if (!dated->stamps.kind ||
        (old->dated && old->unit == clock->unit && old->shift == clock->shifts[dated->stamps.kind]))
        return SVMS_OK;
    svms_status status = create(dated->path.text, dated->columns.text, &made);
    if (status == SVMS_OK)
        status = convert(made, dated, clock);
    SVMS_TRY(finish(status, &made));
    series_release(old);
    *series = made;
    *moved = true;
    return SVMS_OK;
}
