/* Reading the rows of a table. Each is used, is a gap, repeats the header, or is the cause of a
 * failure. */
#include "online/problem/data_file.h"

#include "common/memory.h"
#include "online/problem/column_lookup.h"
#include "online/problem/data_dates.h"
#include "online/text/cell.h"
#include "online/text/text.h"

#include <stdlib.h>
#include <string.h>

struct file_reader {
    struct data_table *table;
    struct column_choice choice;
    bool dated;
    struct date_reader dates;
    size_t least_cells; /* that a row needs for its cells to be told apart */
    struct data_rows *rows;
};

static svms_status read_cell(struct csv *csv, size_t column, bool may_be_gap, struct numbers *out)
{
    double value = 0;
    SVMS_TRY(csv_number(csv, column, &value));
    const char *cell = csv_cell(csv, column);
    if (!isnan(value) || (may_be_gap && cell_is_gap(cell)))
        return numbers_append(out, value);
    if (!*cell)
        return refuse("column %zu is empty or missing", column + 1);
    return refuse("'%s' in column %zu is not a number", EXCERPT(cell), column + 1);
}

/* A table may be joined from several, and some of its columns may end before others. */
static bool holds_nothing(const struct file_reader *reader)
{
    const struct csv *csv = reader->table->csv;
    const struct column_choice *choice = &reader->choice;
    const size_t axis = choice->t != NO_COLUMN ? choice->t : choice->x;
    const char *cell = csv_cell(csv, axis);
    if (is_digit(*cell))
        return false;
    if (*cell && strcmp(cell, reader->table->columns[axis].name) == 0)
        return csv_count_numbers(csv) == 0;
    for (size_t i = 0; i < choice->value_count; i++)
        if (!cell_is_gap(csv_cell(csv, choice->values[i])))
            return false;
    return cell_is_gap(cell) &&
           (choice->value_count > 0 || (!*cell && axis != reader->table->lead));
}

static svms_status read_row(struct file_reader *reader)
{
    struct csv *csv = reader->table->csv;
    const struct column_choice *choice = &reader->choice;
    struct data_rows *rows = reader->rows;
    SVMS_TRY(csv_check_row(csv, reader->table->width));
    if (holds_nothing(reader))
        return SVMS_OK;
    if (choice->x != NO_COLUMN)
        SVMS_TRY(read_cell(csv, choice->x, false, &rows->x));
    if (reader->dated) {
        double seconds = 0;
        SVMS_TRY(date_reader_next(&reader->dates, csv, &seconds));
        SVMS_TRY(numbers_append(&rows->t, seconds));
    } else if (choice->t != NO_COLUMN) {
        SVMS_TRY(read_cell(csv, choice->t, false, &rows->t));
    }
    if (csv->count < reader->least_cells)
        return refuse("the row has %zu cells, not %zu, and spaces do not show which are missing",
                      csv->count, reader->least_cells);
    for (size_t i = 0; i < choice->value_count; i++)
        SVMS_TRY(read_cell(csv, choice->values[i], true, &rows->columns[i].numbers));
    if (choice->sigma != NO_COLUMN)
        SVMS_TRY(read_cell(csv, choice->sigma, true, &rows->sigmas));
    rows->count++;
    return numbers_append(&rows->lines, (double)csv->lines.number);
}

static svms_status read_rows(struct file_reader *reader)
{
    struct csv *csv = reader->table->csv;
    SVMS_TRY(csv_go_past(csv, reader->table->first_line - 1));
    while (csv->lines.number < reader->table->last_line) {
        SVMS_TRY(csv_next(csv));
        if (csv->count == 0)
            return refuse("%s changed while it was read", csv->lines.path);
        const svms_status status = read_row(reader);
        if (status != SVMS_OK)
            return svms_fail(status, "%s:%zu: %s", csv->lines.path, csv->lines.number,
                             svms_last_error());
    }
    return SVMS_OK;
}

/* Between spaces an empty cell leaves no trace, which matters if numbers could take its place. */
static size_t least_cells(const struct data_table *table)
{
    size_t end = 0;
    for (size_t i = 0; table->csv->delimiter == ' ' && i < table->width; i++)
        end = table->columns[i].kind == CELL_NUMBER ? i + 1 : end;
    return table->second != NO_COLUMN && end > table->second + 1 ? end : 0;
}

static svms_status add_columns(struct data_rows *rows, size_t count)
{
    rows->columns = svms_allocate(count + 1, sizeof *rows->columns);
    rows->column_count = rows->columns ? count : 0;
    return rows->columns ? SVMS_OK : SVMS_ERROR_MEMORY;
}

/* A gap breaks no order. */
static bool ascends(const struct numbers *numbers, bool strictly)
{
    double last = -INFINITY;
    for (size_t i = 0; i < numbers->count; i++) {
        if (numbers->values[i] < last || (strictly && numbers->values[i] == last))
            return false;
        last = isnan(numbers->values[i]) ? last : numbers->values[i];
    }
    return true;
}

/* Whether three numbers or more go up by this step throughout. */
static bool steps_by(const struct numbers *numbers, double step)
{
    for (size_t i = 1; i < numbers->count; i++)
        if (numbers->values[i] != numbers->values[i - 1] + step)
            return false;
    return numbers->count > 2;
}

static svms_status check_choice(const struct file_reader *reader, bool both_at_once)
{
    const struct column_choice *choice = &reader->choice;
    const struct data_rows *rows = reader->rows;
    const struct numbers *axis = choice->t != NO_COLUMN ? &rows->t : &rows->x;
    if (choice->doubtful && choice->value_count > 0 && choice->values[0] == reader->table->lead &&
        (ascends(&rows->columns[0].numbers, false) || !ascends(axis, false)))
        return columns_refuse(reader->table, "it is not clear which column is the axis");
    /* A station's number or a year, or else the numbers of samples. */
    if (choice->unnamed && (steps_by(axis, 0) || (reader->table->header_line && steps_by(axis, 1))))
        return columns_refuse(reader->table, "no column is named as the axis, and the first %s",
                              steps_by(axis, 0) ? "does not change" : "may only count the rows");
    if (both_at_once && choice->unused_axis != NO_COLUMN && !ascends(axis, true))
        return columns_refuse(reader->table, "the header names both x and t, and the rows may "
                                             "belong to several curves");
    return SVMS_OK;
}

static svms_status read_table(struct file_reader *reader, const char *chosen,
                              const struct column_request *request)
{
    const struct data_table *table = reader->table;
    const struct column_choice *choice = &reader->choice;
    struct data_rows *rows = reader->rows;
    SVMS_TRY(columns_choose(table, chosen, request, &reader->choice));
    SVMS_TRY(add_columns(rows, choice->value_count));
    reader->least_cells = least_cells(table);
    reader->dated = choice->t != NO_COLUMN && table->columns[choice->t].kind > CELL_NUMBER;
    if (reader->dated)
        date_reader_start(&reader->dates, table, choice, request);
    SVMS_TRY(read_rows(reader));
    rows->stamps = reader->dates.stamps;
    for (size_t i = 0; i < rows->column_count; i++) {
        SVMS_TRY(string_set(&rows->columns[i].name, table->columns[choice->values[i]].name));
        data_values_clear_codes(&rows->columns[i]);
    }
    return check_choice(reader, request->both_at_once);
}

svms_status data_file_read(const struct file_spec *spec, const struct column_request *request,
                           struct data_rows *rows)
{
    *rows = (struct data_rows){0};
    struct file_reader reader = {.rows = rows};
    SVMS_TRY(data_table_open(spec->path.text, request->values == NO_VALUES, &reader.table));
    const svms_status status = read_table(&reader, spec->columns.text, request);
    data_table_close(reader.table);
    return status;
}

/* ---- Rows from memory ---- */

static svms_status copy_array(const struct data_arrays *arrays, const double *array,
                              const char *axis, struct numbers *copy)
{
    for (size_t i = 0; array && i < arrays->count; i++) {
        if (axis ? !isfinite(array[i]) : isinf(array[i]))
            return refuse("%s, row %zu: %s is not a finite number", arrays->name, i + 1,
                          axis ? axis : "the value");
        SVMS_TRY(numbers_append(copy, array[i]));
    }
    return SVMS_OK;
}

svms_status data_rows_copy(const struct data_arrays *arrays, struct data_rows *rows)
{
    const double seconds_to_year_9999 = 2.5e11;
    *rows = (struct data_rows){.count = arrays->count};
    if (!arrays->x && !arrays->t)
        return refuse("%s has neither positions nor times", arrays->name);
    SVMS_TRY(add_columns(rows, arrays->values != NULL));
    SVMS_TRY(copy_array(arrays, arrays->x, "x", &rows->x));
    SVMS_TRY(copy_array(arrays, arrays->t, "t", &rows->t));
    SVMS_TRY(copy_array(arrays, arrays->sigmas, NULL, &rows->sigmas));
    for (size_t i = 0; arrays->kind && i < rows->t.count; i++) {
        if (fabs(rows->t.values[i]) > seconds_to_year_9999)
            return refuse("%s, row %zu: %.15g seconds since 1970 is no date", arrays->name, i + 1,
                          rows->t.values[i]);
        stamps_add(&rows->stamps, arrays->kind, rows->t.values[i],
                   arrays->kind == STAMPS_ZONED ? arrays->zone : NAN);
    }
    if (!arrays->values)
        return SVMS_OK;
    SVMS_TRY(copy_array(arrays, arrays->values, NULL, &rows->columns->numbers));
    data_values_clear_codes(rows->columns);
    return string_set(&rows->columns->name, "");
}

void data_rows_release(struct data_rows *rows)
{
    for (size_t i = 0; i < rows->column_count; i++) {
        free(rows->columns[i].name.text);
        free(rows->columns[i].numbers.values);
    }
    free(rows->columns);
    free(rows->x.values);
    free(rows->t.values);
    free(rows->sigmas.values);
    free(rows->lines.values);
}

svms_status data_rows_blame(const struct data_rows *rows, const char *name, size_t row,
                            svms_status status)
{
    if (status == SVMS_OK)
        return status;
    if (rows->lines.count > 0)
        return svms_fail(status, "%s:%.0f: %s", name, rows->lines.values[row], svms_last_error());
    return svms_fail(status, "%s, row %zu: %s", name, row + 1, svms_last_error());
}
