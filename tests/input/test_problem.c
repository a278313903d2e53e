/* The problem file: its syntax, defaults, checks, overrides and variations. */
#include "common/memory.h"
#include "tests/input/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* Its first line is line 20. */
static const char *usual_and(const char *more)
{
    static char text[65536];
    snprintf(text, sizeof text, "%s%s", usual_problem, more);
    return text;
}

static void defaults_are_filled_in(void **state)
{
    (void)state;
    struct problem *problem = good_problem(usual_problem, NULL);
    ASSERT_LIST(problem->nodes, 0, 0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1);
    assert_true(value_at(problem->coefficients[SVMS_CAPACITY], 0, 0) == 1);
    assert_true(value_at(problem->coefficients[SVMS_DECAY], 0, 0) == 0);
    assert_true(value_at(problem->ends[SVMS_RIGHT].value, 0, 0) == 0);
    assert_string_equal(problem->method, "feasible");
    assert_true(problem->start == 0 && problem->order == 1 && problem->modes == 150);
    assert_true(problem->use_table && problem->project_initial && !problem->exact);
    assert_true(problem->every == 0 && problem->times.count == 0 && problem->stops.count == 0);
    assert_null(problem_warning(problem, 0));
    assert_string_equal(problem_place(problem, "time.step"), "p.ini:15: time.step");
    problem_destroy(problem);
}

static void untidy_files_mean_the_same(void **state)
{
    (void)state;
    struct problem *clean = good_problem(usual_problem, NULL);
    struct problem *untidy = good_problem(
        "\xef\xbb\xbfMy column: first try\r\n; 20 \xb0\r\n[Parameters]\r\nA=2\r\nB = 3 * a\r\n"
        " [ MESH ] ; metres\r\n\tEnd\t=\t1\t# one\r\n    elements: 10\r\n\r\n"
        "[equation]\r\n  velocity = 1;m/s\r\n  diffusion = \"0.5\" ; x = 3\r\n"
        "[initial]\r\nvalue\u00a0=\u00a00\r\n[left]\r\ntype = \u201cvalue\u201d\r\n"
        "[right]\r\ntype = 'outflow'\r\n[time]\r\nstep = 0.1\r\nend = 1\r\n[left]\r\nvalue = 1",
        NULL);
    assert_true(problem_fingerprint(clean) == problem_fingerprint(untidy));
    problem_destroy(clean);
    problem_destroy(untidy);
}

static void long_lines_are_read_whole(void **state)
{
    (void)state;
    char more[32768] = "[output]\nprobes = 0";
    for (size_t i = 1, length = strlen(more); i < 2000; i++)
        length += (size_t)snprintf(more + length, sizeof more - length, ", %zue-4", i);
    struct problem *problem = good_problem(usual_and(more), NULL);
    assert_int_equal(problem->probes.count, 2000);
    assert_true(problem->probes.values[1999] == 0.1999);
    problem_destroy(problem);
}

static void lists_take_any_separator(void **state)
{
    (void)state;
    static const char *const lists[] = {"0.5, 1, 2.5",
                                        "0.5,1,2.5",
                                        "0.5 1\t2.5",
                                        "0,5; 1; 2,5 ; metres",
                                        "0,5 1 2,5",
                                        "0,5, 1, 2,5,",
                                        "[.5, 1, 2.5]",
                                        "(0.5,1, 2.5)",
                                        "(1)/2, 1, 5/(2)",
                                        "\"0.5;1;2.5\"",
                                        "1/a, min(1,a), b - 3.5; 2 more"};
    for (size_t i = 0; i < COUNT(lists); i++) {
        char more[128];
        snprintf(more, sizeof more, "[output]\nprobes = %s\n", lists[i]);
        struct problem *problem = good_problem(usual_and(more), SETS("mesh.end=3"));
        ASSERT_LIST(problem->probes, 0, 0.5, 1, 2.5);
        problem_destroy(problem);
    }
    struct problem *problem = USUAL("time.end=30", "output.times=10,20,30", "time.breaks=7, 3, 7");
    ASSERT_LIST(problem->times, 0, 10, 20, 30);
    ASSERT_LIST(problem->stops, 0, 3, 7);
    problem_destroy(problem);
}

static void bad_lines_are_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"[equation]\ndecai = 1", "p.ini:21: unknown key 'equation.decai'; did you mean "
                                  "'equation.decay'?"},
        {"[time]\ndt = 1", "did you mean 'time.step'?"},
        {"[time]\nprobes = 1", "did you mean 'output.probes'?"},
        {"[ouptut]", "p.ini:20: unknown section [ouptut]; did you mean [output]?"},
        {"[solver]", "there are [mesh] [equation]"},
        {"[time]\nSTEP = 1", "p.ini:21: time.step is repeated; line 15 has it already"},
        {"[output] every = 2", "p.ini:20: 'every = 2' follows a section's name"},
        {"[output", "lacks its ']'"},
        {"  + 2 * x", "p.ini:20: expected 'key = value'"},
        {"[method]\nname = memroy", "p.ini:21: method.name: 'memroy' is not one of feasible, "},
        {"[equation]\ndecay = ; none", "p.ini:21: equation.decay: it has no value"},
        {"[mesh]\nnodes = 0, 1", "give either it or mesh.elements (p.ini:3)"},
        {"[output]\nevery = 1\ntimes = 1", "give either it or output.every"},
        {"[output]\nprobes = 0,5", "ambiguous"},
        {"[output]\nprobes = 0,5,1,5", "ambiguous"},
        {"[output]\nprobes = 10,20, 30", "ambiguous"},
        {"[output]\nprobes = 0,5, 0.75", "ambiguous"},
        {"[output]\ntimes = 1 000", "thousands"},
        {"T = 1", "'t' cannot name a parameter"},
        {"c = d\nd = 1", "p.ini:20: parameters.c: 'd' must be defined above"},
        {"c = x", "cannot depend on x"},
    };
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_refused(usual_and(cases[i][0]), NULL, cases[i][1]);
    assert_refused("end = 1\n", NULL, "p.ini:1: 'end' stands before any [section]");
    assert_refused("", NULL, "not a problem file");
    assert_refused("[mesh]\n", NULL, "p.ini: equation.velocity is missing");
}

static void bad_values_are_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"mesh.elements=2.5", "whole number"},
        {"mesh.elements=0", "whole number"},
        {"mesh.elements=1.000", "ambiguous"},
        {"mesh.elements=1e9", "past the limit of 100000000"},
        {"mesh.start=1", "--set: mesh.start: the end, 1, must lie beyond the start"},
        {"mesh.start=1 - 1e-15", "doubles cannot hold"},
        {"mesh.nodes=50", "give mesh.elements"},
        {"mesh.nodes=0, 2, 1", "nodes must increase"},
        {"equation.diffusion=-1", "must not be negative"},
        {"equation.diffusion=x - 0.001", "but is -0.001 at x = 0, t = 0"},
        {"equation.diffusion=-a", "must not be negative"},
        {"equation.capacity=0", "must be positive"},
        {"equation.capacity=1 + t", "cannot depend on t"},
        {"right.type=flux", "right.value is missing"},
        {"left.type=robin", "left.transfer is missing"},
        {"time.step=0", "must be positive"},
        {"time.step=1e-11", "past the limit"},
        {"time.step=steps.csv", "cannot be a file"},
        {"time.order=3", "1, 2 or 4"},
        {"time.order=2", "needs the method memory or spectral"},
        {"method.modes=1e6", "past the limit"},
        {"output.probes=0.5, 1.01", "1.01 is outside the mesh"},
        {"output.times=-1", "outside the run"},
        {"parameters.c=1", "does not define 'c'"},
        {"velocity=1", "did you mean 'equation.velocity'"},
        {"time.step", "expected section.key=value"},
    };
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_refused(usual_problem, SETS(cases[i][0]), cases[i][1]);
    assert_refused(usual_problem, SETS("method.name=spectral", "mesh.elements=1e8"),
                   "elements times modes");
}

static void overrides_switch_forms(void **state)
{
    (void)state;
    struct problem *problem =
        good_problem(usual_and("[output]\nevery = 2\n"),
                     SETS("MESH.Nodes = -1, 0, 4", "output.times=0.5", "left.type=outflow"));
    ASSERT_LIST(problem->nodes, 0, -1, 0, 4);
    assert_true(problem->every == 0 && problem->times.count == 1);
    assert_true(value_at(problem->ends[SVMS_LEFT].value, 0, 0) == 0);
    assert_null(problem_warning(problem, 0));
    problem_destroy(problem);

    problem = good_problem(usual_and("[right]\nvalue = 3\n"), NULL);
    assert_contains(problem_warning(problem, 0), "p.ini:21: right.value: it has no effect");
    problem_destroy(problem);
}

static void files_are_found_beside_the_problem(void **state)
{
    (void)state;
    assert_int_equal(mkdir("site", 0700), 0);
    write_text("site/p.ini", usual_problem);
    write_text("site/well #1.csv", "0,1\n1,2\n");
    struct problem *problem = NULL;
    assert_int_equal(problem_read("site/p.ini", SETS("left.value=well #1.csv"), 1, &problem),
                     SVMS_OK);
    assert_string_equal(problem_file(problem, 0), "site/p.ini");
    assert_string_equal(problem_file(problem, 1), "site/well #1.csv");
    assert_null(problem_file(problem, 2));
    problem_destroy(problem);
}

static void the_text_reads_back_as_the_same_problem(void **state)
{
    (void)state;
    write_text("a #1.csv", "0,1\n1,2\n");
    struct problem *problem =
        USUAL("left.value=a #1.csv", "output.probes=0,25; 0,5", "mesh.nodes=-1, 0, a");
    char *text = NULL;
    assert_int_equal(problem_text(problem, &text), SVMS_OK);
    assert_contains(text, "name = feasible\n");
    struct problem *same = good_problem(text, NULL);
    assert_true(problem_fingerprint(same) == problem_fingerprint(problem));
    write_text("a #1.csv", "0,1\n1,2.5\n");
    struct problem *other = good_problem(text, NULL);
    assert_true(problem_fingerprint(other) != problem_fingerprint(problem));
    free(text);
    problem_destroy(problem);
    problem_destroy(same);
    problem_destroy(other);
}

static void a_copy_varies_on_its_own(void **state)
{
    (void)state;
    write_text("gone.csv", "0,1\n1,2\n");
    struct problem *problem = USUAL("equation.velocity=b * x", "left.value=gone.csv"), *copy = NULL;
    assert_int_equal(remove("gone.csv"), 0);
    assert_int_equal(problem_copy(problem, &copy), SVMS_OK);
    struct field *velocity = copy->coefficients[SVMS_VELOCITY];
    const uint64_t before = field_revision(velocity), source = field_revision(copy->source);
    assert_int_equal(problem_vary(copy, SETS("parameters.a"), SETS("5"), 1, "row"), SVMS_OK);
    assert_true(value_at(velocity, 1, 0) == 15 && field_revision(velocity) != before);
    assert_true(field_revision(copy->source) == source);
    assert_true(value_at(problem->coefficients[SVMS_VELOCITY], 1, 0) == 6);
    problem_destroy(problem);
    assert_true(value_at(copy->ends[SVMS_LEFT].value, 0, 0.5) == 1.5);
    problem_destroy(copy);
}

static void assert_same(struct problem *varied, struct problem *fresh)
{
    assert_list(varied->nodes, fresh->nodes.values, fresh->nodes.count, 0);
    assert_list(varied->stops, fresh->stops.values, fresh->stops.count, 0);
    assert_list(varied->probes, fresh->probes.values, fresh->probes.count, 0);
    assert_true(value_at(varied->coefficients[SVMS_DIFFUSION], 0.4, 0.4) ==
                value_at(fresh->coefficients[SVMS_DIFFUSION], 0.4, 0.4));
    assert_true(value_at(varied->ends[SVMS_LEFT].value, 0, 0.2) ==
                value_at(fresh->ends[SVMS_LEFT].value, 0, 0.2));
    assert_true(problem_fingerprint(varied) == problem_fingerprint(fresh));
}

/* Whatever rows came before, good or bad, a row means what it would mean on its own. */
static void varying_equals_reading_afresh(void **state)
{
    (void)state;
    write_text("d.csv", "0,0\n0.25,0\n0.25,1\n2,1\n");
    const char *const names[] = {"parameters.a", "equation.diffusion", "left.value", "left.type",
                                 "mesh.end"};
    static const char *const choices[][4] = {{"2", "3", "0", "-8"},
                                             {"1", "1/b", "x < 1/a", "oops"},
                                             {"d.csv", "t < 1/b", "a", "none.csv"},
                                             {"value", "flux", "outflow", "value"},
                                             {"1", "a", "0.4", "1"}};
    const char *text = usual_and("[output]\nprobes = 0.1, 1/a\n");
    struct problem *varied = good_problem(text, NULL);
    int accepted = 0;
    for (int row = 0; row < 400; row++) {
        char sets[COUNT(names)][64];
        const char *values[COUNT(names)], *overrides[COUNT(names) + 1] = {NULL};
        for (size_t i = 0; i < COUNT(names); i++) {
            values[i] = choices[i][(int)(4 * next_random())];
            snprintf(sets[i], sizeof *sets, "%s=%s", names[i], values[i]);
            overrides[i] = sets[i];
        }
        struct problem *fresh = try_problem(text, overrides);
        assert_int_equal(problem_vary(varied, names, values, COUNT(names), "row") == SVMS_OK,
                         fresh != NULL);
        if (fresh)
            assert_same(varied, fresh);
        accepted += fresh != NULL;
        problem_destroy(fresh);
    }
    assert_in_range(accepted, 50, 350);
    problem_destroy(varied);
}

static void a_lack_of_memory_names_the_keys_that_take_it(void **state)
{
    (void)state;
    assert_null(svms_allocate(SIZE_MAX / 8, 16));
    assert_int_equal(problem_explain_memory(SVMS_ERROR_MEMORY), SVMS_ERROR_MEMORY);
    assert_contains(svms_last_error(), "mesh.elements");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(defaults_are_filled_in),
        cmocka_unit_test(untidy_files_mean_the_same),
        cmocka_unit_test(long_lines_are_read_whole),
        cmocka_unit_test(lists_take_any_separator),
        cmocka_unit_test(bad_lines_are_named),
        cmocka_unit_test(bad_values_are_named),
        cmocka_unit_test(overrides_switch_forms),
        cmocka_unit_test(files_are_found_beside_the_problem),
        cmocka_unit_test(the_text_reads_back_as_the_same_problem),
        cmocka_unit_test(a_copy_varies_on_its_own),
        cmocka_unit_test(varying_equals_reading_afresh),
        cmocka_unit_test(a_lack_of_memory_names_the_keys_that_take_it),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
