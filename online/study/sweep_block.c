/* Rows are copied, since the reader's own last only until the next thread asks for one. */
#include "online/study/sweep_block.h"

#include "common/error.h"
#include "common/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

svms_status member_fail(struct sweep_member *member, svms_status status, const char *message)
{
    member->settled = true;
    member->status = status;
    member->message = strdup(message);
    return member->message ? SVMS_OK : svms_fail(SVMS_ERROR_MEMORY, "out of memory");
}

static svms_status copy_row(struct sweep_member *member, const struct row *row, size_t columns)
{
    size_t size = columns * sizeof(char *) + strlen(row->place) + 1;
    for (size_t i = 0; i < columns; i++)
        size += strlen(row->cells[i]) + 1;
    member->error = member->range = NAN;
    member->cells = svms_allocate(size, 1);
    if (!member->cells)
        return SVMS_ERROR_MEMORY;
    char *text = (char *)(member->cells + columns);
    for (size_t i = 0; i < columns; i++) {
        member->cells[i] = text;
        text = stpcpy(text, row->cells[i]) + 1;
    }
    member->place = memcpy(text, row->place, strlen(row->place) + 1);
    return row->error ? member_fail(member, SVMS_ERROR_ARGUMENT, row->error) : SVMS_OK;
}

svms_status block_read(struct sweep_block *block, struct rows *rows, uint64_t first, size_t count)
{
    block->first = first;
    block->count = count;
    for (size_t i = 0; i < count; i++) {
        const struct row *row = NULL;
        SVMS_TRY(rows_next_known(rows, &row));
        SVMS_TRY(copy_row(&block->members[i], row, rows_columns(rows)));
    }
    return SVMS_OK;
}

void block_clear(struct sweep_block *block)
{
    for (size_t i = 0; i < block->count; i++) {
        free(block->members[i].cells);
        free(block->members[i].message);
        block->members[i] = (struct sweep_member){0};
    }
    block->count = 0;
    for (int i = 0; i < WARNING_COUNT; i++)
        block->warnings[i].count = 0;
}

void warning_count_add(struct warning_count *total, uint64_t first, uint64_t count,
                       const char *text)
{
    if (count > 0 && (total->count == 0 || first < total->first)) {
        total->first = first;
        snprintf(total->text, sizeof total->text, "%s", text);
    }
    total->count += count;
}

void block_warn(struct sweep_block *block, struct sweep_member *member, enum warning warning,
                const char *text)
{
    member->warnings |= 1U << warning;
    warning_count_add(&block->warnings[warning], block->first + (uint64_t)(member - block->members),
                      1, text);
}
