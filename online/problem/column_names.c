/* The vocabulary of headers. Letter case counts only in telling T from t. */
#include "online/problem/column_names.h"

#include "online/text/text.h"

#include <string.h>

#define LONG_TIME_UNITS                                                                            \
    "sec secs second seconds min mins minute minutes hr hrs hour hours day days yr year years"
#define TIME_UNITS "s h d ms " LONG_TIME_UNITS

static size_t first_word(const char *name)
{
    size_t length = 0;
    while (is_letter(name[length]))
        length++;
    return length;
}

/* Whether what follows a word is nothing, or its unit. */
static bool ends_name(const char *rest)
{
    const size_t space = text_space(rest);
    rest += space;
    return !*rest || strchr("([/_,", *rest) || (space && strncmp(rest, "in ", 3) == 0);
}

static bool is_among(const char *name, const char *words)
{
    const size_t length = first_word(name);
    return text_among(name, length, words) && ends_name(name + length);
}

bool name_is(const char *name, const char *word)
{
    return text_same(name, word, strlen(word)) && ends_name(name + strlen(word));
}

static bool has_word(const char *name, const char *words)
{
    for (size_t length; *name; name += length ? length : 1) {
        length = first_word(name);
        if (length > 0 && text_among(name, length, words))
            return true;
    }
    return false;
}

static enum certainty letter_as_time(const char *name)
{
    if (has_word(name + 1, TIME_UNITS))
        return NAMED;
    if (has_word(name + 1, "c f k deg degc degf oc celsius kelvin fahrenheit") ||
        strstr(name, "\u00b0") || strstr(name, "\u2103"))
        return NOT_NAMED;
    return *name == 't' ? NAMED : MAYBE_NAMED;
}

enum certainty name_as_time(const char *name)
{
    if (name_is(name, "t"))
        return letter_as_time(name);
    if (name_is(name, "time"))
        return name_is_fraction(name) ? NOT_NAMED : NAMED;
    const size_t length = first_word(name);
    const bool loose =
        text_among(name, length, "elapsed datetime timestamp") || is_among(name, LONG_TIME_UNITS) ||
        is_among(name, "date times zeit datum temps tiempo tempo tijd") ||
        (text_among(name, length, "date r rel relative ret retention run") &&
         has_word(name, "time")) ||
        (text_is(name, length, "time") && has_word(name, "since elapsed stamp " TIME_UNITS));
    return loose ? LOOSELY_NAMED : NOT_NAMED;
}

enum certainty name_as_position(const char *name)
{
    return is_among(name, "x position distance depth") ? NAMED : NOT_NAMED;
}

bool name_is_value(const char *name)
{
    return is_among(name, "value u c conc concentration");
}

bool name_is_row_number(const char *name)
{
    return text_among(name, strlen(name), "# record rec row index no no. nr nr. scan") ||
           strcmp(name, "Unnamed: 0") == 0;
}

bool name_is_fraction(const char *name)
{
    return (name_is(name, "time") && has_word(name, "fract")) || strcmp(name, "ms") == 0;
}

bool name_is_day(const char *name)
{
    return has_word(name, "date datum fecha day days doy julian");
}

bool name_is_hour(const char *name)
{
    return !name_is_day(name) && (name_as_time(name) >= LOOSELY_NAMED ||
                                  is_among(name, "hhmm uhrzeit heure hora ora aika"));
}

bool names_are_twins(const char *name, const char *other)
{
    static const char numbering[] = "0123456789._ ";
    if (!is_letter(*name))
        return false;
    for (;; name++, other++) {
        name += strspn(name, numbering);
        other += strspn(other, numbering);
        if (*name != *other || !*name)
            return *name == *other;
    }
}

bool name_is_time_unit(const char *name)
{
    name += *name == '(' || *name == '[';
    return text_among(name, strcspn(name, ")]"), TIME_UNITS);
}

bool name_is_unit(const char *name)
{
    return *name == '(' || *name == '[' || text_among(name, first_word(name), "yyyy dd hh mm") ||
           text_among(name, strlen(name), "- % ppm ppb mg/l ug/l g/l ts m cm km ft " TIME_UNITS);
}
