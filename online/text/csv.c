/* A row is one line. Whether 1,234 or 1.234 is about one or about a thousand is settled by the
 * other numbers in the file, or refused. Failures of a single row carry no place: the caller
 * knows the file and line. */
#include "online/text/csv.h"

#include "common/memory.h"
#include "online/text/number.h"
#include "online/text/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

svms_status csv_open(const char *path, struct csv **csv)
{
    *csv = svms_allocate(1, sizeof **csv);
    if (!*csv)
        return SVMS_ERROR_MEMORY;
    const svms_status status = lines_open(&(*csv)->lines, path, MAX_DATA_BYTES);
    if (status != SVMS_OK) {
        csv_close(*csv);
        *csv = NULL;
    }
    return status;
}

void csv_close(struct csv *csv)
{
    if (csv)
        lines_close(&csv->lines);
    free(csv);
}

/* #N/A, #DIV/0! and ####### are a spreadsheet's failed cells, and must not pass for comments. */
static bool is_comment(const char *line)
{
    static const char *const failures[] = {"#N/A",  "#NV",    "#DIV/0", "#VALUE!", "#REF!",
                                           "#NUM!", "#NAME?", "#NULL!", "#WERT!"};
    if (*line != '#')
        return strncmp(line, "```", 3) == 0;
    for (size_t i = 0; i < sizeof failures / sizeof *failures; i++)
        if (strncmp(line, failures[i], strlen(failures[i])) == 0)
            return false;
    const size_t hashes = strspn(line, "#");
    return hashes < 3 || !line[hashes] || !strchr(",;\t", line[hashes]);
}

bool csv_has_content(const char *line)
{
    if (is_digit(*line))
        return true;
    for (size_t size; (size = text_space(line)) > 0;)
        line += size;
    return line[strspn(line, ",;\"\t ")] && !is_comment(line);
}

char csv_delimiter(const char *line)
{
    bool quoted = false, tab = false, comma = false, space = false, bar = false;
    line += strspn(line, " \t");
    for (const char *at = line; *at; at++) {
        quoted ^= *at == '"';
        if (quoted)
            continue;
        if (*at == ';' && !tab)
            return ';';
        const bool inner = (*at == '\t' || *at == ' ') && at[strspn(at, " \t")] && at[-1] != ',';
        tab |= *at == '\t' && inner;
        space |= inner;
        comma |= *at == ',';
        bar |= *at == '|';
        if (*at == ' ')
            at += strspn(at, " ") - 1;
        else if (*at == '\t')
            at += strspn(at, " \t") - 1;
    }
    if (tab)
        return '\t';
    if (comma && number_count_spaced(line) < 2)
        return ',';
    if (bar)
        return '|';
    return space ? ' ' : '\0';
}

/* Spaces come in runs, and do not part a name from its unit, "x (m)", or a time from its PM. */
static bool ends_cell(const char *at, char delimiter)
{
    if (delimiter != ' ')
        return *at == delimiter;
    if ((*at != ' ' && *at != '\t') || at[1] == ' ' || at[1] == '(' || at[1] == '[')
        return false;
    const bool half_day = text_same(at + 1, "am", 2) || text_same(at + 1, "pm", 2);
    return !(half_day && is_digit(at[-1]) && (unsigned char)at[3] <= ' ');
}

/* The length of the columns in brackets that follow a file's name at `at`, or 0. */
static size_t bracket_length(const char *cell, const char *at)
{
    if (*at != '[' || at == cell || !is_name_part(at[-1]))
        return 0;
    const size_t length = 1 + strcspn(at + 1, "[]");
    return at[length] == ']' ? length : 0;
}

/* Ends the first cell, drops its quotes, and returns the start of the next or NULL. */
static char *cut_cell(struct csv *csv, char *cell)
{
    char *at = cell + strspn(cell, csv->delimiter == '\t' ? " " : " \t"), *out = cell;
    bool quoted = *at == '"';
    if (!quoted && csv->delimiter != ' ' && !csv->names_files) { /* nothing has to move */
        at = strchrnul(at, csv->delimiter);
        char *next = *at ? at + 1 : NULL;
        *at = '\0';
        return next;
    }
    for (at += quoted; *at && (quoted || !ends_cell(at, csv->delimiter)); at++) {
        if (quoted && *at == '"' && at[1] != '"') {
            quoted = false;
            continue;
        }
        at += quoted && *at == '"';
        for (size_t n = csv->names_files && !quoted ? bracket_length(cell, at) : 0; n > 0; n--)
            *out++ = *at++;
        *out++ = *at;
    }
    csv->open_quote |= quoted;
    char *next = *at ? at + 1 : NULL;
    *out = '\0';
    return next;
}

/* Whether a cell starts and ends with a digit, and so has nothing to trim. */
static bool is_bare(const char *cell)
{
    return is_digit(*cell) && is_digit(cell[strlen(cell) - 1]);
}

svms_status csv_split(struct csv *csv, char *line)
{
    csv->count = 0;
    csv->open_quote = false;
    for (size_t column = 0; line; column++) {
        char *next = cut_cell(csv, line);
        char *cell = is_bare(line) ? line : text_unquote(line);
        if (column < MAX_COLUMNS)
            csv->cells[column] = cell;
        else if (*cell)
            return refuse("%s:%zu: there are more columns than the limit of %d", csv->lines.path,
                          csv->lines.number, MAX_COLUMNS);
        if (*cell)
            csv->count = column + 1;
        csv->places = column + 1;
        line = next;
    }
    return SVMS_OK;
}

svms_status csv_next(struct csv *csv)
{
    for (csv->count = 0; csv->count == 0;) {
        char *line = NULL;
        SVMS_TRY(lines_next(&csv->lines, &line));
        if (!line)
            break;
        if (csv_has_content(line))
            SVMS_TRY(csv_split(csv, line));
    }
    return SVMS_OK;
}

const char *csv_cell(const struct csv *csv, size_t column)
{
    return column < csv->count ? csv->cells[column] : "";
}

static bool is_ascii(const char *text, size_t *length)
{
    unsigned char bits = 0;
    const char *at = text;
    for (; *at; at++)
        bits |= (unsigned char)*at;
    *length = (size_t)(at - text);
    return bits < 0x80;
}

unsigned csv_marks(const char *cell)
{
    size_t length = 0;
    char plain[128];
    if (is_ascii(cell, &length) || length >= sizeof plain)
        return number_marks(cell, length);
    text_plain(memcpy(plain, cell, length + 1));
    return number_marks(plain, strlen(plain));
}

size_t csv_count_numbers(const struct csv *csv)
{
    size_t count = 0;
    for (size_t i = 0; i < csv->count; i++)
        count += csv_marks(csv->cells[i]) != 0;
    return count;
}

svms_status csv_go_past(struct csv *csv, size_t header)
{
    SVMS_TRY(lines_rewind(&csv->lines));
    for (size_t i = 0; i < header; i++) {
        char *line = NULL;
        SVMS_TRY(lines_next(&csv->lines, &line));
    }
    return SVMS_OK;
}

void csv_learn(struct csv *csv, const char *cell, unsigned marks)
{
    csv->marks |= marks;
    if ((marks & GROUPED) && (marks & DECIMAL_COMMA) && strchr(cell, '.'))
        csv->grouped_by_points = true;
}

bool csv_has_points(const struct csv *csv)
{
    return csv->marks & (DECIMAL_POINT | DOUBTFUL_POINT);
}

/* The decimal mark of a number with these marks, or 0 if the file leaves it in doubt.
 * Spreadsheets separate cells by semicolons where the decimal mark is a comma. */
static char decimal_mark(const struct csv *csv, unsigned marks)
{
    const bool points = csv->marks & DECIMAL_POINT, commas = csv->marks & DECIMAL_COMMA;
    if (marks & DOUBTFUL_POINT) {
        if (!commas)
            return points || csv->delimiter != ';' ? '.' : '\0';
        return csv->grouped_by_points && !points ? ',' : '\0';
    }
    if (!(marks & DOUBTFUL_COMMA))
        return marks & DECIMAL_COMMA ? ',' : '.';
    if (commas)
        return points ? '\0' : ',';
    if (csv->delimiter == ';')
        return points || (csv->marks & DOUBTFUL_POINT) ? '\0' : ',';
    return points && (csv->delimiter == ',' || (csv->marks & GROUPED)) ? '.' : '\0';
}

svms_status csv_respell(struct csv *csv, size_t column, bool *is_number)
{
    const unsigned marks = csv_marks(csv_cell(csv, column));
    *is_number = marks != 0;
    if (!marks)
        return SVMS_OK;
    char *cell = csv->cells[column];
    const char mark = decimal_mark(csv, marks);
    if (!mark)
        return refuse(
            "'%s' is ambiguous: its %s may be a decimal or a thousands separator; save "
            "the file with commas between cells, decimal points and no thousands separators",
            cell, marks & DOUBTFUL_COMMA ? "comma" : "point");
    text_plain(cell);
    number_respell(cell, mark);
    return SVMS_OK;
}

/* Fortran drops the E of an exponent of three digits: 1.5-120. Returns NaN for anything else. */
static double fortran_value(const char *cell)
{
    const size_t length = strlen(cell);
    char spelt[64];
    if (length < 6 || length + 2 > sizeof spelt || !strchr("+-", cell[length - 4]) ||
        !strchr(cell, '.'))
        return NAN;
    snprintf(spelt, sizeof spelt, "%.*se%s", (int)length - 4, cell, cell + length - 4);
    const bool plain = (number_marks(spelt, length + 1) & ~(unsigned)IS_NUMBER) == DECIMAL_POINT;
    return plain && cell[length - 3] != '0' ? number_value(spelt) : NAN;
}

svms_status csv_number(struct csv *csv, size_t column, double *value)
{
    if (decimal_mark(csv, DOUBTFUL_POINT) == '.' && number_short(csv_cell(csv, column), value))
        return SVMS_OK;
    bool is_number = false;
    SVMS_TRY(csv_respell(csv, column, &is_number));
    *value = is_number ? number_value(csv->cells[column]) : fortran_value(csv_cell(csv, column));
    if (isinf(*value))
        return refuse("'%s' is too large a number", EXCERPT(csv->cells[column]));
    return SVMS_OK;
}

svms_status csv_check_row(const struct csv *csv, size_t width)
{
    if (csv->open_quote)
        return refuse("a quote is not closed; a cell cannot run over several lines");
    if (csv->count > width)
        return refuse("the row has %zu cells, not %zu%s", csv->count, width,
                      csv->delimiter == ',' ? "; with decimal commas, separate cells by semicolons"
                                            : "");
    return SVMS_OK;
}
