/* The backend of the method `legendre`, which keeps the first degree + 1 Legendre moments of the
 * solution on each element. docs/legendre.md has the mathematics, and backend.h explains the calls.
 */
#ifndef SVMS_SOLVER_LEGENDRE_LEGENDRE_H
#define SVMS_SOLVER_LEGENDRE_LEGENDRE_H

#include "online/solver/backend.h"
#include "online/solver/legendre/bubbles.h"

/* The latest step, kept for reading within it. */
struct latest_step {
    bool exists;
    uint64_t number; /* never the same for two steps */
    double start, length;
    double *state[MAX_STATES]; /* as in scheme.h */
    double flows[FLOWS];
};

/* What is read is the sum of weights[j] state[j] over j < terms. */
struct read_time {
    const double *const *state;
    size_t terms;
    double theta;     /* the share of the step */
    bool has_weights; /* they are found on demand, since probes do without */
    double weights[MAX_STATES];
};

/* A coefficient as it was given. Its field is the one array or the other. */
struct coefficient {
    struct point_field field;
    double *constant;
    struct buffer samples;
};

struct legendre_component {
    size_t at, side_at[2], size; /* in a state: its moments, and its values at each side */
    /* Those that are its own. The first species has the velocity and the diffusion. */
    struct coefficient coefficient[COEFFICIENTS];
    double mass; /* as of engine->stored */
};

/* A release at a rate. At a node it loads the side of an element; elsewhere it is a source. */
struct steady_release {
    double position;
    size_t element;
    bool at_node;
    svms_side side;
    double moment[MAX_MOMENTS]; /* of a unit source at its position */
};

/* The forcing of a species at the scheme's sample times. */
struct species_samples {
    double end_value[MAX_ORDER][2];
    double stage_end_value[MAX_CHAIN_STAGES][2]; /* their mix for each stage */
    const double *source[MAX_ORDER];             /* NULL while there is none */
    struct buffer sources;
};

/* The rows of a species' rates: as they are set, for one stage, and at each sample time. */
enum { RATES_SET, RATES_OF_STAGE, RATE_SAMPLES, RATE_ROWS = RATE_SAMPLES + MAX_ORDER };

struct legendre_species {
    struct stage_system system;
    struct buffer factors;
    size_t parent;
    double yield;
    double end_value[2];
    struct buffer source; /* a function, weighted by the area; empty if there is none */
    bool source_is_new;   /* since it was last sampled */
    size_t releases;
    struct buffer release;
    struct buffer rates; /* RATE_ROWS of `releases` each */
    struct species_samples samples;
};

struct legendre {
    const struct legendre_kernel *kernel;
    struct padded_mesh mesh;
    bool conservative;
    uint64_t version; /* counts from 1, and goes up whenever a coefficient changes */
    bool dense;       /* some coefficient, or the area, varies within an element */

    /* The components are the species, the zones, and the flux concentrations if there are any. */
    size_t species_count, zone_count, component_count;
    struct legendre_component *component;
    struct legendre_species *species;
    struct zone_factors *zone;
    struct buffer *zone_rows; /* that hold them */
    svms_solver *handle;      /* of each component; the first is unused, being the solver itself */

    size_t state_size, stepped_size; /* a stage reads only so much of a state */
    double *current;                 /* the state after the last whole step, with no flows */
    double *scratch[2];              /* states that no call expects to keep */
    double *stage_source;            /* a function, likewise */
    struct latest_step latest;
    struct read_time read;
    size_t samples; /* of the forcing in this step; 0 if it is constant */

    struct point_field uptake; /* of all zones; see struct equation */
    double *kept_layer;        /* a row; see struct stage_system */
    struct flux_factors flux;
    uint64_t flux_version;
    struct buffer areas, uptake_rows, flux_rows;
    struct bubbles *bubbles; /* per element; see svms_legendre_bubbles */
    struct bubbles smooth_bubbles;
    void *memory; /* the allocation that holds every array of a fixed size */
};

static inline struct legendre_component *component_of(const svms_solver *solver)
{
    return &solver->engine->legendre->component[solver->component];
}

static inline size_t first_flux(const struct legendre *legendre)
{
    return legendre->species_count + legendre->zone_count;
}

static inline bool has_flux(const struct legendre *legendre)
{
    return legendre->component_count > first_flux(legendre);
}

/* Where in a state an element's number k lies: its moments, then its values at the two sides. */
static inline size_t element_index(const struct padded_mesh *mesh,
                                   const struct legendre_component *component, size_t element,
                                   size_t k)
{
    const size_t n = mesh->basis->moments;
    return element + (k < n ? component->at + k * mesh->pitch : component->side_at[k - n]);
}

/* backend.c */
svms_status svms_legendre_check(const char *call, const svms_solver *solver);
/* For a solution that has changed other than by a step. */
void svms_legendre_forget_step(struct engine *engine);

/* components.c */
svms_status svms_legendre_create(struct engine *engine);
void svms_legendre_destroy(struct engine *engine);

/* coefficients.c */
struct equation svms_legendre_equation(const struct legendre *legendre, size_t component);
bool svms_legendre_has_coefficient(const svms_solver *solver, svms_coefficient which,
                                   const double *values, size_t count);
svms_status svms_legendre_set_coefficient(svms_solver *solver, svms_coefficient which,
                                          const double *values, size_t count,
                                          const double range[2]);
svms_status svms_legendre_set_geometry(svms_solver *solver, svms_geometry geometry);
double svms_legendre_longest_stage(const svms_solver *solver);

/* problem.c */
svms_status svms_legendre_check_samples(const char *call, const svms_solver *solver,
                                        const double *samples, size_t count);
svms_status svms_legendre_set_source(svms_solver *solver, const double *values, size_t stride,
                                     const double *subgrid);
void svms_legendre_set_initial(svms_solver *solver, const double *values, const double *subgrid);
/* Gives a zone or a flux concentration the values of its polynomials at the sides. */
void svms_legendre_extend_to_sides(const struct padded_mesh *mesh, double *function);

/* forcing.c */
struct stage_forcing {
    const double *end_value;      /* for each side */
    const double *source, *rates; /* NULL if there are none */
};

svms_status svms_legendre_sample_forcing(struct engine *engine, double step);
/* These may return `stage_source`, and the species' row of rates for a stage. */
const double *svms_legendre_mix_sources(const struct engine *engine,
                                        const struct legendre_species *species, size_t stage);
const double *svms_legendre_mix_rates(const struct engine *engine,
                                      const struct legendre_species *species, size_t stage);
/* The sum of the magnitudes of a species' source and releases, in mass per time. */
double svms_legendre_supply_size(const struct legendre *legendre, size_t species);

/* releases.c: an end at which a release lies is its account in the budget. */
int svms_legendre_release_account(const struct engine *engine,
                                  const struct steady_release *release);
svms_status svms_legendre_check_releases(const struct engine *engine);

/* flux.c: brings the factors up to date, and the flux concentrations if no stage has made them. */
svms_status svms_legendre_prepare_flux(struct engine *engine);

/* kept_layers.c: fills `kept_layer`, for the ends as they have been prepared. */
svms_status svms_legendre_choose_kept_layers(struct engine *engine);

/* stage.c */
svms_status svms_legendre_prepare_ends(struct engine *engine);
/* Without `capacities`, the zones are as in a steady state. */
svms_status svms_legendre_assemble_zones(struct legendre *legendre, double step, bool capacities);
svms_status svms_legendre_assemble(struct legendre *legendre, size_t species,
                                   const struct equation *equation, double step, bool dense);
/* A stage of one species, whose parent has had its own, with its zones and its flux concentration.
 * The states are as in struct stage_passes. Returns its whole source, or NULL if only zones supply
 * it. */
const double *svms_legendre_solve_species(const struct engine *engine, size_t species,
                                          const struct stage_forcing *forcing, const double *from,
                                          double *to);
/* For all species, with the forcing of that stage of the scheme, or with none. */
#define NO_FORCING SIZE_MAX
void svms_legendre_stage(const struct engine *engine, size_t stage, const double *from, double *to,
                         double *next);

/* steps.c */
svms_status svms_legendre_take_steps(struct engine *engine, double step, uint64_t count);
/* Adds the flows of a span of time to the budget. */
void svms_legendre_record_flows(struct engine *engine, const double *flows, double length);

/* reading.c */
struct legendre_probe {
    size_t element;
    double position;
    uint64_t version;               /* of the coefficients that the weights suit */
    double weight[MAX_MOMENTS + 2]; /* of the moments, then of the values at the sides */
    uint64_t step;                  /* the number of the step within which the value is */
    double series[SERIES_TERMS];    /* this polynomial; see struct scheme */
};

const struct bubbles *svms_legendre_bubbles(const struct legendre *legendre, size_t component,
                                            size_t element);
/* Ends the effect of svms_solver_set_read_time. */
void svms_legendre_read_current(struct engine *engine);
void svms_legendre_solution(const svms_solver *solver, double *values);
void svms_legendre_subgrid(const svms_solver *solver, double *subgrid);
void svms_legendre_evaluate(const svms_solver *solver, size_t element, const double *positions,
                            size_t count, double *values);
void svms_legendre_place_probe(const svms_solver *solver, size_t element, double position,
                               void *probe);
void svms_legendre_probes(svms_solver *solver, double *values);
void svms_legendre_integrate_mass(struct engine *engine);
double svms_legendre_unread_flow(const struct engine *engine, int flow);

#endif
