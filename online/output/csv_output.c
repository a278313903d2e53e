/* Only whole rows leave the buffer, and nothing does until it is full or flushed, so a run that
 * fails at once prints nothing. */
#include "online/output/csv_output.h"

#include "common/error.h"
#include "common/memory.h"
#include "online/text/decimal.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BUFFER_SIZE = 1 << 16 };

static svms_status write_failure(const struct csv_output *output)
{
    return svms_fail(SVMS_ERROR_FILE, "cannot write %s: %s",
                     output->file.path ? output->file.path : "standard output", strerror(errno));
}

/* Not svms_allocate, which would touch the room that short numbers leave unused. */
static svms_status spell_positions(struct csv_output *output, struct list positions)
{
    char *next = output->positions = malloc(positions.count * (1 + DECIMAL_LONGEST) + DECIMAL_SIZE);
    if (!next)
        return svms_fail(SVMS_ERROR_MEMORY, "out of memory");
    for (size_t i = 0; i < positions.count; i++, next += 1 + *next)
        *next = (char)decimal_format(positions.values[i], next + 1);
    output->count = positions.count;
    return SVMS_OK;
}

static void spell_header(struct csv_output *output, const struct problem *problem)
{
    output->held = (size_t)snprintf(output->buffer, BUFFER_SIZE, "t,x");
    for (size_t i = 0; i < problem->component_count; i++)
        output->held += (size_t)snprintf(output->buffer + output->held, BUFFER_SIZE - output->held,
                                         ",%s", problem->components[i].dataset);
    output->buffer[output->held++] = '\n';
}

svms_status csv_output_open(struct csv_output *output, const char *path, int stream,
                            struct list positions, const struct problem *problem)
{
    *output = (struct csv_output){.descriptor = stream, .components = problem->component_count};
    if (path) {
        SVMS_TRY(svms_safe_file_begin(&output->file, path));
        output->descriptor = output->file.descriptor;
    }
    output->buffer = svms_allocate(BUFFER_SIZE, 1);
    if (!output->buffer)
        return SVMS_ERROR_MEMORY;
    spell_header(output, problem);
    return spell_positions(output, positions);
}

/* A signal that finds the write blocked on a stalled pipe ends it. */
svms_status csv_output_flush(struct csv_output *output)
{
    for (size_t sent = 0; sent < output->held;) {
        const ssize_t count = write(output->descriptor, output->buffer + sent, output->held - sent);
        if (count < 0)
            return write_failure(output);
        sent += (size_t)count;
    }
    output->written += output->held;
    output->held = 0;
    return SVMS_OK;
}

svms_status csv_output_write(struct csv_output *output, double time, const double *values)
{
    char stamp[DECIMAL_SIZE] = {0};
    const size_t stamp_length = decimal_format(time, stamp);
    const size_t longest_row = (2 + output->components) * (DECIMAL_SIZE + 1);
    const char *position = output->positions;
    for (size_t i = 0; i < output->count; i++, position += 1 + *position) {
        if (output->held + longest_row > BUFFER_SIZE)
            SVMS_TRY(csv_output_flush(output));
        char *end = output->buffer + output->held;
        memcpy(end, stamp, sizeof stamp);
        end += stamp_length;
        *end++ = ',';
        memcpy(end, position + 1, DECIMAL_LONGEST);
        end += *position;
        for (size_t k = 0; k < output->components; k++) {
            *end++ = ',';
            end += decimal_format(values[k * output->count + i], end);
        }
        *end++ = '\n';
        output->held = (size_t)(end - output->buffer);
    }
    return SVMS_OK;
}

svms_status csv_output_continue(struct csv_output *output, uint64_t bytes)
{
    output->held = 0;
    output->written = bytes;
    return lseek(output->descriptor, (off_t)bytes, SEEK_SET) < 0 ? write_failure(output) : SVMS_OK;
}

svms_status csv_output_commit(struct csv_output *output)
{
    SVMS_TRY(csv_output_flush(output));
    return output->file.temporary ? svms_safe_file_commit(&output->file) : SVMS_OK;
}

void csv_output_close(struct csv_output *output)
{
    svms_safe_file_discard(&output->file);
    free(output->buffer);
    free(output->positions);
    *output = (struct csv_output){0};
}
