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
    double weights[MAX_STATES];
};

struct legendre {
    const struct legendre_kernel *kernel;
    struct padded_mesh mesh;
    struct equation equation;
    struct stage_system system;
    double *current;    /* the state after the last whole step, with no flows */
    double *scratch[2]; /* states that no call expects to keep */
    struct latest_step latest;
    struct read_time read;

    struct buffer source; /* a function; empty if there is none */
    bool source_is_new;   /* since it was last sampled */
    struct buffer source_samples, factors;
    struct bubbles *bubbles; /* per element; see bubbles_of */
    double *rows;            /* the allocation that holds every other array */
};

static inline const struct bubbles *bubbles_of(const struct legendre *legendre, size_t element)
{
    struct bubbles *bubbles = &legendre->bubbles[element];
    if (bubbles->version != legendre->equation.version)
        svms_bubbles_make(&legendre->mesh, &legendre->equation, element, bubbles);
    return bubbles;
}

/* backend.c */
svms_status svms_legendre_check(const char *call, const svms_solver *solver);
/* Sets the solution to 0, and forgets the latest step. */
void svms_legendre_clear(struct engine *engine);

/* problem.c */
bool svms_legendre_has_coefficient(const svms_solver *solver, svms_coefficient which,
                                   const double *values, size_t count);
svms_status svms_legendre_set_coefficient(svms_solver *solver, svms_coefficient which,
                                          const double *values, size_t count,
                                          const double range[2]);
svms_status svms_legendre_set_source(svms_solver *solver, const double *values, size_t stride,
                                     const double *subgrid);
void svms_legendre_set_initial(svms_solver *solver, const double *values, const double *subgrid);
/* The value of a function's polynomial at one end of an element. */
double svms_legendre_at_end(const struct padded_mesh *mesh, const double *function, size_t element,
                            svms_side side);

/* steps.c */
svms_status svms_legendre_take_steps(struct engine *engine, double step, uint64_t count);

/* reading.c */
struct legendre_probe {
    size_t element;
    double position;
    uint64_t version;               /* of the equation that the weights suit */
    double weight[MAX_MOMENTS + 2]; /* of the moments, then of the two nodal values */
    uint64_t step;                  /* the number of the step whose states give these values: */
    double value[MAX_STATES];
};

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
