/* Finding the columns that a user names, and listing them for one who must. */
#ifndef SVMS_PROBLEM_COLUMN_LOOKUP_H
#define SVMS_PROBLEM_COLUMN_LOOKUP_H

#include "online/problem/data_table.h"

enum { MOST_CHOSEN = 3 };

/* By its number from 1, or by the start of its name in any letter case. Quotes make a name of a
 * number. */
svms_status column_find(const struct data_table *table, const char *text, size_t *column);
/* The same for each item of a list with commas, unless the whole list starts one name. */
svms_status columns_find(const struct data_table *table, const char *text,
                         size_t columns[MOST_CHOSEN], size_t *count);
/* Puts the file's place before this thread's message, and after it a list of the columns and how to
 * choose among them. */
void columns_explain(const struct data_table *table);
#define columns_refuse(table, ...)                                                                 \
    (svms_set_message(__VA_ARGS__), columns_explain(table), (svms_status)SVMS_ERROR_ARGUMENT)

#endif
