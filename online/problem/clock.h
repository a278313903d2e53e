/* One clock for all the files of a problem: what turns their dates into values of t. */
#ifndef SVMS_PROBLEM_CLOCK_H
#define SVMS_PROBLEM_CLOCK_H

#include "online/text/date.h"
#include "svms.h"

/* What the times of a file are, and from when their seconds count. */
enum stamp_kind {
    STAMPS_NUMBERS,      /* values of t already */
    STAMPS_TIMES_OF_DAY, /* from the first midnight */
    STAMPS_LOCAL,        /* from 1970 on a wall clock in an unknown zone */
    STAMPS_ZONED,        /* from 1970 in UTC */
    STAMP_KINDS
};

/* All zeros for numbers. */
struct stamps {
    enum stamp_kind kind;
    double earliest;
    double zone; /* seconds ahead of UTC, if they are zoned; NaN unless all rows agree */
};

void stamps_add(struct stamps *stamps, enum stamp_kind kind, double seconds, double zone);

/* The words of time.unit and of time.dates; NULL past the last. */
const char *clock_unit_name(size_t index);
const char *clock_order_name(size_t index);

/* What the text of time.dates says; ORDER_UNKNOWN if it is NULL or none of its words. */
enum date_order clock_order(const char *text);

/* Start with clock_start, add every file, and settle it; then it converts. */
struct clock {
    double unit; /* in seconds; 0 if there is none */
    enum date_order order;
    struct stamps origin; /* STAMPS_NUMBERS until it is given or settled */
    struct stamps files[STAMP_KINDS];
    const char *names[STAMP_KINDS]; /* of a file of each kind; the caller's */
    double shifts[STAMP_KINDS];     /* the seconds of each kind at t = 0 */
    bool assumes_zone;              /* dates without a zone were given that of the others */
};

/* From the texts of time.unit, time.origin and time.dates; each may be NULL or empty. */
svms_status clock_start(struct clock *clock, const char *unit, const char *origin,
                        const char *order);
void clock_add(struct clock *clock, const struct stamps *stamps, const char *name);
/* Fails, with the remedy, if there are dates but no unit, or dates that cannot be compared. */
svms_status clock_settle(struct clock *clock);

static inline double clock_time(const struct clock *clock, enum stamp_kind kind, double seconds)
{
    return (seconds - clock->shifts[kind]) / clock->unit;
}

/* The origin of a settled clock, as time.origin would give it. */
struct date_text clock_origin_text(const struct clock *clock);
/* What to tell the user if `assumes_zone`. */
#define ZONE_WARNING                                                                               \
    "the dates of %s have no time zone, and are taken to be in that of other files; a zone in "    \
    "time.origin would say which they are in"

#endif
