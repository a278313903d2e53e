/* A point needs its value, and its sigma if there are any; a row that lacks either is a gap. */
#include "online/problem/measured.h"

#include "common/memory.h"
#include "online/text/text.h"

#include <stdlib.h>
#include <string.h>

static svms_status take(struct numbers *to, const struct numbers *from, size_t row)
{
    return from->count > 0 ? numbers_append(to, from->values[row]) : SVMS_OK;
}

static svms_status add_point(struct measured_curve *curve, const struct data_rows *rows,
                             const struct numbers *values, size_t row)
{
    const double sigma = rows->sigmas.count > 0 ? rows->sigmas.values[row] : 1;
    if (isnan(values->values[row]) || isnan(sigma)) {
        curve->gaps++;
        return SVMS_OK;
    }
    if (sigma <= 0)
        return refuse("sigma must be positive, but is %.15g", sigma);
    curve->count++;
    SVMS_TRY(take(&curve->x, &rows->x, row));
    SVMS_TRY(take(&curve->t, &rows->t, row));
    SVMS_TRY(take(&curve->sigmas, &rows->sigmas, row));
    return take(&curve->values, values, row);
}

static void release_curve(struct measured_curve *curve)
{
    free(curve->name.text);
    free(curve->x.values);
    free(curve->t.values);
    free(curve->values.values);
    free(curve->sigmas.values);
    *curve = (struct measured_curve){0};
}

static svms_status add_curve(struct measured *measured, const struct data_rows *rows,
                             const struct data_values *column)
{
    struct measured_curve *curve = &measured->curves[measured->curve_count++];
    SVMS_TRY(string_set(&curve->name, column->name.text));
    for (size_t i = 0; i < rows->count; i++)
        SVMS_TRY(data_rows_blame(rows, measured->path.text, i,
                                 add_point(curve, rows, &column->numbers, i)));
    if (curve->count == 0)
        release_curve(&measured->curves[--measured->curve_count]);
    if (column->suspect == 0 || measured->warning.length > 0)
        return SVMS_OK;
    return string_print(&measured->warning, CODE_WARNING, measured->path.text, column->suspect);
}

static svms_status fill(struct measured *measured, const char *path, struct data_rows *rows)
{
    SVMS_TRY(string_set(&measured->path, path));
    measured->axes = (rows->x.count ? AXIS_X : 0) | (rows->t.count ? AXIS_T : 0);
    measured->stamps = rows->stamps;
    measured->curves = svms_allocate(rows->column_count + 1, sizeof *measured->curves);
    if (!measured->curves)
        return SVMS_ERROR_MEMORY;
    data_values_clear_codes(&(struct data_values){.numbers = rows->sigmas});
    for (size_t i = 0; i < rows->column_count; i++)
        SVMS_TRY(add_curve(measured, rows, &rows->columns[i]));
    return measured->curve_count > 0 ? SVMS_OK : refuse("%s has no measured values", path);
}

/* From rows that were gathered with this status. It releases them. */
static svms_status create(svms_status status, const char *path, struct data_rows *rows,
                          struct measured **measured)
{
    *measured = status == SVMS_OK ? svms_allocate(1, sizeof **measured) : NULL;
    if (status == SVMS_OK)
        status = *measured ? fill(*measured, path, rows) : SVMS_ERROR_MEMORY;
    data_rows_release(rows);
    if (status != SVMS_OK) {
        measured_destroy(*measured);
        *measured = NULL;
    }
    return status;
}

static svms_status read_rows(const char *folder, const struct file_spec *spec,
                             struct file_spec *sigma, const struct measured_request *request,
                             struct data_rows *rows)
{
    struct column_request columns = {.axes = request->axes,
                                     .unnamed_axis = request->unnamed_axis,
                                     .both_at_once = true,
                                     .values = request->all_columns ? ALL_VALUES : ONE_VALUE,
                                     .sigma = request->sigma,
                                     .order = request->order};
    if (request->sigma && file_spec_is(request->sigma) && strchr(request->sigma, '[')) {
        SVMS_TRY(file_spec_parse(folder, request->sigma, sigma));
        if (strcmp(sigma->path.text, spec->path.text) != 0)
            return refuse("the sigmas must be a column of %s, like the values", spec->path.text);
        columns.sigma = sigma->columns.text;
    }
    return data_file_read(spec, &columns, rows);
}

svms_status measured_read(const char *folder, const char *text,
                          const struct measured_request *request, struct measured **measured)
{
    struct file_spec spec, sigma = {0};
    struct data_rows rows = {0};
    svms_status status = file_spec_parse(folder, text, &spec);
    if (status == SVMS_OK)
        status = read_rows(folder, &spec, &sigma, request, &rows);
    status = create(status, spec.path.text, &rows, measured);
    file_spec_release(&spec);
    file_spec_release(&sigma);
    return status;
}

svms_status measured_from_arrays(const struct data_arrays *arrays, struct measured **measured)
{
    struct data_rows rows;
    SVMS_TRY(create(data_rows_copy(arrays, &rows), arrays->name, &rows, measured));
    (*measured)->unnamed = arrays->unnamed;
    return SVMS_OK;
}

void measured_destroy(struct measured *measured)
{
    if (!measured)
        return;
    for (size_t i = 0; i < measured->curve_count; i++)
        release_curve(&measured->curves[i]);
    free(measured->curves);
    free(measured->path.text);
    free(measured->warning.text);
    free(measured);
}

static svms_status convert(struct measured *measured, const struct clock *clock)
{
    const enum stamp_kind kind = measured->stamps.kind;
    for (size_t i = 0; kind && i < measured->curve_count; i++) {
        struct numbers *t = &measured->curves[i].t;
        for (size_t row = 0; row < t->count; row++)
            t->values[row] = clock_time(clock, kind, t->values[row]);
    }
    measured->stamps = (struct stamps){0};
    if (!clock->assumes_zone || kind < STAMPS_LOCAL)
        return SVMS_OK;
    return string_print(&measured->warning, "%s" ZONE_WARNING, measured->warning.length ? "; " : "",
                        clock->names[STAMPS_LOCAL]);
}

svms_status measured_put_on_clock(struct measured *const *all, size_t count, struct clock *clock)
{
    for (size_t i = 0; i < count; i++)
        clock_add(clock, &all[i]->stamps, all[i]->path.text);
    SVMS_TRY(clock_settle(clock));
    for (size_t i = 0; i < count; i++)
        SVMS_TRY(convert(all[i], clock));
    return SVMS_OK;
}
