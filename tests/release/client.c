/* A program written against release 1.0.0. It calls every function with every option and enum
 * value, and prints what it gets as lines of "name value...". test_library.py compares them with
 * what that release printed. Names that share the part before a slash must differ in their values,
 * so that no two choices can trade places unseen. Never change what it asks.
 *
 *     client TABLE STATE          restores STATE and steps on from it
 *     client TABLE STATE save     writes STATE first */
#include <svms.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define MUST(call) require((call) == SVMS_OK, #call)
#define REQUIRE(condition) require(condition, #condition)
#define NAMED(constant) #constant, constant

enum { NODES = 7, ELEMENTS = NODES - 1, MOMENTS = 2 * ELEMENTS, FIRST_METHODS = 8 };
static const double nodes[NODES] = {0, 0.15, 0.3, 0.5, 0.65, 0.85, 1};
static const double initial[NODES] = {1, 1.2, 1.5, 1.6, 1.4, 1.1, 0.9};
static const double step = 0.1;

struct named {
    const char *name;
    int value;
};

static void require(int holds, const char *what)
{
    if (holds)
        return;
    fprintf(stderr, "failed: %s; the last error is '%s'\n", what, svms_last_error());
    exit(EXIT_FAILURE);
}

static void print(const char *group, const char *name, const double *values, size_t count)
{
    printf("%s/%s", group, name);
    for (size_t i = 0; i < count; i++)
        printf(" %.13g", values[i]);
    printf("\n");
}

static void print_one(const char *group, const char *name, double value)
{
    print(group, name, &value, 1);
}

static void print_solution(const char *group, const char *name, const svms_solver *solver)
{
    double values[NODES];
    MUST(svms_solver_solution(solver, values, NODES));
    print(group, name, values, NODES);
}

static void state_problem(svms_solver *solver)
{
    const double velocity[ELEMENTS] = {1, 1.1, 1.2, 1.3, 1.4, 1.5};
    MUST(svms_solver_set_coefficient(solver, SVMS_VELOCITY, velocity, ELEMENTS));
    MUST(svms_solver_set_coefficient(solver, SVMS_DIFFUSION, &(double){0.15}, 1));
    MUST(svms_solver_set_coefficient(solver, SVMS_CAPACITY, &(double){1.25}, 1));
    MUST(svms_solver_set_coefficient(solver, SVMS_DECAY, &(double){0.3}, 1));
    MUST(svms_solver_set_source(solver, &(double){0.7}, 1, NULL));
    MUST(svms_solver_set_end(solver, SVMS_LEFT, SVMS_END_VALUE, 1));
    MUST(svms_solver_set_end(solver, SVMS_RIGHT, SVMS_END_OUTFLOW, 0));
    MUST(svms_solver_set_initial(solver, initial, NODES, NULL));
}

static svms_solver *create(const char *method, int order, int modes, svms_table *table)
{
    svms_options options = SVMS_OPTIONS_INIT;
    options.table = table;
    options.method = method;
    options.order = order;
    options.modes = modes;
    svms_solver *solver = NULL;
    MUST(svms_solver_create(&options, nodes, NODES, &solver));
    state_problem(solver);
    return solver;
}

/* Steps, prints the solution and destroys the solver. */
static void finish(const char *group, const char *name, svms_solver *solver)
{
    MUST(svms_solver_advance(solver, step, 3));
    print_solution(group, name, solver);
    svms_solver_destroy(solver);
}

static void use_table(svms_table *table)
{
    print_one("table", "delta", svms_table_delta(table));
    print_one("table", "size", (double)svms_table_size(table));
    print_one("digest", svms_table_digest(table), 1);
    svms_table *const sources[] = {table, NULL};
    for (size_t i = 0; i < 2; i++) {
        svms_matrices matrices;
        double values[32];
        MUST(svms_element_matrices(sources[i], -1.3, 2.7, 0.2, -1.5, &matrices));
        memcpy(values, matrices.a, sizeof matrices.a);
        memcpy(values + 16, matrices.b, sizeof matrices.b);
        print("matrices", sources[i] ? "table" : "exact", values, COUNT(values));
    }
}

static void use_options(svms_table *table)
{
    for (size_t i = 0; i < FIRST_METHODS; i++)
        finish("method", svms_method_name(i), create(svms_method_name(i), 1, 3, NULL));
    finish("option", "defaults", create(NULL, 0, 0, NULL));
    finish("option", "table", create(NULL, 0, 0, table));
    finish("option", "order-2", create("memory", 2, 0, NULL));
    finish("option", "order-4", create("memory", 4, 0, NULL));
    finish("option", "order-2-modes-4", create("spectral", 2, 4, NULL));
    finish("option", "order-4-modes-2", create("spectral", 4, 2, NULL));
    finish("option", "default-modes", create("spectral", 0, 0, NULL));
}

static void use_batch(const char *kernel, const char *group)
{
    /* By position, as a program may have written it. */
    const svms_options options = {sizeof options, NULL, "memory", kernel, 2, 0};
    const char *const names[] = {"first", "second", "third"};
    svms_batch *batch = NULL;
    print_one(group, "width", (double)svms_batch_width(&options));
    MUST(svms_batch_create(&options, nodes, NODES, COUNT(names), &batch));
    REQUIRE(!svms_batch_member(batch, COUNT(names)));
    for (size_t i = 0; i < COUNT(names); i++) {
        state_problem(svms_batch_member(batch, i));
        MUST(svms_solver_set_source(svms_batch_member(batch, i), &(double){(double)i}, 1, NULL));
    }
    MUST(svms_batch_advance(batch, step, 3));
    for (size_t i = 0; i < COUNT(names); i++) {
        MUST(svms_solver_status(svms_batch_member(batch, i)));
        print_solution(group, names[i], svms_batch_member(batch, i));
    }
    svms_batch_destroy(batch);
}

static void use_ends(void)
{
    const struct named sides[] = {{NAMED(SVMS_LEFT)}, {NAMED(SVMS_RIGHT)}};
    const struct named types[] = {{NAMED(SVMS_END_VALUE)},    {NAMED(SVMS_END_OUTFLOW)},
                                  {NAMED(SVMS_END_GRADIENT)}, {NAMED(SVMS_END_FLUX)},
                                  {NAMED(SVMS_END_INFLOW)},   {NAMED(SVMS_END_ROBIN)}};
    for (size_t side = 0; side < COUNT(sides); side++)
        for (size_t type = 0; type < COUNT(types); type++) {
            /* The flow enters at this end, or else an inflow would act as an outflow. */
            const double velocity = side ? -0.6 : 0.6;
            svms_solver *solver = create("memory", 1, 0, NULL);
            MUST(svms_solver_set_coefficient(solver, SVMS_VELOCITY, &velocity, 1));
            MUST(svms_solver_set_end(solver, sides[side].value, types[type].value, 0.8));
            MUST(svms_solver_set_transfer(solver, sides[side].value, 0.4));
            finish(sides[side].name, types[type].name, solver);
        }
}

static void use_data(void)
{
    const struct named coefficients[] = {{NAMED(SVMS_VELOCITY)},
                                         {NAMED(SVMS_DIFFUSION)},
                                         {NAMED(SVMS_CAPACITY)},
                                         {NAMED(SVMS_DECAY)}};
    for (size_t i = 0; i < COUNT(coefficients); i++) {
        svms_solver *solver = create("memory", 1, 0, NULL);
        MUST(svms_solver_set_coefficient(solver, coefficients[i].value, &(double){0.5}, 1));
        finish("coefficient", coefficients[i].name, solver);
    }
    double values[MOMENTS], moments[MOMENTS];
    for (int i = 0; i < MOMENTS; i++) {
        values[i] = 1 + 0.1 * i;
        moments[i] = 0.01 + 0.001 * i;
    }
    svms_solver *solver = create("memory", 1, 0, NULL);
    MUST(svms_solver_set_source(solver, values, NODES, NULL));
    finish("data", "nodal-source", solver);
    solver = create("memory", 1, 0, NULL);
    MUST(svms_solver_set_source(solver, values, MOMENTS, moments));
    finish("data", "element-source", solver);
    solver = create("memory", 1, 0, NULL);
    MUST(svms_solver_set_initial(solver, initial, NODES, moments));
    finish("data", "subgrid-initial", solver);
}

static svms_status set_velocity(void *context, svms_solver *solver, double time)
{
    return svms_solver_set_coefficient(solver, SVMS_VELOCITY, &(double){*(double *)context + time},
                                       1);
}

static svms_status set_inlet(void *context, svms_solver *solver, double time)
{
    return svms_solver_set_end(solver, SVMS_LEFT, SVMS_END_VALUE, *(double *)context + time);
}

static svms_status refuse(void *context, svms_solver *solver, double time)
{
    (void)context, (void)solver, (void)time;
    return SVMS_ERROR_CALLBACK;
}

static void use_callbacks(void)
{
    double offset = -1;
    svms_solver *solver = create("memory", 4, 0, NULL);
    MUST(svms_solver_set_time(solver, 2));
    MUST(svms_solver_on_coefficients(solver, set_velocity, &offset));
    finish("callback", "coefficients", solver);
    solver = create("memory", 4, 0, NULL);
    MUST(svms_solver_set_time(solver, 2));
    MUST(svms_solver_on_forcing(solver, set_inlet, &offset));
    finish("callback", "forcing", solver);
}

static void print_quantities(const char *group, const svms_solver *solver)
{
    const struct named quantities[] = {{NAMED(SVMS_TIME)},
                                       {NAMED(SVMS_MASS_INITIAL)},
                                       {NAMED(SVMS_MASS_STORED)},
                                       {NAMED(SVMS_MASS_LEFT)},
                                       {NAMED(SVMS_MASS_RIGHT)},
                                       {NAMED(SVMS_MASS_SOURCE)},
                                       {NAMED(SVMS_MASS_DECAY)},
                                       {NAMED(SVMS_MASS_GAIN)},
                                       {NAMED(SVMS_MASS_DISCREPANCY)},
                                       {NAMED(SVMS_MASS_THROUGHPUT)},
                                       {NAMED(SVMS_PECLET_MIN)},
                                       {NAMED(SVMS_PECLET_MAX)},
                                       {NAMED(SVMS_FOURIER_MIN)},
                                       {NAMED(SVMS_FOURIER_MAX)},
                                       {NAMED(SVMS_COURANT_MIN)},
                                       {NAMED(SVMS_COURANT_MAX)},
                                       {NAMED(SVMS_TABLE_SHARE)},
                                       {NAMED(SVMS_RETENTION)},
                                       {NAMED(SVMS_MODES_NEEDED)},
                                       {NAMED(SVMS_FACTORISATIONS)}};
    for (size_t i = 0; i < COUNT(quantities); i++) {
        double value = NAN;
        MUST(svms_solver_get(solver, quantities[i].value, &value));
        print_one(group, quantities[i].name, value);
    }
}

static void use_readings(svms_table *table)
{
    svms_solver *solver = create("feasible", 1, 0, table);
    MUST(svms_solver_advance(solver, step, 2));
    MUST(svms_solver_advance(solver, 2 * step, 1));
    MUST(svms_solver_advance(solver, step / 16, 1));
    print_quantities("quantity", solver);
    svms_solver_destroy(solver);

    const double positions[] = {0.77, 0.21};
    double probes[COUNT(positions)], moments[MOMENTS], modes = NAN;
    solver = create("spectral", 1, 0, NULL);
    MUST(svms_solver_set_probes(solver, positions, COUNT(positions)));
    MUST(svms_solver_advance(solver, step, 3));
    MUST(svms_solver_probes(solver, probes, COUNT(probes)));
    MUST(svms_solver_subgrid(solver, moments, MOMENTS));
    MUST(svms_solver_get(solver, SVMS_MODES_NEEDED, &modes));
    print("reading", "probes", probes, COUNT(probes));
    print("reading", "subgrid", moments, MOMENTS);
    print_one("reading", "modes", modes);
    svms_solver_destroy(solver);
}

static void print_status(const char *name, svms_status expected, svms_status found)
{
    require(found == expected && *svms_last_error(), name);
    print_one("status", name, found);
}

static void use_statuses(void)
{
    svms_options options = SVMS_OPTIONS_INIT;
    svms_table *table = NULL;
    svms_batch *batch = NULL;
    svms_solver *solver = NULL;
    print_status(NAMED(SVMS_ERROR_ARGUMENT), svms_solver_create(NULL, nodes, 1, &solver));
    print_status(NAMED(SVMS_ERROR_MEMORY),
                 svms_batch_create(NULL, nodes, NODES, SIZE_MAX / 2, &batch));
    print_status(NAMED(SVMS_ERROR_FILE), svms_table_open("no-such-table.h5", &table));
    options.order = 2;
    print_status(NAMED(SVMS_ERROR_METHOD), svms_solver_create(&options, nodes, NODES, &solver));

    static const char foreign[1000] = "not a state";
    solver = create("memory", 1, 0, NULL);
    print_status(NAMED(SVMS_ERROR_FORMAT), svms_solver_restore(solver, foreign, sizeof foreign));
    MUST(svms_solver_on_forcing(solver, refuse, NULL));
    print_status(NAMED(SVMS_ERROR_CALLBACK), svms_solver_advance(solver, step, 1));
    MUST(svms_solver_on_forcing(solver, NULL, NULL));
    MUST(svms_solver_set_source(solver, &(double){1e308}, 1, NULL));
    MUST(svms_solver_set_coefficient(solver, SVMS_VELOCITY, &(double){0}, 1));
    MUST(svms_solver_set_coefficient(solver, SVMS_DECAY, &(double){0}, 1));
    print_status(NAMED(SVMS_ERROR_NOT_FINITE), svms_solver_advance(solver, 100, 10));
    svms_solver_destroy(solver);
}

/* Saves a state, checks that it restores, and writes it if there is a path. */
static void save_state(const char *path)
{
    svms_solver *solver = create("memory", 4, 0, NULL), *copy = create("memory", 4, 0, NULL);
    MUST(svms_solver_advance(solver, step, 2));
    const size_t size = svms_solver_state_size(solver);
    void *state = malloc(size);
    MUST(svms_solver_save(solver, state, size));
    MUST(svms_solver_restore(copy, state, size));
    if (path) {
        FILE *file = fopen(path, "wbx");
        REQUIRE(file && fwrite(state, 1, size, file) == size && fclose(file) == 0);
    }
    free(state);
    svms_solver_destroy(solver);
    finish("saved", "solution", copy);
}

static void restore_state(const char *path)
{
    static char state[4096];
    FILE *file = fopen(path, "rb");
    REQUIRE(file != NULL);
    const size_t size = fread(state, 1, sizeof state, file);
    fclose(file);
    svms_solver *solver = create("memory", 4, 0, NULL);
    MUST(svms_solver_restore(solver, state, size));
    print_quantities("restored", solver);
    finish("restored", "solution", solver);
}

int main(int count, char **words)
{
    REQUIRE(count >= 3);
    REQUIRE(strtol(svms_version(), NULL, 10) >= 1);
    REQUIRE(svms_kernel_name(0) && !svms_kernel_name(1000) && !svms_method_name(1000));
    svms_table *table = NULL;
    MUST(svms_table_open(words[1], &table));
    use_table(table);
    use_options(table);
    use_readings(table);
    svms_table_close(table);
    use_batch("plain", "plain");
    use_batch("portable", "portable");
    use_ends();
    use_data();
    use_callbacks();
    use_statuses();
    save_state(count > 3 ? words[2] : NULL);
    restore_state(words[2]);
    return EXIT_SUCCESS;
}
