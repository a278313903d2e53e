/* Evaluating a field. Numbers and the rows of files were checked when they were read; formulas are
 * checked here, at every point. */
#include "online/problem/field.h"

#include "common/memory.h"
#include "online/problem/settings.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* Into how many parts samples cut each axis of a formula. */
enum { PARTS_OF_ONE_AXIS = 512, PARTS_OF_TWO_AXES = 64 };

bool field_varies_in_x(const struct field *field)
{
    return field->axes & AXIS_X;
}

bool field_varies_in_t(const struct field *field)
{
    return field->axes & AXIS_T;
}

bool field_is_tabulated(const struct field *field)
{
    return field->form == FORM_FILE;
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
            return field_refuse(field, "the %s gives %s at x = %.12g, t = %.12g",
                                field->form == FORM_FUNCTION ? "function" : "formula",
                                isnan(values[i]) ? "NaN" : "infinity", positions[i], time);
        if (!sign_allows(sign, values[i]))
            return field_refuse(field, "it %s, but is %.6g at x = %.12g, t = %.12g",
                                sign_demand(sign), values[i], positions[i], time);
    }
    return SVMS_OK;
}

/* Of a formula or a function, unchecked. After a failure the values are NaN. */
static svms_status compute(struct field *field, const double *positions, size_t count, double time,
                           double *values)
{
    svms_status status = SVMS_OK;
    if (field->form != FORM_FUNCTION)
        formula_values(field->formula, positions, count, time, values);
    else if (count > 0)
        status = function_along(&field->function, AXIS_X, positions, count, time, values);
    for (size_t i = 0; status != SVMS_OK && i < count; i++)
        values[i] = NAN;
    return status;
}

double field_value_at(struct field *field, double x, double time)
{
    if (field->form != FORM_FUNCTION)
        return formula_value(field->formula, x, time);
    double value = 0;
    (void)compute(field, &x, 1, time, &value);
    return value;
}

svms_status field_switches(struct field *field, struct search *search, struct numbers *found)
{
    return field_blame(field, field->form == FORM_FUNCTION
                                  ? function_switches(&field->function, search, found)
                                  : switches_find(field->formula, search, found));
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
        SVMS_TRY(compute(field, positions, distinct, time, values));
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
    if (field->form == FORM_FUNCTION) /* samples bound nothing */
        return (struct interval){field->key->sign == ANY_SIGN ? -INFINITY : 0, INFINITY};
    return formula_bounds(field->formula, x, t);
}

double field_unchecked_value(struct field *field, double x, double time)
{
    double value = field->number;
    if (field->axes && field->form == FORM_FILE)
        series_values(field->series, field_varies_in_x(field) ? &x : &time, 1, &value);
    else if (field->axes)
        value = field_value_at(field, x, time);
    return value;
}

static struct interval sample_formula(struct field *field, struct interval x, struct interval t)
{
    const int parts = field->axes == BOTH_AXES ? PARTS_OF_TWO_AXES : PARTS_OF_ONE_AXIS;
    const int x_parts = field_varies_in_x(field) ? parts : 0,
              t_parts = field_varies_in_t(field) ? parts : 0;
    double positions[PARTS_OF_ONE_AXIS + 1], values[PARTS_OF_ONE_AXIS + 1];
    for (int i = 0; i <= x_parts; i++)
        positions[i] = x.low + (x.high - x.low) * i / parts;
    struct interval range = {INFINITY, -INFINITY};
    for (int k = 0; k <= t_parts; k++) {
        (void)compute(field, positions, (size_t)x_parts + 1, t.low + (t.high - t.low) * k / parts,
                      values);
        for (int i = 0; i <= x_parts; i++)
            if (isfinite(values[i]))
                range = (struct interval){fmin(range.low, values[i]), fmax(range.high, values[i])};
    }
    return range;
}

static bool same_interval(struct interval a, struct interval b)
{
    return a.low == b.low && a.high == b.high;
}

struct interval field_sampled_range(struct field *field, struct interval x, struct interval t)
{
    if (!field->axes || field->form == FORM_FILE)
        return field_bounds(field, x, t);
    if (field->sampled.revision != field->revision || !same_interval(field->sampled.x, x) ||
        !same_interval(field->sampled.t, t)) {
        field->sampled.revision = field->revision;
        field->sampled.x = x;
        field->sampled.t = t;
        field->sampled.range = sample_formula(field, x, t);
    }
    return field->sampled.range;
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
    if (field->form == FORM_FUNCTION)
        return function_partition(&field->function, x, t, smoothness);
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

bool field_separates(const struct field *field)
{
    return field->axes == BOTH_AXES && field->form == FORM_FORMULA &&
           program_separates(formula_program(field->formula));
}

/* The factor borrows all but its formula. */
svms_status field_factor(const struct field *field, unsigned axis, struct field **factor)
{
    *factor = svms_allocate(1, sizeof **factor);
    if (!*factor)
        return SVMS_ERROR_MEMORY;
    **factor = *field;
    (*factor)->axes = axis;
    (*factor)->sampled.revision = 0;
    return formula_factor(field->formula, axis, &(*factor)->formula);
}

void field_factor_destroy(struct field *factor)
{
    if (factor)
        formula_destroy(factor->formula);
    free(factor);
}

size_t field_corners(const struct field *field, const double **positions)
{
    const struct numbers *corners = &field->corners;
    if (field->form == FORM_FILE && field_varies_in_x(field))
        corners = distinct_rows(field->series);
    *positions = corners->values;
    return corners->count;
}
