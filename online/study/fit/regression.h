/* Linear least squares about a point: for m residuals r and their m by n Jacobian J, the inverse of
 * J'J and the Gauss-Newton step. Columns that depend on others do no harm, and are found. */
#ifndef SVMS_STUDY_REGRESSION_H
#define SVMS_STUDY_REGRESSION_H

#include "svms.h"

#include <stdbool.h>

/* Starts zeroed. */
struct regression {
    size_t m, n;
    const double *jacobian; /* [n][m]: the caller's */
    double *inverse;        /* [n][n]; 0 for the columns that are left out */
    double *lengths;        /* [n]: of the columns; 0 for those */
    double *step, *work;    /* step[n] */
};

/* Call regression_destroy even after a failure. */
svms_status regression_create(struct regression *regression, size_t m, size_t n);
void regression_destroy(struct regression *regression);

/* Leaves out the columns for which held[n] is true; it may be NULL. */
void regression_factor(struct regression *regression, const double *jacobian, const bool *held);
/* Fills `step` with the d that makes |r + J d| least, and returns by how much |r|^2 then falls. */
double regression_solve(struct regression *regression, const double *residuals);
/* Whether column j is 0, or a combination of others to within the error of differences. */
bool regression_is_singular(const struct regression *regression, size_t j);

double dot_product(const double *a, const double *b, size_t count);
double greatest_distance(const double *a, const double *b, size_t count);
/* The t for which Student's distribution has 95% of its mass between -t and t. */
double student_95(size_t degrees_of_freedom);

#endif
