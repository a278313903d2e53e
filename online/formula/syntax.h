/* The grammar of formulas: checks what a user typed, and compiles it. */
#ifndef SVMS_FORMULA_SYNTAX_H
#define SVMS_FORMULA_SYNTAX_H

#include "online/formula/program.h"
#include "online/text/growable.h"
#include "online/text/input_limits.h"

struct parameter {
    char name[MAX_NAME_LENGTH + 1]; /* in lower case */
    double value;
};

/* The parameters that a formula may use. Their values may change, but they must not move. */
struct scope {
    struct parameter *parameters;
    size_t count;
    size_t total; /* with those that are defined too late to be used */
};

/* A set of parameters, which may hold more than were put in. */
static inline uint64_t parameter_bit(size_t index)
{
    return UINT64_C(1) << index % 64;
}

/* `program` starts as all zeros, and may be used again. Messages carry no place. */
svms_status syntax_compile(const char *formula, const struct scope *scope, struct program *program);
/* Fails unless a parameter may have this name, which is in lower case. */
svms_status syntax_check_parameter(const char *name);

#endif
