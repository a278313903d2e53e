/* The error of `feasible` and `memory` over (P, S): the largest nodal error in ten steps from a box
 * of height 1 on 100 elements, against exact backward Euler. That is Richardson's extrapolation of
 * Galerkin on meshes 200 and 400 times finer, good to about 1e-8. */
#include "tests/bench/measure.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { ELEMENTS = 100, STEPS = 10, VALUES = STEPS * (ELEMENTS + 1) };

static void solve(svms_table *table, const char *method, size_t finer, double peclet,
                  double fourier, double history[VALUES])
{
    const size_t n = ELEMENTS * finer;
    const svms_options options = {.size = sizeof options, .table = table, .method = method};
    const double velocity = 2 * peclet, diffusion = 1;
    double *values = doubles(n + 1);
    svms_solver *solver = NULL;
    for (size_t i = 0; i <= n; i++)
        values[i] = (double)i / (double)finer;
    must(svms_solver_create(&options, values, n + 1, &solver));
    for (size_t i = 0; i <= n; i++)
        values[i] = fmax(0, fmin(1, 26 - fabs(values[i] - 45)));
    must(svms_solver_set_initial(solver, values, n + 1, NULL));
    must(svms_solver_set_coefficient(solver, SVMS_VELOCITY, &velocity, 1));
    must(svms_solver_set_coefficient(solver, SVMS_DIFFUSION, &diffusion, 1));
    for (size_t step = 0; step < STEPS; step++) {
        must(svms_solver_advance(solver, fourier, 1));
        must(svms_solver_solution(solver, values, n + 1));
        for (size_t i = 0; i <= ELEMENTS; i++)
            history[step * (ELEMENTS + 1) + i] = values[i * finer];
    }
    svms_solver_destroy(solver);
    free(values);
}

static double error_of(svms_table *table, const char *method, double peclet, double fourier)
{
    double fine[VALUES], finest[VALUES], u[VALUES], error = 0;
    solve(NULL, "galerkin", 200, peclet, fourier, fine);
    solve(NULL, "galerkin", 400, peclet, fourier, finest);
    solve(table, method, 1, peclet, fourier, u);
    for (size_t i = 0; i < VALUES; i++)
        error = fmax(error, fabs(u[i] - (4 * finest[i] - fine[i]) / 3));
    return error;
}

/* Halfway between the table's points, where interpolation is at its worst. */
static const double peclets[] = {0.11, 1.01, 3.01, 10.01, 19.99, 50};
static const double fouriers[] = {0.001, 0.01, 0.03, 0.11, 0.31, 1.01, 5.01};
enum { PECLETS = sizeof peclets / sizeof *peclets, FOURIERS = sizeof fouriers / sizeof *fouriers };

static void print_map(svms_table *table, const char *method)
{
    printf("\n%s, %s coefficients\n\n| |", method, table ? "table" : "exact");
    for (size_t j = 0; j < FOURIERS; j++)
        printf(" S = %g |", fouriers[j]);
    for (size_t i = 0; i < PECLETS; i++) {
        printf("\n| P = %g |", peclets[i]);
        for (size_t j = 0; j < FOURIERS; j++)
            printf(" %.0e |", error_of(table, method, peclets[i], fouriers[j]));
    }
    printf("\n");
}

/* The S at which the sum of b is that share of the sum of g, by bisection. */
static double fourier_for(double retention, double peclet)
{
    double low = 1e-9, high = 1e3;
    while (high > 1.001 * low) {
        const double middle = sqrt(low * high);
        svms_matrices m;
        must(svms_element_matrices(NULL, peclet, middle, 1, 1, &m));
        *(m.b[3][0][0] / m.a[3][0][0] > retention ? &low : &high) = middle;
    }
    return low;
}

static void print_by_retention(svms_table *table)
{
    const double retentions[] = {0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 0.75};
    printf("\nfeasible by retention: the least and the greatest error over those P\n\n");
    for (size_t k = 0; k < sizeof retentions / sizeof *retentions; k++) {
        double least = INFINITY, greatest = 0;
        for (size_t i = 0; i < PECLETS; i++) {
            const double fourier = fourier_for(retentions[k], peclets[i]);
            const double error = error_of(table, "feasible", peclets[i], fourier);
            least = fmin(least, error);
            greatest = fmax(greatest, error);
        }
        printf("| %g | %.0e | %.0e |\n", retentions[k], least, greatest);
    }
}

/* bench-error_map TABLE */
int main(int argc, char **argv)
{
    svms_table *table = NULL;
    must(svms_table_open(argc > 1 ? argv[1] : NULL, &table));
    print_map(table, "feasible");
    print_map(table, "memory");
    print_map(NULL, "memory");
    print_by_retention(table);
    svms_table_close(table);
    return 0;
}
