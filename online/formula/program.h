/* A compiled formula: a list of nodes, each after its operands, with the whole formula last. Equal
 * parts share one node. Nothing is reordered, so the arithmetic is that which was written. */
#ifndef SVMS_FORMULA_PROGRAM_H
#define SVMS_FORMULA_PROGRAM_H

#include "online/formula/functions.h"
#include "svms.h"

typedef uint16_t node_index;

struct node {
    enum operation operation;
    node_index operands[3]; /* 0 where there is none */
    unsigned char axes;
    bool partial; /* it combines the first arguments of a call that has more */
    double number;
    const double *parameter;
    const struct function *function;
};

struct program {
    struct node *nodes;
    size_t count, capacity;
    uint64_t parameters; /* as a set of parameter_bit() */
};

/* Empties the program, and makes room. Release it with free() on its nodes. */
svms_status program_start(struct program *program, size_t most_nodes);
/* Also adds a node `!= 0` for each operand that is used as a condition and is not one. */
node_index program_add(struct program *program, struct node node);

/* Whether it uses both x and t, but only as a product of a part in x and a part in t. */
bool program_separates(const struct program *program);
/* Makes `factor` the part of such a program in one axis. Constants go with x. */
svms_status program_factor(const struct program *program, unsigned axis, struct program *factor);

/* A guard is a node whose value jumps or bends where it passes from one piece to another. */
static inline bool node_is_guard(const struct node *node)
{
    if (node->operation == OP_CALL)
        return node->function->piece != NULL;
    return node->operation >= OP_MODULO && node->operation <= OP_UNEQUAL && !node->partial;
}

/* It has the sign of the period, so it is periodic through zero. */
static inline double modulo(double x, double period)
{
    const double rest = fmod(x, period);
    return rest != 0 && (rest < 0) != (period < 0) ? rest + period : rest;
}

/* The value of a node, other than x or t, from those of its operands. `operation` is the node's; it
 * is apart so that a loop can be compiled for one operation. */
__attribute__((always_inline)) static inline double
operate(enum operation operation, const struct node *node, double a, double b, double c)
{
    switch (operation) {
    case OP_PARAMETER:
        return *node->parameter;
    case OP_NEGATE:
        return -a;
    case OP_SQUARE:
        return a * a;
    case OP_CALL:
        return node->function->one(a);
    case OP_ADD:
        return a + b;
    case OP_SUBTRACT:
        return a - b;
    case OP_MULTIPLY:
        return a * b;
    case OP_DIVIDE:
        return a / b;
    case OP_POWER:
        return pow(a, b);
    case OP_ANGLE:
        return atan2(a, b);
    case OP_MODULO:
        return modulo(a, b);
    case OP_MINIMUM:
        return b < a || isnan(b) ? b : a;
    case OP_MAXIMUM:
        return b > a || isnan(b) ? b : a;
    case OP_LESS:
        return a < b;
    case OP_AT_MOST:
        return a <= b;
    case OP_GREATER:
        return a > b;
    case OP_AT_LEAST:
        return a >= b;
    case OP_EQUAL:
        return a == b;
    case OP_UNEQUAL:
        return a != b;
    case OP_AND:
        return a != 0 && b != 0;
    case OP_OR:
        return a != 0 || b != 0;
    case OP_CHOOSE:
        return a != 0 ? b : c;
    default:
        return node->number;
    }
}

#endif
