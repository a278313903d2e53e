/* What [fit] and [bounds] say: which parameters are fitted, from where, and within what. */
#ifndef SVMS_PROBLEM_FIT_PARAMETERS_H
#define SVMS_PROBLEM_FIT_PARAMETERS_H

#include "online/problem/problem.h"

struct fit_parameter {
    char name[MAX_NAME_LENGTH + 1]; /* as fit.parameters spells it */
    char key[MAX_NAME_LENGTH + 40]; /* "parameters.name" */
    double start;
    struct interval bounds; /* hold the start; infinite if not given */
};

struct fit_parameters {
    struct fit_parameter *items; /* free it, even after a failure */
    size_t count;
    size_t starts;     /* 0 if not given */
    size_t iterations; /* the most that one descent takes */
};

svms_status fit_parameters_read(struct fit_parameters *parameters, const struct problem *problem);
/* Gives them values[count] in the problem or in a copy of it, as problem_vary does. */
svms_status fit_parameters_set(const struct fit_parameters *parameters, struct problem *problem,
                               const double *values);

#endif
