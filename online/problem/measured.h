/* Measured points, to fit or to draw: in t, in x, or with both. Rows may come in any order and may
 * repeat. Gaps are left out, and counted.
 *
 *     measured_read(...) for each file;
 *     problem_share_clock(problem, all, count), or measured_put_on_clock without a problem;
 *     then t is in the unit of the clock. */
#ifndef SVMS_PROBLEM_MEASURED_H
#define SVMS_PROBLEM_MEASURED_H

#include "online/problem/data_file.h"

struct measured_request {
    /* AXIS_T or AXIS_X: that axis alone. Their sum: whichever the file has, or both. */
    unsigned axes;
    unsigned unnamed_axis; /* with both allowed, that of a file that names none; 0 refuses it */
    bool all_columns;      /* a curve for each column of values, unless brackets choose one */
    const char *sigma;     /* NULL, a column's name or number, or the same file with brackets */
    enum date_order order;
};

/* Each array is empty, or has `count` numbers, in the order of the file. */
struct measured_curve {
    struct string name; /* of its column; may be empty */
    size_t count;
    struct numbers x, t, values, sigmas;
    size_t gaps;
};

struct measured {
    struct string path;
    unsigned axes;
    bool unnamed;         /* as in struct data_arrays */
    struct stamps stamps; /* t is in seconds until this is STAMPS_NUMBERS */
    struct measured_curve *curves;
    size_t curve_count;    /* one or more, none of them empty */
    struct string warning; /* empty if there is none */
};

/* `text` is "path" or "path[columns]", and starts from `folder`, which is NULL, empty or ends in a
 * slash. With both axes allowed, the brackets may choose three columns: x, t and the value. */
svms_status measured_read(const char *folder, const char *text,
                          const struct measured_request *request, struct measured **measured);
svms_status measured_from_arrays(const struct data_arrays *arrays, struct measured **measured);
/* Accepts NULL. */
void measured_destroy(struct measured *measured);

/* Adds all[count] to a clock that has been started, settles it, and converts their dates. */
svms_status measured_put_on_clock(struct measured *const *all, size_t count, struct clock *clock);

#endif
