/* Whether the day or the month comes first is settled for a whole column: by a date that can only
 * be read one way, by a pattern in the header, by time.dates, or by points between the numbers,
 * which only follow days. If none of them settles it, the file is refused. */
#include "online/problem/data_dates.h"

#include "online/text/text.h"

#include <string.h>

/* The lower-case name holds a pattern such as mm/dd, with any mark between the two. */
static bool has_pattern(const char *name, const char *first, const char *second)
{
    for (const char *at = name; (at = strstr(at, first)); at++)
        if (at[2] && strchr("/.-", at[2]) && strncmp(at + 3, second, 2) == 0)
            return true;
    return false;
}

static enum date_order order_of(const struct data_column *column, const char *name,
                                enum date_order given)
{
    if (given == YEAR_FIRST || has_pattern(name, "yy", "mm"))
        return YEAR_FIRST;
    if (column->year_first && !given)
        return ORDER_UNKNOWN;
    if (column->day_first != column->month_first)
        return column->day_first ? DAY_FIRST : MONTH_FIRST;
    if (has_pattern(name, "dd", "mm") || has_pattern(name, "mm", "dd"))
        return has_pattern(name, "dd", "mm") ? DAY_FIRST : MONTH_FIRST;
    if (given)
        return given;
    return column->dotted || !column->order_matters ? DAY_FIRST : ORDER_UNKNOWN;
}

/* As in "Date Time, GMT-05:00" or "time (UTC)". */
static double zone_in_name(const char *name)
{
    for (const char *at = name; *at; at++) {
        if (at > name && is_letter(at[-1]))
            continue;
        struct excerpt rest = text_excerpt(at, strcspn(at, ")],"));
        double zone = 0;
        if (is_letter(*at) && is_letter(at[1]) && date_parse_zone(text_trim(rest.text), &zone))
            return zone;
    }
    return NAN;
}

void date_reader_start(struct date_reader *reader, const struct data_table *table,
                       const struct column_choice *choice, const struct column_request *request)
{
    const struct data_column *column = &table->columns[choice->t];
    char name[sizeof column->name];
    text_lower(memcpy(name, column->name, sizeof name));
    *reader = (struct date_reader){.choice = choice,
                                   .order = order_of(column, name, request->order),
                                   .has_days = column->kind != CELL_TIME,
                                   .in_minutes = strstr(name, "mm:ss") && !strstr(name, "h:mm"),
                                   .any_order = request->both_at_once,
                                   .zone = zone_in_name(name),
                                   .previous = NAN};
    const bool milli =
        choice->fraction != NO_COLUMN && strcmp(table->columns[choice->fraction].name, "ms") == 0;
    reader->fraction_scale = milli ? 1000 : 1;
    if (isnan(reader->zone) && choice->time_of_day != NO_COLUMN)
        reader->zone = zone_in_name(table->columns[choice->time_of_day].name);
}

static svms_status read_date(const struct csv *csv, size_t column, bool has_day, struct date *date)
{
    const char *cell = csv_cell(csv, column);
    if (!*cell)
        return refuse("column %zu is empty or missing", column + 1);
    if (!(date_parse(cell, date) || date_parse_digits(cell, date)) || date->has_day != has_day)
        return refuse("'%s' in column %zu is not a %s", EXCERPT(cell), column + 1,
                      has_day ? "date" : "time of day");
    return SVMS_OK;
}

static svms_status read_day(const struct date_reader *reader, const char *cell,
                            const struct date *date, double *seconds)
{
    if (!date->order && !reader->order)
        return refuse("'%s' may have the day or the month first; set time.dates to day-first or "
                      "month-first%s",
                      EXCERPT(cell), date->short_year ? ", or to year-first" : "");
    if (!date_midnight(date, reader->order, seconds))
        return refuse("'%s' is no day of the calendar%s", EXCERPT(cell),
                      date->order                    ? ""
                      : reader->order == DAY_FIRST   ? ", with the day first"
                      : reader->order == MONTH_FIRST ? ", with the month first"
                                                     : ", with the year first");
    return SVMS_OK;
}

/* A time that goes back by more than half a day has passed midnight. Rows in any order may also
 * return to the day before. */
static double count_days(struct date_reader *reader, double time)
{
    const double change = time - reader->previous;
    if (change < -SECONDS_PER_DAY / 2 && reader->previous <= SECONDS_PER_DAY)
        reader->day += SECONDS_PER_DAY;
    else if (reader->any_order && reader->day > 0 && change > SECONDS_PER_DAY / 2)
        reader->day -= SECONDS_PER_DAY;
    reader->previous = time;
    return reader->day;
}

static svms_status read_zone(const struct date_reader *reader, const struct csv *csv,
                             const struct date *date, double *zone)
{
    *zone = date->has_zone ? date->zone : reader->zone;
    const char *cell = csv_cell(csv, reader->choice->zone);
    if (!date->has_zone && !date_parse_zone(cell, zone))
        *zone = reader->zone;
    const enum stamp_kind kind = reader->stamps.kind;
    if (kind && (kind == STAMPS_ZONED) == (bool)isnan(*zone))
        return refuse("this date has %s time zone, but those above it have %s",
                      isnan(*zone) ? "no known" : "a", isnan(*zone) ? "one" : "none");
    return SVMS_OK;
}

svms_status date_reader_next(struct date_reader *reader, struct csv *csv, double *seconds)
{
    const struct column_choice *choice = reader->choice;
    struct date date;
    double day = 0, zone = NAN, fraction = 0;
    SVMS_TRY(read_date(csv, choice->t, reader->has_days, &date));
    if (reader->has_days)
        SVMS_TRY(read_day(reader, csv->cells[choice->t], &date, &day));
    if (choice->time_of_day != NO_COLUMN)
        SVMS_TRY(read_date(csv, choice->time_of_day, false, &date));
    if (choice->fraction != NO_COLUMN)
        SVMS_TRY(csv_number(csv, choice->fraction, &fraction));
    if (reader->has_days)
        SVMS_TRY(read_zone(reader, csv, &date, &zone));
    else if (reader->in_minutes && date.two_part_time)
        date.time /= 60;
    else
        day = count_days(reader, date.time);
    *seconds = day - (isnan(zone) ? 0 : zone) + date.time +
               (fraction < reader->fraction_scale ? fraction / reader->fraction_scale : 0);
    stamps_add(&reader->stamps,
               !reader->has_days ? STAMPS_TIMES_OF_DAY
               : isnan(zone)     ? STAMPS_LOCAL
                                 : STAMPS_ZONED,
               *seconds, zone);
    return SVMS_OK;
}
