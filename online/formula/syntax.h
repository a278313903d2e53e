/* The grammar of formulas: checks what a user typed, and rewrites it for muparser. */
#ifndef SVMS_FORMULA_SYNTAX_H
#define SVMS_FORMULA_SYNTAX_H

#include "online/formula/axis.h"
#include "online/text/growable.h"
#include "online/text/input_limits.h"

/* What the rewritten text needs besides x, t, pi, _e, the functions and the parameters. */
#define UNIT_VARIABLE "_1"  /* always 1 */
#define SQUARE_OPERATOR "#" /* postfix; much quicker than a power */

enum { MOST_CALLS = 16 };

struct span {
    size_t from, to;
};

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

/* A guard is an expression that is constant wherever the formula is smooth: a comparison, or the
 * piece that a function such as abs or mod is on. */
struct translation {
    struct string text;
    struct string guards[(AXIS_X | AXIS_T) + 1]; /* by the axes they use; each ends in a comma */
    unsigned axes;
    uint64_t parameters;
    struct span calls[MOST_CALLS]; /* in the text: the first outermost calls that do not use x */
    size_t call_count;
};

/* `translation` starts as all zeros, and may be used again. Messages carry no place. */
svms_status syntax_translate(const char *formula, const struct scope *scope,
                             struct translation *translation);
void translation_release(struct translation *translation);
/* Fails unless a parameter may have this name, which is in lower case. */
svms_status syntax_check_parameter(const char *name);

#endif
