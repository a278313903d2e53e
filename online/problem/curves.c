/* A file with columns of x and t gives the rows at `position` or at `time`, if one is given. If
 * not, it gives a curve for each x, or a profile for each t if those are fewer. */
#include "online/problem/curves.h"

#include "common/memory.h"
#include "online/problem/checks.h"
#include "online/text/number.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* With fewer points to a curve than this, a file's points count as scattered. */
enum { LEAST_MEAN_LENGTH = 3 };

struct curve_reader {
    struct curves *curves;
    struct problem *problem;
    size_t *sections;       /* [curves->section_count] */
    struct measured **data; /* likewise */
};

static struct field *fields_of(const struct problem *problem, size_t section)
{
    return problem->origin->settings.sections[section]->fields;
}

static double number_or(const struct field *field, double otherwise)
{
    return field->given ? field->number : otherwise;
}

struct placement curve_placement(const struct curve *curve, const struct problem *problem)
{
    const struct field *fields = fields_of(problem, curve->section);
    return (struct placement){
        number_or(&fields[MEASURED_POSITION], NAN),
        problem->steady ? problem->start : number_or(&fields[MEASURED_TIME], NAN),
        number_or(&fields[MEASURED_SCALE], 1), number_or(&fields[MEASURED_OFFSET], 0)};
}

struct point point_placed(struct point point, const struct placement *placement)
{
    point.x = isnan(placement->position) ? point.x : placement->position;
    point.t = isnan(placement->time) ? point.t : placement->time;
    return point;
}

void curves_place(struct curves *curves, const struct problem *problem)
{
    for (const struct curve *curve = curves->items; curve < curves->items + curves->count;
         curve++) {
        const struct placement placement = curve_placement(curve, problem);
        for (size_t i = curve->first; i < curve->first + curve->count; i++)
            curves->points[i] = point_placed(curves->points[i], &placement);
    }
}

/* ---- Files ---- */

static bool is_number(const struct field *field)
{
    return field->given && number_marks(field->text.text, field->text.length);
}

static void take_points(struct field *value, bool profile, struct measured **data)
{
    *data = value->points;
    value->points = NULL;
    if (!profile || !(*data)->unnamed)
        return;
    struct measured_curve *column = (*data)->curves;
    column->x = column->t;
    column->t = (struct numbers){0};
    (*data)->axes = AXIS_X;
}

static svms_status read_data(const struct curve_reader *reader, struct field *fields,
                             struct measured **data)
{
    const struct field *sigma = &fields[MEASURED_SIGMA];
    const char *text = fields[MEASURED_VALUE].text.text;
    const bool profile = fields[MEASURED_TIME].given || reader->problem->steady;
    if (fields[MEASURED_VALUE].points) {
        take_points(&fields[MEASURED_VALUE], profile, data);
        return SVMS_OK;
    }
    const struct measured_request request = {
        .axes = BOTH_AXES,
        .unnamed_axis = profile ? AXIS_X : AXIS_T,
        .sigma = sigma->given && !is_number(sigma) ? sigma->text.text : NULL};
    return problem_read_measured(reader->problem, text, &request, data);
}

static svms_status check_axes(const struct problem *problem, const struct field *fields,
                              const struct measured *data)
{
    const struct field *position = &fields[MEASURED_POSITION], *time = &fields[MEASURED_TIME];
    if (problem->steady && (data->axes != AXIS_X || position->given || time->given))
        return field_refuse(&fields[MEASURED_VALUE], "time.end is steady, so the points must be a "
                                                     "profile in x, with no position and no time");
    if (problem->steady)
        return SVMS_OK;
    SVMS_TRY(refuse_both(position, time));
    if (data->axes == AXIS_T)
        return require(position, ", and the points are a curve in t");
    return data->axes == AXIS_X ? require(time, ", and the points are a profile in x") : SVMS_OK;
}

/* ---- What is measured ---- */

static svms_status find_component(const struct problem *problem, const struct field *field,
                                  size_t *index)
{
    const struct string *text = &field->text;
    for (*index = 0; *index < problem->component_count; ++*index)
        if (!field->given ||
            name_matches(text->text, text->length, problem->components[*index].dataset))
            return SVMS_OK;
    for (*index = 0; *index < problem->component_count; ++*index)
        if (name_matches(text->text, text->length, problem->components[*index].name))
            return SVMS_OK;
    svms_set_message("no species or zone is called '%s'; the problem has", text->text);
    for (size_t i = 0; i < problem->component_count; i++)
        svms_set_message("%s%s %s", svms_last_error(), i ? "," : "",
                         problem->components[i].dataset);
    return field_blame(field, SVMS_ERROR_ARGUMENT);
}

static svms_status describe_curve(struct curve *curve, const struct problem *problem,
                                  size_t section)
{
    const struct field *fields = fields_of(problem, section),
                       *kind = &fields[MEASURED_CONCENTRATION];
    const char *name = problem->origin->settings.sections[section]->name;
    *curve = (struct curve){.section = section,
                            .flux = number_or(kind, problem->flux_concentration) == 1};
    snprintf(curve->name, sizeof curve->name, "%s", *name ? name : "measured");
    SVMS_TRY(find_component(problem, &fields[MEASURED_COMPONENT], &curve->component));
    if (kind->number == 1 && curve->component >= problem->species_count)
        return field_refuse(kind, "a storage zone has no flux concentration");
    return SVMS_OK;
}

static svms_status read_sigma(const struct field *field, const struct measured_curve *column,
                              double *sigma)
{
    *sigma = 1;
    if (!is_number(field))
        return !field->given || column->sigmas.count
                   ? SVMS_OK
                   : refuse("with arrays, it must be a number or an array");
    SVMS_TRY(number_read(field->text.text, field->text.length, sigma));
    return *sigma > 0 ? SVMS_OK : refuse("it must be positive, but is %.15g", *sigma);
}

/* ---- Points ---- */

static bool is_at(double coordinate, double wanted)
{
    return isnan(coordinate) || isnan(wanted) || fabs(coordinate - wanted) <= 1e-9 * fabs(wanted);
}

static svms_status add_point(struct curves *curves, const struct problem *problem,
                             const struct field *fields, struct point point)
{
    const struct field *position = &fields[MEASURED_POSITION], *time = &fields[MEASURED_TIME];
    SVMS_TRY(
        keep_in_domain(problem, position->given ? position : &fields[MEASURED_VALUE], &point.x, 1));
    const svms_status status = keep_in_run(problem, time, &point.t, 1);
    if (status == SVMS_OK)
        curves->points[curves->point_count++] = point;
    curves->outside += status != SVMS_OK;
    return time->given ? status : SVMS_OK;
}

static svms_status add_points(struct curves *curves, const struct problem *problem,
                              const struct curve *curve, const struct measured_curve *column)
{
    const struct field *fields = fields_of(problem, curve->section);
    const struct placement placement = curve_placement(curve, problem);
    double sigma = 1;
    SVMS_TRY(
        field_blame(&fields[MEASURED_SIGMA], read_sigma(&fields[MEASURED_SIGMA], column, &sigma)));
    for (size_t i = 0; i < column->count; i++) {
        const struct point point = {column->x.count ? column->x.values[i] : NAN,
                                    column->t.count ? column->t.values[i] : NAN,
                                    column->values.values[i],
                                    column->sigmas.count ? column->sigmas.values[i] : sigma};
        if (is_at(point.x, placement.position) && is_at(point.t, placement.time))
            SVMS_TRY(add_point(curves, problem, fields, point_placed(point, &placement)));
    }
    curves->gaps += column->gaps;
    return SVMS_OK;
}

static int compare_numbers(double a, double b)
{
    return (a > b) - (a < b);
}

/* Repeated points get an order that has nothing to do with their values' size, which would pass
 * for a correlation of their residuals. */
static int compare_repeats(const struct point *a, const struct point *b)
{
    const uint64_t of_a = hash_numbers(HASH_START, &a->value, 1) << 8,
                   of_b = hash_numbers(HASH_START, &b->value, 1) << 8;
    return (of_a > of_b) - (of_a < of_b);
}

static int by_x_then_t(const void *first, const void *second)
{
    const struct point *a = first, *b = second;
    const int order = a->x != b->x ? compare_numbers(a->x, b->x) : compare_numbers(a->t, b->t);
    return order ? order : compare_repeats(a, b);
}

static int by_t_then_x(const void *first, const void *second)
{
    const struct point *a = first, *b = second;
    return a->t != b->t ? compare_numbers(a->t, b->t) : by_x_then_t(a, b);
}

/* Whether the two belong to one curve along these axes. */
static bool share_curve(const struct point *a, const struct point *b, unsigned axes)
{
    return (axes & AXIS_X || a->x == b->x) && (axes & AXIS_T || a->t == b->t);
}

/* Sorts them into curves along an axis, and counts those. */
static size_t sort_along(struct point *points, size_t count, unsigned axis)
{
    qsort(points, count, sizeof *points, axis == AXIS_T ? by_x_then_t : by_t_then_x);
    size_t curves = 1;
    for (size_t i = 1; i < count; i++)
        curves += !share_curve(&points[i - 1], &points[i], axis);
    return curves;
}

/* Divides the points from `first` on among curves like `model`. */
static svms_status add_curves(struct curves *curves, const struct curve *model, size_t first)
{
    struct point *points = curves->points;
    const size_t count = curves->point_count - first;
    const size_t profiles = sort_along(points + first, count, AXIS_X);
    unsigned axes = profiles < sort_along(points + first, count, AXIS_T) ? AXIS_X : AXIS_T;
    size_t parts = sort_along(points + first, count, axes);
    if (parts > 1 && count < LEAST_MEAN_LENGTH * parts) {
        axes = BOTH_AXES;
        parts = 1;
    }
    struct curve *items = reallocarray(curves->items, curves->count + parts, sizeof *items);
    if (!items)
        return svms_fail(SVMS_ERROR_MEMORY, "out of memory while reading measured points");
    curves->items = items;
    while (first < curves->point_count) {
        struct curve *curve = &items[curves->count++];
        *curve = *model;
        curve->axes = axes;
        curve->first = first;
        for (; first < curves->point_count &&
               share_curve(&points[curve->first], &points[first], axes);
             first++)
            curve->count++;
        if (parts > 1)
            snprintf(curve->name, sizeof curve->name, "%.60s at %s = %.9g", model->name,
                     axes == AXIS_T ? "x" : "t",
                     axes == AXIS_T ? points[curve->first].x : points[curve->first].t);
    }
    return SVMS_OK;
}

/* ---- Sections ---- */

static double range_of(const struct point *points, size_t count)
{
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        least = fmin(least, points[i].value);
        most = fmax(most, points[i].value);
    }
    return most > least ? most - least : most != 0 ? fabs(most) : 1;
}

static svms_status note_file(const struct curve_reader *reader, size_t index, size_t outside)
{
    const struct measured *data = reader->data[index];
    const struct field *value =
        &fields_of(reader->problem, reader->sections[index])[MEASURED_VALUE];
    struct string *warning = &reader->curves->warnings[index];
    SVMS_TRY(string_set(&reader->curves->files[index], data->path.text));
    if (data->warning.length == 0 && outside == 0)
        return SVMS_OK;
    SVMS_TRY(string_print(warning, "%s: %s: ", value->place.text, value->name));
    if (data->warning.length > 0)
        SVMS_TRY(string_print(warning, "%s%s", data->warning.text, outside ? "; " : ""));
    if (outside == 0)
        return SVMS_OK;
    return string_print(
        warning, "the fit leaves out %zu point%s outside the run, which goes from %.12g to %.12g",
        outside, plural(outside), reader->problem->start, reader->problem->end);
}

static svms_status add_section(const struct curve_reader *reader, size_t index)
{
    struct curves *curves = reader->curves;
    const struct problem *problem = reader->problem;
    const struct measured *data = reader->data[index];
    const struct field *fields = fields_of(problem, reader->sections[index]);
    const size_t first = curves->point_count, outside = curves->outside;
    struct curve model;
    SVMS_TRY(check_axes(problem, fields, data));
    SVMS_TRY(describe_curve(&model, problem, reader->sections[index]));
    SVMS_TRY(add_points(curves, problem, &model, data->curves));
    if (curves->point_count == first && curves->outside == outside)
        return field_refuse(
            &fields[fields[MEASURED_TIME].given ? MEASURED_TIME : MEASURED_POSITION],
            "%s has columns of x and t, and no row there", data->path.text);
    if (curves->point_count == first)
        return field_refuse(&fields[MEASURED_VALUE],
                            "all of its points are outside the run, which goes from %.12g to %.12g",
                            problem->start, problem->end);
    model.range = range_of(curves->points + first, curves->point_count - first);
    SVMS_TRY(add_curves(curves, &model, first));
    return note_file(reader, index, curves->outside - outside);
}

static svms_status read_sections(const struct curve_reader *reader)
{
    struct curves *curves = reader->curves;
    const struct settings *settings = &reader->problem->origin->settings;
    size_t points = 0;
    for (size_t i = 0; i < settings->section_count; i++) {
        if (settings->sections[i]->kind != &section_kinds[SECTION_MEASURED])
            continue;
        struct field *fields = settings->sections[i]->fields;
        struct measured **data = &reader->data[curves->section_count];
        reader->sections[curves->section_count++] = i;
        SVMS_TRY(field_blame(&fields[MEASURED_VALUE], read_data(reader, fields, data)));
        points += (*data)->curves->count;
    }
    if (curves->section_count == 0)
        return refuse("%s: there is nothing to fit to: add [measured], with 'value = FILE.csv' and "
                      "'position = ...'",
                      settings->path.text);
    const svms_status status =
        problem_share_clock(reader->problem, reader->data, curves->section_count);
    if (status != SVMS_OK)
        return svms_fail(status, "%s: %s", settings->path.text, svms_last_error());
    curves->points = svms_allocate(points, sizeof *curves->points);
    if (!curves->points)
        return SVMS_ERROR_MEMORY;
    for (size_t i = 0; i < curves->section_count; i++)
        SVMS_TRY(add_section(reader, i));
    return SVMS_OK;
}

svms_status curves_read(struct curves *curves, struct problem *problem)
{
    const size_t most = problem->origin->settings.section_count + 1;
    const struct curve_reader reader = {
        curves, problem, svms_allocate(most, sizeof(size_t)),
        (struct measured **)svms_allocate(most, sizeof(struct measured *))};
    curves->files = svms_allocate(most, sizeof *curves->files);
    curves->warnings = svms_allocate(most, sizeof *curves->warnings);
    const svms_status status = reader.sections && reader.data && curves->files && curves->warnings
                                   ? read_sections(&reader)
                                   : SVMS_ERROR_MEMORY;
    for (size_t i = 0; reader.data && i < most; i++)
        measured_destroy(reader.data[i]);
    free((void *)reader.data);
    free(reader.sections);
    return status;
}

void curves_release(struct curves *curves)
{
    for (size_t i = 0; i < curves->section_count; i++) {
        free(curves->files[i].text);
        free(curves->warnings[i].text);
    }
    free(curves->files);
    free(curves->warnings);
    free(curves->items);
    free(curves->points);
}

svms_status curves_resample(struct curves *even, const struct curves *curves, size_t count)
{
    *even = (struct curves){.items = svms_allocate(curves->count, sizeof *even->items),
                            .points = svms_allocate(curves->count * count, sizeof *even->points)};
    if (!even->items || !even->points)
        return SVMS_ERROR_MEMORY;
    for (; even->count < curves->count; even->count++) {
        struct curve *curve = &even->items[even->count];
        *curve = curves->items[even->count];
        const struct point *from = &curves->points[curve->first];
        const struct point *to = curve->axes == BOTH_AXES ? from : from + curve->count - 1;
        curve->first = even->point_count;
        curve->count = count;
        for (size_t i = 0; i < count; i++) {
            const double share = (double)i / (double)(count - 1);
            even->points[even->point_count++] =
                (struct point){fmin(from->x + share * (to->x - from->x), to->x),
                               fmin(from->t + share * (to->t - from->t), to->t), NAN, 1};
        }
    }
    return SVMS_OK;
}
