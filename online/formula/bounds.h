/* Interval arithmetic: bounds on each node of a program, over a box of x and t. */
#ifndef SVMS_FORMULA_BOUNDS_H
#define SVMS_FORMULA_BOUNDS_H

#include "online/formula/program.h"

struct box {
    struct interval sides[2]; /* x, then t */
};

/* What a node does in a box. */
struct enclosure {
    struct interval values; /* those that are not NaN; low > high if there are none */
    bool nan;               /* some may be NaN */
    bool decided;           /* false for a guard that may pass from one piece to another */
    bool live;              /* see bounds_mark_live */
    double piece;           /* of a decided guard */
};

static inline bool is_constant(const struct enclosure *enclosure)
{
    return enclosure->nan ? enclosure->values.low > enclosure->values.high
                          : enclosure->values.low == enclosure->values.high;
}

/* Fills all[program->count]. If the box is a point, the bounds are the evaluator's values. */
void bounds_compute(const struct program *program, struct box box, struct enclosure *all);
/* Whether changes of an operand in the box can reach the value of all[index]. They cannot from an
 * untaken branch, or through a comparison that is decided. */
bool bounds_reach(const struct program *program, const struct enclosure *all, size_t index,
                  int operand);
/* Marks the nodes whose changes can reach the value of the whole formula. */
void bounds_mark_live(const struct program *program, struct enclosure *all);

#endif
