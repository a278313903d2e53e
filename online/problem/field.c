/* Evaluating a field. Numbers and the rows of files were checked when they were read; formulas are
 * checked here, at every point. */
#include "online/problem/field.h"

#include "online/problem/settings.h"

#include <float.h>
#include <math.h>

bool field_varies_in_x(const struct field *field)
{
    return field->axes & AXIS_X;
}

bool field_varies_in_t(const struct field *field)
{
    return field->axes & AXIS_T;
}

uint64_t field_revision(const struct field *field)
{
    return field->revision;
}

static svms_status check_values(const struct field *field, const double *positions, size_t count,
                                double time, const double *values)
{
    const enum sign sign = field->key->sign;
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(values[i]))
            return field_refuse(field, "the formula gives %s at x = %.12g, t = %.12g",
                                isnan(values[i]) ? "NaN" : "infinity", positions[i], time);
        if (!sign_allows(sign, values[i]))
            return field_refuse(field, "it %s, but is %.6g at x = %.12g, t = %.12g",
                                sign_demand(sign), values[i], positions[i], time);
    }
    return SVMS_OK;
}

svms_status field_values(struct field *field, const double *positions, size_t count, double time,
                         double *values)
{
    const size_t distinct = field_varies_in_x(field) || count == 0 ? count : 1;
    if (distinct > 0 && !field->axes) {
        values[0] = field->number;
    } else if (field->form == FORM_FILE) {
        series_values(field->series, field_varies_in_x(field) ? positions : &time, distinct,
                      values);
    } else {
        formula_values(field->formula, positions, distinct, time, values);
        SVMS_TRY(check_values(field, positions, distinct, time, values));
    }
    for (size_t i = distinct; i < count; i++)
        values[i] = values[0];
    return SVMS_OK;
}

struct interval field_bounds(struct field *field, struct interval x, struct interval t)
{
    if (!field->axes)
        return (struct interval){field->number, field->number};
    if (field->form == FORM_FILE)
        return series_bounds(field->series, field_varies_in_x(field) ? x : t);
    return formula_bounds(field->formula, x, t);
}

/* Appends those of the ascending places that are strictly inside the interval. */
static svms_status append_inside(const struct numbers *places, struct interval within,
                                 struct numbers *inside)
{
    for (size_t i = count_below(places->values, places->count, within.low);
         i < places->count && places->values[i] < within.high; i++)
        if (places->values[i] > within.low)
            SVMS_TRY(numbers_append(inside, places->values[i]));
    return SVMS_OK;
}

static const struct numbers *distinct_rows(const struct series *series)
{
    return series->knots.count > 0 ? &series->knots : &series->at;
}

svms_status field_partition(struct field *field, struct interval x, struct interval t,
                            struct smoothness *smoothness)
{
    smoothness_clear(smoothness);
    if (!field->axes)
        return SVMS_OK;
    if (field->form != FORM_FILE)
        return partition_formula(field->formula, x, t, smoothness);
    const bool in_x = field_varies_in_x(field);
    struct partition *partition = in_x ? &smoothness->x : &smoothness->t;
    SVMS_TRY(append_inside(&field->series->jumps, in_x ? x : t, &partition->corners));
    return append_inside(distinct_rows(field->series), in_x ? x : t, &partition->cuts);
}

bool field_unresolved_mean(const struct field *field, double from, double time, double step,
                           double *mean)
{
    if (field->form != FORM_FILE || !field_varies_in_t(field) || !(from < time))
        return false;
    const struct numbers *at = &field->series->at;
    const size_t row = count_below(at->values, at->count, time);
    if (row == 0 || row == at->count)
        return false;
    /* Rows one step apart, but for rounding, are resolved. */
    const double slack = 1e-9 * step + 16 * DBL_EPSILON * fabs(time);
    if (at->values[row] - at->values[row - 1] >= step - slack)
        return false;
    *mean = series_mean(field->series, from, time);
    return true;
}

size_t field_corners(const struct field *field, const double **positions)
{
    const struct numbers *corners = &field->corners;
    if (field->form == FORM_FILE && field_varies_in_x(field))
        corners = distinct_rows(field->series);
    *positions = corners->values;
    return corners->count;
}
