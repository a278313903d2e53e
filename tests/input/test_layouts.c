/* Files as instruments and other programs save them. Each holds 1, 3.5 and 2 at t = 0, 1 and 2. */
#include "tests/input/support.h"

#include <stdio.h>
#include <string.h>

/* What stands in brackets, the file, and one more setting or the message that is expected. */
struct layout_case {
    const char *columns, *text, *more;
};

static struct problem *try_sample(const char *columns, const char *text, const char *more)
{
    char use[100];
    snprintf(use, sizeof use, "left.value=d.csv%s", columns);
    write_text("d.csv", text);
    return try_problem(usual_problem, SETS(use, "time.end=2", "time.unit=min", more));
}

static void assert_curve(const char *columns, const char *text, const char *more)
{
    struct problem *problem = try_sample(columns, text, more);
    if (!problem) {
        fail_msg("%s\n%s", text, svms_last_error());
        return;
    }
    struct field *field = problem->ends[SVMS_LEFT].value;
    if (value_at(field, 0, 0) != 1 || value_at(field, 0, 1) != 3.5 || value_at(field, 0, 2) != 2 ||
        value_at(field, 0, 0.5) != 2.25 || problem_warning(problem, 0))
        fail_msg("misread:\n%s", text);
    problem_destroy(problem);
}

static void assert_samples_read(const struct layout_case *samples, size_t count)
{
    for (size_t i = 0; i < count; i++)
        assert_curve(samples[i].columns, samples[i].text, samples[i].more);
}

static void assert_samples_refused(const struct layout_case *samples, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (try_sample(samples[i].columns, samples[i].text, NULL))
            fail_msg("accepted:\n%s", samples[i].text);
        assert_contains(svms_last_error(), samples[i].more);
    }
}

#define ROWS "0,1\n1,3.5\n2,2\n"

static void tables_are_found_among_other_text(void **state)
{
    (void)state;
    static const struct layout_case samples[] = {
        {"", "Salt slug, time in minutes\nelapsed,conc\n" ROWS, NULL},
        {"", "Salt slug, time in minutes\nwhen,reading\n" ROWS, NULL},
        {"", "Well 4, depth in metres\nwhen,conc\n" ROWS, NULL},
        {"", "Minutes,T [K]\n" ROWS, NULL},
        {"",
         "since start,T (\xb0"
         "C)\n" ROWS,
         NULL},
        {"", "T,time\n1,0\n3.5,1\n2,2\n", NULL},
        {"", "C,T\n1,0\n3.5,1\n2,2\n", NULL},
        {"", "c,t\nppm,fortnights\n1,0\n3.5,1\n2,2\n", NULL},
        {"", "Serial,4471\nRange,0,100\nGain:,1,2\n\nt,c\n" ROWS "Total,6.5\nMean,2.2\n(3 rows)\n",
         NULL},
        {"", "t,c\n" ROWS "\nChecksum,77\nEnd of file\n", NULL},
        {"", "t,c\n0,1\nt,c\n1,3.5\n2,2\n", NULL},
        {"", "\"t\" \"c\"\n\"1\" 0 1\n\"2\" 1 3.5\n\"3\" 2 2\n", NULL},
        {"", "\"\",\"mins\",\"c\"\n\"1\",0,1\n\"2\",1,3.5\n\"3\",2,2\n", NULL},
        {"", "0,1,\n1,3.5,\n2,2,\n", NULL},
        {"", "time in days,level\n-,-\n" ROWS, NULL},
        {"", "of,t,c\nmean,0,1\nmean,1,3.5\nmean,2,2\n", NULL},
        {"", "site,t,c\nA,0,1\nA,1,3.5\nA,2,2\nMean,1,2.2\n", NULL},
        {"", "Column A, second run\n,pv,C/C0\n0,0,1\n1,1,3.5\n2,2,2\n", NULL},
        {"[4]", "ml\tmAU\tml\tpH\n0\t7\t0\t1\n5\t7\t1\t3.5\n\t\t2\t2\n", NULL},
        {"[c2]", "t1,c1,t2,c2\n0,7,0,1\n5,7,1,3.5\n6,7,2,2\n", NULL},
        {"", ",Cond\n" ROWS, NULL},
        {"", "index,Cond\n" ROWS, NULL},
        {"", "% Nodes: 3\n% Time (min)  Concentration (M), Point: 0.1\n0 1\n1 3.5\n2 2\n", NULL},
        {"", "VARIABLES = \"Time\", \"C\"\nZONE I=3, F=POINT\n0 1\n1 3.5\n2 2\n", NULL},
        {"", "Standards\nstd,reading\n1,10.2\n2,20.1\n\ntime,c\n" ROWS, NULL},
        {"", "Peak#,R.Time,Area\n1,2.5,100\n\n[Curve]\nR.Time (min),Intensity\n" ROWS, NULL},
        {"[2]", "0 .1E+01\n1 .35E+01\n2 .2E+01\n3 0.25-104\n", NULL},
        {"[3]", "0 9 1\n1 9 3.5\n2 9 2\n", NULL},
        {"[2, 1]", "1 0 9\n3.5 1 9\n2 2 9\n", NULL},
        {"[\"20\"]", "t,10,20\n0,,1\n1,5,3.5\n2,,2\n", NULL},
        {"[cond]", "t,Cond_flag,Conductor,Cond (uS)\n0,a,7,1\n1,b,7,3.5\n2,c,7,2\n", NULL},
        {"[EC, uS]", "t,\"EC, mS\",\"EC, uS\"\n0,7,1\n1,7,3.5\n2,7,2\n", NULL},
        {"[4]",
         " **** Column model\n Date:  3. 11.    Time:   9: 41:  7\n Units: L = m , T = min\n\n"
         "        Node( 12)\n\n time   h  theta  Conc\n 0.0 -9.5 .41 .1E+01\n 1.0 -9.5 .41 "
         ".35E+01\n"
         " 2.0 -9.5 .41 .2E+01\nend\n",
         NULL},
        {"[3, 4]",
         "Chrom.1\t\tChrom.1\t\nUV\t\tCond\t\nml\tmAU\tml\tmS/cm\n0\t7\t0\t1\n0.5\t7\t1\t3.5\n"
         "1\t7\t2\t2\n1.5\t7\t\t\n2\t7\t\t\n",
         NULL},
        {"[mAU]",
         "3\t\t3\t\na:3_UV\t\ta:3_Log\t\nmin\t "
         "mAU\tmin\t(Log)\n0\t1\t0\t\"Go\"\n1\t3.5\t\t\n2\t2\t\t\n",
         NULL},
    };
    assert_samples_read(samples, COUNT(samples));
}

static void loggers_give_dates(void **state)
{
    (void)state;
    static const struct layout_case samples[] = {
        {"", ",c\n2023-12-31 23:59:00,1\n2024-01-01 00:00:00,3.5\n2024-01-01 00:01:00,2\n", NULL},
        {"", "time c\n2024-03-05 11:59 AM 1\n2024-03-05 12:00 PM 3.5\n2024-03-05 12:01 PM 2\n",
         NULL},
        {"",
         "[Data]\n3\n2020/05/06 13:00:00.0  1\n2020/05/06 13:01:00.0  3.5\n2020/05/06 13:02:00.0  "
         "2\nEND OF DATA\n",
         NULL},
        {"",
         "Date,Time,ms,c\n2020/05/06,13:00:00,250,1\n2020/05/06,13:01:00,250,3.5\n2020/05/"
         "06,13:02:00,250,2\nNotes:\n2020/05/06,13:05:00,Stopped\n",
         "time.origin=2020-05-06 13:00:00.25"},
        {"", "23:59,1\n00:00,3.5\n00:01,2\n", NULL},
        {"", "Time (mm:ss),c\n00:00,1\n01:00,3.5\n02:00,2\n", NULL},
        {"", "Datum;Uhrzeit;LF\n01.02.2024;08:00;1\n01.02.2024;08:01;3,5\n01.02.2024;08:02;2\n",
         NULL},
        {"", "t,c\n1/2/24 23:59,1\n2/2/24 0:00,3.5\n2/2/24 0:01,2\n", "time.dates=day-first"},
        {"", "t,c\n1/2/24 23:59,1\n1/3/24 0:00,3.5\n1/3/24 0:01,2\n", "time.dates=month-first"},
        {"", "t,c\n24/6/14 23:59,1\n24/6/15 0:00,3.5\n24/6/15 0:01,2\n", "time.dates=year-first"},
        {"", "date,t,c\n1/2/2024,0,1\n1/2/2024,1,3.5\n1/2/2024,2,2\n", NULL},
        {"", "t,c\n2024-10-27T02:59+02:00,1\n2024-10-27T02:00+01:00,3.5\n2024-10-27T01:01Z,2\n",
         NULL},
        {"[Temp]",
         "Plot Title: 77\n#,\"Date Time, GMT+01:00\",\"Temp, C\",Lux,Stopped\n1,03/25/23 09:00:00 "
         "AM,1,5,\n"
         "2,03/25/23 09:01:00 AM,3.5,5,\n3,03/25/23 09:02:00 AM,2,5,Logged\n",
         "time.origin=2023-03-25 08:00Z"},
        {"[EC]",
         "\"TOA5\",\"7\",\"CR6\",\"88\",\"Std\",\"CPU:b\",\"99\",\"T\"\n\"TIMESTAMP\",\"RECORD\","
         "\"EC\",\"V\"\n"
         "\"TS\",\"RN\",\"dS/m\",\"Volts\"\n\"\",\"\",\"Avg\",\"Min\"\n\"2022-01-09 "
         "00:00:00\",5,1,\"NAN\"\n"
         "\"2022-01-09 00:01:00\",6,3.5,12\n\"2022-01-09 00:02:00\",7,2,12\n",
         NULL},
        {"[7_00010]",
         "# "
         "provisional\nagency_cd\tsite_no\tdatetime\ttz_cd\t7_00010\t7_00010_"
         "cd\n5s\t15s\t20d\t6s\t14n\t10s\n"
         "AB\t0123\t2023-11-05 01:59\tPDT\t1\tA\nAB\t0123\t2023-11-05 01:00\tPST\t3.5\tA\n"
         "AB\t0123\t2023-11-05 01:01\tPST\t2\tA\n",
         NULL},
        {"[Rho]",
         "Export\nFILE CREATED:,2/3/2021 4:00:00 PM\n,,,MEAN VALUE:,4,2.2\n,,,SERIAL "
         "NUMBER:,19,20\n"
         "Date (MM/DD/YYYY),Time (HH:mm:ss),Time (Fract. Sec),Site Name,Depth m,Rhodamine\n"
         "2/3/2021,10:00:00,0.5,B,4,1\n2/3/2021,10:01:00,0.5,B,4,3.5\n2/3/"
         "2021,10:02:00,0.5,B,4,2\n",
         "time.origin=3 Feb 2021 10:00:00.5"},
        {"[cond]",
         "Serial_number:\n1080000\nLocation:\nWell 2\nLEVEL\nUNIT: m\nOffset: 0.000000 m\n"
         "Date,Time,ms,LEVEL,CONDUCTIVITY\n2020/05/06,01:00:00 pm,0,9,1\n2020/05/06,01:01:00 "
         "pm,0,9,3.5\n"
         "2020/05/06,01:02:00 pm,0,9,2\n",
         NULL},
        {"", "when,c\n202406142359,1\n202406150000,3.5\n202406150001,2\n", NULL},
        {"", "Date,Time,c\n20240614,23:59,1\n20240615,00:00,3.5\n20240615,00:01,2\n", NULL},
        {"", "Date;Heure;c\n14/06/2024;9h59;1\n14/06/2024;10h00;3,5\n14/06/2024;10h01;2\n", NULL},
        {"[Dye]",
         "  #  Time  R  Dye\n  1  14/06/24-12:00:00  1  1\n  2  14/06/24-12:01:00  1  3.5\n"
         "  3  14/06/24-12:02:00  1  2\n",
         NULL},
        {"[4]",
         "COMPANY : A\n[Data]\n3\n2024/06/14 12:00:00.0  9  1\n2024/06/14 12:01:00.0  9  3.5\n"
         "2024/06/14 12:02:00.0  9  2\nEND OF DATA\n",
         NULL},
        {"[Actual]",
         "Report Date:,5/16/2020 14:00\nStart Time,5/16/2020 13:00\nLog Notes:\nDate and "
         "Time,Note\n"
         "5/16/2020 12:58:00,Used Battery: 3%\n5/16/2020 12:59:00,Manual Start Command\n\nLog "
         "Data:\n"
         "Record Count,3\nSensors,1\n,1,4455,Probe\nTime Zone: Central\n\n,,Sensor: A,Sensor: A\n"
         ",Elapsed Time,SN#: 4455,SN#: 4455\nDate and Time,Seconds,Depth (ft),Actual Conductivity\n"
         "5/16/2020 13:00:00,0,4,1\n5/16/2020 13:01:00,60,4,3.5\n5/16/2020 13:02:00,120,4,2\n",
         NULL},
    };
    assert_samples_read(samples, COUNT(samples));
}

static void doubts_are_put_to_the_user(void **state)
{
    (void)state;
    static const struct layout_case samples[] = {
        {"", "t,a,b\n0,1,2\n1,2,3\n",
         "its columns are 1 't', 2 'a', 3 'b'; choose by name or number, as in d.csv[2]"},
        {"", "0 1 2\n1 2 3\n", "its columns are 1 to 3"},
        {"", "Salt slug, time in minutes\n0,1\n1,2\n", "not clear which column is the axis"},
        {"", "Slug,time\nwhen,reading\n0,1\n1,2\n", "not clear which column is the axis"},
        {"", "Run 7;Time\nmin;mg/L\n0;1\n1;2\n", "not clear which column is the axis"},
        {"", "Bromide,time (min) vs c\n0,1\n1,2\n", "not clear which column is the axis"},
        {"[Br]", "Vial,PV,Br\n1,0.2,0\n2,0.5,1\n3,0.9,2\n", "may only count the rows"},
        {"[3]", "101,0.2,0\n101,0.5,1\n101,0.9,2\n", "the first does not change"},
        {"[c]", "Year,Month,c\n2023,12,1\n2024,1,2\n", "the parts of a date"},
        {"[c]", "Day,Time,c\n1,12:00,1\n2,13:00,2\n", "column 1 may hold the days"},
        {"[c]", "Date,Hour,c\n2024-06-14,9,1\n2024-06-15,3,2\n", "column 2 may hold the hours"},
        {"", "when,T\n0,1\n1,2\n", "not clear which column is the axis"},
        {"[c]", "when,T,c\n0,1,5\n1,2,5\n", "not clear which column is the axis"},
        {"", "0,0\n9,1\nsite,t,c\nA,0,1\nA,1,1\nA,2,1\n", "d.csv:4: a second table starts here"},
        {"[c]", "t,c1,c2\n0,1,2\n1,2,3\n", "several columns have names that start with 'c'"},
        {"[z]", "t,c\n" ROWS, "no column has a name that starts with 'z'"},
        {"[0]", "t,c\n" ROWS, "there is no column 0"},
        {"[1]", "t,c\n" ROWS, "column 1 is the axis"},
        {"[1]", ROWS, "none is named t"},
        {"[2, 2]", "t,c\n" ROWS, "chosen twice"},
        {"[]", "t,c\n" ROWS, "name no column"},
        {"[EC]", "t Water level EC pH\n0 1 2 3\n1 2 3 4\n", "must be given by its number"},
        {"[2]", "t a b\n0 1 2\n1 3\n2 3 4\n", "d.csv:3: the row has 2 cells, not 3"},
        {"", "t,c\n1/2/2024,1\n1/3/2024,2\n",
         "d.csv:2: '1/2/2024' may have the day or the month first; set time.dates"},
        {"", "t,c\n24/06/14,1\n24/06/15,2\n", "or to year-first"},
        {"", "t,c\n2024-02-28,1\n2024-02-30,2\n", "d.csv:3: '2024-02-30' is no day"},
        {"", "t,c\n2024-02-28 10:00Z,1\n2024-02-28 11:00,2\n",
         "d.csv:3: this date has no known time zone"},
        {"", "t,c\n2024-02-28,1\n2024-02-27,2\n", "2024-02-27 00:00:00 follows 2024-02-28"},
    };
    assert_samples_refused(samples, COUNT(samples));
}

/* Wherever it stands, first and last included, and with a header or without. */
static void a_damaged_row_is_never_a_title_or_a_trailer(void **state)
{
    (void)state;
    static const char *const damages[] = {"O.5,1",   "1,abc",   "1;2",       "#REF!,2",
                                          "1.2.3,4", ",2",      "NaN,2",     "l,2",
                                          "1,2,3,4", "12:30,2", "1..5,2..5", "oops,2"};
    for (size_t i = 0; i < COUNT(damages); i++)
        for (int place = 0; place < 12; place++) {
            const int header = place % 2, bad = place / 2;
            char text[200], line[20];
            int length = snprintf(text, sizeof text, "%s", header ? "t,c\n" : "");
            for (int row = 0; row < 6; row++) {
                snprintf(line, sizeof line, "%d,0.5", row < bad ? row - 9 : row + 9);
                length += snprintf(text + length, sizeof text - (size_t)length, "%s\n",
                                   row == bad ? damages[i] : line);
            }
            snprintf(line, sizeof line, "d.csv:%d:", header + bad + 1);
            if (try_sample("", text, NULL) || !strstr(svms_last_error(), line))
                fail_msg("%s\n%s", text, svms_last_error());
        }
}

static double middle_of(const char *before, const char *middle, const char *warning)
{
    char text[100];
    snprintf(text, sizeof text, "t,c\n0,%s\n1,%s\n2,0\n", before, middle);
    struct problem *problem = try_sample("", text, NULL);
    assert_non_null(problem);
    if (warning)
        assert_contains(problem_warning(problem, 0), warning);
    assert_null(problem_warning(problem, warning != NULL));
    const double value = value_at(problem->ends[SVMS_LEFT].value, 0, 1);
    problem_destroy(problem);
    return value;
}

static void gaps_are_bridged_with_one_warning(void **state)
{
    (void)state;
    static const char *const gaps[] = {"",     "NaN",        "NA",         "#N/A",    "\"NAN\"",
                                       "Eqp",  "--",         "-999",       "-9999.0", "-99999",
                                       "9999", "-9.999E+03", "9.96921e36", "NoData"};
    for (size_t i = 0; i < COUNT(gaps); i++)
        assert_true(middle_of("4", gaps[i], "d.csv has 1 gap, in line 3") == 2);
    assert_true(middle_of("0", "9999", "holds 9999, which is used as a value") == 9999);
    assert_true(middle_of("-800", "-999", "holds -999, which is used as a value") == -999);
    assert_true(middle_of("4", "-99", NULL) == -99);
    assert_true(middle_of("12000", "9999", NULL) == 9999);
    assert_true(middle_of("-1200", "-999", NULL) == -999);
}

static void rare_codes_are_gaps_only_far_from_the_rest(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        double middle;
    } samples[] = {{"0,1\n1,-99\n2,3\n3,9\n4,0\n", 2},
                   {"0,1\n1,-1e30\n2,3\n3,9\n4,0\n", 2},
                   {"0,1\n1,-99\n2,3\n3,10\n4,0\n", -99}};
    for (size_t i = 0; i < COUNT(samples); i++) {
        struct problem *problem = try_sample("", samples[i].text, NULL);
        assert_true(value_at(problem->ends[SVMS_LEFT].value, 0, 1) == samples[i].middle);
        problem_destroy(problem);
    }
}

/* The t at which the inlet's file starts, beside a second file that starts at `other`. */
static double start_of(const char *inlet, const char *other, const char *origin, bool warns)
{
    char text[200];
    const char *zone = inlet + strlen("2024-06-14 12:00");
    snprintf(text, sizeof text, "t,c\n%s,0\n2024-06-14 22:00%s,10\n", inlet, zone);
    write_text("d.csv", text);
    snprintf(text, sizeof text, "t,c\n%s:00,1\n%s:59,1\n", other, other);
    write_text("e.csv", text);
    struct problem *problem = try_problem(
        usual_problem, SETS("left.value=d.csv", "equation.source=e.csv", "time.unit=h", origin));
    if (!problem)
        return NAN;
    bool warned = false;
    for (size_t i = 0; problem_warning(problem, i); i++)
        warned |= strstr(problem_warning(problem, i), "have no time zone") != NULL;
    assert_int_equal(warned, warns);
    const double start = 8 - value_at(problem->ends[SVMS_LEFT].value, 0, 8);
    problem_destroy(problem);
    return start;
}

static void files_share_one_clock(void **state)
{
    (void)state;
    assert_true(start_of("2024-06-14 12:00", "2024-06-14 09:00", NULL, false) == 3);
    assert_true(start_of("2024-06-14 12:00", "2024-06-14 15:00", NULL, false) == 0);
    assert_true(
        start_of("2024-06-14 12:00", "2024-06-14 09:00", "time.origin=14/6/2024 7:00", false) == 5);
    assert_true(start_of("2024-06-14 12:00-05:00", "2024-06-14 09:00", NULL, true) == 3);
    assert_true(start_of("2024-06-14 12:00Z", "2024-06-14 09:00",
                         "time.origin=2024-06-14 09:00+02:00", false) == 5);
    assert_true(start_of("2024-06-14 12:00", "09:00", "time.origin=2024-06-14 10:00", false) == 2);
    assert_true(isnan(start_of("2024-06-14 12:00Z", "2024-06-14 09:00", NULL, false)));
    assert_contains(svms_last_error(), "those of e.csv have none; give time.origin in the zone");
    assert_true(isnan(start_of("2024-06-14 12:00", "09:00", NULL, false)));
    assert_contains(svms_last_error(), "only times of day");
    assert_refused(usual_problem, SETS("time.origin=1/2/2024"),
                   "time.origin: '1/2/2024' may have the day");
}

static void a_varied_clock_moves_only_its_own_problem(void **state)
{
    (void)state;
    struct problem *problem = try_sample("[a]", "t,a,b\n1/2/2024,0,0\n1/3/2024,24,48\n",
                                         "time.dates=month-first"),
                   *copy = NULL;
    assert_int_equal(problem_copy(problem, &copy), SVMS_OK);
    static const struct {
        const char *name, *text;
        double value;
    } changes[] = {{"time.unit", "h", 1},
                   {"left.value", "d.csv[b]", 2},
                   {"time.origin", "2024-01-01 23:30", 1},
                   {"time.dates", "day-first", 0}};
    for (size_t i = 0; i < COUNT(changes); i++) {
        assert_int_equal(problem_vary(copy, &changes[i].name, &changes[i].text, 1, "row"), SVMS_OK);
        assert_near(value_at(copy->ends[SVMS_LEFT].value, 0, 1), changes[i].value, 1e-14);
        assert_near(value_at(problem->ends[SVMS_LEFT].value, 0, 1), 1.0 / 60, 1e-16);
    }
    problem_destroy(problem);
    problem_destroy(copy);
}

static void points_come_from_a_chosen_column(void **state)
{
    (void)state;
    write_text("d.csv", "well,chainage,sampled\nA,0,12:00:00\nB,0.25,12:00:30\nC,1,12:01:00\n");
    struct problem *problem =
        USUAL("mesh.nodes=d.csv[chain]", "output.positions=d.csv[2]", "output.probes=0",
              "output.probe_times=d.csv[sampled]", "time.unit=min");
    ASSERT_LIST(problem->nodes, 0, 0, 0.25, 1);
    ASSERT_LIST(problem->positions, 0, 0, 0.25, 1);
    ASSERT_LIST(problem->probe_times, 0, 0, 0.5, 1);
    problem_destroy(problem);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tables_are_found_among_other_text),
        cmocka_unit_test(loggers_give_dates),
        cmocka_unit_test(doubts_are_put_to_the_user),
        cmocka_unit_test(a_damaged_row_is_never_a_title_or_a_trailer),
        cmocka_unit_test(gaps_are_bridged_with_one_warning),
        cmocka_unit_test(rare_codes_are_gaps_only_far_from_the_rest),
        cmocka_unit_test(files_share_one_clock),
        cmocka_unit_test(a_varied_clock_moves_only_its_own_problem),
        cmocka_unit_test(points_come_from_a_chosen_column),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
