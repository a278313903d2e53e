/* The names and shapes of an archive's arrays. Its backend holds the numbers. */
#include "common/error.h"
#include "common/memory.h"
#include "online/output/archive_backend.h"
#include "online/problem/problem_data.h"

#include <stdlib.h>
#include <string.h>

static size_t item_size(enum item item)
{
    return item == ITEM_BYTE ? 1 : sizeof(double);
}

uint64_t array_row_size(const struct array *array)
{
    uint64_t size = item_size(array->item);
    for (int i = 1; i < array->rank; i++)
        size *= array->axes[i]->length;
    return size;
}

double array_bytes(const struct array *array)
{
    double bytes = (double)item_size(array->item);
    for (int i = 0; i < array->rank; i++)
        bytes *= (double)array->axes[i]->length;
    return bytes;
}

svms_status archive_set_text(const struct archive *archive, const char *name, const char *text)
{
    return archive->backend->set(archive, &(struct attribute){name, ITEM_TEXT, .text = text});
}

svms_status archive_set_integer(const struct archive *archive, const char *name, int64_t value)
{
    return archive->backend->set(archive,
                                 &(struct attribute){name, ITEM_INTEGER, .integer = value});
}

svms_status archive_set_double(const struct archive *archive, const char *name, double value)
{
    return archive->backend->set(archive, &(struct attribute){name, ITEM_DOUBLE, .number = value});
}

svms_status archive_create(struct archive *archive, const char *path, const char *file_type,
                           const struct context *context, const struct problem *problem)
{
    *archive = (struct archive){0};
    SVMS_TRY(path ? archive_begin_file(archive, path) : archive_begin_memory(archive));
    SVMS_TRY(archive_set_text(archive, "file_type", file_type));
    SVMS_TRY(archive_set_integer(archive, "format_version", ARCHIVE_FORMAT));
    SVMS_TRY(archive_set_text(archive, "generator", context->program));
    SVMS_TRY(archive_set_text(archive, "table_digest", context_table_digest(context)));
    const struct date_text origin = problem_time_origin(problem);
    if (*origin.text)
        SVMS_TRY(archive_set_text(archive, "time_origin", origin.text));
    char *text = NULL;
    SVMS_TRY(problem_text(problem, &text));
    const svms_status status = archive_set_text(archive, "problem", text);
    free(text);
    return status;
}

static svms_status append(struct archive *archive, const char *name, const char *meaning,
                          enum item item, struct array **array)
{
    const size_t size = strlen(name) + 1;
    *array = svms_allocate(1, sizeof **array + size);
    if (!*array)
        return SVMS_ERROR_MEMORY;
    **array =
        (struct array){.name = memcpy(*array + 1, name, size), .meaning = meaning, .item = item};
    struct array **last = &archive->arrays;
    while (*last)
        last = &(*last)->next;
    *last = *array;
    return SVMS_OK;
}

svms_status archive_axis(struct archive *archive, const char *name, const char *meaning,
                         enum item item, uint64_t length, struct array **axis)
{
    SVMS_TRY(append(archive, name, meaning, item, axis));
    (*axis)->rank = 1;
    (*axis)->axes[0] = *axis;
    (*axis)->length = (*axis)->filled = length;
    return archive->backend->place(archive, *axis);
}

svms_status archive_array(struct archive *archive, const char *name, const char *meaning,
                          enum item item, struct array *const axes[MOST_AXES], struct array **array)
{
    SVMS_TRY(append(archive, name, meaning, item, array));
    for (int i = 0; i < MOST_AXES; i++)
        if (axes[i])
            (*array)->axes[(*array)->rank++] = axes[i];
    return archive->backend->place(archive, *array);
}

svms_status archive_coordinates(struct archive *archive, const char *name, const char *meaning,
                                struct list values, struct array **axis)
{
    SVMS_TRY(archive_axis(archive, name, meaning, ITEM_DOUBLE, values.count, axis));
    return archive_write(archive, *axis, 0, values.values, values.count);
}

svms_status archive_write(const struct archive *archive, const struct array *array, uint64_t first,
                          const void *items, size_t count)
{
    const size_t size = item_size(array->item);
    return archive->backend->write(archive, array, first * size, items, count * size);
}

svms_status archive_read(const struct archive *archive, const struct array *array, uint64_t first,
                         void *items, size_t count)
{
    const size_t size = item_size(array->item);
    return archive->backend->read(archive, array, first * size, items, count * size);
}

svms_status archive_write_texts(const struct archive *archive, const struct array *array,
                                uint64_t first, const char *const *texts, size_t count)
{
    return archive->backend->write_texts(archive, array, first, texts, count);
}

svms_status archive_commit(struct archive *archive)
{
    return archive->backend->commit(archive);
}

void archive_close(struct archive *archive)
{
    if (archive->backend)
        archive->backend->close(archive);
    archive->backend = NULL;
    while (archive->arrays) {
        struct array *array = archive->arrays;
        archive->arrays = array->next;
        free(array);
    }
}
