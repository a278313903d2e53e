/* The operations of formulas, and the functions that they may call by name. */
#ifndef SVMS_FORMULA_FUNCTIONS_H
#define SVMS_FORMULA_FUNCTIONS_H

#include "online/formula/axis.h"

#include <stddef.h>

/* In order of their number of operands. */
enum operation {
    OP_NUMBER,
    OP_PARAMETER,
    OP_X,
    OP_T,
    OP_NEGATE,
    OP_SQUARE,
    OP_CALL,
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_POWER,
    OP_ANGLE, /* atan2 */
    OP_MODULO,
    OP_MINIMUM,
    OP_MAXIMUM,
    OP_LESS,
    OP_AT_MOST,
    OP_GREATER,
    OP_AT_LEAST,
    OP_EQUAL,
    OP_UNEQUAL,
    OP_AND,
    OP_OR,
    OP_CHOOSE
};

static inline int operand_count(enum operation operation)
{
    return (operation >= OP_NEGATE) + (operation >= OP_ADD) + (operation == OP_CHOOSE);
}

static inline bool is_comparison(enum operation operation)
{
    return operation >= OP_LESS && operation <= OP_UNEQUAL;
}

/* An EVEN function rises with the size of its argument. */
enum function_shape { MONOTONE, EVEN, SINE, COSINE, TANGENT };

struct function {
    const char *name;

    /* With one argument. It has either a `scale` or a `piece`. */
    double (*one)(double);
    enum function_shape shape;
    struct interval domain, image;
    /* How much an argument within these bounds may vary across a panel of a quadrature. */
    double (*scale)(struct interval);
    /* For jumps and kinks: a monotone function that is constant on each straight piece. */
    double (*piece)(double);

    /* With two arguments, or with `many`, which the operation combines from the left. */
    enum operation operation;
    bool many;
    bool mean; /* the result is divided by their number */
};

/* NULL past the last. */
const struct function *function_at(size_t index);
/* By its name in lower case; NULL if there is none. */
const struct function *function_find(const char *name);

#endif
