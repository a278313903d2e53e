/* A problem's data, handed to a solver: once if they are constant in time, else by callbacks. */
#ifndef SVMS_SIMULATION_MODEL_H
#define SVMS_SIMULATION_MODEL_H

#include "online/simulation/projected_data.h"
#include "online/simulation/schedule.h"

/* What a method with a degree gets of a species' data of t during the step under way. */
struct species_forcing {
    struct step_polynomial end_values[2], source;
};

/* It must stay where it is while its solver steps. */
struct model {
    struct problem *problem;
    struct list nodes;
    svms_options options;
    svms_solver *solver;
    bool keeps_subgrid;
    bool planned;   /* the mesh is not the user's, so `initial.subgrid` has no meaning */
    struct leg leg; /* under way */
    svms_end_type end_types[2]; /* as the solver has them */

    /* For a method with a degree. */
    struct projected_data projected;
    struct panels own_panels;
    struct species_forcing *forcing; /* per species */
    struct step_polynomial *rates;   /* per release */

    /* For the others. Each is allocated when first needed. */
    double *midpoints, *values, *moments, *initial, *initial_moments;
    struct field *source_multiplier; /* the part in t of a source that has a part in x */
    /* The field_revision of what is held of the first species; 0 if unknown. */
    struct revisions {
        uint64_t coefficients[COEFFICIENT_COUNT], source, initial;
        bool initial_has_moments;
    } held;
};

/* Binds a model to a solver that was made from `options` and `nodes`, which need not be the
 * problem's. The solver stays the caller's, as do `panels`, which only a plan has. */
void model_bind(struct model *model, struct list nodes, const svms_options *options,
                svms_solver *solver, struct panels *panels);
/* Leaves the model zeroed. */
void model_release(struct model *model);

/* Puts the solver at the start of the problem as it now stands, or at its steady state. Of the
 * first species, only fields that have changed since the last start are evaluated. Every problem
 * that a model is started with has the same geometry, components and count of releases. */
svms_status model_start(struct model *model, struct problem *problem);
/* Prepares the solver's clock and the callbacks for a leg, and releases what is due. */
svms_status model_enter(struct model *model, const struct leg *leg);
svms_solver *model_species(const struct model *model, size_t species);
double model_end_position(const struct model *model, svms_side side);
/* Adds the place of the method to a refusal by it. Returns `status`. */
svms_status model_blame(struct problem *problem, svms_status status);
/* Whether a failure lies with one problem or method, and not with the table or the machine. */
bool failure_is_local(svms_status status);

/* Without a degree. A backward Euler step adds its length times one value. Of a file that it does
 * not resolve, that must be the mean, or the amount put in would be wrong. */
svms_status amount_at(const struct model *model, struct field *field, double position, double time,
                      double *value);
/* Without a degree: makes a field that varies in x the solver's source. */
svms_status set_source_profile(struct model *model, struct field *field, double time);

int count_fields(const struct problem *problem, enum field_role role,
                 bool (*test)(const struct field *));
bool coefficients_vary_in_t(const struct problem *problem);

/* One of the solver's figures; NaN if it has none. */
double solver_figure(const svms_solver *solver, svms_quantity quantity);

#endif
