/* Which columns of a table hold the positions, the times and the values. */
#ifndef SVMS_PROBLEM_DATA_COLUMNS_H
#define SVMS_PROBLEM_DATA_COLUMNS_H

#include "online/formula/axis.h"
#include "online/problem/data_table.h"

enum values_wanted { NO_VALUES, ONE_VALUE, ALL_VALUES };

struct column_request {
    unsigned axes;         /* those that the file may be in */
    unsigned unnamed_axis; /* that of a file that names none; 0 if it must */
    bool both_at_once;     /* it may have a column for each axis */
    enum values_wanted values;
    const char *key;   /* NULL, or a name that may head the column of values */
    const char *sigma; /* NULL, or the name or number of one more column */
    enum date_order order;
};

/* Indices from 0, or NO_COLUMN. */
struct column_choice {
    size_t x, t;
    size_t time_of_day, fraction, zone; /* what completes the dates of column t */
    size_t sigma;
    size_t values[MAX_COLUMNS];
    size_t value_count;
    /* The axis stands after the values on weak evidence, which the numbers must bear out. */
    bool doubtful;
    bool unnamed;       /* the axis is merely the first column, and others precede the values */
    size_t unused_axis; /* named as the axis that the file is not read in */
};

/* `chosen` is what stands in the brackets after the file's name; it may be empty. */
svms_status columns_choose(const struct data_table *table, const char *chosen,
                           const struct column_request *request, struct column_choice *choice);

#endif
