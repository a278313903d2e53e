/* The header of a table whose rows have been found. */
#ifndef SVMS_PROBLEM_DATA_HEADER_H
#define SVMS_PROBLEM_DATA_HEADER_H

#include "online/problem/data_table.h"

/* Names the columns. A damaged row between the header and the table becomes the table's first. */
svms_status data_header_find(struct data_table *table);
/* Whether the current row gives each column's width and type, as in RDB files: 5s 20d 14n. */
bool data_header_is_format_row(const struct csv *csv);

#endif
