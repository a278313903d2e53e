/* A quantity given as a number, a formula of x and t, a file, or a function of the host.
 * A field belongs to one thread at a time. */
#ifndef SVMS_PROBLEM_FIELD_H
#define SVMS_PROBLEM_FIELD_H

#include "online/formula/partition.h"

#include <stdbool.h>

struct field;

bool field_varies_in_x(const struct field *field);
bool field_varies_in_t(const struct field *field);
/* Whether it is linear between rows, as a file is. */
bool field_is_tabulated(const struct field *field);
/* Changes when problem_vary changes what this field evaluates to, and is never 0. */
uint64_t field_revision(const struct field *field);

/* values[count] at positions[count] and one time. Exactly on a jump of a file, the mean of its two
 * sides. Fails, naming the key with x and t, on a value that is not finite or that the key does not
 * allow, such as a negative diffusion. */
svms_status field_values(struct field *field, const double *positions, size_t count, double time,
                         double *values);

/* Holds every value that the field takes for such x and t. It may be much wider, or infinite. */
struct interval field_bounds(struct field *field, struct interval x, struct interval t);
/* One value, which may be anything: NaN, infinite, or of a sign that the key does not allow. */
double field_unchecked_value(struct field *field, double x, double time);
/* The least and greatest values for such finite x and t: exact for a number or a file, and for a
 * formula those that are finite on a grid of samples, ends included; if none is, low > high. */
struct interval field_sampled_range(struct field *field, struct interval x, struct interval t);
/* As partition_formula, for any field. A file's corners are its jumps, and its cuts are its rows.
 * Release the result with smoothness_release. */
svms_status field_partition(struct field *field, struct interval x, struct interval t,
                            struct smoothness *smoothness);

/* If the field is a file in t, and the two rows around `time` are less than `step` apart, steps do
 * not resolve it there: gives its exact mean from `from` to `time` and returns true. */
bool field_unresolved_mean(const struct field *field, double from, double time, double step,
                           double *mean);

/* Whether it is a formula that multiplies a part in x by a part in t. */
bool field_separates(const struct field *field);
/* One of those two parts, which lasts until the field changes. Destroy it, also after a failure. */
svms_status field_factor(const struct field *field, unsigned axis, struct field **factor);
/* Accepts NULL. */
void field_factor_destroy(struct field *factor);

/* The positions, ascending, where a field is known to jump or bend in x: the rows of a file, and
 * the jumps found in a formula. Returns how many. */
size_t field_corners(const struct field *field, const double **positions);

#endif
