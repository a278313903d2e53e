/* The header is the first line that names a key; lines above it are titles. The file is read
 * twice: once to count its rows and learn how it writes numbers, and once row by row. */
#include "online/problem/sweep_file.h"

#include "common/memory.h"
#include "online/problem/resolve.h"
#include "online/text/cell.h"
#include "online/text/csv.h"
#include "online/text/number.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_TITLES = 1000 };

struct rows {
    struct string path;
    struct csv *csv;
    size_t header; /* its line */
    size_t width;  /* of the header, with the columns that are left out */
    size_t count;
    size_t summaries_from; /* the line from which rows only sum up the others; 0 for none */
    bool summary_is_name;  /* a parameter is called total, mean or the like */
    struct string warning;

    size_t label_column; /* from 1; 0 for none */
    size_t columns;
    char *names[MAX_COLUMNS];
    size_t sources[MAX_COLUMNS]; /* the file's column for each name */
    const char *cells[MAX_COLUMNS];

    struct row row;
    char place[SVMS_MESSAGE_SIZE / 2];
    char error[2 * SVMS_MESSAGE_SIZE];
};

/* ---- The header ---- */

/* A parameter may go by its bare name. */
static const struct field *column_field(const struct settings *settings, const char *cell)
{
    const struct field *field = settings_find(settings, cell);
    for (size_t i = KEY_COUNT; !field && i < settings->count; i++)
        if (text_is(cell, strlen(cell), key_proper(settings->fields[i].name)))
            field = &settings->fields[i];
    return field;
}

static bool resembles_key(const struct settings *settings, const char *cell)
{
    static const char *const labels[] = {"name", "id",   "label", "case", "run",  "member", "no",
                                         "n",    "note", "notes", "date", "site", "index"};
    for (size_t i = 0; i < sizeof labels / sizeof *labels; i++)
        if (text_is(cell, strlen(cell), labels[i]))
            return false;
    const char *point = strchr(cell, '.');
    return (point && point > cell && is_letter(point[1])) || settings_nearest(settings, cell).word;
}

/* How much a row looks like the header. */
enum merit { NO_KEY, MISSPELT_KEY, SOME_KEYS, ALL_KEYS };

static enum merit header_merit(const struct csv *csv, const struct settings *settings)
{
    size_t named = 0;
    bool misspelt = false;
    for (size_t i = 0; i < csv->count; i++) {
        named += column_field(settings, csv->cells[i]) != NULL;
        misspelt = misspelt || named > 0 || resembles_key(settings, csv->cells[i]);
    }
    if (named > 0)
        return named == csv->count ? ALL_KEYS : SOME_KEYS;
    return misspelt ? MISSPELT_KEY : NO_KEY;
}

/* The space in "storage bed.capacity" parts no columns. */
static bool is_one_key(const char *line)
{
    const struct address address = address_of_key(line);
    return address.kind && address_key_index(&address) < address.kind->key_count &&
           strcspn(address.name, " \t,;.") == address.length;
}

/* NumPy and gnuplot write the header as a comment. */
static svms_status split_header(struct csv *csv, char *line)
{
    line = text_trim(line);
    line += strspn(line, "# ");
    csv->delimiter = '\0';
    if (!is_one_key(line))
        csv->delimiter = csv_delimiter(line);
    SVMS_TRY(csv_split(csv, line));
    for (size_t i = 0; i < csv->count; i++) {
        text_plain(csv->cells[i]);
        csv->cells[i][strcspn(csv->cells[i], "([")] = '\0'; /* a unit may follow the name */
        csv->cells[i] = text_trim(csv->cells[i]);
    }
    return SVMS_OK;
}

/* A title may mention a key, so the search goes on to the first row with a number. A comment
 * counts only if it is nothing but keys. */
static svms_status find_header(struct rows *rows, const struct settings *settings)
{
    struct csv *csv = rows->csv;
    enum merit best = NO_KEY;
    while (csv->lines.number < MOST_TITLES) {
        char *line = NULL;
        SVMS_TRY(lines_next(&csv->lines, &line));
        if (!line)
            break;
        const bool content = csv_has_content(line);
        SVMS_TRY(split_header(csv, line));
        const enum merit merit = header_merit(csv, settings);
        if (content && best >= SOME_KEYS && csv_count_numbers(csv) > 0)
            break;
        if (merit == ALL_KEYS || (content && (merit > best || merit == SOME_KEYS))) {
            best = merit;
            rows->header = csv->lines.number;
        }
        if (content && merit == ALL_KEYS)
            break;
    }
    if (best == NO_KEY)
        return refuse("%s needs a header that names keys, such as equation.velocity",
                      rows->path.text);
    return SVMS_OK;
}

static svms_status add_column(struct rows *rows, const struct settings *settings, size_t column)
{
    const char *cell = rows->csv->cells[column];
    const struct field *field = column_field(settings, cell);
    if (!field && resembles_key(settings, cell)) {
        struct field *none = NULL;
        return settings_lookup(settings, cell, &none);
    }
    if (!field && !rows->label_column && text_among(cell, strlen(cell), "name label")) {
        rows->label_column = column + 1;
        return SVMS_OK;
    }
    if (!field && !*cell)
        return string_print(&rows->warning, ", column %zu", column + 1);
    if (!field)
        return string_print(&rows->warning, ", '%s'", EXCERPT(cell));
    for (size_t i = 0; i < rows->columns; i++)
        if (strcmp(rows->names[i], field->name) == 0)
            return refuse("%s heads two columns", field->name);
    rows->sources[rows->columns] = column;
    rows->names[rows->columns] = strdup(field->name);
    if (!rows->names[rows->columns++])
        return svms_fail(SVMS_ERROR_MEMORY, "out of memory");
    return SVMS_OK;
}

/* Turns the list of columns that were left out into a message. */
static svms_status word_warning(struct rows *rows)
{
    struct string list = rows->warning;
    if (list.length == 0)
        return SVMS_OK;
    rows->warning = (struct string){0};
    const svms_status status =
        string_print(&rows->warning, "%s:%zu: left out for naming no key or parameter:%s",
                     rows->path.text, rows->header, list.text + 1);
    free(list.text);
    return status;
}

static svms_status read_header(struct rows *rows, const struct settings *settings)
{
    struct csv *csv = rows->csv;
    char *line = NULL;
    SVMS_TRY(csv_go_past(csv, rows->header - 1));
    SVMS_TRY(lines_next(&csv->lines, &line));
    if (!line)
        return refuse("%s changed while it was read", rows->path.text);
    SVMS_TRY(split_header(csv, line));
    rows->width = csv->count;
    for (size_t i = 0; i < csv->count; i++) {
        const svms_status status = add_column(rows, settings, i);
        if (status != SVMS_OK)
            return svms_fail(status, "%s:%zu: %s", rows->path.text, rows->header,
                             svms_last_error());
    }
    if (rows->columns == 0)
        return refuse("%s:%zu: no column names a key", rows->path.text, rows->header);
    return word_warning(rows);
}

/* Such as -, [m], s or m2/s, unless it is a formula or a file. */
static bool is_unit(const char *cell, const struct settings *settings)
{
    if (strchr(cell, '.') || (strlen(cell) > 2 && !strpbrk(cell, "[(/")))
        return false;
    const size_t parameters = settings->count - KEY_COUNT;
    const struct scope scope = {settings->parameters, parameters, parameters};
    struct program program = {0};
    const bool formula = syntax_compile(cell, &scope, &program) == SVMS_OK;
    free(program.nodes);
    return !formula && *cell != '#' && !text_is(cell, strlen(cell), "n/a");
}

/* A row of units counts as part of the header. */
static svms_status pass_units(struct rows *rows, const struct settings *settings)
{
    SVMS_TRY(csv_next(rows->csv));
    bool units = rows->csv->count > 0 && csv_count_numbers(rows->csv) == 0;
    for (size_t i = 0; units && i < rows->columns; i++)
        units = is_unit(csv_cell(rows->csv, rows->sources[i]), settings);
    if (units)
        rows->header = rows->csv->lines.number;
    return SVMS_OK;
}

/* ---- Rows that sum up the others ---- */

/* By the row's labels, or by its first cell if that can be no formula. */
static enum summary summary_of(const struct rows *rows)
{
    const struct csv *csv = rows->csv;
    enum summary most = NO_SUMMARY;
    for (size_t i = 0, key = 0; i < csv->count; i++) {
        const bool is_key = key < rows->columns && rows->sources[key] == i;
        key += is_key;
        if (is_key && (i > 0 || rows->summary_is_name))
            continue;
        const enum summary summary = cell_as_summary(csv->cells[i]);
        most = summary > most ? summary : most;
    }
    return most;
}

static svms_status warn_of_summaries(struct rows *rows, size_t count, size_t line)
{
    return string_print(
        &rows->warning, "%s%s:%zu: left out for summing up the others: %zu row%s, from this line",
        rows->warning.length ? "; " : "", rows->path.text, line, count, count > 1 ? "s" : "");
}

/* A total is never a member. Cases may well be called mean, min and max, so those rows are left out
 * only at the end, below ordinary ones, and the last two only beside a mean or a total. */
static svms_status survey(struct rows *rows)
{
    struct csv *csv = rows->csv;
    size_t totals = 0, first_total = 0, trailing = 0, from = 0;
    enum summary surest = NO_SUMMARY;
    SVMS_TRY(csv_go_past(csv, rows->header));
    for (;;) {
        SVMS_TRY(csv_next(csv));
        if (csv->count == 0)
            break;
        if (rows->count == MAX_ROWS)
            return refuse("%s has more rows than the limit of %d", csv->lines.path, MAX_ROWS);
        for (size_t i = 0; i < csv->count; i++)
            csv_learn(csv, csv->cells[i], csv_marks(csv->cells[i]));
        const enum summary summary = summary_of(rows);
        from = !summary ? 0 : from ? from : csv->lines.number;
        surest = !summary || summary > surest ? summary : surest;
        trailing = summary ? trailing + (summary != SUMMARY_TOTAL) : 0;
        rows->count += summary != SUMMARY_TOTAL;
        if (summary == SUMMARY_TOTAL && totals++ == 0)
            first_total = csv->lines.number;
    }
    if (surest < SUMMARY_AVERAGE || trailing == rows->count)
        trailing = from = 0;
    rows->summaries_from = from;
    rows->count -= trailing;
    if (totals + trailing > 0)
        SVMS_TRY(warn_of_summaries(rows, totals + trailing, totals ? first_total : from));
    return csv_go_past(csv, rows->header);
}

/* ---- The file ---- */

static svms_status prepare(struct rows *rows, const char *path, const struct settings *settings)
{
    SVMS_TRY(string_set(&rows->path, path));
    SVMS_TRY(csv_open(rows->path.text, &rows->csv));
    SVMS_TRY(find_header(rows, settings));
    SVMS_TRY(read_header(rows, settings));
    rows->csv->names_files = true;
    SVMS_TRY(pass_units(rows, settings));
    for (size_t i = KEY_COUNT; i < settings->count; i++)
        rows->summary_is_name |=
            cell_as_summary(key_proper(settings->fields[i].name)) != NO_SUMMARY;
    SVMS_TRY(survey(rows));
    return rows->count > 0 ? SVMS_OK : refuse("%s has no rows below its header", path);
}

svms_status rows_open(const char *path, const struct problem *problem, struct rows **rows)
{
    *rows = svms_allocate(1, sizeof **rows);
    if (!*rows)
        return SVMS_ERROR_MEMORY;
    const svms_status status = prepare(*rows, path, &problem->origin->settings);
    if (status != SVMS_OK) {
        rows_close(*rows);
        *rows = NULL;
    }
    return status;
}

void rows_close(struct rows *rows)
{
    if (!rows)
        return;
    csv_close(rows->csv);
    for (size_t i = 0; i < rows->columns; i++)
        free(rows->names[i]);
    free(rows->warning.text);
    free(rows->path.text);
    free(rows);
}

size_t rows_columns(const struct rows *rows)
{
    return rows->columns;
}

const char *const *rows_names(const struct rows *rows)
{
    return (const char *const *)rows->names;
}

bool rows_have_labels(const struct rows *rows)
{
    return rows->label_column > 0;
}

size_t rows_count(const struct rows *rows)
{
    return rows->count;
}

const char *rows_warning(const struct rows *rows)
{
    return rows->warning.length > 0 ? rows->warning.text : NULL;
}

/* ---- The rows ---- */

/* Spreadsheets can write -5 as (5), which as a formula is +5. */
static bool is_bracketed_number(const char *cell)
{
    const size_t length = strlen(cell);
    return length > 2 && cell[0] == '(' && cell[length - 1] == ')' && is_digit(cell[1]) &&
           number_marks(cell + 1, length - 2);
}

static svms_status check_cells(struct rows *rows)
{
    SVMS_TRY(csv_check_row(rows->csv, rows->width));
    for (size_t i = 0; i < rows->columns; i++) {
        bool is_number = false;
        if (!*rows->cells[i])
            return refuse("%s: the cell is empty or missing", rows->names[i]);
        if (is_bracketed_number(rows->cells[i]))
            return refuse("%s: '%s' is ambiguous: write a negative number with a minus sign",
                          rows->names[i], EXCERPT(rows->cells[i]));
        if (csv_respell(rows->csv, rows->sources[i], &is_number) != SVMS_OK)
            return refuse("%s: %s", rows->names[i], svms_last_error());
    }
    return SVMS_OK;
}

svms_status rows_next(struct rows *rows, const struct row **row)
{
    struct csv *csv = rows->csv;
    *row = NULL;
    do
        SVMS_TRY(csv_next(csv));
    while (summary_of(rows) == SUMMARY_TOTAL);
    if (csv->count == 0 || (rows->summaries_from && csv->lines.number >= rows->summaries_from))
        return SVMS_OK;
    for (size_t i = 0; i < rows->columns; i++)
        rows->cells[i] = csv_cell(csv, rows->sources[i]);
    snprintf(rows->place, sizeof rows->place, "%s:%zu", rows->path.text, csv->lines.number);
    rows->row = (struct row){rows->cells, csv->lines.number, rows->place, NULL,
                             rows->label_column ? csv_cell(csv, rows->label_column - 1) : ""};
    if (check_cells(rows) != SVMS_OK) {
        snprintf(rows->error, sizeof rows->error, "%s: %s", rows->place, svms_last_error());
        rows->row.error = rows->error;
    }
    *row = &rows->row;
    return SVMS_OK;
}

svms_status rows_next_known(struct rows *rows, const struct row **row)
{
    SVMS_TRY(rows_next(rows, row));
    return *row ? SVMS_OK
                : svms_fail(SVMS_ERROR_FILE, "%s shrank while it was read", rows->path.text);
}

svms_status rows_seek(struct rows *rows, size_t index)
{
    SVMS_TRY(csv_go_past(rows->csv, rows->header));
    const struct row *row = NULL;
    for (size_t i = 0; i < index; i++)
        SVMS_TRY(rows_next_known(rows, &row));
    return SVMS_OK;
}

bool rows_number(const char *cell, double *value)
{
    const size_t length = strlen(cell);
    const unsigned marks = number_marks(cell, length);
    return marks && !(marks & DOUBTFUL_COMMA) && number_read(cell, length, value) == SVMS_OK;
}
