/* Named sections, and the keys of zones, releases, species, geometry, ends and steady states. */
#include "online/problem/problem_data.h"
#include "online/problem/sweep_file.h"
#include "tests/input/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define ZONE "storage.capacity=1", "storage.exchange=1"
#define PERIODIC "left.type=periodic", "right.type=periodic"

static const char line[] = "[mesh]\nstart = -inf\nend = inf\n"
                           "[equation]\nvelocity = 0.1\ndiffusion = 0.25\ncapacity = 0.5\n"
                           "[initial]\nvalue = 0\n[time]\nend = 3000\n";

/* The usual problem has 19 lines. The text lives until the next call. */
static const char *usual_with(const char *more)
{
    static char text[65536];
    snprintf(text, sizeof text, "%s%s", usual_problem, more);
    return text;
}

static struct problem *plain(const char *text)
{
    return good_problem(text, (const char *const[]){NULL});
}

static svms_status vary(struct problem *problem, const char *name, const char *value)
{
    return problem_vary(problem, &name, &value, 1, "row");
}

static void zones_keep_their_names_and_keys(void **state)
{
    (void)state;
    write_text("area.csv", "x,capacity\n0,1\n0.5,3\n");
    struct problem *problem = good_problem(
        usual_with("[Storage Dead]\ncapacity = area.csv\n[storage]\ncapacity = a\nexchange = b\n"
                   "initial = 7\n[storage.DEAD]\nexchange = 4\n"),
        SETS("STORAGE dead.Decay=-5", "storage.new.capacity=8", "storage New.exchange=9"));
    assert_int_equal(problem->zone_count, 3);
    assert_int_equal(problem->component_count, 4);
    const char *const datasets[] = {"u", "s_Dead", "s", "s_new"};
    for (size_t i = 0; i < COUNT(datasets); i++)
        assert_string_equal(problem->components[i].dataset, datasets[i]);
    const struct zone *zones = problem->zones;
    assert_true(value_at(zones[0].capacity, 0.25, 0) == 2 &&
                value_at(zones[0].exchange, 0, 0) == 4);
    assert_true(value_at(zones[0].decay, 0, 0) == -5 && zones[0].initial == problem->initial);
    assert_true(value_at(zones[1].initial, 0, 0) == 7 && value_at(zones[2].exchange, 0, 0) == 9);
    assert_string_equal(problem_file(problem, 1), "area.csv");
    assert_contains(problem_warning(problem, 0), "p.ini:21: storage Dead.capacity: the mesh");

    const uint64_t revision = field_revision(zones[1].exchange);
    assert_int_equal(vary(problem, "parameters.a", "5"), SVMS_OK);
    assert_true(value_at(zones[1].exchange, 0, 0) == 15 &&
                field_revision(zones[1].exchange) != revision);
    assert_int_equal(vary(problem, "storage daed.capacity", "5"), SVMS_ERROR_ARGUMENT);
    assert_contains(
        svms_last_error(),
        "has no section for 'storage daed.capacity'; did you mean 'storage Dead.capacity'?");
    problem_destroy(problem);
}

static void sweeps_name_the_keys_of_sections(void **state)
{
    (void)state;
    struct problem *problem = USUAL("storage Bed.capacity=1", "storage Bed.exchange=1");
    const char *const files[] = {"storage bed.capacity,storage.BED.exchange\n2,3\n",
                                 "storage.bed.capacity\n2\n", "storage bed.capacity\n2\n",
                                 "storage bed.capacity\tform\tconcentration\tmass\n2\tx\t1\t1\n"};
    for (size_t i = 0; i < COUNT(files); i++) {
        write_text("rows.csv", files[i]);
        struct rows *rows = NULL;
        const struct row *row = NULL;
        if (rows_open("rows.csv", problem, &rows) != SVMS_OK)
            fail_msg("%s", svms_last_error());
        assert_string_equal(rows_names(rows)[0], "storage Bed.capacity");
        assert_int_equal(rows_next_known(rows, &row), SVMS_OK);
        assert_int_equal(vary(problem, "storage.bed.capacity", "1"), SVMS_OK);
        assert_int_equal(
            problem_vary(problem, rows_names(rows), row->cells, rows_columns(rows), row->place),
            SVMS_OK);
        assert_true(value_at(problem->zones[0].capacity, 0, 0) == 2);
        rows_close(rows);
    }
    problem_destroy(problem);
}

/* Random forests, written in a random order. */
static void parents_come_first(void **state)
{
    (void)state;
    for (int trial = 0; trial < 50; trial++) {
        const int count = 1 + (int)(next_random() * (MAX_SPECIES - 1));
        int parents[MAX_SPECIES], order[MAX_SPECIES] = {0};
        for (int i = 1; i <= count; i++) {
            parents[i] = (int)(next_random() * i);
            const int place = 1 + (int)(next_random() * i);
            order[i] = order[place];
            order[place] = i;
        }
        char text[4096] = "[equation]\nname = N0\n";
        for (int i = 1; i <= count; i++)
            snprintf(text + strlen(text), sizeof text - strlen(text),
                     "[species N%d]\nparent = n%d\nyield = %d\nleft = %d\n", order[i],
                     parents[order[i]], order[i], -order[i]);
        struct problem *problem = plain(usual_with(text));
        assert_int_equal(problem->species_count, count + 1);
        for (size_t i = 1; i < problem->species_count; i++) {
            const struct species *species = &problem->species[i];
            const long number = strtol(species->name + 1, NULL, 10);
            assert_true(species->parent < i && species->yield == (double)number);
            assert_int_equal(strtol(problem->species[species->parent].name + 1, NULL, 10),
                             parents[number]);
            assert_true(value_at(species->end_values[SVMS_LEFT], 0, 0) == -(double)number);
            assert_true(value_at(species->capacity, 0, 0) == 1 &&
                        value_at(species->initial, 0, 0) == 0);
            assert_string_equal(problem->components[i].dataset + strlen("u_"), species->name);
        }
        assert_int_equal(vary(problem, "species n1.parent", "N0"), SVMS_ERROR_ARGUMENT);
        assert_contains(svms_last_error(), "species N1.parent cannot vary");
        problem_destroy(problem);
    }
}

static void new_fields_and_releases_stop_steps(void **state)
{
    (void)state;
    struct problem *problem = plain(usual_with(
        "[species B]\nleft = t > 0.11\ndecay = t > 0.22\nsource = t > 0.33\nright = t > 0.77\n"
        "[release]\nposition = 0.5\nmass = 2\ntime = 0.44\nspecies = b\n"
        "[release drip]\nposition = 1\nrate = t > 0.55\n"));
    ASSERT_LIST(problem->stops, 1e-15, 0.11, 0.22, 0.33, 0.44, 0.55);
    assert_contains(problem_warning(problem, 0),
                    "species B.right: it has no effect on an end of type outflow");
    assert_true(problem->releases[0].species == 1 && problem->releases[0].mass == 2);
    assert_true(problem->releases[1].species == 0 && problem->releases[1].mass == 0);
    /* Velocity and diffusion, five for each species, and two rates. */
    assert_int_equal(problem->field_count, 14);
    assert_int_equal(vary(problem, "release.time", "0.66"), SVMS_OK);
    ASSERT_LIST(problem->stops, 1e-15, 0.11, 0.22, 0.33, 0.55, 0.66);
    problem_destroy(problem);
}

static void physics_chooses_the_method(void **state)
{
    (void)state;
    const struct {
        const char *const *sets;
        const char *key; /* that rules the table's methods out */
    } cases[] = {
        {SETS(ZONE), "storage.exchange"},
        {SETS("species B.decay=1"), "species B"},
        {SETS("release.position=1", "release.mass=1"), "release.position"},
        {SETS("equation.form=conservative"), "equation.form"},
        {SETS(PERIODIC), "left.type"},
        {SETS("mesh.nodes=0,1,2", "mesh.end=inf"), "mesh.end"},
        {SETS("time.end=steady"), "time.end"},
        {SETS("output.concentration=flux"), "output.concentration"},
        {SETS("equation.decay=-6*x"), "equation.decay"},
        {SETS("equation.decay=-6*x", "equation.capacity=2"), NULL},
        {SETS("equation.decay=100*(x - x^2)"), NULL},
        {SETS("mesh.geometry=sphere", "mesh.start=0.5"), NULL},
        {SETS("equation.form=advective", "equation.name=Br", "output.concentration=resident"),
         NULL},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct problem *problem = good_problem(usual_problem, cases[i].sets);
        const char *key = cases[i].key;
        assert_string_equal(problem->method, key ? "legendre" : "feasible");
        assert_true(problem->order == (key ? 4 : 1) && problem->tolerance == 0);
        assert_null(problem_warning(problem, 0));
        assert_int_equal(problem_check_method(problem, "legendre"), SVMS_OK);
        assert_int_equal(vary(problem, "method.name", "memory"),
                         key ? SVMS_ERROR_ARGUMENT : SVMS_OK);
        if (key) {
            assert_contains(svms_last_error(), key);
            assert_contains(svms_last_error(),
                            "method.name = legendre, or give accuracy.tolerance");
        }
        assert_int_equal(vary(problem, "accuracy.tolerance", "1e-3"), SVMS_OK);
        assert_string_equal(problem->method, "legendre");
        problem_destroy(problem);
    }
}

static void a_window_covers_what_happens(void **state)
{
    (void)state;
    /* The slug's centre gets to 600, and its deviation to sqrt(3000) = 55. */
    struct problem *problem = good_problem(
        line, SETS("release.position=0", "release.mass=1", "time.step=1", "method.name=legendre"));
    assert_true(problem->domain.low == -INFINITY && problem->domain.high == INFINITY);
    assert_true(problem->tolerance == 1e-4 && problem->nodes.count == 201);
    assert_true(problem->nodes.values[0] == -200 && problem->nodes.values[200] == 800);
    assert_int_equal(vary(problem, "equation.velocity", "5"), SVMS_OK);
    struct problem *copy = NULL;
    assert_int_equal(problem_copy(problem, &copy), SVMS_OK);
    assert_true(problem->nodes.values[200] == 800 && copy->nodes.values[200] == 800);
    assert_int_equal(vary(copy, "output.probes", "-1e6"), SVMS_OK);
    assert_true(copy->nodes.values[0] <= -1e6 && copy->nodes.values[200] >= 30000);
    problem_destroy(copy);
    problem_destroy(problem);

    problem = good_problem(line, SETS("initial.value=exp(-(x - 5000)^2)", "time.end=1"));
    assert_in_range((long)problem->nodes.values[0], 4990, 4995);
    assert_in_range((long)problem->nodes.values[200], 5005, 5010);
    problem_destroy(problem);

    /* This steady state is exp(-x). */
    problem = USUAL("mesh.end=inf", "time.end=steady", "equation.decay=1.5");
    assert_true(problem->nodes.values[0] == 0 && problem->nodes.values[200] == 7);
    assert_true(problem->tolerance == 1e-4);
    problem_destroy(problem);
}

static void ends_without_data_need_no_section(void **state)
{
    (void)state;
    struct problem *problem =
        plain("[mesh]\ngeometry = Sphere\nend = 1\n[equation]\nvelocity = 0\n"
              "diffusion = 1\n[right]\ntype = value\nvalue = 1\n[time]\nend = Steady\n"
              "[output]\nprobes = 0\n");
    assert_true(problem->geometry == GEOMETRY_SPHERE &&
                problem->ends[SVMS_LEFT].type == SVMS_END_OUTFLOW);
    assert_true(problem->steady && problem->step == 0 && problem->tolerance == 1e-4);
    assert_int_equal(problem->probe_times.count, 0);
    problem_destroy(problem);

    problem =
        good_problem(usual_with("inf = 4\nsteady = 5\n"), SETS("mesh.end=inf", "time.end=steady"));
    assert_true(problem->domain.high == 4 && problem->end == 5 && !problem->steady);
    problem_destroy(problem);
}

static void doubtful_physics_is_warned_of(void **state)
{
    (void)state;
#define CLOSED "left.type=flux", "right.type=flux", "right.value=0"
    const struct {
        const char *const *sets;
        const char *warning;
    } cases[] = {
        {SETS(CLOSED, "equation.velocity=-x"),
         "not conserved; if u is a density, write 'form = conservative'"},
        {SETS(PERIODIC, "equation.velocity=2+sin(2*pi*x)"), "not conserved"},
        {SETS(CLOSED, "mesh.geometry=cylinder", "mesh.start=0.5"), "not conserved"},
        {SETS(CLOSED, "mesh.geometry=cylinder", "mesh.start=0.5", "equation.velocity=1/x"), NULL},
        {SETS(CLOSED, "equation.velocity=-x", "equation.form=conservative"), NULL},
        {SETS(CLOSED), NULL},
        {SETS("equation.velocity=1+x"), NULL},
        {SETS("mesh.end=inf", "mesh.elements=5"), "mesh.elements: it has no effect on an infinite"},
        {SETS("time.end=steady", "output.times=9"), "output.times: it has no effect on a steady"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct problem *problem = good_problem(usual_problem, cases[i].sets);
        if (cases[i].warning)
            assert_contains(problem_warning(problem, 0), cases[i].warning);
        assert_null(problem_warning(problem, cases[i].warning != NULL));
        problem_destroy(problem);
    }
}

static void bad_physics_is_named(void **state)
{
    (void)state;
    const struct {
        const char *const *sets;
        const char *message;
    } cases[] = {
        {SETS("species C.parent=A", "species A.parent=B", "species B.parent=A"),
         ".parent: the chain is a loop"},
        {SETS("species A.parent=a"), "species A.parent: the chain is a loop: A comes from A"},
        {SETS("species A.parent=NH4"), "species A.parent: no species is called 'NH4'"},
        {SETS("species A.yield=2"), "species A.parent is missing"},
        {SETS("species.decay=1"), "[species] needs a name"},
        {SETS("equation.name=Br", "species BR.decay=1"), "[species BR] has the name of the first"},
        {SETS("species a/b.decay=1"), "'a/b' cannot be a name"},
        {SETS("equation.name=a,b"), "equation.name: 'a,b' cannot be a name"},
        {SETS(ZONE, "species A.decay=1"), "[storage] cannot be combined with [species A]"},
        {SETS("storage.exchange=1"), "storage.capacity is missing"},
        {SETS(ZONE, "storage.capacity=x < 0.5"), "storage.capacity: it is 0 at x = 0.5"},
        {SETS(ZONE, "storage.exchange=t"), "storage.exchange: it cannot depend on t"},
        {SETS(ZONE, "storage.alpha=1"), "did you mean 'storage.exchange'?"},
        {SETS(ZONE, "storge.exchange=1"), "did you mean 'storage.exchange'?"},
        {SETS("release.position=2", "release.mass=1"), "release.position: 2 is outside the mesh"},
        {SETS("release.position=-1", "release.mass=1", "mesh.end=inf"), "-1 is outside the domain"},
        {SETS("release.position=0", "release.mass=1"),
         "release.position: it is on an end of type value"},
        {SETS("release.position=1", "release.mass=1", "release.time=2"),
         "release.time: 2 is outside the run"},
        {SETS("release.position=1"), "release.mass is missing, and so is the rate"},
        {SETS("release.position=1", "release.rate=1", "release.time=0"),
         "release.time: it is the time of a mass"},
        {SETS("release.position=1", "release.rate=1", "release.species=B"),
         "release.species: no species"},
        {SETS("release.position=1", "release.mass=1", "time.end=steady"),
         "release.mass: a mass released"},
        {SETS("right.type=periodic"), "right.type: periodic joins the two ends, so left.type"},
        {SETS(PERIODIC, "mesh.end=inf"), "left.type: periodic ends need a finite domain"},
        {SETS(PERIODIC, "mesh.geometry=cylinder"),
         "left.type: periodic ends need mesh.geometry = slab"},
        {SETS("mesh.geometry=sphere", "mesh.start=-1"), "mesh.start: x is the radius of a sphere"},
        {SETS("mesh.geometry=sphere", "mesh.nodes=-1, 1"), "mesh.nodes: x is the radius"},
        {SETS("mesh.geometry=sphere"), "left.type: x = 0 is the centre"},
        {SETS("mesh.geometry=sphere", "left.type=flux"), "left.type: x = 0 is the centre"},
        {SETS("mesh.start=-inf"), "left.type: this end is at infinity"},
        {SETS("mesh.end=-inf"), "must lie beyond the start"},
        {SETS("mesh.nodes=0, 1", "mesh.end=inf", "output.probes=2"),
         "output.probes: 2 is outside the mesh"},
        {SETS("output.concentration=flux", "equation.velocity=x - 0.3"),
         "output.concentration: flux"},
        {SETS("output.concentration=flux", "equation.velocity=t < 0.5"), "which can be 0"},
        {SETS("time.end=steady", "left.value=t"), "left.value: it cannot depend on t"},
    };
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_refused(usual_problem, cases[i].sets, cases[i].message);
    const char *const none[] = {NULL};
    assert_refused(usual_with("[storge a]\n"), none, "did you mean [storage]?");
    assert_refused(usual_with("[storage a]\n"), none, "p.ini:20: storage a.capacity is missing");
    assert_refused(usual_with("[release a]\nmass = 1\n[release A]\nmass = 2\n"), none,
                   "p.ini:23: release a.mass is repeated");
}

static void limits_are_exact(void **state)
{
    (void)state;
    const struct {
        const char *word, *keys;
        int most;
    } kinds[] = {{"storage", "capacity=1\nexchange=1\n", 16},
                 {"species", "", 31},
                 {"release", "position=1\nmass=1\n", 1000}};
    static char text[60000];
    for (size_t k = 0; k < COUNT(kinds); k++) {
        size_t length = 0;
        for (int i = 0; i <= kinds[k].most; i++) {
            if (i == kinds[k].most)
                problem_destroy(plain(usual_with(text)));
            length += (size_t)snprintf(text + length, sizeof text - length, "[%s %d]\n%s",
                                       kinds[k].word, i, kinds[k].keys);
        }
        assert_refused(usual_with(text), (const char *const[]){NULL}, "sections than the limit");
    }
}

static void assert_same(const struct problem *found, const struct problem *expected)
{
    assert_true(problem_fingerprint(found) == problem_fingerprint(expected));
    assert_string_equal(found->method, expected->method);
    assert_true(found->order == expected->order && found->tolerance == expected->tolerance);
    assert_true(found->growth == expected->growth && found->periodic == expected->periodic);
    assert_int_equal(found->field_count, expected->field_count);
    for (size_t i = 0; i < found->field_count; i++)
        assert_true(value_at(found->fields[i].field, 0.3, 0.7) ==
                    value_at(expected->fields[i].field, 0.3, 0.7));
    assert_list(found->stops, expected->stops.values, expected->stops.count, 0);
}

/* After any history of changes, good and bad, a problem equals its copy and its own text. */
static void texts_and_copies_follow_changes(void **state)
{
    (void)state;
    static const char *const changes[][4] = {
        {"parameters.a", "2", "0.25", "-1"},
        {"species.B.left", "0", "t > a", "1"},
        {"species.B.decay", "-a", "t > 0.15", "x"},
        {"release.time", "0", "a / 4", "0.35"},
        {"release.position", "0.5", "a / 2", "1"},
        {"release.species", "u", "B", "Idle"},
        {"right.type", "outflow", "outflow", "periodic"},
        {"left.type", "outflow", "inflow", "value"},
        {"mesh.end", "1", "inf", "2"},
        {"equation.decay", "0", "-a * x", "1"},
        {"equation.form", "advective", "conservative", "advective"},
    };
    struct problem *problem = plain(
        usual_with("[species Idle]\n[species B]\nparent = u\n[release]\nposition = 1\nmass = 1\n"));
    const size_t choices = COUNT(changes);
    int accepted = 0;
    for (int trial = 0; trial < 400; trial++) {
        const char *const *change = changes[(size_t)(next_random() * (double)choices)];
        if (vary(problem, change[0], change[1 + (int)(next_random() * 3)]) != SVMS_OK)
            continue;
        accepted++;
        char *text = NULL;
        struct problem *copy = NULL, *reread = NULL;
        assert_int_equal(problem_copy(problem, &copy), SVMS_OK);
        assert_int_equal(problem_text(problem, &text), SVMS_OK);
        if (problem_read_source(&(struct problem_source){"text", .text = text}, &reread) != SVMS_OK)
            fail_msg("%s", svms_last_error());
        assert_same(copy, problem);
        assert_same(reread, problem);
        free(text);
        problem_destroy(copy);
        problem_destroy(reread);
    }
    assert_in_range(accepted, 50, 350);
    problem_destroy(problem);
}

static void fingerprints_tell_sections_apart(void **state)
{
    (void)state;
    const char *const texts[] = {"", "[species A]\n", "[species B]\n", "[species A]\ndecay = 1\n",
                                 "[species A]\ndecay = 2\n"};
    uint64_t found[COUNT(texts)];
    for (size_t i = 0; i < COUNT(texts); i++) {
        struct problem *problem = plain(usual_with(texts[i]));
        found[i] = problem_fingerprint(problem);
        for (size_t k = 0; k < i; k++)
            assert_true(found[i] != found[k]);
        problem_destroy(problem);
    }
}

static void a_text_has_a_name_and_a_folder(void **state)
{
    (void)state;
    assert_int_equal(mkdir("data", 0700), 0);
    write_text("data/in.csv", "t,value\n0,0\n1,4\n");
    struct problem *problem = NULL, *copy = NULL;
    assert_int_equal(
        problem_read_source(&(struct problem_source){"data/dict", usual_problem,
                                                     .overrides = SETS("left.value=in.csv"),
                                                     .override_count = 1},
                            &problem),
        SVMS_OK);
    assert_int_equal(problem_copy(problem, &copy), SVMS_OK);
    assert_true(value_at(copy->ends[SVMS_LEFT].value, 0, 0.5) == 2);
    assert_string_equal(problem_file(copy, 1), "data/in.csv");
    problem_destroy(copy);
    problem_destroy(problem);
    assert_int_equal(
        problem_read_source(&(struct problem_source){"dict", .text = "[mesh]\nnd = 1"}, &problem),
        SVMS_ERROR_ARGUMENT);
    assert_contains(svms_last_error(), "dict:2: unknown key");
    assert_int_equal(problem_read_source(&(struct problem_source){"dict", .text = ""}, &problem),
                     SVMS_ERROR_ARGUMENT);
    assert_contains(svms_last_error(), "it has no [section]");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(zones_keep_their_names_and_keys),
        cmocka_unit_test(sweeps_name_the_keys_of_sections),
        cmocka_unit_test(parents_come_first),
        cmocka_unit_test(new_fields_and_releases_stop_steps),
        cmocka_unit_test(physics_chooses_the_method),
        cmocka_unit_test(a_window_covers_what_happens),
        cmocka_unit_test(ends_without_data_need_no_section),
        cmocka_unit_test(doubtful_physics_is_warned_of),
        cmocka_unit_test(bad_physics_is_named),
        cmocka_unit_test(limits_are_exact),
        cmocka_unit_test(texts_and_copies_follow_changes),
        cmocka_unit_test(fingerprints_tell_sections_apart),
        cmocka_unit_test(a_text_has_a_name_and_a_folder),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
