/* An archive in plain memory. */
#include "common/error.h"
#include "common/memory.h"
#include "online/output/archive_backend.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Linux grants more memory than it has, and kills the process that then uses it. */
static svms_status place_array(const struct archive *archive, struct array *array)
{
    double total = 0;
    for (const struct array *each = archive->arrays; each; each = each->next)
        total += array_bytes(each);
    if (total < (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE))
        array->memory = calloc((size_t)array_bytes(array) + 1, 1);
    if (!array->memory)
        return svms_fail(SVMS_ERROR_MEMORY,
                         "the result does not fit in memory (its dataset '%s' takes %.3g MB); "
                         "write it to a file",
                         array->name, array_bytes(array) / 1e6);
    return SVMS_OK;
}

static svms_status write_bytes(const struct archive *archive, const struct array *array,
                               uint64_t offset, const void *bytes, size_t size)
{
    (void)archive;
    if (size > 0)
        memcpy((char *)array->memory + offset, bytes, size);
    return SVMS_OK;
}

static svms_status read_bytes(const struct archive *archive, const struct array *array,
                              uint64_t offset, void *bytes, size_t size)
{
    (void)archive;
    if (size > 0)
        memcpy(bytes, (const char *)array->memory + offset, size);
    return SVMS_OK;
}

static svms_status write_texts(const struct archive *archive, const struct array *array,
                               uint64_t first, const char *const *texts, size_t count)
{
    (void)archive;
    char **held = (char **)array->memory + first;
    for (size_t i = 0; i < count; i++) {
        free(held[i]);
        held[i] = strdup(texts[i]);
        if (!held[i])
            return svms_fail(SVMS_ERROR_MEMORY, "out of memory");
    }
    return SVMS_OK;
}

/* One allocation holds the attribute, its name and its text. */
static svms_status set_attribute(const struct archive *archive, const struct attribute *attribute)
{
    const char *text = attribute->item == ITEM_TEXT ? attribute->text : "";
    const size_t name_size = strlen(attribute->name) + 1, text_size = strlen(text) + 1;
    struct attribute *copy = svms_allocate(1, sizeof *copy + name_size + text_size);
    if (!copy)
        return SVMS_ERROR_MEMORY;
    *copy = *attribute;
    copy->name = memcpy(copy + 1, attribute->name, name_size);
    copy->text = memcpy((char *)(copy + 1) + name_size, text, text_size);
    struct attribute *last = archive->attributes;
    while (last->next)
        last = last->next;
    last->next = copy;
    return SVMS_OK;
}

static svms_status commit(struct archive *archive)
{
    (void)archive;
    return SVMS_OK;
}

static void release(struct archive *archive)
{
    for (struct array *array = archive->arrays; array; array = array->next) {
        const bool has_texts = array->item == ITEM_TEXT && array->memory;
        for (uint64_t i = 0; has_texts && i < array->axes[0]->length; i++)
            free(((char **)array->memory)[i]);
        free(array->memory);
    }
    while (archive->attributes) {
        struct attribute *attribute = archive->attributes;
        archive->attributes = attribute->next;
        free(attribute);
    }
}

svms_status archive_begin_memory(struct archive *archive)
{
    static const struct archive_backend memory = {
        place_array, write_bytes, read_bytes, write_texts, set_attribute, commit, release};
    archive->backend = &memory;
    archive->attributes = svms_allocate(1, sizeof *archive->attributes);
    return archive->attributes ? SVMS_OK : SVMS_ERROR_MEMORY;
}
