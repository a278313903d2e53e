/* One backward Euler stage of one equation, as the kernels of `legendre` see it.
 *
 * An array over the mesh is made of rows, each with one number per element and `pitch` numbers
 * long; a function is a row for each moment. A state is such a function, then the nodal values,
 * then the masses that have flowed since the step began. Stages and schemes are linear in all
 * three, so any combination of states has its own closed budget. */
#ifndef SVMS_SOLVER_LEGENDRE_SYSTEM_H
#define SVMS_SOLVER_LEGENDRE_SYSTEM_H

#include "common/instruction_set.h"
#include "online/solver/legendre/basis.h"

#include <stdbool.h>

enum { ROW_UNIT = 8 }; /* the widest vector */
enum { COEFFICIENTS = SVMS_DECAY + 1 };
/* In the order of the budget's quantities. The first two are indexed by side. */
enum { FLOW_LEFT, FLOW_RIGHT, FLOW_SOURCE, FLOW_DECAY, FLOW_GAIN, FLOWS };

/* Rows are filled up with elements of width 0 and capacity 1, in which nothing happens. */
struct padded_mesh {
    const struct basis *basis;
    size_t elements, pitch;
    size_t nodal_at, flows_at, state_size; /* in a state */
    double *width, *inverse_width;
};

static inline size_t function_size(const struct padded_mesh *mesh)
{
    return mesh->basis->moments * mesh->pitch;
}

/* Where in a state an element's number k lies: its moments, then its two nodal values. */
static inline size_t element_index(const struct padded_mesh *mesh, size_t element, size_t k)
{
    return element + (k <= mesh->basis->moments ? k * mesh->pitch : mesh->nodal_at + 1);
}

/* Each coefficient is a function. Unless its bit in `sampled` is set, only its mean is not 0. */
struct equation {
    double *coefficient[COEFFICIENTS];
    unsigned sampled;
    uint64_t version; /* counts from 1, and goes up whenever a coefficient changes */
};

static inline bool is_sampled(const struct equation *equation, svms_coefficient which)
{
    return equation->sampled >> which & 1;
}

/* An outward diffusive flux alpha u - beta value, unless the value is fixed. */
struct end_condition {
    bool fixed;
    double alpha, beta;
    double inflow; /* the velocity into the domain */
};

/* The tridiagonal system for the nodal values. With s a side and t the other, the mass that
 * diffuses into an element through side s during the stage is
 *
 *     coupling[s] (u_s - u_t) + row_sum[s] u_s - load[s]
 *
 * and likewise, into all that lies on side s of a node, conductance[s] u - swept[s]. */
struct nodal_system {
    double *coupling[2], *row_sum[2], *load[2], *multiplier[2]; /* per element */
    double *conductance[2], *swept[2], *inverse_pivot;          /* per node */
    double *velocity_jump;                                      /* per node; 0 at the ends */
    struct end_condition end[2];
    double end_load[2]; /* swept[s] at end s, per unit of the end's value */
};

enum { PECLET_RANGE, FOURIER_RANGE, COURANT_RANGE, RANGES };

/* Once it is assembled, a stage needs nothing from the equation. */
struct stage_system {
    const struct padded_mesh *mesh;
    double step;
    bool dense;    /* the element for coefficients that vary within it; otherwise the exact one */
    void *factors; /* factor_rows() vectors for each vector of elements */
    struct nodal_system nodal;
    double range[RANGES][2]; /* least and greatest over the elements */
};

static inline size_t factor_rows(size_t moments, bool dense)
{
    return dense ? moments * (moments + 7) : 4 * moments + 9;
}

/* The solution on the unit element: the sum of series[k] P_k(2 xi - 1) over k < terms, and a layer
 * of the given height at the side that the flow leaves by, which falls off as exp(rate xi). */
struct element_function {
    size_t terms;
    double series[MAX_MOMENTS + 2];
    double rate, height;
    double nodal[2]; /* its values at xi = 0 and 1 */
};

struct legendre_kernel {
    /* Fills the factors, the couplings, row sums and velocity jumps, and the ranges. */
    void (*assemble)(struct stage_system *system, const struct equation *equation);
    /* Reads the moments and flows of `from`; `to` is another state. `source` may be NULL. */
    void (*stage)(const struct stage_system *system, const double *from, const double *source,
                  const double end_value[2], double *to);
    /* to[size] = the sum of weights[j] from[j] over j < terms; `to` may be one of them. */
    void (*sum)(double *to, const double *const *from, const double *weights, size_t terms,
                size_t size);
    /* The same with from[0] taken off each other term, so that a large part that they share adds
     * no rounding. weights[0] is then the sum of all the weights. */
    void (*sum_differences)(double *to, const double *const *from, const double *weights,
                            size_t terms, size_t size);
    /* The function through samples at the Gauss points. Returns whether they differ within any
     * element; where they do not, the mean is exact and the other moments are 0. */
    bool (*project)(const struct padded_mesh *mesh, const double *samples, double *function);
    /* values[count] at positions[count], on the element from ends[0] to ends[1]. */
    void (*evaluate)(const struct element_function *function, const double ends[2],
                     const double *positions, size_t count, double *values);
};

#define SVMS_DECLARE_LEGENDRE_KERNEL(set) extern const struct legendre_kernel svms_legendre_##set;
SVMS_INSTRUCTION_SETS(SVMS_DECLARE_LEGENDRE_KERNEL)

/* nodal.c: factors the nodal system, given its couplings, row sums and ends. */
void svms_nodal_factor(struct nodal_system *nodal, size_t elements, double step);

#endif
