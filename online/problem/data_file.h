/* The numbers of chosen columns of a data file, row by row. */
#ifndef SVMS_PROBLEM_DATA_FILE_H
#define SVMS_PROBLEM_DATA_FILE_H

#include "online/problem/clock.h"
#include "online/problem/data_columns.h"
#include "online/problem/file_spec.h"

struct data_values {
    struct string name;
    struct numbers numbers; /* NaN in a gap */
    double suspect;         /* a number that was kept though it may be a code for a gap, or 0 */
};

/* Each array is empty, or has a number for every row. */
struct data_rows {
    size_t count;
    struct numbers x, t, sigmas;
    struct numbers lines; /* empty if the rows come from no file */
    struct stamps stamps; /* what t is */
    struct data_values *columns;
    size_t column_count;
};

/* After any outcome, call data_rows_release. */
svms_status data_file_read(const struct file_spec *spec, const struct column_request *request,
                           struct data_rows *rows);

/* Rows that a program holds in memory. x, t and sigmas may each be NULL, and so may the values of
 * nodes. Gaps are NaN, or codes as in a file. */
struct data_arrays {
    const char *name; /* for messages */
    size_t count;
    const double *x, *t, *values, *sigmas;
    bool unnamed;         /* t may as well be x: the key that takes them decides */
    enum stamp_kind kind; /* of t */
    double zone;          /* if it is zoned: seconds ahead of UTC, or NaN if they vary */
};

/* Copies them. After any outcome, call data_rows_release. */
svms_status data_rows_copy(const struct data_arrays *arrays, struct data_rows *rows);
void data_rows_release(struct data_rows *rows);
/* Puts "name:line", or the row's number, before this thread's message, unless all is well. */
svms_status data_rows_blame(const struct data_rows *rows, const char *name, size_t row,
                            svms_status status);

/* Turns the codes for gaps among the numbers into NaN. */
void data_values_clear_codes(struct data_values *values);
/* What to tell the user of a `suspect` number. */
#define CODE_WARNING                                                                               \
    "%s holds %.15g, which is used as a value; if it stands for a missing one, write NaN"

#endif
