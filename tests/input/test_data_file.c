/* Data files in every dialect give the clean file's numbers, or a message with the line. */
#include "online/text/number.h"
#include "tests/input/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void assert_is_the_ramp(void)
{
    struct problem *problem = USUAL("equation.velocity=d.csv");
    struct field *field = problem->coefficients[SVMS_VELOCITY];
    assert_true(field_varies_in_t(field) && !field_varies_in_x(field));
    assert_true(value_at(field, 0, 0) == -1.5);
    assert_true(value_at(field, 0, 0.5) == 0.002);
    assert_true(value_at(field, 0, 1) == 1250);
    problem_destroy(problem);
}

static void dialects_give_the_same_numbers(void **state)
{
    (void)state;
    static const char *const files[] = {
        "t,value\n0,-1.5\n0.5,0.002\n1,1250\n",
        "\xef\xbb\xbfT,Value\r\n0,-1.5\r\n0.5,0.002\r\n1,1250",
        "t,value\r0,-1.5\r0.5,0.002\r1,1250\r",
        "t;value\n0;-1,5\n0,5;0,002\n1;1250\n",
        "sep=;\nt;value\n0;-1,5\n0,5;0,002\n1;1.250,0\n",
        "t\tvalue\n0\t-1,5\n0,5\t2,0E-3\n1\t1 250\n",
        "  t      value\n  0.0   -1.5D0\n  0.5    2.0d-3\n  1.0    1.25D+03\n",
        "\"t\",\"value\"\n\"0\",\"-1,5\"\n\"0,5\",\"0,002\"\n\"1\",\"1250\"\n",
        "t,value\n0,-1.5\n0.5,0.002\n1,\"1,250.00\"\n",
        "Pump 3, March 2021\n\ntime (s),speed (\xb5m/s)\n0,-1.5\n,\n0.5,0.002\n\n1,1250\n,,\n",
        "t,value\ns,m/s\n0,-1.5\n0.5,0.002\n1,1250\n",
        "# t value\n0 -1.5\n# refilled\n0.5 0.002\n1 1250\n",
        ",t,u\n0,0,-1.5\n1,0.5,0.002\n2,1,1250\n",
        "value,t\n-1.5,0\n0.002,0.5\n1250,1\n",
        "t,battery,velocity,note\n0,12,-1.5,ok\n0.5,11,0.002,\n1,11,1250,\"low, change\"\n",
        "t, value,\n0, \u22121.5,\n0.5,\u00a00.002,\n1, +1250,\n",
    };
    for (size_t i = 0; i < COUNT(files); i++) {
        write_text("d.csv", files[i]);
        assert_is_the_ramp();
    }
}

static void wide_encodings_are_read(void **state)
{
    (void)state;
    static const char text[] = "t\tvalue\r\n0\t-1.5\r\n0.5\t0.002\r\n1\t1250\r\n";
    for (int form = 0; form < 8; form++) {
        const size_t width = form & 1 ? 4 : 2;
        const bool big_endian = form & 2, marked = form & 4;
        unsigned char bytes[4 * sizeof text];
        size_t size = 0;
        for (size_t i = marked ? 0 : 1; i < sizeof text; i++) {
            const uint32_t code = i == 0 ? 0xfeff : (unsigned char)text[i - 1];
            for (size_t j = 0; j < width; j++)
                bytes[size++] = (unsigned char)(code >> 8 * (big_endian ? width - 1 - j : j));
        }
        write_bytes("d.csv", bytes, size);
        assert_is_the_ramp();
    }
}

static void bad_files_name_the_line(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "d.csv is empty"},
        {"t,value\n", "no rows of numbers"},
        {"t,value\n0,1\n", "at least two rows"},
        {"0,1\n1,2\n", "needs a header that names its axis"},
        {"x,t,value\n0,0,1\n1,1,2\n", "d.csv:1: the header names both x and t"},
        {"t,a,b\n0,1,2\n1,2,3\n", "several columns hold numbers"},
        {"t,value\n0,1\n1,NaN\n", "at least two rows of numbers, but 1 of its 2 are gaps"},
        {"t,value\n0,1\n#N/A,2\n1,3\n", "d.csv:3: '#N/A'"},
        {"t,value\nO.5,1\n1,2\n2,3\n", "d.csv:2: 'O.5'"},
        {"t,value\n0,1\n,2\n2,3\n", "d.csv:3: column 1 is empty"},
        {"t,value\n0,1\n0,5,2,5\n", "d.csv:3: the row has 4 cells, not 2; with decimal commas"},
        {"t\tvalue\n0\t1,250\n1\t2\n", "d.csv:2: '1,250' is ambiguous"},
        {"t;value\n0,5;1.250\n1;2\n", "d.csv:2: '1.250' is ambiguous"},
        {"t,value\n0,1\n2,1\n1,1\n", "d.csv:4: t must not decrease"},
        {"t,value\n0,1\n0,2\n0,3\n", "d.csv:4: t = 0 has a third value"},
        {"t,value\n0,1\n1,-2\n", "d.csv:3: diffusion must not be negative, but is -2 at t = 1"},
        {"t,value\n0,1\n1,1e999\n", "too large"},
        {"t,value\n2021-03-01,1\n2021-03-02,2\n", "d.csv has dates; set time.unit to"},
        {"t;value\n0;1.250\n1;2\n", "d.csv:2: '1.250' is ambiguous"},
        {"PK\x03\x04", "not a text file"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        write_text("d.csv", cases[i][0]);
        assert_refused(usual_problem, SETS("equation.diffusion=d.csv"), cases[i][1]);
    }
    assert_refused(usual_problem, SETS("left.value=none.csv"), "cannot read none.csv");
}

static void the_key_or_the_header_names_the_axis(void **state)
{
    (void)state;
    write_text("d.csv", "0,1\n1,3\n");
    struct problem *problem = USUAL("left.value=d.csv", "initial.value=d.csv");
    assert_true(value_at(problem->ends[SVMS_LEFT].value, 0, 0.5) == 2);
    assert_true(value_at(problem->initial, 0.25, 0) == 1.5);
    problem_destroy(problem);
    write_text("d.csv", "t,value\n0,1\n1,3\n");
    assert_refused(usual_problem, SETS("equation.capacity=d.csv"), "takes a file in x");
}

static void meshes_are_one_column(void **state)
{
    (void)state;
    static const char *const files[] = {"0\n0.25\n1.5\n",
                                        "x\n0\n0,25\n1,5\n",
                                        "Nodes of the duct\nx (m)\n0\n0.25\n1.5",
                                        "x;\n0;\n0,25;\n1,5;\n",
                                        "node,x\n1,0\n2,0.25\n3,1.5\n",
                                        "\"x\"\n\"0\"\n\"0,25\"\n\"1,5\"\n",
                                        ",x\n0,0\n1,0.25\n2,1.5\n"};
    for (size_t i = 0; i < COUNT(files); i++) {
        write_text("d.csv", files[i]);
        struct problem *problem = USUAL("mesh.nodes=d.csv");
        ASSERT_LIST(problem->nodes, 0, 0, 0.25, 1.5);
        problem_destroy(problem);
    }
    write_text("d.csv", "x\n0\n0.5\n0.5\n1\n");
    assert_refused(usual_problem, SETS("mesh.nodes=d.csv"), "d.csv:4: nodes must increase");
}

static void files_are_linear_between_rows_and_level_beyond(void **state)
{
    (void)state;
    write_text("d.csv", "x,value\n0,0\n0.5,1\n0.5,3\n1,2\n");
    struct problem *problem = USUAL("initial.value=d.csv");
    const double positions[] = {-1, 0.25, 0.5, 0.75, 2, 0.125, 1};
    double values[COUNT(positions)];
    assert_int_equal(field_values(problem->initial, positions, COUNT(positions), 0, values),
                     SVMS_OK);
    ASSERT_LIST(((struct list){values, COUNT(values)}), 0, 0, 0.5, 2, 2.5, 2, 0.25, 2);
    const double *corners = NULL;
    assert_int_equal(field_corners(problem->initial, &corners), 3);
    assert_true(corners[1] == 0.5);
    problem_destroy(problem);
}

static void dense_rows_give_their_mean(void **state)
{
    (void)state;
    write_text("d.csv", "t,value\n0,0\n0.02,4\n0.04,0\n0.1,0\n0.2,1\n0.3,2\n1,2\n");
    struct problem *problem = USUAL("left.value=d.csv");
    const struct field *field = problem->ends[SVMS_LEFT].value;
    double mean = 0;
    assert_true(field_unresolved_mean(field, 0, 0.1, 0.1, &mean));
    assert_near(mean, 0.8, 1e-15);
    assert_false(field_unresolved_mean(field, 0.2, 0.3, 0.1, &mean));
    problem_destroy(problem);
}

static void an_overlong_line_is_refused(void **state)
{
    (void)state;
    static char line[1000001];
    write_bytes("d.csv", memset(line, '1', sizeof line), sizeof line);
    assert_refused(usual_problem, SETS("left.value=d.csv"), "d.csv:1: the line is longer than");
}

static void short_numbers_are_correctly_rounded(void **state)
{
    (void)state;
    for (int trial = 0; trial < 100000; trial++) {
        char text[64];
        snprintf(text, sizeof text, "%.*f", trial % 17,
                 (next_random() - 0.5) * pow(10, trial % 13));
        double value = 0;
        const size_t digits = strlen(text) - (*text == '-') - (strchr(text, '.') != NULL);
        assert_int_equal(number_short(text, &value), digits <= 15);
        assert_true(digits > 15 || value == strtod(text, NULL));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dialects_give_the_same_numbers),
        cmocka_unit_test(wide_encodings_are_read),
        cmocka_unit_test(bad_files_name_the_line),
        cmocka_unit_test(the_key_or_the_header_names_the_axis),
        cmocka_unit_test(meshes_are_one_column),
        cmocka_unit_test(files_are_linear_between_rows_and_level_beyond),
        cmocka_unit_test(dense_rows_give_their_mean),
        cmocka_unit_test(short_numbers_are_correctly_rounded),
        cmocka_unit_test(an_overlong_line_is_refused),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
