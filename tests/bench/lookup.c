/* A table lookup against the closed form, for points near each other and scattered over the grid.
 * The table is in memory already. */
#include "online/solver/kernel.h"
#include "tests/bench/measure.h"
#include "tests/tables/random.h"

#include <stdio.h>
#include <stdlib.h>

enum { POINTS = 1 << 18 };

struct points {
    const struct kernel *kernel;
    svms_table *table;
    const double *peclet, *fourier;
};

static void look_up_all(void *context)
{
    const struct points *p = context;
    struct table_view view = {.table = p->table};
    lanes series[6 * SPAN_ROWS];
    for (size_t i = 0; i < POINTS; i += SPAN_ROWS * p->kernel->lanes)
        must(p->kernel->look_up(&view, p->peclet + i, p->fourier + i, SPAN_ROWS, series->of));
}

static void time_points(svms_table *table, const char *name, double least, double most)
{
    double *values = doubles((size_t)2 * POINTS);
    uint64_t state = 1;
    for (size_t i = 0; i < (size_t)2 * POINTS; i++)
        values[i] = least + (most - least) * random_below(&state, 1 << 30) * 0x1p-30;
    printf("| %s |", name);
    for (size_t k = 0; svms_kernel_at(k); k++) {
        struct points tabled = {svms_kernel_at(k), table, values, values + POINTS}, exact = tabled;
        exact.table = NULL;
        struct job jobs[] = {{look_up_all, &tabled, 0}, {look_up_all, &exact, 0}};
        measure(jobs, 2, 7);
        printf(" %.1f / %.1f |", jobs[0].seconds * 1e9 / POINTS, jobs[1].seconds * 1e9 / POINTS);
    }
    printf("\n");
    free(values);
}

/* bench-lookup TABLE */
int main(int argc, char **argv)
{
    svms_table *table = NULL;
    must(svms_table_open(argc > 1 ? argv[1] : NULL, &table));
    printf("Nanoseconds per point, table / closed form\n\n| P and S |");
    for (size_t k = 0; svms_kernel_name(k); k++)
        printf(" %s |", svms_kernel_name(k));
    printf("\n");
    time_points(table, "nearby, 2.5 to 3.5", 2.5, 3.5);
    time_points(table, "scattered, 0.02 to 20", 0.02, 20);
    svms_table_close(table);
    return 0;
}
