/* A data file is any titles, a header, any rows of units, then numbers to its end. The last row
 * therefore shows the delimiter. A row is skipped only if it stands above the header or is plainly
 * words, so that a damaged first row of numbers is an error and never a title. */
#include "online/problem/data_columns.h"

#include "online/text/number.h"
#include "online/text/text.h"

#include <stdlib.h>
#include <string.h>

#define NONE SIZE_MAX

struct header {
    size_t line;      /* 0 if there is none */
    size_t last_line; /* that is skipped */
    size_t width;
    unsigned axes; /* that any column names */
    enum axis axis;
    size_t axis_column, value_column; /* NONE if no name says */
    size_t unnamed;                   /* leading columns without a name, such as a row index */
};

/* ---- Kinds of cell and row ---- */

/* Whether the cell is the word, alone or with a unit: "x (m)", "t/s", "x_cm", "time in days". */
static bool is_named(const char *cell, const char *word)
{
    const size_t length = strlen(word);
    if (strnlen(cell, length) < length || !text_is(cell, length, word))
        return false;
    const char *rest = cell + length;
    const size_t space = text_space(rest);
    rest += space;
    return !*rest || strchr("([/_,", *rest) || (space && strncmp(rest, "in ", 3) == 0);
}

static unsigned axis_named(const char *cell)
{
    static const char *const positions[] = {"x", "position", "distance", "depth"};
    for (size_t i = 0; i < sizeof positions / sizeof *positions; i++)
        if (is_named(cell, positions[i]))
            return AXIS_X;
    return is_named(cell, "t") || is_named(cell, "time") ? AXIS_T : 0;
}

static bool is_missing_value(const char *cell)
{
    static const char *const words[] = {"nan", "inf", "infinity", "n/a", "na", "null", "none"};
    cell += *cell == '-' || *cell == '+';
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (text_is(cell, strlen(cell), words[i]))
            return true;
    return *cell == '#' && is_letter(cell[1]);
}

/* Digits may only be part of a word or a unit: "c0", "m^2", "s-1", "1/d". */
static bool is_words(const char *cell)
{
    for (const char *at = cell; *at; at++) {
        if (!is_digit(*at) || (*at == '1' && at[1] == '/' && is_letter(at[2])))
            continue;
        const char *before = at - (at > cell && at[-1] == '-');
        if (before == cell || !(is_name_part(before[-1]) || before[-1] == '^'))
            return false;
    }
    return true;
}

static bool is_row_of_words(const struct csv *csv)
{
    return csv_count_numbers(csv) == 0 && is_words(csv_cell(csv, 0)) &&
           !is_missing_value(csv_cell(csv, 0));
}

static bool starts_numbers(const struct csv *csv, const struct header *header)
{
    const size_t numbers = csv_count_numbers(csv);
    if (header->axis_column != NONE && csv_marks(csv_cell(csv, header->axis_column)))
        return true;
    return numbers >= 2 || numbers == csv->count;
}

/* ---- The header ---- */

static size_t columns_needed(const struct series_request *request)
{
    return request->name ? 2 : 1;
}

static struct header read_header(const struct csv *csv, const struct series_request *request)
{
    struct header header = {.line = csv->lines.number,
                            .last_line = csv->lines.number,
                            .width = csv->count,
                            .axis_column = NONE,
                            .value_column = NONE};
    for (size_t i = 0; i < csv->count; i++) {
        struct excerpt name = text_excerpt(csv->cells[i], SIZE_MAX);
        text_plain(name.text);
        const char *cell = name.text;
        const unsigned axis = axis_named(cell);
        header.axes |= axis;
        header.unnamed += header.unnamed == i && !*cell;
        if ((axis & request->axes) && header.axis_column == NONE) {
            header.axis = (enum axis)axis;
            header.axis_column = i;
        } else if (request->name && (is_named(cell, "value") || is_named(cell, request->name))) {
            header.value_column = header.value_column == NONE ? i : csv->count;
        }
    }
    if (header.value_column == csv->count) /* two of them */
        header.value_column = NONE;
    return header;
}

/* Takes the current row as the header, or as a row to skip, if it can be either. */
static void consider(const struct csv *csv, const struct series_request *request, size_t previous,
                     struct header *header)
{
    const struct header row = read_header(csv, request);
    const bool wide = row.width >= columns_needed(request);
    if (row.axes && wide && csv_count_numbers(csv) == 0) {
        *header = row;
    } else if (is_row_of_words(csv) && (!header->axes || header->last_line == previous)) {
        if (wide && !header->axes &&
            (!header->line || header->last_line != previous || row.value_column != NONE))
            *header = row;
        header->last_line = row.line;
    }
}

/* NumPy and gnuplot write the header as a comment. */
static svms_status consider_comment(struct csv *csv, char *comment,
                                    const struct series_request *request, struct header *header)
{
    SVMS_TRY(csv_split(csv, text_trim(comment)));
    const struct header row = read_header(csv, request);
    if (row.axes && !header->axes && row.width == columns_needed(request))
        *header = row;
    return SVMS_OK;
}

static svms_status find_header(struct csv *csv, const struct series_request *request,
                               struct header *header)
{
    *header = (struct header){.axis_column = NONE, .value_column = NONE};
    SVMS_TRY(lines_rewind(&csv->lines));
    for (size_t previous = 0;;) {
        char *line = NULL;
        SVMS_TRY(lines_next(&csv->lines, &line));
        if (!line)
            return SVMS_OK;
        if (csv_has_content(line)) {
            SVMS_TRY(csv_split(csv, line));
            if (csv->count > 0 && starts_numbers(csv, header))
                return SVMS_OK;
            consider(csv, request, previous, header);
            previous = csv->lines.number;
        } else if (*line == '#' && previous == header->last_line) {
            SVMS_TRY(consider_comment(csv, line + 1, request, header));
            previous = header->last_line;
        }
    }
}

/* ---- The delimiter ---- */

/* `lone_number`: the last row could be one number, such as 0,5. */
static svms_status find_delimiter(struct csv *csv, bool *lone_number)
{
    bool found = false;
    for (;;) {
        char *line = NULL;
        SVMS_TRY(lines_next(&csv->lines, &line));
        if (!line)
            break;
        if (!csv_has_content(line))
            continue;
        const char delimiter = csv_delimiter(line);
        const bool lone = csv_marks(text_trim(line)) != 0;
        /* A damaged last row, or a note below the numbers, does not undo what they showed. */
        if (!found || lone || (delimiter && !is_letter(*line) && delimiter != ' ') ||
            !csv->delimiter || (delimiter == ' ' && !is_letter(*line))) {
            csv->delimiter = delimiter;
            *lone_number = lone;
        }
        found = true;
    }
    return found ? SVMS_OK : refuse("%s is empty", csv->lines.path);
}

static svms_status find_dialect(struct csv *csv, const struct series_request *request,
                                struct header *header)
{
    bool lone_number = false;
    SVMS_TRY(find_delimiter(csv, &lone_number));
    if (request->name && !csv->delimiter)
        csv->delimiter = ',';
    SVMS_TRY(find_header(csv, request, header));
    const bool named_columns = header->axis_column != NONE && header->width > 1;
    if (request->name || !lone_number || named_columns)
        return SVMS_OK;
    csv->delimiter = '\0';
    return find_header(csv, request, header);
}

/* ---- The columns ---- */

static svms_status choose_axis(const char *path, const struct header *header,
                               const struct series_request *request, struct layout *layout)
{
    if (header->axes == (AXIS_X | AXIS_T) && header->width > 2)
        return refuse("%s:%zu: the header names both x and t, but a file is a function of one",
                      path, header->line);
    if (header->axis_column != NONE) {
        layout->axis = header->axis;
        layout->axis_column = header->axis_column;
        return SVMS_OK;
    }
    const size_t first = header->unnamed;
    if (header->axes)
        return refuse("%s:%zu: the header names %s, but this key takes a file in %s", path,
                      header->line, axis_name(header->axes), axis_name(request->axes));
    if (request->axes == (AXIS_X | AXIS_T))
        return refuse("%s needs a header that names its axis: 'x,value' or 't,value'", path);
    if (header->width > first + columns_needed(request))
        return refuse("%s:%zu: of the %zu columns, none is named %s", path, header->line,
                      header->width, axis_name(request->axes));
    layout->axis = (enum axis)request->axes;
    layout->axis_column = first + (header->value_column == first);
    return SVMS_OK;
}

/* Unless a name says, the values stand next to the axis, and no other column may hold numbers. */
static svms_status choose_values(const struct csv *csv, const struct header *header,
                                 struct layout *layout)
{
    layout->value_column = header->value_column;
    if (layout->value_column != NONE)
        return SVMS_OK;
    const size_t axis = layout->axis_column;
    const bool ahead = axis > header->unnamed && (axis + 1 == layout->width);
    layout->value_column = ahead ? axis - 1 : axis + 1;
    for (size_t i = header->unnamed; i < layout->width; i++)
        if (i != axis && i != layout->value_column && csv_marks(csv_cell(csv, i)))
            return refuse("%s:%zu: several columns hold numbers; name the one to use 'value'",
                          csv->lines.path, header->line);
    return SVMS_OK;
}

/* Under a header such as "x, m", the row 1,5 may be two cells or one and a half. */
static svms_status check_nodes(const struct csv *csv, const struct layout *layout)
{
    if (csv->delimiter == ',' && layout->width == 2 && layout->axis_column == 0 &&
        !(csv->marks & (DECIMAL_POINT | DOUBTFUL_POINT)) && csv_marks(csv_cell(csv, 1)))
        return refuse("%s:%zu: the row is ambiguous: its comma may be a decimal comma or may part "
                      "two cells; keep one column, named x",
                      csv->lines.path, csv->lines.number);
    return SVMS_OK;
}

static svms_status check_columns(struct csv *csv, const struct header *header,
                                 const struct series_request *request, struct layout *layout)
{
    const size_t needed = columns_needed(request);
    if (layout->width == needed && !request->name)
        return SVMS_OK;
    do {
        SVMS_TRY(csv_next(csv));
        SVMS_TRY(request->name ? choose_values(csv, header, layout) : check_nodes(csv, layout));
    } while (csv->count > 0 && layout->width > needed);
    return csv_go_past(csv, header->last_line);
}

svms_status layout_find(struct csv *csv, const struct series_request *request,
                        struct layout *layout)
{
    struct header header;
    SVMS_TRY(find_dialect(csv, request, &header));
    *layout = (struct layout){.width = header.line ? header.width : columns_needed(request)};
    SVMS_TRY(csv_survey(csv, header.last_line, &layout->rows));
    if (layout->rows == 0)
        return refuse("%s has no rows of numbers", csv->lines.path);
    SVMS_TRY(choose_axis(csv->lines.path, &header, request, layout));
    return check_columns(csv, &header, request, layout);
}
