/* The rows vote for a delimiter, and then for the columns in which their first two numbers or dates
 * stand. The table reaches from the first such row to the last, and on over neighbours that look
 * like damaged ones. Whatever lies between belongs to it, so that a damaged row is an error and
 * never a title or a trailer. Only one pass reads the whole file. */
#include "online/problem/data_table.h"

#include "common/memory.h"
#include "online/problem/column_names.h"
#include "online/problem/data_header.h"
#include "online/text/cell.h"
#include "online/text/number.h"
#include "online/text/text.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_VOTERS = 2000, MOST_SHAPES = 64 };

/* ---- Cells and rows ---- */

/* `marks` is set for any cell, and `date` for days and times. */
static enum cell_kind classify(const char *cell, unsigned *marks, struct date *date)
{
    *marks = csv_marks(cell);
    if (*marks)
        return CELL_NUMBER;
    if (!*cell)
        return CELL_GAP;
    if (date_parse(cell, date))
        return !date->has_time ? CELL_DAY : date->has_day ? CELL_DATE : CELL_TIME;
    return cell_is_gap(cell) ? CELL_GAP : CELL_TEXT;
}

static enum cell_kind kind_at(const struct csv *csv, size_t column)
{
    unsigned marks = 0;
    struct date date;
    return classify(csv_cell(csv, column), &marks, &date);
}

/* The surest sign, in the cells before `column`, that the row sums up the table. A label that ends
 * in a colon or an equals sign is as sure as any. */
static enum summary label_of(const struct csv *csv, size_t column)
{
    enum summary most = NO_SUMMARY;
    for (size_t i = 0; i < column && i < csv->count; i++) {
        const char *cell = csv->cells[i];
        const enum summary summary =
            *cell && strchr(":=", cell[strlen(cell) - 1]) ? SUMMARY_TOTAL : cell_as_summary(cell);
        most = summary > most ? summary : most;
    }
    return most;
}

struct row_shape {
    size_t lead, second;
    bool dated;
    size_t votes;
};

/* A row counts for more the more it looks like data: with two numbers, and no label before them. */
static struct row_shape shape_of(const struct csv *csv, enum summary most_label)
{
    struct row_shape shape = {NO_COLUMN, NO_COLUMN, false, 0};
    for (size_t i = 0; i < csv->count && shape.second == NO_COLUMN; i++) {
        const enum cell_kind kind = kind_at(csv, i);
        if (kind >= CELL_NUMBER && shape.lead == NO_COLUMN)
            shape = (struct row_shape){i, NO_COLUMN, kind > CELL_NUMBER, 0};
        else if (kind == CELL_NUMBER || (kind > CELL_NUMBER && !shape.dated))
            shape.second = i;
    }
    if (shape.lead != NO_COLUMN && label_of(csv, shape.lead) <= most_label)
        shape.votes = (size_t)(shape.lead == 0 ? 8 : 1) * (shape.second == NO_COLUMN ? 1 : 8);
    return shape;
}

static bool is_data(const struct csv *csv)
{
    const struct row_shape shape = shape_of(csv, NO_SUMMARY);
    return shape.votes > 0 && shape.second != NO_COLUMN;
}

/* ---- The delimiter ---- */

struct delimiter_poll {
    size_t votes[128], voters;
    char leader;
    bool any_content;
    bool lone_number;    /* the last row could be one number, such as 0,5 */
    bool spaced_numbers; /* the last row is numbers between spaces */
};

static svms_status vote_for_delimiter(struct csv *csv, char *line, struct delimiter_poll *poll)
{
    const size_t length = strlen(line);
    const bool lone = number_marks(line, length), spaced = number_count_spaced(line) > 1;
    const bool lone_before_tabs = strchr(line, '\t') && number_count_spaced(line) == 1;
    const char delimiter = csv->delimiter = csv_delimiter(line);
    SVMS_TRY(csv_split(csv, line));
    const struct row_shape shape = shape_of(csv, SUMMARY_AVERAGE);
    poll->any_content = true;
    if (shape.votes == 0)
        return SVMS_OK;
    poll->voters++;
    if (shape.lead == 0 || delimiter != ' ') {
        poll->lone_number = lone || lone_before_tabs || (csv->count == 1 && !delimiter);
        poll->spaced_numbers = spaced && delimiter == ' ';
    }
    if (!delimiter || lone_before_tabs)
        return SVMS_OK;
    poll->votes[(int)delimiter] += delimiter == ' ' && !spaced ? 1 : shape.votes;
    if (poll->votes[(int)delimiter] >= poll->votes[(int)poll->leader])
        poll->leader = delimiter;
    return SVMS_OK;
}

static svms_status find_delimiter(struct csv *csv, bool *lone_number)
{
    struct delimiter_poll poll = {.leader = ','};
    while (poll.voters < MOST_VOTERS) {
        char *line = NULL;
        SVMS_TRY(lines_next(&csv->lines, &line));
        if (!line)
            break;
        if (csv_has_content(line))
            SVMS_TRY(vote_for_delimiter(csv, line, &poll));
    }
    csv->delimiter = poll.leader;
    if (poll.leader == '\t' && poll.spaced_numbers)
        csv->delimiter = ' ';
    *lone_number = poll.lone_number;
    return poll.any_content ? SVMS_OK : refuse("%s is empty", csv->lines.path);
}

/* ---- The usual row ---- */

static bool is_same_shape(const struct row_shape *a, const struct row_shape *b)
{
    return a->lead == b->lead && a->second == b->second && a->dated == b->dated;
}

/* Of shapes with equal votes the later wins, since preambles are commoner than trailers. */
static svms_status find_shape(struct data_table *table, bool one_column)
{
    struct row_shape shapes[MOST_SHAPES], best = {NO_COLUMN, NO_COLUMN, false, 0};
    size_t count = 0;
    SVMS_TRY(csv_go_past(table->csv, 0));
    for (size_t voters = 0; voters < MOST_VOTERS;) {
        SVMS_TRY(csv_next(table->csv));
        if (table->csv->count == 0)
            break;
        struct row_shape shape = shape_of(table->csv, table->usual_label);
        if (shape.votes == 0 || (shape.second == NO_COLUMN && !one_column))
            continue;
        shape.votes = one_column ? 1 : shape.votes;
        size_t i = 0;
        while (i < count && !is_same_shape(&shapes[i], &shape))
            i++;
        shape.votes += i < count ? shapes[i].votes : 0;
        count += i == count && count < MOST_SHAPES;
        shapes[i < count ? i : count - 1] = shape;
        best = shape.votes >= best.votes ? shape : best;
        voters++;
    }
    table->lead = best.lead;
    table->second = best.second;
    table->dated_lead = best.dated;
    return SVMS_OK;
}

/* ---- The extent ---- */

enum row_kind { OTHER_ROW, ODD_ROW, PARTIAL_ROW, USUAL_ROW };

/* Such as "4;5" or "2024-06-1", but not "5 rows" or the 10s that gives a column's format. */
static bool starts_as_number(const char *cell)
{
    const char *rest = cell + strspn(cell, "+-.");
    const size_t digits = strspn(rest, "0123456789");
    if (digits == 0 || cell_is_words(cell))
        return false;
    rest += digits;
    return !(*rest == ' ' && is_letter(rest[1]) && is_letter(rest[2]) && is_letter(rest[3]));
}

/* For a row whose lead is no number or date. `apart` says that it lies below an empty line. */
static bool looks_damaged(const struct data_table *table, bool apart)
{
    const struct csv *csv = table->csv;
    const char *lead = csv_cell(csv, table->lead);
    if (label_of(csv, table->lead + 1) || data_header_is_format_row(csv))
        return false;
    if (starts_as_number(lead) || (*lead == '#' && is_letter(lead[1])) ||
        (is_letter(*lead) && cell_is_gap(lead)) || text_is(lead, strlen(lead), "inf"))
        return true;
    if (kind_at(csv, table->second) < CELL_NUMBER || name_as_time(lead) || name_as_position(lead))
        return false;
    return !(cell_is_words(lead) && strlen(lead) > 2 && (apart || strchr(lead, ' ')));
}

/* Curves side by side, each with its own axis, may differ in length. */
static bool continues_other_curves(const struct data_table *table)
{
    return table->last_line && !*csv_cell(table->csv, table->lead) && is_data(table->csv);
}

static enum row_kind judge_row(const struct data_table *table, const enum cell_kind *kinds,
                               bool apart)
{
    const size_t count = table->csv->count;
    const enum cell_kind lead = table->lead < count ? kinds[table->lead] : CELL_GAP;
    if (lead < CELL_NUMBER)
        return looks_damaged(table, apart) || continues_other_curves(table) ? ODD_ROW : OTHER_ROW;
    if (table->dated_lead && lead == CELL_NUMBER && count == 1 && !table->last_line)
        return OTHER_ROW; /* the count of the records */
    const enum summary label = label_of(table->csv, table->lead);
    if (label > table->usual_label)
        return label == SUMMARY_TOTAL || table->last_line ? OTHER_ROW : ODD_ROW;
    if ((lead > CELL_NUMBER) != table->dated_lead)
        return ODD_ROW;
    if (table->second == NO_COLUMN ||
        (table->second < count && kinds[table->second] >= CELL_NUMBER))
        return USUAL_ROW;
    const bool gap = table->second >= count || kinds[table->second] == CELL_GAP;
    return gap && table->csv->places > table->second ? PARTIAL_ROW : ODD_ROW;
}

static void learn_date(struct data_column *column, const struct date *date)
{
    const int *parts = date->parts, *previous = column->previous;
    column->day_first |= parts[0] > 12 && parts[1] <= 12;
    column->month_first |= parts[1] > 12 && parts[0] <= 12;
    column->order_matters |= parts[0] != parts[1];
    column->dotted = date->dotted;
    column->year_first |= date->short_year && parts[0] == previous[0] && parts[1] == previous[1] &&
                          parts[2] != previous[2];
    memcpy(column->previous, parts, sizeof column->previous);
}

/* What the cells of one row hold. */
struct row_cells {
    enum cell_kind kinds[MAX_COLUMNS];
    unsigned marks[MAX_COLUMNS];
    struct date dates[MAX_COLUMNS];
};

static void learn_row(struct data_table *table, const struct row_cells *cells)
{
    struct csv *csv = table->csv;
    for (size_t i = 0; i < csv->count; i++) {
        const enum cell_kind kind = cells->kinds[i];
        table->columns[i].counts[kind]++;
        csv_learn(csv, csv->cells[i], cells->marks[i]);
        struct date date;
        if (kind == CELL_NUMBER && date_parse_digits(csv->cells[i], &date))
            ++*(date.has_time ? &table->columns[i].digit_dates : &table->columns[i].digit_days);
        if ((kind == CELL_DAY || kind == CELL_DATE) && !cells->dates[i].order)
            learn_date(&table->columns[i], &cells->dates[i]);
    }
    table->widest = csv->count > table->widest ? csv->count : table->widest;
    table->rows++;
}

static void forget_rows(struct data_table *table)
{
    memset(table->columns, 0, table->widest * sizeof *table->columns);
    table->first_line = table->last_line = table->rows = table->widest = 0;
    table->csv->marks = 0;
    table->csv->grouped_by_points = false;
}

/* What the rows since the table's latest have been. */
struct rows_below {
    bool adjoin;      /* there were none */
    size_t data_rows; /* of some other shape */
    size_t first_data_line;
};

/* Where a row of words first names an axis. A short table above it, such as a calibration or a list
 * of peaks, belongs to the preamble. */
struct first_header {
    size_t line, rows_above;
};

static void note_header(const struct data_table *table, struct first_header *header)
{
    const struct csv *csv = table->csv;
    const char *lead = csv_cell(csv, table->lead);
    if (!header->line && !is_digit(*lead) && (name_as_time(lead) || name_as_position(lead)) &&
        csv->count > 1 && csv_count_numbers(csv) == 0 && kind_at(csv, table->second) == CELL_TEXT)
        *header = (struct first_header){csv->lines.number, table->last_line ? table->rows : 0};
}

static void take_row(struct data_table *table, const struct row_cells *cells,
                     struct rows_below *below)
{
    const struct csv *csv = table->csv;
    const size_t line = csv->lines.number;
    const bool found = table->last_line > 0;
    const enum row_kind kind = judge_row(table, cells->kinds, found && line > table->last_line + 1);
    if (kind == OTHER_ROW || (kind == ODD_ROW && found && !below->adjoin)) {
        below->adjoin = false;
        if (found && is_data(csv) && below->data_rows++ == 0)
            below->first_data_line = line;
        if (!found)
            forget_rows(table);
        return;
    }
    *below = (struct rows_below){.adjoin = true};
    learn_row(table, cells);
    table->first_line = table->first_line ? table->first_line : line;
    if (kind == USUAL_ROW && !found)
        table->width = csv->places < MAX_COLUMNS ? csv->places : MAX_COLUMNS;
    if (kind == USUAL_ROW || found)
        table->last_line = line;
}

static svms_status find_extent(struct data_table *table, struct row_cells *cells, size_t past,
                               struct first_header *header)
{
    struct csv *csv = table->csv;
    forget_rows(table);
    SVMS_TRY(csv_go_past(csv, past));
    for (struct rows_below below = {0};;) {
        SVMS_TRY(csv_next(csv));
        if (csv->count == 0 && below.data_rows > table->rows)
            return refuse("%s:%zu: a second table starts here, longer than the one from line %zu; "
                          "keep only one",
                          csv->lines.path, below.first_data_line, table->first_line);
        if (csv->count == 0)
            return SVMS_OK;
        for (size_t i = 0; i < csv->count; i++)
            cells->kinds[i] = classify(csv->cells[i], &cells->marks[i], &cells->dates[i]);
        note_header(table, header);
        take_row(table, cells, &below);
        if (table->rows > MAX_ROWS)
            return refuse("%s has more rows than the limit of %d", csv->lines.path, MAX_ROWS);
    }
}

static enum cell_kind usual_kind(const struct data_column *column)
{
    enum cell_kind best = CELL_NUMBER;
    for (enum cell_kind kind = CELL_DAY; kind < CELL_KINDS; kind++)
        best = column->counts[kind] > column->counts[best] ? kind : best;
    if (column->counts[best] == 0)
        return column->counts[CELL_TEXT] ? CELL_TEXT : CELL_GAP;
    return best == CELL_DAY && column->counts[CELL_DATE] ? CELL_DATE : best;
}

/* Digits alone are dates if all of them can be. Eight digits also need a name that says so. */
static void find_digit_dates(struct data_column *column)
{
    if (column->kind == CELL_NUMBER && column->digit_dates == column->counts[CELL_NUMBER])
        column->kind = CELL_DATE;
    if (column->kind == CELL_NUMBER && column->digit_days == column->counts[CELL_NUMBER] &&
        name_is_day(column->name))
        column->kind = CELL_DAY;
}

/* ---- The whole ---- */

static svms_status find_table(struct data_table *table, bool one_column)
{
    table->usual_label = NO_SUMMARY;
    SVMS_TRY(find_shape(table, one_column));
    if (table->lead == NO_COLUMN) { /* every row may be a mean */
        table->usual_label = SUMMARY_AVERAGE;
        SVMS_TRY(find_shape(table, one_column));
    }
    if (table->lead == NO_COLUMN && !one_column)
        SVMS_TRY(find_shape(table, true));
    if (table->lead == NO_COLUMN)
        return refuse("%s has no rows of numbers", table->csv->lines.path);
    struct row_cells *cells = svms_allocate(1, sizeof *cells);
    struct first_header header = {0};
    svms_status status = cells ? find_extent(table, cells, 0, &header) : SVMS_ERROR_MEMORY;
    if (status == SVMS_OK && header.rows_above > 0 && table->rows > 2 * header.rows_above)
        status = find_extent(table, cells, header.line, &header);
    free(cells);
    SVMS_TRY(status);
    if (table->last_line == 0)
        return refuse("%s changed while it was read", table->csv->lines.path);
    for (size_t i = 0; i < table->widest; i++)
        table->columns[i].kind = usual_kind(&table->columns[i]);
    SVMS_TRY(data_header_find(table));
    for (size_t i = 0; i < table->widest; i++)
        find_digit_dates(&table->columns[i]);
    return SVMS_OK;
}

static bool names_several_columns(const struct data_table *table)
{
    for (size_t i = 0; table->header_line && table->width > 1 && i < table->width; i++)
        if (name_as_time(table->columns[i].name) || name_as_position(table->columns[i].name))
            return true;
    return false;
}

/* A row such as 0,5 is one number where one will do, unless a header says that it is two. */
static svms_status survey(struct data_table *table, bool one_column)
{
    bool lone_number = false;
    SVMS_TRY(find_delimiter(table->csv, &lone_number));
    SVMS_TRY(find_table(table, one_column));
    if (!one_column || !lone_number || names_several_columns(table) ||
        (table->widest == 1 && table->width == 1))
        return SVMS_OK;
    table->csv->delimiter = '\0';
    return find_table(table, one_column);
}

svms_status data_table_open(const char *path, bool one_column, struct data_table **table)
{
    *table = svms_allocate(1, sizeof **table);
    if (!*table)
        return SVMS_ERROR_MEMORY;
    svms_status status = csv_open(path, &(*table)->csv);
    if (status == SVMS_OK)
        status = survey(*table, one_column);
    if (status != SVMS_OK) {
        data_table_close(*table);
        *table = NULL;
    }
    return status;
}

void data_table_close(struct data_table *table)
{
    if (table)
        csv_close(table->csv);
    free(table);
}
