/* The datasets of the scores have the names of the printed columns. */
#include "online/output/comparison_file.h"

#include "online/output/result.h"

static svms_status write_profile(void *self, const struct reading *reading)
{
    struct comparison_file *file = self;
    const struct list values = reading->values;
    if (reading->member == file->methods->length)
        return slab_put(&file->references, 0, values.values, values.count);
    return slab_put(&file->solutions, reading->member, values.values, values.count);
}

svms_status comparison_file_create(struct comparison_file *file, const char *path,
                                   const struct comparison *comparison, struct observer *observer)
{
    struct archive *archive = &file->archive;
    const struct problem *problem = comparison->problem;
    struct array *axes[MOST_AXES] = {NULL}, *array = NULL;
    *observer = (struct observer){write_profile, file};
    SVMS_TRY(archive_create(archive, path, "svms comparison", comparison->context, problem));
    const struct schedule schedule = schedule_of(problem, NULL);
    SVMS_TRY(result_axes(archive, problem->nodes, schedule, &axes[2], &axes[1]));
    const uint64_t length = axes[1]->length * axes[2]->length;
    SVMS_TRY(archive_array(archive, "reference", "reference solution", ITEM_DOUBLE, axes, &array));
    SVMS_TRY(slab_create(&file->references, archive, array, length, 1));
    /* Not "method", which xarray's sel() takes for an option of its own. */
    SVMS_TRY(
        archive_axis(archive, "method_name", "method", ITEM_TEXT, comparison->count, &axes[0]));
    file->methods = axes[0];
    SVMS_TRY(archive_array(archive, "u", "solution", ITEM_DOUBLE, axes, &array));
    SVMS_TRY(result_write_times(archive, axes[1], schedule, READING_PROFILE));
    return slab_create(&file->solutions, archive, array, length, comparison->count);
}

struct score_columns {
    struct array *order, *status, *message, *figures[FIGURE_COUNT];
};

static svms_status add_columns(struct archive *archive, struct array *methods,
                               struct score_columns *columns)
{
    struct array *const axes[MOST_AXES] = {methods};
    for (int i = 0; i < FIGURE_COUNT; i++)
        SVMS_TRY(archive_array(archive, figure_names[i].name, figure_names[i].meaning, ITEM_DOUBLE,
                               axes, &columns->figures[i]));
    SVMS_TRY(archive_array(archive, "order", "order in time", ITEM_INTEGER, axes, &columns->order));
    SVMS_TRY(archive_array(archive, "status", "0 if solved", ITEM_INTEGER, axes, &columns->status));
    return archive_array(archive, "message", "why it failed", ITEM_TEXT, axes, &columns->message);
}

static svms_status store_scores(const struct score *scores, const struct reference *reference,
                                struct archive *archive, struct array *methods)
{
    struct score_columns columns;
    SVMS_TRY(add_columns(archive, methods, &columns));
    for (uint64_t row = 0; row < methods->length; row++) {
        const struct score *score = &scores[row];
        const char *message = score->message;
        SVMS_TRY(archive_write_texts(archive, methods, row, &score->method, 1));
        SVMS_TRY(archive_write_texts(archive, columns.message, row, &message, 1));
        SVMS_TRY(archive_write(archive, columns.order, row, &(const int64_t){score->order}, 1));
        SVMS_TRY(archive_write(archive, columns.status, row, &(const int64_t){score->status}, 1));
        for (int i = 0; i < FIGURE_COUNT; i++)
            SVMS_TRY(archive_write(archive, columns.figures[i], row, &score->figures[i], 1));
    }
    SVMS_TRY(archive_set_text(archive, "reference", reference_names[reference->kind]));
    SVMS_TRY(archive_set_text(archive, "reference_description", reference->description));
    return archive_set_double(archive, "reference_uncertainty", reference->uncertainty);
}

svms_status comparison_file_commit(struct comparison_file *file,
                                   const struct comparison *comparison)
{
    for (size_t i = 0; i < comparison->count; i++)
        if (comparison->scores[i].status != SVMS_OK)
            SVMS_TRY(slab_blank(&file->solutions, i));
    SVMS_TRY(slab_flush(&file->references));
    SVMS_TRY(slab_flush(&file->solutions));
    SVMS_TRY(
        store_scores(comparison->scores, &comparison->reference, &file->archive, file->methods));
    return archive_commit(&file->archive);
}

void comparison_file_close(struct comparison_file *file)
{
    slab_destroy(&file->solutions);
    slab_destroy(&file->references);
    archive_close(&file->archive);
}
