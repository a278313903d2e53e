/* Formatted doubles against the C library, which must read them back to the same bits. */
#include "online/text/decimal.h"

#include <float.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

static const char *formatted(double value)
{
    static char text[DECIMAL_SIZE + 1];
    text[decimal_format(value, text)] = '\0';
    return text;
}

static void check_round_trip(double value)
{
    if (strtod(formatted(value), NULL) != value)
        fail_msg("%a became %s", value, formatted(value));
}

static void any_bits_read_back(void **state)
{
    (void)state;
    uint64_t bits = 1;
    for (int i = 0; i < 500000; i++) {
        bits = bits * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
        double value = 0;
        memcpy(&value, &bits, sizeof value);
        if (isfinite(value))
            check_round_trip(value);
    }
}

static void neighbours_of_powers_read_back(void **state)
{
    (void)state;
    for (int power = DBL_MIN_EXP - DBL_MANT_DIG; power < DBL_MAX_EXP; power++) {
        const double values[] = {ldexp(1, power), pow(10, floor(power * 0.301))};
        for (int i = 0; i < 2; i++) {
            check_round_trip(nextafter(values[i], 0));
            check_round_trip(values[i]);
            check_round_trip(nextafter(values[i], INFINITY));
        }
    }
    check_round_trip(DBL_MAX);
}

static void short_decimals_stay_short(void **state)
{
    (void)state;
    for (int digits = -9999; digits <= 9999; digits += 7) {
        for (int power = -30; power <= 15; power++) {
            char text[DECIMAL_SIZE];
            snprintf(text, sizeof text, "%de%d", digits, power);
            const double value = strtod(text, NULL);
            snprintf(text, sizeof text, "%.15g", value);
            assert_string_equal(formatted(value), text);
        }
    }
    assert_string_equal(formatted(0), "0");
    assert_string_equal(formatted(-0.0), "-0");
    assert_string_equal(formatted(0.1 + 0.2), "0.30000000000000004");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(any_bits_read_back),
                                       cmocka_unit_test(neighbours_of_powers_read_back),
                                       cmocka_unit_test(short_decimals_stay_short)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
