/* The table of a data file: its rows below any preamble and above any trailer, and its columns. */
#ifndef SVMS_PROBLEM_DATA_TABLE_H
#define SVMS_PROBLEM_DATA_TABLE_H

#include "online/text/cell.h"
#include "online/text/csv.h"
#include "online/text/date.h"

#define NO_COLUMN SIZE_MAX

enum cell_kind { CELL_GAP, CELL_TEXT, CELL_NUMBER, CELL_DAY, CELL_TIME, CELL_DATE, CELL_KINDS };

struct data_column {
    char name[128];                 /* "" if it has none */
    size_t counts[CELL_KINDS];      /* of its cells */
    size_t digit_days, digit_dates; /* of its numbers, those like 20240614 and 202406141305 */
    enum cell_kind kind;            /* of most of its numbers and dates, if it has any */

    /* What its dates show, where their spelling leaves the order open. */
    bool day_first, month_first; /* some date can only be read so */
    bool order_matters, dotted;
    bool year_first; /* only the two-digit "year" changes from some row to the next */
    int previous[3];
};

struct data_table {
    struct csv *csv;
    size_t first_line, last_line;
    size_t rows;
    /* The first two columns that hold a number or a date in the usual row; a day and its time
     * count as one. `second` is NO_COLUMN if there is only one. */
    size_t lead, second;
    bool dated_lead;
    enum summary usual_label; /* a row with a surer one sums up the table */
    size_t width;             /* cells that a row may have */
    size_t widest;            /* cells that a row does have */

    size_t header_line;   /* 0 if there is no header */
    bool maybe_title;     /* the header may be a title that mentions an axis */
    bool names_unaligned; /* spaces split the header into more names than there are columns */
    struct data_column columns[MAX_COLUMNS];
};

/* With `one_column`, a row may be a single number. `path` must outlive the table. */
svms_status data_table_open(const char *path, bool one_column, struct data_table **table);
/* Accepts NULL. */
void data_table_close(struct data_table *table);

#endif
