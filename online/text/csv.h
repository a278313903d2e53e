/* Delimited text: rows of cells, split by commas, semicolons, tabs, bars or spaces. */
#ifndef SVMS_TEXT_CSV_H
#define SVMS_TEXT_CSV_H

#include "online/text/input_limits.h"
#include "online/text/lines.h"

struct csv {
    struct lines lines;
    char delimiter; /* '\0': a row is one cell */
    unsigned marks; /* of number.h, over all cells given to csv_learn */
    bool grouped_by_points;
    bool names_files; /* a cell such as a.csv[1, 3] is then not cut inside its brackets */

    /* The row last read: trimmed and unquoted cells, without the empty ones at its end. */
    char *cells[MAX_COLUMNS];
    size_t count;    /* 0 past the last row */
    size_t places;   /* its cells with the empty ones at its end */
    bool open_quote; /* the row ended inside quotes */
};

svms_status csv_open(const char *path, struct csv **csv);
/* Accepts NULL. */
void csv_close(struct csv *csv);

/* Whether a line is more than a comment, a code fence, or nothing but separators. */
bool csv_has_content(const char *line);
/* The delimiter that a line of numbers or of one-word names uses. */
char csv_delimiter(const char *line);
/* Makes the line the current row, in place. */
svms_status csv_split(struct csv *csv, char *line);
/* Reads the next row with content. */
svms_status csv_next(struct csv *csv);
/* The cell of the current row; "" past its end. */
const char *csv_cell(const struct csv *csv, size_t column);

/* Makes the line after line `header` the next to be read. */
svms_status csv_go_past(struct csv *csv, size_t header);
/* Learns from one cell, whose marks are given, how the file writes numbers. */
void csv_learn(struct csv *csv, const char *cell, unsigned marks);
/* Whether any number learnt from has a point that could be a decimal one. */
bool csv_has_points(const struct csv *csv);
/* If a cell of the current row is a number, rewrites it as C does; otherwise leaves it. Fails if
 * the file does not show whether a mark is a decimal or a thousands separator. */
svms_status csv_respell(struct csv *csv, size_t column, bool *is_number);
/* The same, but gives the number's value, or NaN if the cell is none. Fails if it is too large. */
svms_status csv_number(struct csv *csv, size_t column, double *value);
/* The marks of a cell as a number, or 0. */
unsigned csv_marks(const char *cell);
/* How many cells of the current row are numbers. */
size_t csv_count_numbers(const struct csv *csv);
/* Fails if the current row has an open quote, or more than `width` cells. */
svms_status csv_check_row(const struct csv *csv, size_t width);

#endif
