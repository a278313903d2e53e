/* The polynomial nearest to a field, in the mean square, on each element or on one step. It is
 * integrated panel by panel, so a pulse far narrower than either still gives its exact moments. */
#ifndef SVMS_SIMULATION_PROJECTION_H
#define SVMS_SIMULATION_PROJECTION_H

#include "common/gauss.h"
#include "online/simulation/panels.h"

/* What the polynomial leaves of the field. */
struct misfit {
    double largest; /* of the difference */
    double area;    /* the integral of its size */
};

/* Work space. It starts zeroed, and keeps its memory from one call to the next. */
struct projector {
    struct numbers edges, points, values;
    struct smoothness now; /* of a field whose panels move */
};

void projector_release(struct projector *projector);

struct projection_in_x {
    struct field *field;
    const struct smoothness *smoothness; /* over the mesh, and any times that include `time` */
    struct list nodes;
    int degree;
    double time;
};

/* samples[elements * (degree + 1)] are the polynomials' values at their Gauss points, and
 * misfits[elements] what they leave. Either may be NULL. */
svms_status project_in_x(struct projector *projector, const struct projection_in_x *request,
                         double *samples, struct misfit *misfits);

struct projection_in_t {
    struct field *field;
    const struct smoothness *smoothness; /* at `position`, over the run */
    double position;
    struct interval step;
    int order; /* of the scheme, which takes a polynomial of one degree less */
};

/* The datum of one step. */
struct step_polynomial {
    struct interval step;
    size_t terms; /* 0 if the field is smooth enough there to be sampled as it is */
    double moments[MAX_GAUSS_POINTS];
};

/* `misfit` may be NULL; otherwise it is measured also where the field is sampled. */
svms_status project_in_t(struct projector *projector, const struct projection_in_t *request,
                         struct step_polynomial *polynomial, struct misfit *misfit);
double step_polynomial_at(const struct step_polynomial *polynomial, double time);

#endif
