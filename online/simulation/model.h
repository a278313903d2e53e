/* A problem's data, handed to a solver: once if they are constant in time, else by callbacks. */
#ifndef SVMS_SIMULATION_MODEL_H
#define SVMS_SIMULATION_MODEL_H

#include "online/problem/problem.h"
#include "online/simulation/schedule.h"

/* It must stay where it is while its solver steps. */
struct model {
    struct problem *problem;
    struct list nodes;
    svms_options options;
    svms_solver *solver;
    bool keeps_subgrid;
    struct leg leg; /* under way */

    /* Each is allocated when first needed. */
    double *midpoints, *values, *moments, *initial, *initial_moments;
    /* The field_revision of what the solver or `initial` holds; 0 if unknown. */
    struct revisions {
        uint64_t coefficients[COEFFICIENT_COUNT], source, initial;
        bool initial_has_moments;
    } held;
};

/* Binds a model to a solver that was made from `options` and `nodes`, which need not be the
 * problem's. The solver stays the caller's. */
void model_bind(struct model *model, struct list nodes, const svms_options *options,
                svms_solver *solver);
/* Leaves the model zeroed. */
void model_release(struct model *model);

/* Puts the solver at the start of the problem as it now stands. Only fields that have changed since
 * the last start are evaluated. */
svms_status model_start(struct model *model, struct problem *problem);
/* Prepares the solver's clock and the callbacks for a leg. */
svms_status model_enter(struct model *model, const struct leg *leg);
/* Adds the place of the method to a refusal by it. Returns `status`. */
svms_status model_blame(struct problem *problem, svms_status status);
/* Whether a failure lies with one problem or method, and not with the table or the machine. */
bool failure_is_local(svms_status status);

/* The work of one step, in units of a node's update at constant coefficients. */
double model_step_work(const struct problem *problem, const svms_options *options, size_t nodes);
/* How many steps of that work make about a tenth of a second. No clock has a say, so the same
 * problem always meets the same calls and gives the same bits. */
uint64_t steps_per_chunk(double step_work);

/* One of the solver's figures; NaN if it has none. */
double solver_figure(const svms_solver *solver, svms_quantity quantity);

#endif
