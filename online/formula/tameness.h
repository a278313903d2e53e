/* Whether a formula is tame in a box: so smooth there that a 12-point Gauss rule integrates it,
 * times a low polynomial, to about 1e-12 of its size. */
#ifndef SVMS_FORMULA_TAMENESS_H
#define SVMS_FORMULA_TAMENESS_H

#include "online/formula/formula.h"

struct node_traits;

/* It learns the greatest size of each node from the boxes that it is shown, and finds more boxes
 * tame as it does. So show it large boxes first. */
struct tameness {
    struct formula *formula;
    unsigned varying; /* the axes along which the region is more than a point */
    unsigned judged;  /* only nodes that use exactly these of the varying axes are judged */
    struct node_traits *traits;
};

/* Sets of axes. */
struct judgement {
    unsigned rough; /* along which the box must be cut */
    unsigned
        jumping;    /* along which a node is rough, but may be so only because its operand jumps */
    bool undecided; /* a guard may switch in the box */
};

/* After any outcome, free() the traits. */
svms_status tameness_start(struct tameness *tameness, struct formula *formula, unsigned varying,
                           unsigned judged);
struct judgement tameness_judge(struct tameness *tameness, struct box box);

#endif
