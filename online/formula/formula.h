/* A formula of x, t and parameters, ready to evaluate. It belongs to one thread at a time. */
#ifndef SVMS_FORMULA_FORMULA_H
#define SVMS_FORMULA_FORMULA_H

#include "online/formula/bounds.h"
#include "online/formula/syntax.h"

struct formula;

/* Makes *formula if it is NULL, and otherwise reuses it. Messages carry no place. After a failure
 * it can only be set again or destroyed. */
svms_status formula_set(struct formula **formula, const char *text, const struct scope *scope);
/* As program_factor. Destroy the factor, also after a failure. */
svms_status formula_factor(const struct formula *formula, unsigned axis, struct formula **factor);
/* Accepts NULL. */
void formula_destroy(struct formula *formula);

unsigned formula_axes(const struct formula *formula);
/* As a set of parameter_bit(). */
uint64_t formula_parameters(const struct formula *formula);

double formula_value(struct formula *formula, double x, double t);
void formula_values(struct formula *formula, const double *x, size_t count, double t,
                    double *values);
/* Holds every value in the box that is not NaN. */
struct interval formula_bounds(struct formula *formula, struct interval x, struct interval t);

const struct program *formula_program(const struct formula *formula);
/* One for each node of the program. They last until the formula is next bounded. */
struct enclosure *formula_enclose(struct formula *formula, struct box box);

#endif
