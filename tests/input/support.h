/* What the tests of input share. Each program works in a temporary folder of its own. */
#ifndef SVMS_TEST_INPUT_SUPPORT_H
#define SVMS_TEST_INPUT_SUPPORT_H

#include "online/problem/problem.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Ten elements on (0, 1), ten steps to t = 1, and the parameters a = 2 and b = 3 a. */
extern const char usual_problem[];

int enter_folder(void **state);
int leave_folder(void **state);

void write_bytes(const char *path, const void *bytes, size_t size);
void write_text(const char *path, const char *text);

/* Reads the text as p.ini, with overrides that end in NULL. Returns NULL if it is refused. */
struct problem *try_problem(const char *text, const char *const *overrides);
struct problem *good_problem(const char *text, const char *const *overrides);
#define SETS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define USUAL(...) good_problem(usual_problem, SETS(__VA_ARGS__))
/* The problem is refused, with `message` in the reason. */
void assert_refused(const char *text, const char *const *overrides, const char *message);

double value_at(struct field *field, double x, double t);
void assert_near(double found, double expected, double tolerance);
void assert_contains(const char *text, const char *part);
void assert_list(struct list list, const double *expected, size_t count, double tolerance);
#define ASSERT_LIST(list, tolerance, ...)                                                          \
    assert_list((list), (const double[]){__VA_ARGS__}, COUNT(((const double[]){__VA_ARGS__})),     \
                (tolerance))

/* Uniform on [0, 1), from a fixed seed. */
double next_random(void);

#endif
