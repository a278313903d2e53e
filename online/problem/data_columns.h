/* Where the numbers of a data file are: below which titles, and in which columns. */
#ifndef SVMS_PROBLEM_DATA_COLUMNS_H
#define SVMS_PROBLEM_DATA_COLUMNS_H

#include "online/problem/series.h"
#include "online/text/csv.h"

struct layout {
    enum axis axis;
    size_t axis_column, value_column;
    size_t width; /* cells that a row may have */
    size_t rows;
};

/* Sets the dialect of `csv` too, and leaves it before the first row of numbers. */
svms_status layout_find(struct csv *csv, const struct series_request *request,
                        struct layout *layout);

#endif
