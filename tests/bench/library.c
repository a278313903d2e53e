/* The speed of libsvms through its C API, on one thread: every kernel on every kind of step, a
 * velocity that changes at each step, and a mesh far larger than the caches. */
#include "tests/bench/baseline.h"
#include "tests/bench/measure.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Elements with P = 1 and S = 1 at a velocity of 1, which varies by half where it does. */
struct run {
    struct baseline problem;
    svms_solver *solver;
    size_t velocities;
    uint64_t per_call;
};

static double *velocity_field(size_t elements, double amplitude, double phase)
{
    double *velocity = doubles(elements);
    for (size_t i = 0; i < elements; i++)
        velocity[i] = 1 + amplitude * sin(2 * M_PI * ((double)i + 0.5) / (double)elements + phase);
    return velocity;
}

/* `velocities` is 0 for a constant, 1 for one that varies in x, and 2 for one in x and t. */
static struct run run_make(svms_options options, size_t elements, size_t steps, size_t velocities)
{
    const double h = 1 / (double)elements;
    struct run run = {{elements, steps, h / 2, 2 * h, {NULL}}, NULL, velocities, steps};
    run.problem.velocity[0] = velocity_field(elements, velocities ? 0.5 : 0, 0);
    if (velocities == 2)
        run.problem.velocity[1] = velocity_field(elements, 0.5, 0.1), run.per_call = 1;
    double *values = doubles(elements + 1);
    for (size_t i = 0; i <= elements; i++)
        values[i] = (double)i * h;
    must(svms_solver_create(&options, values, elements + 1, &run.solver));
    for (size_t i = 0; i <= elements; i++)
        values[i] = fabs(values[i] - 0.45) <= 0.25;
    must(svms_solver_set_initial(run.solver, values, elements + 1, NULL));
    must(svms_solver_set_coefficient(run.solver, SVMS_DIFFUSION, &run.problem.diffusion, 1));
    must(svms_solver_set_coefficient(run.solver, SVMS_VELOCITY, run.problem.velocity[0], elements));
    free(values);
    return run;
}

static void run_free(struct run *run)
{
    svms_solver_destroy(run->solver);
    free((void *)run->problem.velocity[0]);
    free((void *)run->problem.velocity[1]);
}

static void step(void *context)
{
    const struct run *run = context;
    const struct baseline *p = &run->problem;
    for (size_t k = 0; k < p->steps; k += run->per_call) {
        if (run->velocities == 2)
            must(svms_solver_set_coefficient(run->solver, SVMS_VELOCITY, p->velocity[k % 2],
                                             p->elements));
        must(svms_solver_advance(run->solver, p->step, run->per_call));
    }
}

static const struct kind {
    const char *name, *method;
    int order;
    size_t velocities, steps;
    bool singly;
} kinds[] = {{"feasible", "feasible", 1, 0, 400, false},
             {"memory", "memory", 1, 0, 400, false},
             {"feasible, a(x)", "feasible", 1, 1, 400, false},
             {"memory, a(x)", "memory", 1, 1, 400, false},
             {"feasible, a(x, t)", "feasible", 1, 2, 50, false},
             {"memory, a call per step", "memory", 1, 0, 100, true},
             {"memory, order 4", "memory", 4, 0, 20, false}};

static void time_kind(svms_table *table, const struct kind *kind, const char *only)
{
    enum { ELEMENTS = 30000, MOST_KERNELS = 8 };
    struct run runs[MOST_KERNELS];
    struct job jobs[MOST_KERNELS + 1] = {{baseline_run, &runs[0].problem, 0}};
    svms_options options = {
        .size = sizeof options, .table = table, .method = kind->method, .order = kind->order};
    size_t count = 0;
    for (size_t k = 0; (options.kernel = svms_kernel_name(k)); k++) {
        if (only && strcmp(only, options.kernel) != 0)
            continue;
        runs[count] = run_make(options, ELEMENTS, kind->steps, kind->velocities);
        runs[count].per_call = kind->singly ? 1 : runs[count].per_call;
        jobs[count + 1] = (struct job){step, &runs[count], 0};
        count++;
    }
    measure(jobs, count ? count + 1 : 0, 7);
    const double per_node = 1e9 / ELEMENTS / (double)kind->steps;
    printf("| %s | %.1f |", kind->name, jobs[0].seconds * per_node);
    for (size_t k = 0; k < count; k++) {
        printf(" %.2f (%.1fx) |", jobs[k + 1].seconds * per_node,
               jobs[0].seconds / jobs[k + 1].seconds);
        run_free(&runs[k]);
    }
    printf("\n");
}

/* A step on equal elements reads and writes three numbers per element: u and two moments. */
enum { HUGE_MESH = 10000000, HUGE_STEPS = 40 };

static void stream(void *context)
{
    double *values = context;
    for (size_t i = 0; i < (size_t)3 * HUGE_MESH; i++)
        values[i] += 1;
}

static void time_huge_mesh(svms_table *table, const char *kernel)
{
    const svms_options options = {.size = sizeof options, .table = table, .kernel = kernel};
    struct run run = run_make(options, HUGE_MESH, HUGE_STEPS, 0), single = run;
    single.problem.steps = single.per_call = 1;
    double *values = doubles((size_t)3 * HUGE_MESH);
    struct job jobs[] = {{stream, values, 0}, {step, &run, 0}, {step, &single, 0}};
    measure(jobs, 3, 4);
    printf("\n1e7 elements: streaming the state once takes %.1f ms; a step takes %.2fx that in a "
           "call of %d, and %.2fx in a call of its own\n",
           1e3 * jobs[0].seconds, jobs[1].seconds / HUGE_STEPS / jobs[0].seconds, HUGE_STEPS,
           jobs[2].seconds / jobs[0].seconds);
    free(values);
    run_free(&run);
}

/* bench-library TABLE [KERNEL] */
int main(int argc, char **argv)
{
    svms_table *table = NULL;
    must(svms_table_open(argc > 1 ? argv[1] : NULL, &table));
    const char *only = argc > 2 ? argv[2] : NULL;
    printf("Nanoseconds per node and step on 30,000 elements, and the gain over the baseline\n\n"
           "| Step | baseline |");
    for (size_t k = 0; svms_kernel_name(k); k++)
        if (!only || strcmp(only, svms_kernel_name(k)) == 0)
            printf(" %s |", svms_kernel_name(k));
    printf("\n");
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        time_kind(table, &kinds[i], only);
    time_huge_mesh(table, only);
    svms_table_close(table);
    return 0;
}
