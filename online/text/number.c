/* The whole text is the number or there is no number: nothing is read up to the first odd
 * character, and "nan", "inf" and hexadecimal are not numbers. Values are correctly rounded. */
#include "online/text/number.h"

#include "online/text/text.h"

#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 400 };

static bool is_mark(char c)
{
    return c == '.' || c == ',' || c == ' ' || c == '\'';
}

static bool is_exponent(const char *text, const char *end)
{
    if (lower(*text) != 'e' && lower(*text) != 'd')
        return false;
    text++;
    text += text < end && (*text == '+' || *text == '-');
    const char *digits = text;
    while (text < end && is_digit(*text))
        text++;
    return text == end && text > digits;
}

/* One to three digits, the first not 0, then groups of three after one and the same mark. */
static bool is_grouped(const char *text, const char *end)
{
    const char *mark = text;
    while (mark < end && is_digit(*mark))
        mark++;
    if (mark == text || mark == end || mark - text > 3 || *text == '0' || (end - mark) % 4 != 0)
        return false;
    for (const char *at = mark; at < end; at++)
        if ((at - mark) % 4 == 0 ? *at != *mark : !is_digit(*at))
            return false;
    return true;
}

/* For digits with `count` marks among them, of which `first` and `last` are the outer ones. */
static unsigned mantissa_marks(const char *text, const char *end, const char *first,
                               const char *last, size_t count, bool exponent)
{
    const bool comma = *last == ',', decimal = comma || *last == '.';
    if (count == 1 && decimal) {
        if (!exponent && is_grouped(text, end))
            return IS_NUMBER | (comma ? DOUBTFUL_COMMA : DOUBTFUL_POINT);
        return IS_NUMBER | (comma ? DECIMAL_COMMA : DECIMAL_POINT);
    }
    if (is_grouped(text, end))
        return IS_NUMBER | GROUPED | (!decimal ? 0 : comma ? DECIMAL_POINT : DECIMAL_COMMA);
    if (decimal && *first != *last && is_grouped(text, last))
        return IS_NUMBER | GROUPED | (comma ? DECIMAL_COMMA : DECIMAL_POINT);
    return 0;
}

unsigned number_marks(const char *text, size_t length)
{
    const char *end = text + length, *first = NULL, *last = NULL;
    text += text < end && (*text == '+' || *text == '-');
    const char *at = text;
    size_t count = 0;
    for (; at < end && (is_digit(*at) || is_mark(*at)); at++)
        if (is_mark(*at)) {
            first = first ? first : at;
            last = at;
            count++;
        }
    if ((size_t)(at - text) == count || length >= LONGEST_NUMBER)
        return 0;
    if (at < end && !is_exponent(at, end))
        return 0;
    if (!last)
        return IS_NUMBER;
    if (*last == ',' && (last == text || last + 1 == at))
        return 0;
    return mantissa_marks(text, at, first, last, count, at < end);
}

size_t number_count_spaced(const char *text)
{
    size_t count = 0;
    for (text += strspn(text, " \t"); *text; text += strspn(text, " \t"), count++) {
        const size_t length = strcspn(text, " \t");
        if (!number_marks(text, length))
            return 0;
        text += length;
    }
    return count;
}

void number_respell(char *text, char decimal_mark)
{
    char *out = text;
    for (; *text; text++)
        if (*text == decimal_mark)
            *out++ = '.';
        else if (is_letter(*text))
            *out++ = 'e';
        else if (!is_mark(*text))
            *out++ = *text;
    *out = '\0';
}

/* The digits and the power of ten are both exact as doubles, so their quotient is correctly
 * rounded. */
bool number_short(const char *text, double *value)
{
    const bool negative = *text == '-';
    int64_t digits = 0, scale = 0;
    int count = 0;
    for (text += negative; *text && count < 15; text++) {
        if (is_digit(*text)) {
            digits = 10 * digits + (*text - '0');
            scale *= 10;
            count++;
        } else if (*text == '.' && scale == 0) {
            scale = 1;
        } else {
            return false;
        }
    }
    const double size = (double)digits / (double)(scale ? scale : 1);
    *value = negative ? -size : size;
    return count > 0 && !*text;
}

static locale_t c_locale;

static void make_c_locale(void)
{
    c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

double number_value(const char *text)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_c_locale);
    return c_locale ? strtod_l(text, NULL, c_locale) : NAN;
}

svms_status number_read(const char *text, size_t length, double *value)
{
    const unsigned marks = number_marks(text, length);
    if (!marks)
        return refuse("'%s' is not a number", text_excerpt(text, length).text);
    if (marks & DOUBTFUL_COMMA)
        return refuse("'%s' is ambiguous: write a decimal point rather than a comma, and no "
                      "thousands separators",
                      text_excerpt(text, length).text);
    char copy[LONGEST_NUMBER];
    memcpy(copy, text, length);
    copy[length] = '\0';
    number_respell(copy, marks & DECIMAL_COMMA ? ',' : '.');
    *value = number_value(copy);
    if (!isfinite(*value))
        return refuse("'%s' is too large a number", text_excerpt(text, length).text);
    return SVMS_OK;
}
