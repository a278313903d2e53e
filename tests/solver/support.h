/* What the solver's tests share: seeded numbers, assertions, and problems held as plain arrays. */
#ifndef SVMS_TESTS_SOLVER_SUPPORT_H
#define SVMS_TESTS_SOLVER_SUPPORT_H

#include "svms.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define assert_ok(call) check_status(call, SVMS_OK, "", __FILE__, __LINE__)
#define assert_fails(call, status, words) check_status(call, status, words, __FILE__, __LINE__)
#define assert_below(value, bound) check_below(value, bound, #value, __FILE__, __LINE__)
#define assert_near(a, b, bound) check_below(fabs((a) - (b)), bound, #a, __FILE__, __LINE__)

void check_status(svms_status got, svms_status wanted, const char *words, const char *file,
                  int line);
void check_below(double value, double bound, const char *name, const char *file, int line);

/* The default table, which SVMS_TABLES names. As a group's set-up and tear-down. */
extern svms_table *table;
int open_table(void **state);
int close_table(void **state);

void seed(uint64_t value);
double uniform(double low, double high);
double log_uniform(double low, double high);
size_t pick(size_t count);

/* Goes round all methods as `trial` counts up. */
const char *method_for(int trial);
bool has_trait(const char *method, unsigned trait);
/* 1, 2 or 4, as far as the method goes. */
int draw_order(const char *method);

/* Every array has room for two values per element, and one more. */
struct problem {
    size_t elements;
    double *nodes, *coefficient[4], *initial, *initial_moments;
    double *source, *source_moments; /* two per element */
    bool has_source;
    svms_end_type end_type[2];
    double end_value[2], transfer[2];
    svms_options options;
};

/* Even elements on (0, length), u = 0 everywhere, and the default table. */
struct problem problem_make(const char *method, size_t elements, double length, double velocity,
                            double diffusion);
/* Element numbers near the given P and S at a step of 1; `kinds` says what else is drawn. */
enum { UNEVEN = 1, VARYING = 2, DECAYING = 4, SUPPLIED = 8, ANY_ENDS = 16, ALL_KINDS = 31 };
struct problem problem_draw(const char *method, size_t elements, double peclet, double fourier,
                            unsigned kinds);
void problem_free(struct problem *problem);
void problem_fill(struct problem *problem, svms_coefficient which, double value);
void problem_state(const struct problem *problem, svms_solver *solver);
svms_solver *problem_solver(const struct problem *problem);
/* The nodal values after `count` steps; the caller frees them. */
double *problem_solve(const struct problem *problem, double step, uint64_t count);

typedef double (*profile)(double x, double t);
/* The values at the nodes, and the sub-grid moments by Gauss's rule. */
void project(const struct problem *problem, profile f, double t, double *values, double *moments);
double error_against(const struct problem *problem, const double *u, profile exact, double t);

double *solution_of(const svms_solver *solver, size_t elements);
double quantity(const svms_solver *solver, svms_quantity which);
/* NaN if any value is. */
double distance(const double *a, const double *b, size_t count);
double largest(const double *values, size_t count);

#endif
