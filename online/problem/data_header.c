/* The header is the row nearest the table that is wide enough and is no row of units. A row of
 * words that says nothing known gives way to a row above it that names an axis, which may then be a
 * title: the table says so, and time and value are not swapped on its word alone. */
#include "online/problem/data_header.h"

#include "online/problem/column_names.h"
#include "online/text/cell.h"
#include "online/text/text.h"

#include <stdio.h>
#include <string.h>

/* From worst to best. */
enum header_merit { NO_HEADER, UNITS, PLAIN_WORDS, NAMES_VALUE, NAMES_AXIS };

/* A line above the table. */
struct header_line {
    size_t number, cells;
    enum header_merit merit;
    bool comment;
    bool spaced; /* a space follows a comma, as in a sentence */
};

struct header_search {
    struct header_line header;
    bool may_be_title; /* it names no values, and an axis elsewhere than in the first column */
    bool in_prose;     /* and a unit in words, "time in seconds", so no row of units follows */
    bool doubted;      /* and it reads as a sentence, or a row below it could be the header */
    size_t damaged;    /* the first line below it that is neither words nor units; 0 for none */
};

bool data_header_is_format_row(const struct csv *csv)
{
    for (size_t i = 0; i < csv->count; i++) {
        const char *type = csv->cells[i] + strspn(csv->cells[i], "0123456789");
        if (!text_among(type, strlen(type), "s d n"))
            return false;
    }
    return csv->count > 2 && is_digit(*csv->cells[0]);
}

/* NumPy and gnuplot write the header as a comment, COMSOL does so with a %, and some loggers name
 * their first column #. */
static svms_status split_line(struct csv *csv, char *line, bool *comment)
{
    line += strspn(line, " ");
    if (strncmp(line, "% ", 2) == 0 && csv->delimiter == ' ')
        *line = '#';
    *comment = !csv_has_content(line);
    csv->count = 0;
    if (*comment && *line != '#')
        return SVMS_OK;
    const bool named_hash =
        *comment && csv->delimiter && csv->delimiter != ' ' && line[1] == csv->delimiter;
    SVMS_TRY(csv_split(csv, *comment && !named_hash ? text_trim(line + 1) : line));
    for (size_t i = 0; i < csv->count; i++)
        text_plain(csv->cells[i]);
    return SVMS_OK;
}

static enum header_merit merit_of(const struct data_table *table)
{
    const struct csv *csv = table->csv;
    bool axis = false, value = false, unit = false, sure_axis = false, setting = false;
    for (size_t i = 0; i < csv->count; i++) {
        const char *cell = csv->cells[i];
        struct date date;
        if (date_parse(cell, &date) || strcmp(cell, ":") == 0 || strcmp(cell, "=") == 0)
            return NO_HEADER;
        const bool is_unit = name_is_unit(cell);
        unit |= is_unit;
        sure_axis |= name_as_position(cell) || name_as_time(cell) == NAMED;
        axis |= name_as_time(cell) && !is_unit;
        value |= name_is_value(cell);
        setting |= csv->delimiter == ' ' && strchr(cell, '=');
    }
    if (csv->count < (table->second == NO_COLUMN ? 1 : 2) || data_header_is_format_row(csv))
        return NO_HEADER;
    if (axis || sure_axis)
        return csv_marks(csv_cell(csv, table->lead)) ? NO_HEADER : NAMES_AXIS;
    if (setting || csv_count_numbers(csv) > 0 || csv->count + 1 < table->widest)
        return NO_HEADER;
    if (table->second != NO_COLUMN && !*csv_cell(csv, table->second) && table->lead == 0)
        return NO_HEADER;
    return unit ? UNITS : value ? NAMES_VALUE : PLAIN_WORDS;
}

/* For a comment that is one name short, as in "#  Time  Tracer" above "1  12:00:00  0.3". */
static bool hash_names_column(const struct data_table *table)
{
    return table->csv->delimiter == ' ' && table->csv->count + 1 == table->widest &&
           table->columns[0].kind == CELL_NUMBER && table->columns[1].kind > CELL_NUMBER;
}

/* Whether the current row takes the place of the header found so far. */
static bool displaces(const struct data_table *table, const struct header_search *search,
                      const struct header_line *row)
{
    const struct csv *csv = table->csv;
    const enum header_merit held = search->header.merit;
    if (row->comment)
        return row->merit == NAMES_AXIS && csv_count_numbers(csv) == 0 &&
               (held < NAMES_AXIS || search->header.comment) &&
               (csv->count == table->widest || hash_names_column(table) ||
                (csv->count > table->widest && csv->count <= table->width));
    if (row->merit == NAMES_AXIS || held == NO_HEADER)
        return row->merit != NO_HEADER;
    if (row->merit != NO_HEADER && held < NAMES_AXIS && search->header.cells < table->widest &&
        row->cells >= table->widest)
        return true;
    if (row->merit < PLAIN_WORDS || !*csv_cell(csv, table->lead))
        return false;
    return row->merit >= held || search->in_prose ||
           (search->may_be_title && row->merit == NAMES_VALUE);
}

static void adopt(const struct data_table *table, struct header_search *search,
                  const struct header_line *row)
{
    const struct csv *csv = table->csv;
    const char *lead = csv_cell(csv, table->lead);
    bool prose = false, versus = false;
    *search = (struct header_search){.header = *row};
    search->may_be_title =
        row->merit == NAMES_AXIS && !name_as_time(lead) && !name_as_position(lead);
    for (size_t i = 0; i < csv->count; i++) {
        search->may_be_title &= !name_is_value(csv->cells[i]);
        prose |= strstr(csv->cells[i], " in ") != NULL;
        versus |= strstr(csv->cells[i], " vs") != NULL;
    }
    search->in_prose = search->may_be_title && prose;
    search->doubted =
        search->may_be_title &&
        (versus || (row->spaced && (prose || (strchr(lead, ' ') && !strpbrk(lead, "([/")))));
}

static void consider(const struct data_table *table, struct header_search *search,
                     const struct header_line *row)
{
    const struct csv *csv = table->csv;
    const char *lead = csv_cell(csv, table->lead);
    const bool named = search->header.merit == NAMES_AXIS;
    if (displaces(table, search, row))
        adopt(table, search, row);
    else if (row->comment || data_header_is_format_row(csv))
        return;
    else if (named && !search->header.comment && !cell_is_words(lead))
        search->damaged = search->damaged ? search->damaged : row->number;
    else if (!named && row->merit == NO_HEADER && csv_count_numbers(csv) > 0)
        *search = (struct header_search){0};
    else if ((row->merit >= PLAIN_WORDS && *lead) || name_is_time_unit(lead))
        search->doubted = search->may_be_title;
}

/* The column that has no name, if the header is one short: R's row names, or the time of a date
 * that spaces have split. */
static size_t nameless_column(const struct data_table *table, bool quoted)
{
    const struct data_column *columns = table->columns;
    if (table->csv->count + 1 != table->widest)
        return NO_COLUMN;
    for (size_t i = 1; table->csv->delimiter == ' ' && i < table->widest; i++)
        if (columns[i - 1].kind == CELL_DAY && columns[i].kind == CELL_TIME)
            return i;
    return quoted && table->width == table->widest ? 0 : NO_COLUMN;
}

static svms_status line_at(struct csv *csv, size_t number, char **line)
{
    SVMS_TRY(csv_go_past(csv, number - 1));
    SVMS_TRY(lines_next(&csv->lines, line));
    return *line ? SVMS_OK : refuse("%s changed while it was read", csv->lines.path);
}

static svms_status take_names(struct data_table *table)
{
    struct csv *csv = table->csv;
    char *line = NULL;
    bool comment = false;
    SVMS_TRY(line_at(csv, table->first_line, &line));
    const bool row_names = strncmp(line, "\"1\"", 3) == 0;
    SVMS_TRY(line_at(csv, table->header_line, &line));
    SVMS_TRY(split_line(csv, line, &comment));
    const size_t nameless =
        comment && hash_names_column(table) ? 0 : nameless_column(table, row_names);
    for (size_t i = 0; i < csv->count; i++) {
        struct data_column *column = &table->columns[i + (i >= nameless)];
        snprintf(column->name, sizeof column->name, "%s", csv->cells[i]);
    }
    table->width = csv->count + (nameless != NO_COLUMN);
    table->names_unaligned = csv->delimiter == ' ' && table->width > table->widest;
    return SVMS_OK;
}

svms_status data_header_find(struct data_table *table)
{
    struct csv *csv = table->csv;
    struct header_search search = {0};
    table->names_unaligned = false;
    SVMS_TRY(csv_go_past(csv, 0));
    for (size_t number = 1; number < table->first_line; number++) {
        char *line = NULL;
        SVMS_TRY(lines_next(&csv->lines, &line));
        if (!line)
            return refuse("%s changed while it was read", csv->lines.path);
        struct header_line row = {number, .spaced = strstr(line, ", ") != NULL};
        SVMS_TRY(split_line(csv, line, &row.comment));
        if (csv->count == 0)
            continue;
        row.cells = csv->count;
        row.merit = merit_of(table);
        consider(table, &search, &row);
    }
    table->header_line = search.header.number;
    if (table->header_line)
        SVMS_TRY(take_names(table));
    else if (table->width > table->widest)
        table->width = table->widest;
    table->maybe_title = search.doubted || table->names_unaligned;
    if (search.damaged)
        table->first_line = search.damaged;
    return SVMS_OK;
}
