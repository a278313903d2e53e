/* The rows of a sweep: dialects, headers, and bad rows that spare the others. */
#include "online/problem/sweep_file.h"
#include "tests/input/support.h"

static struct rows *try_rows(const char *text)
{
    struct problem *problem = good_problem(usual_problem, NULL);
    struct rows *rows = NULL;
    write_text("r.csv", text);
    const svms_status status = rows_open("r.csv", problem, &rows);
    assert_int_equal(status, rows ? SVMS_OK : SVMS_ERROR_ARGUMENT);
    problem_destroy(problem);
    return rows;
}

static struct rows *good_rows(const char *text)
{
    struct rows *rows = try_rows(text);
    if (!rows)
        fail_msg("refused: %s", svms_last_error());
    return rows;
}

static const struct row *next_row(struct rows *rows)
{
    const struct row *row = NULL;
    assert_int_equal(rows_next(rows, &row), SVMS_OK);
    return row;
}

static void assert_numbers(const struct row *row, double first, double second)
{
    double values[2] = {NAN, NAN};
    assert_null(row->error);
    assert_true(rows_number(row->cells[0], &values[0]) && rows_number(row->cells[1], &values[1]));
    assert_true(values[0] == first && values[1] == second);
}

static void dialects_give_the_same_rows(void **state)
{
    (void)state;
    static const char *const files[] = {
        "equation.velocity,parameters.a\n0.5,1.25\n2,0.001\n",
        "\xef\xbb\xbf\"Equation.Velocity\",\"A\"\r\n\"0,5\",\"1,25\"\r\n,\r\n2,1e-3",
        "Sweep of equation.velocity\n\nequation.velocity;parameters.a\n0,5;1,250\n2;0,001\n",
        "# equation.velocity parameters.a\n0.5 1.25\n# slow\n2 1.0D-3\n",
        "equation.velocity (m/s)\ta [1]\n0,5\t1,25\n2\t0,001\n",
        "equation.velocity,a\nm/s,-\n0.5,1.25\n2,0.001\n",
        ",equation.velocity,notes,a\n0,0.5,\"wet, cold\",1.25\n1,2,,0.001\n",
    };
    for (size_t i = 0; i < COUNT(files); i++) {
        struct rows *rows = good_rows(files[i]);
        assert_int_equal(rows_columns(rows), 2);
        assert_int_equal(rows_count(rows), 2);
        assert_string_equal(rows_names(rows)[0], "equation.velocity");
        assert_string_equal(rows_names(rows)[1], "parameters.a");
        assert_numbers(next_row(rows), 0.5, 1.25);
        assert_numbers(next_row(rows), 2, 0.001);
        assert_null(next_row(rows));
        rows_close(rows);
    }
}

static void a_name_is_the_label_and_other_words_are_left_out(void **state)
{
    (void)state;
    struct rows *rows =
        good_rows("site,method.name,left.value,Name\nupper,memory,\"max(0, t)\",first\n");
    assert_contains(rows_warning(rows), "r.csv:1: left out for naming no key or parameter: 'site'");
    const struct row *row = next_row(rows);
    assert_string_equal(row->label, "first");
    assert_string_equal(row->cells[0], "memory");
    assert_string_equal(row->cells[1], "max(0, t)");
    rows_close(rows);
}

static void one_column_may_have_decimal_commas(void **state)
{
    (void)state;
    struct rows *rows = good_rows("time.step\n0,5\n");
    assert_string_equal(next_row(rows)->cells[0], "0.5");
    rows_close(rows);
}

static void bad_rows_spare_the_others(void **state)
{
    (void)state;
    struct rows *rows = good_rows("a,b\n1\n0,5,2\n\n\"3,4\n(1.5),2\n5,6\n");
    assert_int_equal(rows_count(rows), 5);
    assert_contains(next_row(rows)->error, "r.csv:2: parameters.b: the cell is empty");
    assert_contains(next_row(rows)->error, "r.csv:3: the row has 3 cells, not 2");
    assert_contains(next_row(rows)->error, "r.csv:5: a quote is not closed");
    assert_contains(next_row(rows)->error, "r.csv:6: parameters.a: '(1.5)' is ambiguous");
    assert_numbers(next_row(rows), 5, 6);
    rows_close(rows);
}

static void bad_headers_are_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "needs a header"},
        {"1,2\n3,4\n", "needs a header"},
        {"time.step\n", "no rows"},
        {"equation.velocty\n1\n", "r.csv:1: unknown key 'equation.velocty'; did you mean"},
        {"a,diffusion\n1,2\n", "did you mean 'equation.diffusion'"},
        {"a,parameters.z\n1,2\n", "does not define 'z'"},
        {"a,Parameters.A\n1,2\n", "parameters.a heads two columns"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_null(try_rows(cases[i][0]));
        assert_contains(svms_last_error(), cases[i][1]);
    }
}

static void rows_that_sum_up_are_no_members(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        size_t members;
    } files[] = {
        {"case,a\nx,1\ny,2\nTotal,3\n", 2},
        {"a,b\n1,5\nSubtotal,5\n2,6\nSUM:,11\n", 2},
        {"case,a\nx,1\ny,2\nMin,1\nMean,1.5\nMax,2\nTotal,3\n", 2},
        {"case,a\nmin,1\nmean,2\nmax,3\n", 3},
        {"case,a\nbase,1\nmin,2\nmax,3\n", 3},
        {"case,a\nlow,1\nmean,2\nhigh,3\n", 3},
    };
    for (size_t i = 0; i < COUNT(files); i++) {
        struct rows *rows = good_rows(files[i].text);
        assert_int_equal(rows_count(rows), files[i].members);
        for (size_t member = 1; member <= files[i].members; member++)
            assert_int_equal(*next_row(rows)->cells[0], '0' + member);
        assert_null(next_row(rows));
        if (files[i].members == 2)
            assert_contains(rows_warning(rows), "left out for summing up");
        rows_close(rows);
    }
}

static void a_cell_may_choose_columns(void **state)
{
    (void)state;
    struct rows *rows = good_rows("left.value,a\nd.csv[1, 3],2\n");
    const struct row *row = next_row(rows);
    assert_null(row->error);
    assert_string_equal(row->cells[0], "d.csv[1, 3]");
    assert_string_equal(row->cells[1], "2");
    rows_close(rows);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_that_sum_up_are_no_members),
        cmocka_unit_test(a_cell_may_choose_columns),
        cmocka_unit_test(dialects_give_the_same_rows),
        cmocka_unit_test(a_name_is_the_label_and_other_words_are_left_out),
        cmocka_unit_test(one_column_may_have_decimal_commas),
        cmocka_unit_test(bad_rows_spare_the_others),
        cmocka_unit_test(bad_headers_are_refused),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
