/* A table's column of dates, as seconds. */
#ifndef SVMS_PROBLEM_DATA_DATES_H
#define SVMS_PROBLEM_DATA_DATES_H

#include "online/problem/clock.h"
#include "online/problem/data_columns.h"

struct date_reader {
    const struct column_choice *choice;
    enum date_order order; /* ORDER_UNKNOWN if the file leaves it open */
    bool has_days;
    bool in_minutes; /* the header says mm:ss */
    bool any_order;  /* rows need not ascend */
    double zone;     /* that the header names, or NaN */
    double day;      /* the start of the current one, for times without days */
    double previous;
    double fraction_scale; /* a second, in the column of fractions */
    struct stamps stamps;  /* of the rows so far */
};

void date_reader_start(struct date_reader *reader, const struct data_table *table,
                       const struct column_choice *choice, const struct column_request *request);
/* Of the current row, as struct stamps counts them. Failures carry no place. */
svms_status date_reader_next(struct date_reader *reader, struct csv *csv, double *seconds);

#endif
