/* Each take_ function moves its cursor past what it recognises, and leaves it alone otherwise.
 * Nothing depends on the locale or on the machine's own time zone. */
#include "online/text/date.h"

#include "online/text/text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

static const char DIGITS[] = "0123456789";

/* Returns how many digits there were; 0 if there are none or more than `most`. */
static int take_digits(const char **at, int most, int *value)
{
    int count = 0;
    for (*value = 0; is_digit((*at)[count]); count++) {
        if (count == most)
            return 0;
        *value = 10 * *value + ((*at)[count] - '0');
    }
    *at += count;
    return count;
}

static bool take_one_of(const char **at, const char *set)
{
    for (; *set; set++)
        if (**at == *set) {
            ++*at;
            return true;
        }
    return false;
}

static void take_spaces(const char **at)
{
    for (size_t size; (size = text_space(*at)) > 0;)
        *at += size;
}

static size_t count_letters(const char *text)
{
    size_t count = 0;
    while (is_letter(text[count]))
        count++;
    return count;
}

/* The number, from 1, of the name that three or more letters start; 0 if there is none. */
static int take_name(const char **at, const char *const *names, int count)
{
    const size_t length = count_letters(*at);
    for (int i = 0; length >= 3 && i < count; i++)
        if (strlen(names[i]) >= length && text_same(*at, names[i], length)) {
            *at += length;
            take_one_of(at, ".");
            return i + 1;
        }
    return 0;
}

static int take_month(const char **at)
{
    static const char *const months[] = {"january",   "february", "march",    "april",
                                         "may",       "june",     "july",     "august",
                                         "september", "october",  "november", "december"};
    return take_name(at, months, 12);
}

static void take_weekday(const char **at)
{
    static const char *const days[] = {"monday", "tuesday",  "wednesday", "thursday",
                                       "friday", "saturday", "sunday"};
    if (take_name(at, days, 7))
        *at += strspn(*at, ", ");
}

/* ---- Days ---- */

/* 14 June 2024, 14-Jun-24, 14JUN2024, June 14, 2024 or 2024-Jun-14. */
static bool take_named_day(const char **cursor, struct date *date)
{
    const char *at = *cursor;
    int digits[3] = {0}, months = 0;
    take_weekday(&at);
    for (int i = 0; i < 3; i++) {
        at += i > 0 ? strspn(at, " ,-/.") : 0;
        digits[i] = take_digits(&at, 4, &date->parts[i]);
        if (!digits[i] && (i == 2 || months++ || !(date->parts[i] = take_month(&at))))
            return false;
    }
    date->order = digits[0] == 4 ? YEAR_FIRST : digits[0] ? DAY_FIRST : MONTH_FIRST;
    date->short_year = date->order != YEAR_FIRST && digits[2] == 2;
    if (!months || (date->order != YEAR_FIRST && digits[2] % 2))
        return false;
    *cursor = at;
    return true;
}

static bool take_numbered_day(const char **cursor, struct date *date)
{
    const char *at = *cursor;
    const int first = take_digits(&at, 4, &date->parts[0]);
    const char mark[] = {*at, '\0'};
    if (!first || first == 3 || !take_one_of(&at, "-/.") || !take_digits(&at, 2, &date->parts[1]) ||
        !take_one_of(&at, mark))
        return false;
    const int last = take_digits(&at, first == 4 ? 2 : 4, &date->parts[2]);
    if (!last || (first != 4 && last % 2))
        return false;
    date->order = first == 4 ? YEAR_FIRST : ORDER_UNKNOWN;
    date->short_year = first != 4 && last == 2;
    date->dotted = *mark == '.';
    *cursor = at;
    return true;
}

/* ---- Times ---- */

static double take_fraction(const char **at)
{
    double digits = 0, scale = 1;
    const bool milliseconds = **at == ':' && strspn(*at + 1, DIGITS) == 3;
    if ((**at != '.' && **at != ',' && !milliseconds) || !is_digit((*at)[1]))
        return 0;
    for (++*at; is_digit(**at); ++*at)
        if (scale < 1e12) {
            digits = 10 * digits + (**at - '0');
            scale *= 10;
        }
    return digits / scale;
}

/* AM, pm or p.m. turns the hour into one of 24. Returns false for an hour that cannot have it. */
static bool take_half_day(const char **cursor, int *hour)
{
    const char *at = *cursor;
    take_spaces(&at);
    const bool afternoon = lower(*at) == 'p';
    if (!take_one_of(&at, "aApP"))
        return true;
    take_one_of(&at, ".");
    if (!take_one_of(&at, "mM") || is_letter(*at))
        return true;
    take_one_of(&at, ".");
    *cursor = at;
    const bool valid = *hour <= 12;
    *hour = *hour % 12 + (afternoon ? 12 : 0);
    return valid;
}

/* 13:05, 13:05:30.5 or 13h05; after a day, 13.05 and 13.05.30 too. */
static bool take_time(const char **cursor, struct date *date)
{
    const char *at = *cursor;
    int hour = 0, minute = 0, second = 0;
    if (!take_digits(&at, 4, &hour))
        return false;
    const bool dotted = date->has_day && *at == '.';
    if (!take_one_of(&at, dotted ? "." : ":h") || take_digits(&at, 2, &minute) != 2)
        return false;
    const bool has_seconds = take_one_of(&at, dotted ? "." : ":");
    if (has_seconds && take_digits(&at, 2, &second) != 2)
        return false;
    const char *whole = at;
    const double fraction = has_seconds || *at == '.' ? take_fraction(&at) : 0;
    const bool no_hours = !has_seconds && at > whole; /* 12:30.5 */
    if (!take_half_day(&at, &hour) || minute > 59 || second > 60 || (no_hours && date->has_day))
        return false;
    date->two_part_time = !has_seconds && at == whole;
    date->time = (no_hours ? 60 * hour + minute : 3600 * hour + 60 * minute + second) + fraction;
    *cursor = at;
    return !date->has_day || date->time <= SECONDS_PER_DAY;
}

/* ---- Zones ---- */

/* +02:00, -0500 or -5. */
static bool take_offset(const char **cursor, double *zone)
{
    const char *at = *cursor;
    int hours = 0, minutes = 0;
    const int digits = take_one_of(&at, "+-") ? take_digits(&at, 4, &hours) : 0;
    if (digits > 2) {
        minutes = hours % 100;
        hours /= 100;
    } else if (!digits || (take_one_of(&at, ":") && take_digits(&at, 2, &minutes) != 2)) {
        return false;
    }
    if (hours > 14 || minutes > 59)
        return false;
    *zone = (**cursor == '-' ? -60 : 60) * (60 * hours + minutes);
    *cursor = at;
    return true;
}

static bool take_zone(const char **at, double *zone)
{
    static const struct {
        const char *name;
        int hours;
    } zones[] = {{"z", 0},     {"utc", 0},   {"gmt", 0},   {"wet", 0},  {"west", 1}, {"bst", 1},
                 {"cet", 1},   {"cest", 2},  {"eet", 2},   {"eest", 3}, {"jst", 9},  {"aest", 10},
                 {"aedt", 11}, {"nzst", 12}, {"nzdt", 13}, {"ast", -4}, {"adt", -3}, {"est", -5},
                 {"edt", -4},  {"cst", -6},  {"cdt", -5},  {"mst", -7}, {"mdt", -6}, {"pst", -8},
                 {"pdt", -7},  {"akst", -9}, {"akdt", -8}, {"hst", -10}};
    const size_t length = count_letters(*at);
    for (size_t i = 0; length > 0 && i < sizeof zones / sizeof *zones; i++)
        if (text_is(*at, length, zones[i].name)) {
            *at += length;
            *zone = 3600 * zones[i].hours;
            if (zones[i].hours == 0) {
                take_spaces(at);
                take_offset(at, zone);
            }
            return true;
        }
    return take_offset(at, zone);
}

bool date_parse_zone(const char *text, double *zone)
{
    return take_zone(&text, zone) && !*text;
}

/* ---- The whole ---- */

/* ISO 8601 without separators, 20240614T130530, rewritten with them. */
static const char *expand_basic(const char *text, struct date_text *expanded)
{
    if (strnlen(text, 9) < 9 || text[8] != 'T' || strspn(text, DIGITS) != 8 ||
        strspn(text + 9, DIGITS) != 6 || strlen(text) > 40)
        return text;
    snprintf(expanded->text, sizeof expanded->text, "%.4s-%.2s-%.5s:%.2s:%.30s", text, text + 4,
             text + 6, text + 11, text + 13);
    return expanded->text;
}

static bool take_day(const char **at, struct date *date)
{
    return take_numbered_day(at, date) || take_named_day(at, date);
}

bool date_parse(const char *text, struct date *date)
{
    struct date_text expanded;
    text = expand_basic(text, &expanded);
    *date = (struct date){0};
    date->has_day = take_day(&text, date);
    if (date->has_day && !*text)
        return true;
    if (date->has_day)
        take_one_of(&text, "Tt,_:-");
    take_spaces(&text);
    date->has_time = take_time(&text, date);
    take_spaces(&text);
    if (date->has_time && !date->has_day && *text && date->time <= SECONDS_PER_DAY)
        date->has_day = take_day(&text, date);
    date->has_zone = date->has_time && *text && take_zone(&text, &date->zone);
    return date->has_time && !*text;
}

bool date_parse_digits(const char *text, struct date *date)
{
    if (strncmp(text, "19", 2) != 0 && strncmp(text, "20", 2) != 0)
        return false;
    const size_t length = strspn(text, DIGITS);
    if (text[length] || (length != 8 && length != 12 && length != 14))
        return false;
    struct date_text spelt;
    snprintf(spelt.text, sizeof spelt.text, "%.4s-%.2s-%.2s", text, text + 4, text + 6);
    if (length > 8)
        snprintf(spelt.text + 10, sizeof spelt.text - 10, " %.2s:%.2s:%.2s", text + 8, text + 10,
                 length > 12 ? text + 12 : "00");
    double seconds = 0;
    return date_parse(spelt.text, date) && date_midnight(date, YEAR_FIRST, &seconds);
}

static bool is_leap(int year)
{
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

bool date_midnight(const struct date *date, enum date_order order, double *seconds)
{
    static const int before_month[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    enum { DAYS_FROM_YEAR_1_TO_1970 = 719162 };
    order = date->order ? date->order : order;
    int year = date->parts[order == YEAR_FIRST ? 0 : 2];
    const int month = date->parts[order == MONTH_FIRST ? 0 : 1];
    const int day = date->parts[order == YEAR_FIRST ? 2 : order == MONTH_FIRST ? 1 : 0];
    if (date->short_year)
        year += year < 69 ? 2000 : 1900;
    if (year < 1 || month < 1 || month > 12 || day < 1 ||
        day > before_month[month] - before_month[month - 1] + (month == 2 && is_leap(year)))
        return false;
    const int past = year - 1;
    const int days = 365 * past + past / 4 - past / 100 + past / 400 + before_month[month - 1] +
                     (month > 2 && is_leap(year)) + day - 1;
    *seconds = SECONDS_PER_DAY * (days - DAYS_FROM_YEAR_1_TO_1970);
    return true;
}

struct date_text date_format(double seconds, double zone)
{
    const long long micro = llround((seconds - floor(seconds)) * 1e6);
    const time_t whole = (time_t)(floor(seconds) + (isnan(zone) ? 0 : zone)) + micro / 1000000;
    struct tm parts = {0};
    gmtime_r(&whole, &parts);
    struct date_text out;
    char fraction[16] = "", offset[32] = "";
    if (micro % 1000000)
        snprintf(fraction, sizeof fraction, ".%06d", (int)(micro % 1000000));
    if (!isnan(zone))
        snprintf(offset, sizeof offset, "%c%02d:%02d", zone < 0 ? '-' : '+', (int)fabs(zone) / 3600,
                 (int)fabs(zone) / 60 % 60);
    snprintf(out.text, sizeof out.text, "%04d-%02d-%02d %02d:%02d:%02d%.7s%.6s",
             (parts.tm_year + 1900) % 10000, parts.tm_mon % 12 + 1, parts.tm_mday % 32,
             parts.tm_hour % 24, parts.tm_min % 60, parts.tm_sec % 61, fraction, offset);
    return out;
}
