/* What the name of a column says about it. A name may carry a unit: "x (m)", "t/s", "x_cm". */
#ifndef SVMS_PROBLEM_COLUMN_NAMES_H
#define SVMS_PROBLEM_COLUMN_NAMES_H

#include <stdbool.h>

/* How surely a name is that of an axis. */
enum certainty {
    NOT_NAMED,
    MAYBE_NAMED,   /* T, which may be a temperature */
    LOOSELY_NAMED, /* Elapsed, Seconds, Date Time */
    NAMED          /* t, time, x, position, distance, depth */
};

enum certainty name_as_time(const char *name);
enum certainty name_as_position(const char *name);
/* Whether the name is the lower-case word, alone or with a unit. */
bool name_is(const char *name, const char *word);
/* value, u, c, conc or concentration. */
bool name_is_value(const char *name);
/* Such as #, RECORD or index. */
bool name_is_row_number(const char *name);
/* The fractions of a second, or the milliseconds, that go with a column of times. */
bool name_is_fraction(const char *name);
/* Such as Date, Day or DOY. */
bool name_is_day(const char *name);
/* Such as Time, Hour or Uhrzeit. */
bool name_is_hour(const char *name);
/* Whether two names are the same but for numbers: t1 and t2, or time and time.1. */
bool names_are_twins(const char *name, const char *other);
/* Such as min or (h). */
bool name_is_time_unit(const char *name);
/* A usual unit of time, length or concentration, a pattern of dates, or anything in brackets. */
bool name_is_unit(const char *name);

#endif
