/* Reading a series. Every row below the header is either used or the cause of a failure. */
#include "common/memory.h"
#include "online/problem/data_columns.h"
#include "online/text/number.h"
#include "online/text/text.h"

#include <math.h>
#include <string.h>

static bool is_date_or_clock(const char *cell)
{
    const char *mark = cell + strspn(cell, "0123456789");
    if (mark == cell || !*mark || !is_digit(mark[1]))
        return false;
    return *mark == ':' || (strchr("-/.", *mark) && strchr(mark + 1, *mark));
}

static svms_status read_cell(struct csv *csv, size_t column, double *value)
{
    if (!*csv_cell(csv, column))
        return refuse("column %zu is empty or missing", column + 1);
    bool is_number = false;
    SVMS_TRY(csv_respell(csv, column, &is_number));
    if (!is_number && is_date_or_clock(csv->cells[column]))
        return refuse("'%s' in column %zu is not a number; give times as numbers, such as hours "
                      "since the start, in a column named t",
                      EXCERPT(csv->cells[column]), column + 1);
    if (!is_number)
        return refuse("'%s' in column %zu is not a number", EXCERPT(csv->cells[column]),
                      column + 1);
    *value = number_value(csv->cells[column]);
    if (!isfinite(*value))
        return refuse("'%s' is too large a number", EXCERPT(csv->cells[column]));
    return SVMS_OK;
}

static svms_status add_node(struct series *series, double at)
{
    const struct numbers *nodes = &series->at;
    if (nodes->count > 0 && at <= nodes->values[nodes->count - 1])
        return refuse("nodes must increase, but %.15g follows %.15g", at,
                      nodes->values[nodes->count - 1]);
    return numbers_append(&series->at, at);
}

static svms_status add_point(struct series *series, double at, double value)
{
    const char *axis = axis_name(series->axis);
    const size_t count = series->at.count;
    const double *x = series->at.values;
    if (count > 0 && at < x[count - 1])
        return refuse("%s must not decrease, but %.15g follows %.15g", axis, at, x[count - 1]);
    if (count > 0 && at == x[count - 1]) {
        if (value == series->values.values[count - 1])
            return SVMS_OK;
        if (count > 1 && at == x[count - 2])
            return refuse("%s = %.15g has a third value; a jump is two rows", axis, at);
        SVMS_TRY(numbers_append(&series->jumps, at));
    }
    SVMS_TRY(numbers_append(&series->at, at));
    return numbers_append(&series->values, value);
}

static svms_status read_row(struct csv *csv, const struct layout *layout,
                            const struct series_request *request, struct series *series)
{
    double at = 0, value = 0;
    SVMS_TRY(csv_check_row(csv, layout->width));
    SVMS_TRY(read_cell(csv, layout->axis_column, &at));
    if (!request->name)
        return add_node(series, at);
    SVMS_TRY(read_cell(csv, layout->value_column, &value));
    if (!sign_allows(request->sign, value))
        return refuse("%s %s, but is %.15g at %s = %.15g", request->name,
                      sign_demand(request->sign), value, axis_name(series->axis), at);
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

static svms_status read_rows(struct csv *csv, const struct series_request *request,
                             struct series *series)
{
    struct layout layout;
    SVMS_TRY(string_set(&series->path, csv->lines.path));
    SVMS_TRY(layout_find(csv, request, &layout));
    series->axis = layout.axis;
    SVMS_TRY(numbers_reserve(&series->at, layout.rows));
    SVMS_TRY(numbers_reserve(&series->values, request->name ? layout.rows : 0));
    for (;;) {
        SVMS_TRY(csv_next(csv));
        if (csv->count == 0)
            return summarise(series);
        const svms_status status = read_row(csv, &layout, request, series);
        if (status != SVMS_OK)
            return svms_fail(status, "%s:%zu: %s", csv->lines.path, csv->lines.number,
                             svms_last_error());
    }
}

svms_status series_read(const char *path, const struct series_request *request,
                        struct series **series)
{
    struct csv *csv = NULL;
    *series = NULL;
    SVMS_TRY(csv_open(path, &csv));
    struct series *made = svms_allocate(1, sizeof *made);
    svms_status status = SVMS_ERROR_MEMORY;
    if (made) {
        atomic_init(&made->owners, 1);
        status = read_rows(csv, request, made);
    }
    csv_close(csv);
    if (status == SVMS_OK)
        *series = made;
    else
        series_release(made);
    return status;
}
