/* How a solution is held and stepped. The public calls check their arguments, and keep the ends,
 * the callbacks, the clock and the budget; all else they leave to one of two backends. linear/
 * holds nodal values and two sub-grid moments, for the paper's methods; legendre/ holds
 * polynomials. */
#ifndef SVMS_SOLVER_BACKEND_H
#define SVMS_SOLVER_BACKEND_H

#include "online/solver/engine.h"

/* Arguments are as in the public call of the same name, and have been checked. */
struct backend {
    bool members_in_lanes; /* an engine of a batch holds a vector of members, not one */
    svms_status (*create)(struct engine *engine);
    void (*destroy)(struct engine *engine); /* also after `create` has failed */

    svms_status (*set_geometry)(svms_solver *solver, svms_geometry geometry);
    bool (*has_coefficient)(const svms_solver *solver, svms_coefficient which, const double *values,
                            size_t count);
    /* `range` is the least and the greatest of the values. */
    svms_status (*set_coefficient)(svms_solver *solver, svms_coefficient which,
                                   const double *values, size_t count, const double range[2]);
    /* An element's end values are values[element * stride] and the next; with stride 0, the first.
     */
    svms_status (*set_source)(svms_solver *solver, const double *values, size_t stride,
                              const double *subgrid);
    void (*set_initial)(svms_solver *solver, const double *values, const double *subgrid);

    double (*longest_stage)(const svms_solver *solver); /* see shorter_for_growth */
    /* Moves engine->time on with each step, and leaves the last whole step if it fails. */
    svms_status (*take_steps)(struct engine *engine, double step, uint64_t count);

    svms_status (*prepare_flux)(struct engine *engine); /* before a flux concentration is read */
    void (*solution)(const svms_solver *solver, double *values);
    void (*subgrid)(const svms_solver *solver, double *subgrid);
    /* At positions[count], which all lie in one element. */
    void (*evaluate)(const svms_solver *solver, size_t element, const double *positions,
                     size_t count, double *values);
    size_t probe_size;
    void (*place_probe)(const svms_solver *solver, size_t element, double position, void *probe);
    void (*probes)(svms_solver *solver, double *values);
    /* Sets engine->stored and stored_size. */
    void (*integrate_mass)(struct engine *engine);
    double (*component_mass)(const svms_solver *solver); /* as of that; NULL without components */
    /* The part of record[MASS_LEFT + flow] that came after the read time. NULL without those. */
    double (*unread_flow)(const struct engine *engine, int flow);

    /* The solution as `saved_count` numbers, in an order that does not depend on the kernel. */
    size_t (*saved_count)(const struct engine *engine);
    void (*save)(const svms_solver *solver, double *values);
    void (*restore)(svms_solver *solver, const double *values);
};

extern const struct backend svms_linear_backend, svms_legendre_backend;

#endif
