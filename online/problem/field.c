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
        corners = field->series->knots.count > 0 ? &field->series->knots : &field->series->at;
    *positions = corners->values;
    return corners->count;
}
