/* Curves differ in length, so their points lie along one axis, curve after curve. */
#include "online/output/fit_file.h"

#include "common/memory.h"
#include "online/output/overwrite.h"
#include "online/problem/relocation.h"

#include <stdlib.h>
#include <string.h>

struct fit_writer {
    struct archive *archive;
    const struct fit *fit;
    struct array *axes[MOST_AXES]; /* of the next arrays */
    double *numbers;               /* room for any array */
    int64_t *integers;             /* likewise */
};

static size_t count_items(const struct fit_writer *writer)
{
    return writer->axes[0]->length * (writer->axes[1] ? writer->axes[1]->length : 1);
}

static svms_status put(struct fit_writer *writer, const char *name, const char *meaning,
                       enum item item, const void *items)
{
    struct array *array = NULL;
    SVMS_TRY(archive_array(writer->archive, name, meaning, item, writer->axes, &array));
    return archive_write(writer->archive, array, 0, items, count_items(writer));
}

/* One member of each struct of an array. */
static svms_status put_strided(struct fit_writer *writer, const char *name, const char *meaning,
                               const double *first, size_t stride)
{
    for (size_t i = 0; i < count_items(writer); i++)
        writer->numbers[i] = first[i * (stride / sizeof *first)];
    return put(writer, name, meaning, ITEM_DOUBLE, writer->numbers);
}
#define put_members(writer, name, meaning, items, member)                                          \
    put_strided((writer), (name), (meaning), &(items)->member, sizeof *(items))

/* An axis that counts from 0. */
static svms_status put_counter(struct fit_writer *writer, const char *name, const char *meaning,
                               size_t count, struct array **axis)
{
    SVMS_TRY(archive_axis(writer->archive, name, meaning, ITEM_INTEGER, count, axis));
    for (size_t i = 0; i < count; i++)
        writer->integers[i] = (int64_t)i;
    return archive_write(writer->archive, *axis, 0, writer->integers, count);
}

static svms_status put_text(const struct fit_writer *writer, const struct array *array,
                            size_t index, const char *text)
{
    return archive_write_texts(writer->archive, array, index, &text, 1);
}

static svms_status put_parameter_axis(struct fit_writer *writer, const char *name,
                                      struct array **axis)
{
    const struct fit_parameters *parameters = &writer->fit->objective.parameters;
    SVMS_TRY(archive_axis(writer->archive, name, "fitted parameter", ITEM_TEXT, parameters->count,
                          axis));
    for (size_t j = 0; j < parameters->count; j++)
        SVMS_TRY(put_text(writer, *axis, j, parameters->items[j].name));
    return SVMS_OK;
}

static svms_status put_parameters(struct fit_writer *writer)
{
    const struct fit_parameter *given = writer->fit->objective.parameters.items;
    const struct fitted_parameter *found = writer->fit->result.parameters;
    SVMS_TRY(put_parameter_axis(writer, "parameter", &writer->axes[0]));
    SVMS_TRY(put_members(writer, "estimate", "estimate", found, estimate));
    SVMS_TRY(put_members(writer, "standard_error", "standard error", found, standard_error));
    SVMS_TRY(put_members(writer, "low", "lower 95% limit", found, low));
    SVMS_TRY(put_members(writer, "high", "upper 95% limit", found, high));
    SVMS_TRY(
        put_members(writer, "solver_shift", "effect of the solver's error", found, solver_shift));
    SVMS_TRY(put_members(writer, "initial", "value in the problem", given, start));
    SVMS_TRY(put_members(writer, "lower_bound", "lower bound", given, bounds.low));
    SVMS_TRY(put_members(writer, "upper_bound", "upper bound", given, bounds.high));
    for (size_t j = 0; j < count_items(writer); j++)
        writer->integers[j] = found[j].at_bound;
    SVMS_TRY(put(writer, "at_bound", "-1 if held from below, 1 from above", ITEM_INTEGER,
                 writer->integers));
    SVMS_TRY(put_parameter_axis(writer, "other_parameter", &writer->axes[1]));
    return put(writer, "correlation", "correlation of the estimates", ITEM_DOUBLE,
               writer->fit->result.correlations);
}

static svms_status put_curves(struct fit_writer *writer)
{
    const struct curves *curves = &writer->fit->objective.curves;
    const struct fit_result *result = &writer->fit->result;
    struct array *along = NULL;
    writer->axes[1] = NULL;
    SVMS_TRY(archive_axis(writer->archive, "curve", "measured curve", ITEM_TEXT, curves->count,
                          &writer->axes[0]));
    SVMS_TRY(archive_array(writer->archive, "curve_axis", "what varies along it", ITEM_TEXT,
                           writer->axes, &along));
    for (size_t c = 0; c < curves->count; c++) {
        const unsigned axes = curves->items[c].axes;
        SVMS_TRY(put_text(writer, writer->axes[0], c, curves->items[c].name));
        SVMS_TRY(put_text(writer, along, c, axes == (AXIS_X | AXIS_T) ? "both" : axis_name(axes)));
    }
    SVMS_TRY(put_members(writer, "curve_rmse", "root mean square residual", result->scores, rmse));
    SVMS_TRY(put_members(writer, "curve_autocorrelation", "correlation of neighbouring residuals",
                         result->scores, autocorrelation));
    SVMS_TRY(
        put_counter(writer, "line_point", "point of a fitted line", LINE_POINTS, &writer->axes[1]));
    SVMS_TRY(put_members(writer, "line_t", "time", result->lines.points, t));
    SVMS_TRY(put_members(writer, "line_x", "position", result->lines.points, x));
    return put_members(writer, "line", "fitted model", result->lines.points, value);
}

static svms_status put_points(struct fit_writer *writer)
{
    const struct curves *curves = &writer->fit->objective.curves;
    const double *model = writer->fit->result.model;
    writer->axes[1] = NULL;
    SVMS_TRY(put_counter(writer, "point", "measured point", curves->point_count, &writer->axes[0]));
    for (size_t c = 0; c < curves->count; c++)
        for (size_t i = 0; i < curves->items[c].count; i++)
            writer->integers[curves->items[c].first + i] = (int64_t)c;
    SVMS_TRY(put(writer, "point_curve", "index of its curve", ITEM_INTEGER, writer->integers));
    SVMS_TRY(put_members(writer, "t", "time", curves->points, t));
    SVMS_TRY(put_members(writer, "x", "position", curves->points, x));
    SVMS_TRY(put_members(writer, "measured", "measured value", curves->points, value));
    SVMS_TRY(
        put_members(writer, "sigma", "what its residual is divided by", curves->points, sigma));
    SVMS_TRY(put(writer, "fitted", "fitted model", ITEM_DOUBLE, model));
    for (size_t i = 0; i < curves->point_count; i++)
        writer->numbers[i] = curves->points[i].value - model[i];
    return put(writer, "residual", "measured less fitted", ITEM_DOUBLE, writer->numbers);
}

static svms_status put_starts(struct fit_writer *writer)
{
    const struct start_search *search = &writer->fit->search;
    SVMS_TRY(put_counter(writer, "start", "start of a descent", search->count, &writer->axes[0]));
    return put_members(writer, "start_ssr", "sum of squares at its end", search->starts, ssr);
}

static svms_status put_attributes(const struct archive *archive, const struct fit *fit)
{
    const struct fit_result *result = &fit->result;
    SVMS_TRY(archive_set_double(archive, "ssr", result->ssr));
    SVMS_TRY(archive_set_double(archive, "rmse", result->rmse));
    SVMS_TRY(archive_set_double(archive, "aic", result->aic));
    SVMS_TRY(archive_set_text(archive, "stop", fit_stop_words(result->stop).name));
    SVMS_TRY(archive_set_integer(archive, "starts", (int64_t)fit->search.count));
    SVMS_TRY(archive_set_integer(archive, "starts_agreed", (int64_t)result->agreed));
    SVMS_TRY(archive_set_integer(archive, "solves", (int64_t)result->solves));
    SVMS_TRY(archive_set_integer(archive, "gaps", (int64_t)fit->objective.curves.gaps));
    SVMS_TRY(
        archive_set_integer(archive, "points_outside", (int64_t)fit->objective.curves.outside));
    SVMS_TRY(archive_set_double(archive, "tolerance", result->tolerance));
    SVMS_TRY(archive_set_double(archive, "error_estimate", accuracy_error(&result->accuracy)));
    SVMS_TRY(archive_set_double(archive, "error_range", result->accuracy.estimate.range));
    return archive_set_text(archive, "warnings", result->warnings.text);
}

static svms_status put_all(struct fit_writer *writer, const char *path)
{
    const struct fit *fit = writer->fit;
    SVMS_TRY(
        archive_create(writer->archive, path, "svms fit", fit->objective.context, fit->problem));
    SVMS_TRY(put_attributes(writer->archive, fit));
    SVMS_TRY(put_parameters(writer));
    SVMS_TRY(put_curves(writer));
    SVMS_TRY(put_points(writer));
    SVMS_TRY(put_starts(writer));
    return archive_commit(writer->archive);
}

svms_status fit_file_write(struct archive *archive, const char *path, const struct fit *fit)
{
    const size_t room =
        fit->objective.curves.point_count + fit->result.lines.point_count + fit->search.count;
    struct fit_writer writer = {archive, fit, .numbers = svms_allocate(room, sizeof(double)),
                                .integers = svms_allocate(room, sizeof(int64_t))};
    const svms_status status =
        writer.numbers && writer.integers ? put_all(&writer, path) : SVMS_ERROR_MEMORY;
    free(writer.numbers);
    free(writer.integers);
    return status;
}

svms_status fit_save_problem(const struct fit *fit, const char *path)
{
    struct svms_safe_file file = {0};
    char *text = NULL;
    SVMS_TRY(problem_text_for(fit->problem, path, &text));
    svms_status status = svms_safe_file_begin(&file, path);
    if (status == SVMS_OK)
        status = write_at(&file, 0, text, strlen(text));
    if (status == SVMS_OK)
        status = svms_safe_file_commit(&file);
    svms_safe_file_discard(&file);
    free(text);
    return status;
}

static svms_status check_output(const struct fit *fit, const char *path)
{
    if (!path)
        return SVMS_OK;
    SVMS_TRY(check_spares_problem(path, fit->problem));
    for (size_t i = 0; i < fit->objective.curves.section_count; i++)
        SVMS_TRY(check_spares(path, fit->objective.curves.files[i].text));
    struct svms_safe_file file;
    SVMS_TRY(svms_safe_file_begin(&file, path));
    svms_safe_file_discard(&file);
    return SVMS_OK;
}

svms_status fit_check_outputs(const struct fit *fit, const char *path, const char *saved_problem)
{
    if (path && saved_problem && svms_same_file(path, saved_problem))
        return svms_fail(SVMS_ERROR_ARGUMENT, "the fit and the fitted problem cannot both go to %s",
                         path);
    SVMS_TRY(check_output(fit, path));
    return check_output(fit, saved_problem);
}
