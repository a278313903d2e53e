/* The first plan, and the next one after a pilot solve. */
#ifndef SVMS_STUDY_REFINEMENT_H
#define SVMS_STUDY_REFINEMENT_H

#include "online/study/tolerance/features.h"
#include "online/study/tolerance/pilot.h"

/* A few elements and steps that respect the features. Leaves the degree and the order alone. */
svms_status plan_first(struct plan *plan, const struct problem *problem,
                       const struct features *features);

/* Gives a plan the sizes of another's elements and steps, if the two span the same. */
svms_status plan_adapt(struct plan *plan, const struct plan *guess,
                       const struct features *features);

struct refinement_aim {
    double in_space, in_time; /* the indicators that every element and every step should have */
    int slower; /* by how many orders indicators fall more slowly than for a smooth solution */
    double least, most; /* limits on the factor by which one of them shrinks */
};

/* `pilot` is that of `plan`. Leaves the degree and the order of `next` alone. */
svms_status plan_refine(struct plan *next, const struct plan *plan, const struct pilot *pilot,
                        const struct features *features, struct refinement_aim aim);
/* Both go twice as far towards infinity. The first has one degree more and somewhat shorter steps,
 * which only a smooth solution gains much from. */
svms_status plan_slightly_finer(struct plan *finer, const struct plan *plan,
                                const struct features *features);
/* One degree more, every step halved, and every element halved whose indicator matters. Even beside
 * a kink it has at most about half the error. */
svms_status plan_finer(struct plan *finer, const struct plan *plan, const struct pilot *pilot,
                       const struct features *features);

#endif
