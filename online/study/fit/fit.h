/* A fit: the parameters that make the weighted sum of squares least, and how well the data
 * determine them (docs/fitting.md). The same problem gives the same bits on any number of threads.
 *
 *     fit_open, fit_solve, then read `result`; fit_close in any case. */
#ifndef SVMS_STUDY_FIT_H
#define SVMS_STUDY_FIT_H

#include "online/study/accuracy.h"
#include "online/study/fit/fit_starts.h"

/* How many points of each curve's line are kept for drawing. */
enum { LINE_POINTS = 201 };

struct fitted_parameter {
    double estimate;
    double standard_error; /* infinite if the data cannot determine it */
    double low, high;      /* the 95% limits */
    double solver_shift;   /* about the most that the solver's error moves the estimate */
    int at_bound; /* -1 or 1 if a bound, or invalid problems, hold it from below or above */
};

struct curve_score {
    double rmse;
    double autocorrelation; /* of neighbouring weighted residuals */
};

/* With m points and n parameters. What an interruption left unknown is NaN. */
struct fit_result {
    struct fitted_parameter *parameters; /* [n] */
    double *correlations;                /* [n][n] */
    double *model;                       /* [m] */
    struct curve_score *scores;          /* of each curve */
    struct curves lines;                 /* even points along each curve, with the model's values */
    double ssr, rmse, aic;
    enum stop stop;
    size_t agreed; /* starts that reached this sum of squares */
    uint64_t solves;
    double tolerance; /* that the last plan was made for */
    struct accuracy accuracy;
    struct string warnings; /* each ends in a line feed */
};

/* Starts zeroed, and must stay where it is. */
struct fit {
    struct problem *problem;
    struct objective objective;
    struct start_search search;
    struct descent descent; /* ends at the optimum */
    double error_norm;      /* of the solver's errors at the optimum, weighted like the residuals */
    struct fit_result result;
};

/* Reads [fit], [bounds] and the measured points. A problem
 * without a tolerance is given the usual one. */
svms_status fit_open(struct fit *fit, const struct context *context, struct problem *problem);
/* Fills the result, and gives the problem the estimates. If the context stops it, it succeeds with
 * the best point so far and STOP_INTERRUPTED, or fails if there is none yet. */
svms_status fit_solve(struct fit *fit);
/* Gives the result's warnings to the context, except that of a missed tolerance. */
void fit_warn(const struct fit *fit);
void fit_close(struct fit *fit);

/* A word for files, and a clause for people. */
struct stop_words {
    const char *name, *reason;
};
struct stop_words fit_stop_words(enum stop stop);

#endif
