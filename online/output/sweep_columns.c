/* The file is read once for the numbers, and once more for each column that has text. */
#include "online/output/sweep_columns.h"

#include "common/error.h"
#include "common/memory.h"
#include "online/output/checkpoint_file.h"
#include "online/output/overwrite.h"
#include "online/output/slab.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK = 1024 };
#define LABELS SIZE_MAX /* in place of a column */

struct parameter_column {
    struct slab numbers;
    bool has_text;
};

struct column_writer {
    const struct sweep *sweep;
    struct rows *rows;
    const char *output;
    struct archive *archive;
    struct array *member;
    struct parameter_column *columns;
    struct problem *scratch; /* made when a row first may name a file */
    uint64_t fingerprint;
};

static svms_status number_members(const struct column_writer *writer)
{
    const uint64_t count = writer->member->length;
    for (uint64_t first = 0; first < count; first += BLOCK) {
        int64_t numbers[BLOCK];
        for (uint64_t i = 0; i < BLOCK; i++)
            numbers[i] = (int64_t)(writer->sweep->first_row + first + i);
        SVMS_TRY(archive_write(writer->archive, writer->member, first, numbers,
                               count - first < BLOCK ? count - first : BLOCK));
    }
    return SVMS_OK;
}

static svms_status list_names(const struct column_writer *writer)
{
    char *text = NULL;
    size_t size = 0;
    FILE *list = open_memstream(&text, &size);
    for (size_t i = 0; list && i < rows_columns(writer->rows); i++)
        fprintf(list, "%s%s", i ? "," : "", rows_names(writer->rows)[i]);
    const svms_status status = list && fclose(list) == 0
                                   ? archive_set_text(writer->archive, "parameters", text)
                                   : svms_fail(SVMS_ERROR_MEMORY, "out of memory");
    free(text);
    return status;
}

static void note_text(struct column_writer *writer, const char *text)
{
    writer->fingerprint = fingerprint_add(writer->fingerprint, text, strlen(text) + 1);
}

/* A row that cannot be applied is left for its worker to report. */
static svms_status note_files(struct column_writer *writer, const struct row *row)
{
    if (!writer->scratch)
        SVMS_TRY(problem_copy(writer->sweep->shared.problem, &writer->scratch));
    if (problem_vary(writer->scratch, rows_names(writer->rows), row->cells,
                     rows_columns(writer->rows), row->place) != SVMS_OK)
        return SVMS_OK;
    const uint64_t own = problem_fingerprint(writer->scratch);
    writer->fingerprint = fingerprint_add(writer->fingerprint, &own, sizeof own);
    return check_spares_problem(writer->output, writer->scratch);
}

static bool may_name_file(const char *cell)
{
    for (const char *dot = strchr(cell, '.'); dot; dot = strchr(dot + 1, '.'))
        if (isalpha((unsigned char)dot[1]))
            return true;
    return false;
}

/* NaN unless the cell is a plain number. */
static double read_cell(struct parameter_column *column, const char *cell)
{
    double value = 0;
    if (rows_number(cell, &value))
        return value;
    column->has_text = column->has_text || *cell;
    return NAN;
}

static svms_status store_row(struct column_writer *writer)
{
    const struct row *row = NULL;
    SVMS_TRY(rows_next_known(writer->rows, &row));
    bool names_file = false;
    for (size_t i = 0; i < rows_columns(writer->rows); i++) {
        const char *cell = row->cells[i];
        const double value = read_cell(&writer->columns[i], cell);
        names_file = names_file || (isnan(value) && may_name_file(cell));
        note_text(writer, cell);
        SVMS_TRY(slab_put(&writer->columns[i].numbers, 0, &value, 1));
    }
    return names_file && !row->error ? note_files(writer, row) : SVMS_OK;
}

static svms_status store_numbers(struct column_writer *writer)
{
    struct array *const axes[MOST_AXES] = {writer->member};
    const uint64_t members = writer->member->length;
    for (size_t i = 0; i < rows_columns(writer->rows); i++) {
        const char *name = rows_names(writer->rows)[i];
        struct array *array = NULL;
        note_text(writer, name);
        SVMS_TRY(archive_array(writer->archive, name, "parameter", ITEM_DOUBLE, axes, &array));
        SVMS_TRY(slab_create(&writer->columns[i].numbers, writer->archive, array, members, 1));
    }
    for (uint64_t member = 0; member < members; member++) {
        SVMS_TRY(context_poll(writer->sweep->shared.context));
        SVMS_TRY(store_row(writer));
    }
    for (size_t i = 0; i < rows_columns(writer->rows); i++)
        SVMS_TRY(slab_flush(&writer->columns[i].numbers));
    return SVMS_OK;
}

static svms_status store_text_block(const struct column_writer *writer, size_t column,
                                    const struct array *array, uint64_t first)
{
    const uint64_t left = writer->member->length - first;
    const size_t count = left < BLOCK ? (size_t)left : BLOCK;
    char *texts[BLOCK] = {NULL};
    svms_status status = SVMS_OK;
    for (size_t i = 0; i < count && status == SVMS_OK; i++) {
        const struct row *row = NULL;
        status = rows_next_known(writer->rows, &row);
        if (status == SVMS_OK &&
            !(texts[i] = strdup(column == LABELS ? row->label : row->cells[column])))
            status = svms_fail(SVMS_ERROR_MEMORY, "out of memory");
    }
    if (status == SVMS_OK)
        status =
            archive_write_texts(writer->archive, array, first, (const char *const *)texts, count);
    for (size_t i = 0; i < count; i++)
        free(texts[i]);
    return status;
}

static svms_status store_text(const struct column_writer *writer, size_t column)
{
    char name[SVMS_MESSAGE_SIZE] = "label";
    const char *meaning = column == LABELS ? "name of the member" : "parameter as written";
    if (column != LABELS)
        snprintf(name, sizeof name, "%s.text", rows_names(writer->rows)[column]);
    struct array *const axes[MOST_AXES] = {writer->member}, *array = NULL;
    SVMS_TRY(archive_array(writer->archive, name, meaning, ITEM_TEXT, axes, &array));
    SVMS_TRY(sweep_seek(writer->sweep, 0));
    for (uint64_t first = 0; first < writer->member->length; first += BLOCK)
        SVMS_TRY(store_text_block(writer, column, array, first));
    return SVMS_OK;
}

/* Rows outside the sweep's range count too, so that all parts of one file get the same datasets. */
static svms_status find_text_in(struct column_writer *writer, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        const struct row *row = NULL;
        SVMS_TRY(rows_next_known(writer->rows, &row));
        for (size_t i = 0; i < rows_columns(writer->rows); i++)
            (void)read_cell(&writer->columns[i], row->cells[i]);
    }
    return SVMS_OK;
}

static svms_status store(struct column_writer *writer)
{
    const uint64_t first_row = writer->sweep->first_row;
    writer->fingerprint = fingerprint_add(writer->fingerprint, &first_row, sizeof first_row);
    writer->columns = svms_allocate(rows_columns(writer->rows), sizeof *writer->columns);
    if (!writer->columns)
        return SVMS_ERROR_MEMORY;
    SVMS_TRY(number_members(writer));
    SVMS_TRY(list_names(writer));
    SVMS_TRY(rows_seek(writer->rows, 0));
    SVMS_TRY(find_text_in(writer, first_row - 1));
    SVMS_TRY(store_numbers(writer));
    SVMS_TRY(
        find_text_in(writer, rows_count(writer->rows) - (first_row - 1) - writer->member->length));
    for (size_t i = 0; i < rows_columns(writer->rows); i++)
        if (writer->columns[i].has_text)
            SVMS_TRY(store_text(writer, i));
    return rows_have_labels(writer->rows) ? store_text(writer, LABELS) : SVMS_OK;
}

svms_status columns_store(const struct sweep *sweep, struct archive *archive, struct array *member,
                          const char *output, uint64_t *fingerprint)
{
    struct column_writer writer = {sweep,   sweep->rows, output,
                                   archive, member,      .fingerprint = *fingerprint};
    const svms_status status = store(&writer);
    *fingerprint = writer.fingerprint;
    for (size_t i = 0; writer.columns && i < rows_columns(writer.rows); i++)
        slab_destroy(&writer.columns[i].numbers);
    free(writer.columns);
    problem_destroy(writer.scratch);
    return status;
}
