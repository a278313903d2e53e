/* A formula of x, t and parameters, ready to evaluate. It belongs to one thread at a time. */
#ifndef SVMS_FORMULA_FORMULA_H
#define SVMS_FORMULA_FORMULA_H

#include "online/formula/syntax.h"

struct formula;

/* Makes *formula if it is NULL, and otherwise reuses it. Messages carry no place. */
svms_status formula_set(struct formula **formula, const char *text, const struct scope *scope);
/* Accepts NULL. */
void formula_destroy(struct formula *formula);

unsigned formula_axes(const struct formula *formula);
/* As a set of parameter_bit(). */
uint64_t formula_parameters(const struct formula *formula);

double formula_value(struct formula *formula, double x, double t);
void formula_values(struct formula *formula, const double *x, size_t count, double t,
                    double *values);

/* Prepares formula_piece to follow the guards that use `axis`; if `alone`, only those that do not
 * use the other axis too. `any` tells whether there are such guards. */
svms_status formula_watch(struct formula *formula, enum axis axis, bool alone, bool *any);
/* A number that changes where one of those guards does. */
uint64_t formula_piece(struct formula *formula, enum axis axis, double x, double t);

#endif
