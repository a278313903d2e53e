/* Rows are copied, since the reader's own last only until the next thread asks for one. */
#include "online/study/sweep_task.h"

#include "common/error.h"
#include "common/memory.h"
#include "online/output/sweep_columns.h"

#include <stdlib.h>
#include <string.h>

svms_status member_fail(struct member *member, svms_status status)
{
    member->settled = true;
    member->status = status;
    member->message = strdup(svms_last_error());
    return member->message ? SVMS_OK : svms_fail(SVMS_ERROR_MEMORY, "out of memory");
}

static svms_status copy_row(struct member *member, const struct row *row, size_t columns)
{
    size_t size = columns * sizeof(char *) + strlen(row->place) + 1;
    for (size_t i = 0; i < columns; i++)
        size += strlen(row->cells[i]) + 1;
    member->cells = svms_allocate(size, 1);
    if (!member->cells)
        return SVMS_ERROR_MEMORY;
    char *text = (char *)(member->cells + columns);
    for (size_t i = 0; i < columns; i++) {
        member->cells[i] = text;
        text = stpcpy(text, row->cells[i]) + 1;
    }
    member->place = memcpy(text, row->place, strlen(row->place) + 1);
    return row->error ? member_fail(member, svms_fail(SVMS_ERROR_ARGUMENT, "%s", row->error))
                      : SVMS_OK;
}

svms_status task_read(struct task *task, struct rows *rows, uint64_t first, size_t count)
{
    task->first = first;
    task->count = count;
    for (size_t i = 0; i < count; i++) {
        const struct row *row = NULL;
        SVMS_TRY(columns_next(rows, &row));
        SVMS_TRY(copy_row(&task->members[i], row, rows_columns(rows)));
    }
    return SVMS_OK;
}

void task_clear(struct task *task)
{
    for (size_t i = 0; i < task->count; i++) {
        free(task->members[i].cells);
        free(task->members[i].message);
        task->members[i] = (struct member){0};
    }
    task->count = 0;
    for (int i = 0; i < REMARK_COUNT; i++)
        task->remarks[i].count = 0;
}

bool remark_add(struct remark *remark, uint64_t first, uint64_t count)
{
    const bool earliest = count > 0 && (remark->count == 0 || first < remark->first);
    remark->count += count;
    if (earliest)
        remark->first = first;
    return earliest;
}

bool task_remark(struct task *task, struct member *member, int remark)
{
    member->remarks |= 1U << remark;
    return remark_add(&task->remarks[remark], task->first + (uint64_t)(member - task->members), 1);
}
