/* The values of a program, at one point or at an array of positions. Both give the same bits. */
#ifndef SVMS_FORMULA_EVALUATOR_H
#define SVMS_FORMULA_EVALUATOR_H

#include "online/formula/program.h"

struct evaluator;

/* The program must stay in place, unchanged. NULL if memory runs out. */
struct evaluator *evaluator_create(const struct program *program);
/* Accepts NULL. */
void evaluator_destroy(struct evaluator *evaluator);

double evaluator_value(struct evaluator *evaluator, double x, double t);
void evaluator_values(struct evaluator *evaluator, const double *x, size_t count, double t,
                      double *values);

#endif
