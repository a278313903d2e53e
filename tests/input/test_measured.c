/* Measured points, arrays in memory, and the clock that they share with a problem. */
#include "online/problem/problem_data.h"
#include "tests/input/support.h"

#include <stdlib.h>

#define ASSERT_NUMBERS(numbers, ...)                                                               \
    ASSERT_LIST(((struct list){(numbers).values, (numbers).count}), 0, __VA_ARGS__)

static const struct measured_request any_axes = {.axes = AXIS_X | AXIS_T};

static struct measured *points(const char *text, const char *spec, struct measured_request request)
{
    struct measured *measured = NULL;
    write_text("m.csv", text);
    if (measured_read(NULL, spec, &request, &measured) != SVMS_OK)
        fail_msg("%s", svms_last_error());
    return measured;
}

static void refused(const char *text, const char *spec, struct measured_request request,
                    const char *message)
{
    struct measured *measured = NULL;
    write_text("m.csv", text);
    assert_int_equal(measured_read(NULL, spec, &request, &measured), SVMS_ERROR_ARGUMENT);
    assert_contains(svms_last_error(), message);
}

static void long_form_keeps_rows_aligned(void **state)
{
    (void)state;
    static const char text[] = "Time (h),x_cm,c,sd\n3,10,0.5,0.1\n1,10,NA,0.2\n1,20,0.25,0.3\n"
                               "2,20,-9999,1\n1,20,0.75,0.4\n5,20,1,\n";
    static const char *const uses[][2] = {{"m.csv", "sd"},
                                          {"m.csv[c]", "m.csv[4]"},
                                          {"m.csv[2, 1, 3]", "4"},
                                          {"m.csv[time,x,c]", "SD"}};
    for (size_t i = 0; i < COUNT(uses); i++) {
        struct measured *measured =
            points(text, uses[i][0],
                   (struct measured_request){.axes = AXIS_X | AXIS_T, .sigma = uses[i][1]});
        assert_int_equal(measured->axes, AXIS_X | AXIS_T);
        ASSERT_NUMBERS(measured->curves->t, 3, 1, 1);
        ASSERT_NUMBERS(measured->curves->x, 10, 20, 20);
        ASSERT_NUMBERS(measured->curves->values, 0.5, 0.25, 0.75);
        ASSERT_NUMBERS(measured->curves->sigmas, 0.1, 0.3, 0.4);
        assert_int_equal(measured->curves->gaps, 3);
        measured_destroy(measured);
    }
    refused(text, "m.csv", any_axes, "several columns hold numbers");
    refused(text, "m.csv[c]", (struct measured_request){.axes = AXIS_T}, "several curves");
    refused(text, "m.csv[c]", (struct measured_request){.axes = AXIS_T, .sigma = "n.csv[2]"},
            "must be a column of m.csv");
    refused("t,c,s\n0,1,1\n1,1,0\n", "m.csv",
            (struct measured_request){.axes = AXIS_T, .sigma = "s"},
            "m.csv:3: sigma must be positive");
    refused("t,c\n0,1\n1,<0.1\n", "m.csv", any_axes, "m.csv:3: '<0.1'");
}

static void each_column_is_a_curve(void **state)
{
    (void)state;
    struct measured *measured =
        points("Wells\nt,10,x = 20,note,none\n0,1,,a,\n1,,2,b,\n2,3,4,c,\n", "m.csv",
               (struct measured_request){.axes = AXIS_X | AXIS_T, .all_columns = true});
    assert_int_equal(measured->axes, AXIS_T);
    assert_int_equal(measured->curve_count, 2);
    assert_string_equal(measured->curves[0].name.text, "10");
    assert_string_equal(measured->curves[1].name.text, "x = 20");
    ASSERT_NUMBERS(measured->curves[0].t, 0, 2);
    ASSERT_NUMBERS(measured->curves[1].values, 2, 4);
    measured_destroy(measured);

    measured = points("1 2\n0 3\n", "m.csv",
                      (struct measured_request){.axes = AXIS_X | AXIS_T, .unnamed_axis = AXIS_X});
    ASSERT_NUMBERS(measured->curves->x, 1, 0);
    measured_destroy(measured);
}

static void measured_dates_count_towards_the_origin(void **state)
{
    (void)state;
    write_text("d.csv", "time,c\n2024-06-14 12:30,0\n2024-06-14 13:30,4\n");
    struct problem *problem = USUAL("left.value=d.csv", "time.unit=h"), *before = NULL,
                   *after = NULL;
    assert_int_equal(problem_copy(problem, &before), SVMS_OK);
    struct measured *measured = NULL;
    write_text("m.csv", "time,c\n2024-06-14 14:00,1\n2024-06-14 12:00,2\n");
    assert_int_equal(problem_read_measured(problem, "m.csv", &any_axes, &measured), SVMS_OK);
    assert_int_equal(problem_share_clock(problem, &measured, 1), SVMS_OK);
    assert_int_equal(problem_copy(problem, &after), SVMS_OK);
    ASSERT_NUMBERS(measured->curves->t, 2, 0);
    assert_true(value_at(before->ends[SVMS_LEFT].value, 0, 0.75) == 3);
    assert_true(value_at(problem->ends[SVMS_LEFT].value, 0, 0.75) == 1);
    assert_true(value_at(after->ends[SVMS_LEFT].value, 0, 0.75) == 1);
    char *text = NULL;
    assert_int_equal(problem_text(problem, &text), SVMS_OK);
    assert_contains(text, "origin = 2024-06-14 12:00:00\n");
    free(text);
    measured_destroy(measured);
    problem_destroy(problem);
    problem_destroy(before);
    problem_destroy(after);
}

static void a_clock_needs_no_problem(void **state)
{
    (void)state;
    const struct data_arrays arrays = {"curve", 3, .t = (const double[]){7200, 3600, 0},
                                       .values = (const double[]){1, 2, NAN}, .kind = STAMPS_ZONED};
    struct measured *measured = NULL;
    struct clock clock;
    assert_int_equal(measured_from_arrays(&arrays, &measured), SVMS_OK);
    assert_int_equal(clock_start(&clock, "min", "1970-01-01 01:30+01:00", NULL), SVMS_OK);
    assert_int_equal(measured_put_on_clock(&measured, 1, &clock), SVMS_OK);
    ASSERT_NUMBERS(measured->curves->t, 90, 30);
    measured_destroy(measured);
}

static svms_status read_with(const char *key, struct data_arrays arrays, struct problem **problem)
{
    const struct problem_source source = {"usual",
                                          usual_problem,
                                          .overrides = SETS("time.unit=min"),
                                          .override_count = 1,
                                          .supplies = &(struct supply){key, arrays, {0}},
                                          .supply_count = 1};
    return problem_read_source(&source, problem);
}

static void arrays_stand_in_for_a_file(void **state)
{
    (void)state;
    struct problem *problem = NULL, *copy = NULL;
    struct data_arrays arrays = {"<array>", 3, .t = (const double[]){600, 630, 660},
                                 .values = (const double[]){2, NAN, 4}, .kind = STAMPS_LOCAL};
    assert_int_equal(read_with("left.value", arrays, &problem), SVMS_OK);
    assert_int_equal(problem_copy(problem, &copy), SVMS_OK);
    assert_true(value_at(copy->ends[SVMS_LEFT].value, 0, 0.5) == 3);
    assert_contains(problem_warning(copy, 0), "<array> has 1 gap, in row 2");
    assert_null(problem_file(copy, 1));

    assert_string_equal(problem_time_origin(copy).text, "1970-01-01 00:10:00");

    problem_destroy(problem);
    arrays.values = (const double[]){2, 0, 4};
    assert_int_equal(read_with("left.value", arrays, &problem), SVMS_OK);
    assert_true(value_at(problem->ends[SVMS_LEFT].value, 0, 0.5) == 0);
    assert_true(problem_fingerprint(problem) != problem_fingerprint(copy));
    problem_destroy(problem);

    arrays =
        (struct data_arrays){"<array>", 2, .t = (const double[]){1, 0}, .values = arrays.values};
    assert_int_equal(read_with("left.value", arrays, &problem), SVMS_ERROR_ARGUMENT);
    assert_contains(svms_last_error(), "left.value: <array>, row 2: t must not decrease");
    assert_int_equal(read_with("initial.value", arrays, &problem), SVMS_ERROR_ARGUMENT);
    assert_contains(svms_last_error(), "is not in x");
    problem_destroy(copy);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(long_form_keeps_rows_aligned),
        cmocka_unit_test(each_column_is_a_curve),
        cmocka_unit_test(measured_dates_count_towards_the_origin),
        cmocka_unit_test(a_clock_needs_no_problem),
        cmocka_unit_test(arrays_stand_in_for_a_file),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
