/* Dates in every spelling give the seconds that the C library counts. */
#include "online/text/date.h"
#include "tests/input/support.h"

#include <time.h>

static double seconds_of(const char *text, enum date_order order)
{
    struct date date;
    double day = 0;
    if (!date_parse(text, &date) || !date.has_day || !date_midnight(&date, order, &day))
        return NAN;
    return day + date.time - date.zone;
}

static void random_dates_agree_with_the_c_library(void **state)
{
    (void)state;
    static const struct {
        const char *format;
        enum date_order order;
    } spellings[] = {
        {"%Y-%m-%d %H:%M:%S", DAY_FIRST},         {"%Y-%m-%dT%H:%M:%SZ", MONTH_FIRST},
        {"%Y/%m/%d %I:%M:%S %p", ORDER_UNKNOWN},  {"%m/%d/%y %I:%M:%S %p", MONTH_FIRST},
        {"%d.%m.%Y %H:%M:%S", DAY_FIRST},         {"%y-%m-%d %H:%M:%S", YEAR_FIRST},
        {"%d-%b-%y %H:%M:%S", MONTH_FIRST},       {"%B %d, %Y, %I:%M:%S%p", DAY_FIRST},
        {"%a, %d %b %Y %H:%M:%S GMT", DAY_FIRST}, {"%d%b%Y:%H:%M:%S", ORDER_UNKNOWN},
        {"%Y%m%dT%H%M%SZ", ORDER_UNKNOWN},        {"%d.%m.%Y %H.%M.%S", DAY_FIRST},
        {"%H:%M:%S %d/%m/%Y", DAY_FIRST},         {"%d/%m/%y-%H:%M:%S:000", DAY_FIRST},
    };
    for (int trial = 0; trial < 3000; trial++) {
        const time_t moment = (time_t)(3e9 * next_random()) - 10000000;
        struct tm parts;
        gmtime_r(&moment, &parts);
        for (size_t i = 0; i < COUNT(spellings); i++) {
            char text[80];
#pragma GCC diagnostic ignored "-Wformat-nonliteral"
            assert_true(strftime(text, sizeof text, spellings[i].format, &parts) > 0);
            if (seconds_of(text, spellings[i].order) != (double)moment)
                fail_msg("%s", text);
        }
        const double zone = 900 * floor(96 * next_random() - 48), exact = (double)moment + 0.25;
        assert_true(seconds_of(date_format(exact, zone).text, ORDER_UNKNOWN) == exact);
    }
}

static void zones_and_fractions_count(void **state)
{
    (void)state;
    static const char *const noons[] = {"1970-01-02 14:00+02:00", "1970-01-02T07:00:00-0500",
                                        "1970-01-02 7:00 EST",    "1970-01-02 17:30 GMT+5:30",
                                        "1970-01-02 12:00 p.m.",  "1970-01-02 12:00:00,000"};
    for (size_t i = 0; i < COUNT(noons); i++)
        assert_true(seconds_of(noons[i], ORDER_UNKNOWN) == 1.5 * SECONDS_PER_DAY);
    assert_true(seconds_of("1970-01-01 12:00:01.5 AM", ORDER_UNKNOWN) == 1.5);
    assert_true(seconds_of("1970-01-01 24:00", ORDER_UNKNOWN) == SECONDS_PER_DAY);
}

static void other_texts_are_no_dates(void **state)
{
    (void)state;
    static const char *const texts[] = {"",
                                        "2023-02-29",
                                        "1900-02-29",
                                        "2024-13-01",
                                        "2024-06-14 25:00",
                                        "2024-06-14 12:60",
                                        "2024-06-14 13:00 PM",
                                        "2024-06/14",
                                        "1.2.3",
                                        "June 2024",
                                        "2024-06-14 12:00 noon"};
    for (size_t i = 0; i < COUNT(texts); i++)
        assert_true(isnan(seconds_of(texts[i], DAY_FIRST)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_dates_agree_with_the_c_library),
        cmocka_unit_test(zones_and_fractions_count),
        cmocka_unit_test(other_texts_are_no_dates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
