/* Dates and times of day as people and instruments write them, in the Gregorian calendar:
 * 2024-06-14T12:00:00.5+02:00, 6/14/24 1:05 PM, 14.06.2024 13:05, 14-Jun-2024, 13:05:30. */
#ifndef SVMS_TEXT_DATE_H
#define SVMS_TEXT_DATE_H

#include <stdbool.h>

#define SECONDS_PER_DAY 86400.0

/* How to read the three numbers of a date. */
enum date_order { ORDER_UNKNOWN, DAY_FIRST, MONTH_FIRST, YEAR_FIRST };

struct date {
    bool has_day, has_time, has_zone;
    int parts[3];          /* of the day, as they were written */
    enum date_order order; /* if the spelling shows it */
    bool dotted;           /* 01.02.2024 */
    bool short_year;
    bool two_part_time; /* 12:30, which may also be minutes and seconds */
    double time;        /* seconds since midnight; a time alone may pass 24 hours */
    double zone;        /* seconds ahead of UTC */
};

/* Whether the whole text is a day, a time or both. The day is not yet checked to exist. */
bool date_parse(const char *text, struct date *date);
/* The same for 20240614, 202406141305 and 20240614130530, which are numbers too. The day exists. */
bool date_parse_digits(const char *text, struct date *date);
/* Whether the whole text is a zone, such as Z, +02:00, GMT-5 or EST, and its seconds ahead of UTC.
 */
bool date_parse_zone(const char *text, double *zone);
/* The seconds from 1970 to the start of the day; false if there is no such day. `order` serves
 * where the spelling shows none. Two-digit years lie from 1969 to 2068. */
bool date_midnight(const struct date *date, enum date_order order, double *seconds);

/* ISO 8601, to the microsecond, of seconds since 1970. It has no zone if `zone` is NaN. */
struct date_text {
    char text[64];
};
struct date_text date_format(double seconds, double zone);

#endif
