/* Besides crashes and leaks, the targets look for accepted input that the solver could not take. */
#include "tests/fuzz/harness.h"

#include <math.h>
#include <sanitizer/asan_interface.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char good_problem[] =
    "[parameters]\na=2\nb=3*a\n[mesh]\nend=1\nelements=10\n[equation]\nvelocity=a*x\n"
    "diffusion=x<1/a?1:b\n[initial]\nvalue=0\n[left]\ntype=inflow\nvalue=d.csv\n[right]\n"
    "type=outflow\n[time]\nunit = min\nstep=0.1\nend=1\n";
static const char good_data[] = "t,value\n0,1\n0.25,1\n0.25,0\n1,0\n";

static char folder[] = "/tmp/svms-fuzz-XXXXXX";

/* A huge mesh then fails to allocate, which is quick and tries that path too. */
const char *__asan_default_options(void) /* NOLINT(bugprone-reserved-identifier) */
{
    return "allocator_may_return_null=1:max_allocation_size_mb=24";
}

void harness_require(bool condition)
{
    if (!condition)
        abort();
}

const char *harness_path(const char *name)
{
    static char path[sizeof folder + 16];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return path;
}

static void remove_folder(void)
{
    static const char *const names[] = {"good.ini", "d.csv", "input.ini", "input.csv"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        unlink(harness_path(names[i]));
    rmdir(folder);
}

static void write_file(const char *name, const void *data, size_t size)
{
    unlink(harness_path(name)); /* truncating makes some file systems wait for the disk */
    FILE *file = fopen(harness_path(name), "wb");
    harness_require(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);
}

void harness_write(const char *name, const void *data, size_t size)
{
    static bool ready;
    if (!ready) {
        harness_require(mkdtemp(folder) && atexit(remove_folder) == 0);
        write_file("good.ini", good_problem, strlen(good_problem));
        write_file("d.csv", good_data, strlen(good_data));
        ready = true;
    }
    write_file(name, data, size);
}

struct problem *harness_problem(const char *override)
{
    struct problem *problem = NULL;
    problem_read(harness_path("good.ini"), &override, override != NULL, &problem);
    return problem;
}

static void check_rising(struct list list, double from, double to)
{
    for (size_t i = 0; i < list.count; i++)
        harness_require(list.values[i] >= from && list.values[i] <= to &&
                        (i == 0 || list.values[i] > list.values[i - 1]));
}

static void check_field(const struct problem *problem, struct field *field, double least)
{
    double values[2];
    if (field_values(field, problem->nodes.values, 2, problem->end, values) == SVMS_OK)
        harness_require(isfinite(values[0]) && isfinite(values[1]) && values[1] >= least);
    double mean = 0;
    field_unresolved_mean(field, problem->start, problem->end, problem->step, &mean);
    harness_require(isfinite(mean));
}

void harness_check(struct problem *problem)
{
    harness_require(problem->nodes.count >= 2 && (problem->step > 0) != problem->steady);
    check_rising(problem->nodes, -INFINITY, INFINITY);
    check_rising(problem->times, problem->start, problem->end);
    check_rising(problem->stops, nextafter(problem->start, INFINITY),
                 nextafter(problem->end, -INFINITY));
    for (int which = 0; which < COEFFICIENT_COUNT; which++)
        check_field(problem, problem->coefficients[which],
                    which == SVMS_VELOCITY || which == SVMS_DECAY ? -INFINITY : 0);
    check_field(problem, problem->source, -INFINITY);
    check_field(problem, problem->initial, -INFINITY);
    check_field(problem, problem->ends[SVMS_LEFT].value, -INFINITY);
    check_field(problem, problem->ends[SVMS_RIGHT].transfer, 0);
}
