/* The parameter file of a sweep: a header of "section.key" names, then one row per member.
 * It is read in constant memory, in any dialect that a data file may have. */
#ifndef SVMS_PROBLEM_SWEEP_FILE_H
#define SVMS_PROBLEM_SWEEP_FILE_H

#include "online/problem/problem.h"

struct rows;

/* Everything in it lives until the next call of rows_next. */
struct row {
    const char *const *cells; /* one per name, for problem_vary; "" where the row has none */
    size_t line;
    const char *place; /* "file:line" */
    const char *error; /* NULL, or why this row is of no use, starting with its place */
    const char *label; /* its cell of the column "name" or "label"; "" without one */
};

/* Fails unless there is a row, and each column names a different key or parameter of `problem`.
 * Other columns of labels, whose names resemble no key, are left out with a warning. */
svms_status rows_open(const char *path, const struct problem *problem, struct rows **rows);
/* Accepts NULL. */
void rows_close(struct rows *rows);

size_t rows_columns(const struct rows *rows);
/* One per column, in lower case but for the names of sections. */
const char *const *rows_names(const struct rows *rows);
bool rows_have_labels(const struct rows *rows);
/* How many rows rows_next gives, bad ones included. */
size_t rows_count(const struct rows *rows);
/* NULL, or a message about the columns and rows that were left out. */
const char *rows_warning(const struct rows *rows);

/* The next row, or NULL past the last. Fails only if the file can no longer be read. */
svms_status rows_next(struct rows *rows, const struct row **row);
/* The same for a row that is known to be there. */
svms_status rows_next_known(struct rows *rows, const struct row **row);
/* Makes the row with this index, from 0, the next. It works on a pipe too. */
svms_status rows_seek(struct rows *rows, size_t index);
/* Whether a cell of a row is a plain number, and which. */
bool rows_number(const char *cell, double *value);

#endif
