/* A normal double is m 2^q with an integer m of 53 bits, and its neighbours lie 2^q away. Write
 * that gap as g 10^k with 1 <= g < 10. Every number within g/2 of m g, times 10^k, reads back as
 * the double. At most one multiple of ten lies that close, and if one does it has the fewest
 * digits; otherwise the nearest integer serves. g is held as the sum of two doubles, which puts
 * m g within 1e-9 of the truth; a candidate too near the edge to be sure of is passed over. */
#include "online/text/decimal.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { FRACTION_BITS = 52, EXPONENTS = 2047, UNIT_GAP = 1075, DIGITS = 18 };
static const double UNCERTAINTY = 1e-6;

struct gap {
    double high, low;
    int power;
};

static struct gap gaps[EXPONENTS];

static struct gap normalised(double high, double low, int power)
{
    const double sum = high + low;
    return (struct gap){sum, low - (sum - high), power};
}

static struct gap doubled(struct gap gap)
{
    if (gap.high < 5)
        return (struct gap){2 * gap.high, 2 * gap.low, gap.power};
    const double high = gap.high / 5;
    return normalised(high, (fma(-high, 5, gap.high) + gap.low) / 5, gap.power + 1);
}

static struct gap halved(struct gap gap)
{
    if (gap.high >= 2)
        return (struct gap){gap.high / 2, gap.low / 2, gap.power};
    const double high = 5 * gap.high;
    return normalised(high, fma(gap.high, 5, -high) + 5 * gap.low, gap.power - 1);
}

/* The table grows outwards from the gap of 1, as far as it is needed. */
static struct gap gap_at(int exponent)
{
    static int lowest = UNIT_GAP, highest = UNIT_GAP;
    gaps[UNIT_GAP].high = 1;
    for (; lowest > exponent; lowest--)
        gaps[lowest - 1] = halved(gaps[lowest]);
    for (; highest < exponent; highest++)
        gaps[highest + 1] = doubled(gaps[highest]);
    return gaps[exponent];
}

/* Finds digits that stand for m gap, or returns false. */
static bool find_digits(uint64_t m, struct gap gap, int64_t *digits)
{
    const double high = (double)m * gap.high; /* an integer, since m >= 2^52 */
    const double low = fma((double)m, gap.high, -high) + (double)m * gap.low;
    const int64_t base = (int64_t)high;
    const double above = gap.high / 2 - UNCERTAINTY;
    const double below = m == UINT64_C(1) << FRACTION_BITS ? above / 2 : above;
    const int64_t nearest = base + (int64_t)(low + 64.5) - 64;
    const int64_t tens = nearest - nearest % 10;
    const int64_t candidates[] = {tens, tens + 10, nearest};
    for (size_t i = 0; i < sizeof candidates / sizeof *candidates; i++) {
        const double distance = (double)(candidates[i] - base) - low;
        *digits = candidates[i];
        if (-below < distance && distance < above)
            return true;
    }
    return false;
}

static void spell_pair(uint32_t number, char *text)
{
#define TENS(digit)                                                                                \
    digit "0" digit "1" digit "2" digit "3" digit "4" digit "5" digit "6" digit "7" digit          \
          "8" digit "9"
    static const char pairs[] = TENS("0") TENS("1") TENS("2") TENS("3") TENS("4") TENS("5")
        TENS("6") TENS("7") TENS("8") TENS("9");
    memcpy(text, pairs + 2 * (size_t)number, 2);
}

static void spell_six(uint32_t number, char *text)
{
    spell_pair(number / 10000, text);
    spell_pair(number / 100 % 100, text + 2);
    spell_pair(number % 100, text + 4);
}

/* Keeps `count` digits. Copying more, but always as many, is faster than a call of memcpy. */
static char *put_digits(char *end, const char *digits, int count)
{
    memcpy(end, digits, DIGITS);
    return end + count;
}

/* Puts the point after `whole` digits, unless none would follow it. */
static char *put_with_point(char *end, const char *digits, int count, int whole)
{
    end = put_digits(end, digits, whole);
    if (count <= whole)
        return end;
    *end = '.';
    return put_digits(end + 1, digits + whole, count - whole);
}

static char *put_exponent(char *end, int exponent)
{
    const uint32_t size = (uint32_t)(exponent < 0 ? -exponent : exponent);
    *end++ = 'e';
    *end++ = exponent < 0 ? '-' : '+';
    if (size >= 100)
        *end++ = (char)('0' + size / 100);
    spell_pair(size % 100, end);
    return end + 2;
}

/* Lays out number 10^power as printf's %.15g would, but with all its digits. */
static char *put_number(char *end, int64_t number, int power)
{
    char spelt[2 * DIGITS] = {0};
    spell_six((uint32_t)(number / 1000000000000), spelt);
    spell_six((uint32_t)(number / 1000000 % 1000000), spelt + 6);
    spell_six((uint32_t)(number % 1000000), spelt + 12);
    const int first = (number < 100000000000000000) + (number < 10000000000000000);
    int last = DIGITS - 1;
    while (spelt[last] == '0')
        last--;
    const char *digits = spelt + first;
    const int count = last - first + 1, whole = DIGITS - first + power;
    if (whole < -3 || whole > 15)
        return put_exponent(put_with_point(end, digits, count, 1), whole - 1);
    if (whole > 0)
        return put_with_point(end, digits, count, whole);
    memcpy(end, "0.000", sizeof "0.000");
    return put_digits(end + 2 - whole, digits, count);
}

size_t decimal_format(double value, char text[DECIMAL_SIZE])
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    text[0] = '-';
    char *end = text + (signbit(value) != 0);
    if (value == 0) {
        *end = '0';
        return (size_t)(end + 1 - text);
    }
    if (isnormal(value)) {
        const uint64_t leading = UINT64_C(1) << FRACTION_BITS;
        const struct gap gap = gap_at((int)(bits >> FRACTION_BITS & EXPONENTS));
        int64_t digits = 0;
        if (find_digits(leading | (bits & (leading - 1)), gap, &digits))
            return (size_t)(put_number(end, digits, gap.power) - text);
    }
    return (size_t)snprintf(text, DECIMAL_SIZE, "%.17g", value);
}
