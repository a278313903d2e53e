/* Dates without a zone are in the zone of the origin; an origin without one is in the zone that all
 * zoned dates share. UTC is not taken for the zone of a wall clock, since programs write it
 * wherever they are. Times without days lie on the day of the origin. */
#include "online/problem/clock.h"

#include "online/text/text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

void stamps_add(struct stamps *stamps, enum stamp_kind kind, double seconds, double zone)
{
    if (!stamps->kind)
        *stamps = (struct stamps){kind, seconds, zone};
    stamps->earliest = seconds < stamps->earliest ? seconds : stamps->earliest;
    stamps->zone = stamps->zone == zone ? zone : NAN;
}

const char *clock_unit_name(size_t index)
{
    static const char *const words[] = {"s", "min", "h", "d"};
    return index < sizeof words / sizeof *words ? words[index] : NULL;
}

const char *clock_order_name(size_t index)
{
    static const char *const words[] = {"day-first", "month-first", "year-first"};
    return index < sizeof words / sizeof *words ? words[index] : NULL;
}

/* The word's place from 1, or 0. */
static size_t find_word(const char *(*name)(size_t), const char *text)
{
    for (size_t i = 0; text && name(i); i++)
        if (text_is(text, strlen(text), name(i)))
            return i + 1;
    return 0;
}

enum date_order clock_order(const char *text)
{
    return (enum date_order)find_word(clock_order_name, text);
}

static svms_status read_origin(struct clock *clock, const char *text)
{
    struct date date;
    if (!date_parse(text, &date) || (date.has_zone && !date.has_day))
        return refuse("'%s' is not a date, such as 2024-06-14 12:00", EXCERPT(text));
    double day = 0, other = 0;
    if (date.has_day) {
        const enum date_order order = clock->order ? clock->order : DAY_FIRST;
        const bool as_given = date_midnight(&date, order, &day);
        const bool swapped =
            date_midnight(&date, order == MONTH_FIRST ? DAY_FIRST : MONTH_FIRST, &other);
        if (!as_given && !swapped)
            return refuse("'%s' is no day of the calendar", EXCERPT(text));
        if (as_given && swapped && day != other && !clock->order && !date.dotted)
            return refuse(
                "'%s' may have the day or the month first; write it as 2024-06-14, or set "
                "time.dates",
                EXCERPT(text));
        day = as_given ? day : other;
    }
    clock->origin = (struct stamps){!date.has_day   ? STAMPS_TIMES_OF_DAY
                                    : date.has_zone ? STAMPS_ZONED
                                                    : STAMPS_LOCAL,
                                    day - date.zone + date.time, date.has_zone ? date.zone : NAN};
    return SVMS_OK;
}

svms_status clock_start(struct clock *clock, const char *unit, const char *origin,
                        const char *order)
{
    static const double seconds[] = {0, 1, 60, 3600, SECONDS_PER_DAY};
    *clock = (struct clock){.unit = seconds[find_word(clock_unit_name, unit)],
                            .order = clock_order(order)};
    if (unit && *unit && clock->unit == 0)
        return refuse("'%s' is not one of s, min, h, d", EXCERPT(unit));
    if (order && *order && !clock->order)
        return refuse("'%s' is not one of day-first, month-first, year-first", EXCERPT(order));
    return origin && *origin ? read_origin(clock, origin) : SVMS_OK;
}

void clock_add(struct clock *clock, const struct stamps *stamps, const char *name)
{
    if (!stamps->kind)
        return;
    stamps_add(&clock->files[stamps->kind], stamps->kind, stamps->earliest, stamps->zone);
    clock->names[stamps->kind] = name;
}

/* The zone of the dates, and of an origin, that have none. */
static svms_status find_zone(struct clock *clock, double *zone)
{
    const struct stamps *zoned = &clock->files[STAMPS_ZONED];
    const char *local = clock->names[STAMPS_LOCAL];
    *zone = clock->origin.kind == STAMPS_ZONED ? clock->origin.zone : zoned->kind ? zoned->zone : 0;
    if (clock->origin.kind == STAMPS_ZONED || !zoned->kind)
        return SVMS_OK;
    if (local && (isnan(*zone) || *zone == 0))
        return refuse("the dates of %s have a time zone, and those of %s have none; give "
                      "time.origin in the zone of the latter, as in 2024-06-14 12:00+02:00",
                      clock->names[STAMPS_ZONED], local);
    if (clock->origin.kind && isnan(*zone))
        return refuse("the dates of the files are in several time zones; give time.origin with "
                      "its own, as in 2024-06-14 12:00+02:00");
    clock->assumes_zone = local != NULL;
    *zone = isnan(*zone) ? 0 : *zone;
    return SVMS_OK;
}

static struct stamps earliest_of(const struct clock *clock, double zone)
{
    const struct stamps *local = &clock->files[STAMPS_LOCAL], *zoned = &clock->files[STAMPS_ZONED];
    if (!zoned->kind)
        return local->kind ? *local : clock->files[STAMPS_TIMES_OF_DAY];
    const double earliest = fmin(zoned->earliest, local->kind ? local->earliest - zone : INFINITY);
    return (struct stamps){STAMPS_ZONED, earliest, zone};
}

svms_status clock_settle(struct clock *clock)
{
    const char *undated = clock->names[STAMPS_TIMES_OF_DAY];
    const char *dated = clock->names[clock->names[STAMPS_LOCAL] ? STAMPS_LOCAL : STAMPS_ZONED];
    if (!dated && !undated)
        return SVMS_OK;
    if (clock->unit == 0)
        return refuse("%s has %s; set time.unit to s, min, h or d, the unit of t that they are "
                      "converted to",
                      dated ? dated : undated, dated ? "dates" : "times of day");
    if (dated && clock->origin.kind == STAMPS_TIMES_OF_DAY)
        return refuse("%s has dates, so time.origin needs a day, as in 2024-06-14 12:00", dated);
    if (dated && undated && !clock->origin.kind)
        return refuse("%s has dates, and %s only times of day; set time.origin to a time on the "
                      "day when the latter starts",
                      dated, undated);
    double zone = 0;
    SVMS_TRY(find_zone(clock, &zone));
    if (!clock->origin.kind)
        clock->origin = earliest_of(clock, zone);
    const bool zoned = clock->origin.kind == STAMPS_ZONED;
    const double origin = clock->origin.earliest, wall = zoned ? origin + zone : origin;
    clock->shifts[STAMPS_ZONED] = zoned ? origin : origin - zone;
    clock->shifts[STAMPS_LOCAL] = wall;
    clock->shifts[STAMPS_TIMES_OF_DAY] = wall;
    if (clock->origin.kind != STAMPS_TIMES_OF_DAY)
        clock->shifts[STAMPS_TIMES_OF_DAY] -= SECONDS_PER_DAY * floor(wall / SECONDS_PER_DAY);
    return SVMS_OK;
}

struct date_text clock_origin_text(const struct clock *clock)
{
    const struct stamps *origin = &clock->origin;
    struct date_text out = date_format(origin->earliest, origin->zone);
    if (origin->kind != STAMPS_TIMES_OF_DAY)
        return out;
    struct date_text time;
    const char *minutes = strchr(out.text, ':');
    snprintf(time.text, sizeof time.text, "%02d%.20s", (int)(origin->earliest / 3600),
             minutes ? minutes : "");
    return time;
}
