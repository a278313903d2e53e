/* One descent of the weighted sum of squares, by MINPACK's Levenberg-Marquardt method, within
 * bounds. A trial point that makes no valid problem counts as a step that failed. */
#ifndef SVMS_STUDY_DESCENT_H
#define SVMS_STUDY_DESCENT_H

#include "online/study/fit/objective.h"
#include "online/study/fit/regression.h"

/* In z: a descent ends once its steps are this short. */
#define LEAST_USEFUL_STEP 1e-7

enum stop { STOP_CONVERGED, STOP_STALLED, STOP_ITERATIONS, STOP_INTERRUPTED };

struct descent_aim {
    struct fit_goal goal;
    double least_gain; /* it stops once a step would lower the sum by less than this share */
    double low_enough; /* or once the sum is this low */
    size_t most_iterations;
};

/* To find a valley, and to find its floor at the problem's tolerance. */
struct descent_aim rough_aim(const struct objective *objective);
struct descent_aim fine_aim(const struct objective *objective);

/* A point, with what the model gives there. */
struct iterate {
    double *z;                 /* [n] */
    double *model, *residuals; /* [m]; a residual is (measured - model) / sigma */
    double ssr;
};

/* Its sum is infinite. Free its z. */
svms_status iterate_create(struct iterate *iterate, size_t m, size_t n);
void iterate_copy(struct iterate *to, const struct iterate *from, size_t m, size_t n);

/* Starts zeroed, must stay where it is, and belongs to one thread at a time. */
struct descent {
    const struct objective *objective;
    size_t m, n; /* points and parameters */
    struct predictor predictor;
    struct iterate best, trial;
    double *jacobian;             /* [n][m]: of the residuals in z, at `best` if it is up to date */
    bool *held;                   /* [n]: a bound or an invalid problem lies right downhill */
    struct regression regression; /* work space, which others may use between calls */
    size_t pinned;                /* a parameter that is always held, or SIZE_MAX */
    enum stop stop;
    size_t iterations;
    void (*on_iteration)(void *user, const struct descent *descent); /* may be NULL */
    void *user;

    bool jacobian_is_current;
    bool met_invalid,
        met_unsolvable; /* trials that were not valid; and that only a solve refused */
    double *planned_at, *values, *work;
    int *pivots;
};

/* Call descent_destroy even after a failure. */
svms_status descent_create(struct descent *descent, const struct objective *objective);
void descent_destroy(struct descent *descent);

/* Gives the predictor the parameters of z[n]. */
svms_status descent_set(struct descent *descent, const double *z);
/* Goes downhill from z[n], planning anew whenever it has come far. It fails if z is not valid. */
svms_status descent_run(struct descent *descent, const double *z, const struct descent_aim *aim);
/* The same from the best point of the latest call, which it is cheaper to go on from. */
svms_status descent_continue(struct descent *descent, const struct descent_aim *aim);
/* Brings `jacobian` and `held` up to date. */
svms_status descent_linearise(struct descent *descent);
/* Whether the latest derivatives leave some parameter uncertain by more than its size, or invalid
 * problems hold one. Many starts may end on such a plateau and miss a valley beside it. */
bool descent_is_vague(struct descent *descent);
/* Fills `trial` from its z, on the planner's first guess, which the present plan is lost to. Its
 * ssr is infinite if the point is not valid. */
svms_status descent_glance(struct descent *descent);

#endif
