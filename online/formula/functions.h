/* The functions that formulas may call. */
#ifndef SVMS_FORMULA_FUNCTIONS_H
#define SVMS_FORMULA_FUNCTIONS_H

#include <stddef.h>

/* Exactly one of the three pointers is set; `many` takes two arguments or more. */
struct function {
    const char *name;
    double (*one)(double);
    double (*two)(double, double);
    double (*many)(const double *, int);
    /* For a function with jumps or kinks: the one that tells, from the same arguments, on which
     * smooth piece they lie. Names that start with '_' are for this use alone. */
    const char *piece;
};

/* NULL past the last. */
const struct function *function_at(size_t index);
/* By its name in lower case; NULL if there is none. */
const struct function *function_find(const char *name);

#endif
