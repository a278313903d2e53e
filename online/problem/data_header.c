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

struct header_search {
    size_t line;
    enum header_merit merit;
    bool comment;
    bool in_prose;    /* it gives a unit in words, "time in seconds", so no row of units follows */
    bool words_below; /* a row below it could be the header too */
    size_t damaged;   /* the first line below it that is neither words nor units; 0 for none */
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

/* NumPy and gnuplot write the header as a comment, and some loggers name their first column #. */
static svms_status split_line(struct csv *csv, char *line, bool *comment)
{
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
    bool axis = false, value = false, unit = false, sure_axis = false;
    for (size_t i = 0; i < csv->count; i++) {
        const char *cell = csv->cells[i];
        struct date date;
        if (date_parse(cell, &date))
            return NO_HEADER;
        const bool is_unit = name_is_unit(cell);
        unit |= is_unit;
        sure_axis |= name_as_position(cell) || name_as_time(cell) == NAMED;
        axis |= name_as_time(cell) && !is_unit;
        value |= name_is_value(cell);
    }
    if (csv->count < (table->second == NO_COLUMN ? 1 : 2) || data_header_is_format_row(csv))
        return NO_HEADER;
    if (axis || sure_axis)
        return csv_marks(csv_cell(csv, table->lead)) ? NO_HEADER : NAMES_AXIS;
    if (csv_count_numbers(csv) > 0 || csv->count + 1 < table->widest)
        return NO_HEADER;
    if (table->second != NO_COLUMN && !*csv_cell(csv, table->second) && table->lead == 0)
        return NO_HEADER;
    return unit ? UNITS : value ? NAMES_VALUE : PLAIN_WORDS;
}

/* Whether the current row, of this merit, takes the place of the header found so far. */
static bool displaces(const struct data_table *table, const struct header_search *search,
                      enum header_merit merit, bool comment)
{
    const struct csv *csv = table->csv;
    if (comment)
        return merit == NAMES_AXIS && csv->count == table->widest && csv_count_numbers(csv) == 0 &&
               (search->merit < NAMES_AXIS || search->comment);
    if (merit == NAMES_AXIS || search->merit == NO_HEADER)
        return merit != NO_HEADER;
    if (merit == UNITS || merit == NO_HEADER)
        return false;
    if (search->merit == NAMES_AXIS && !search->in_prose &&
        (merit != NAMES_VALUE || !(table->maybe_title || search->words_below)))
        return false;
    return (merit >= search->merit || search->merit == NAMES_AXIS) && *csv_cell(csv, table->lead);
}

/* Makes the current row the header. One that also names the values is no title. */
static void adopt(struct data_table *table, struct header_search *search, enum header_merit merit,
                  bool comment)
{
    const struct csv *csv = table->csv;
    bool prose = false, may_be_title = merit == NAMES_AXIS;
    for (size_t i = 0; i < csv->count; i++) {
        may_be_title &= !name_is_value(csv->cells[i]);
        prose |= strstr(csv->cells[i], " in ") != NULL;
    }
    const bool phrase = strchr(csv->cells[0], ' ') && !strpbrk(csv->cells[0], "([/");
    *search = (struct header_search){csv->lines.number, merit, comment,
                                     .in_prose = may_be_title && prose};
    table->maybe_title = may_be_title && (prose || phrase);
}

static void consider(struct data_table *table, struct header_search *search, bool comment)
{
    const struct csv *csv = table->csv;
    const enum header_merit merit = merit_of(table);
    const char *lead = csv_cell(csv, table->lead);
    if (displaces(table, search, merit, comment)) {
        adopt(table, search, merit, comment);
    } else if (comment || data_header_is_format_row(csv)) {
        return;
    } else if (search->merit == NAMES_AXIS && !cell_is_words(lead) && !search->comment) {
        search->damaged = search->damaged ? search->damaged : csv->lines.number;
    } else if (merit == NO_HEADER && csv_count_numbers(csv) > 0 && search->merit < NAMES_AXIS) {
        *search = (struct header_search){0};
    } else if (merit >= PLAIN_WORDS && *lead) {
        search->words_below = true;
    }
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
    const size_t nameless = nameless_column(table, row_names);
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
    table->maybe_title = table->names_unaligned = false;
    SVMS_TRY(csv_go_past(csv, 0));
    for (size_t number = 1; number < table->first_line; number++) {
        char *line = NULL;
        bool comment = false;
        SVMS_TRY(lines_next(&csv->lines, &line));
        if (!line)
            return refuse("%s changed while it was read", csv->lines.path);
        SVMS_TRY(split_line(csv, line, &comment));
        if (csv->count > 0)
            consider(table, &search, comment);
    }
    table->header_line = search.line;
    table->maybe_title |= search.merit == NAMES_AXIS && search.words_below;
    if (search.line)
        SVMS_TRY(take_names(table));
    if (search.damaged)
        table->first_line = search.damaged;
    return SVMS_OK;
}
