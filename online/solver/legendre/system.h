/* One backward Euler stage, as the kernels of `legendre` see it.
 *
 * A state is the masses that have flowed since the step began, then each component. A species is a
 * function (field.h) followed by its nodal values. A zone or a flux concentration may jump at the
 * nodes, so it is a function followed by a row of values for each side. Stages and schemes are
 * linear in all of these, so any combination of states has its own closed budget. */
#ifndef SVMS_SOLVER_LEGENDRE_SYSTEM_H
#define SVMS_SOLVER_LEGENDRE_SYSTEM_H

#include "common/instruction_set.h"
#include "online/solver/legendre/field.h"

enum { COEFFICIENTS = SVMS_EXCHANGE + 1 };
/* In the order of the budget's quantities. The first two are indexed by side. */
enum { FLOW_LEFT, FLOW_RIGHT, FLOW_SOURCE, FLOW_DECAY, FLOW_GAIN, FLOWS };

/* Of a species or a zone. The exchange of a species is what its zones take up in a stage, per unit
 * of time and of its new value: it acts as a decay, but is none in the budget. */
struct equation {
    struct point_field coefficient[COEFFICIENTS];
};

/* An outward diffusive flux alpha u - beta value, unless the value is fixed. */
struct end_condition {
    bool fixed;
    double alpha, beta;
    double inflow; /* the velocity into the domain, times the area */
};

enum { SCAN_LEVELS = 4 }; /* for the widest vector */

/* The tridiagonal system for the nodal values. With s a side and t the other, the mass that enters
 * an element through side s during the stage is
 *
 *     (sum[s] + coupling[s]) u_s - coupling[s] u_t - load[s]    by diffusion, in the advective form
 *     (sum[s] + coupling[t]) u_s - coupling[s] u_t - load[s]    in all, in the conservative form
 *
 * so `sum` is that of a row or a column. Likewise, conductance[s] u - scanned[s] enters all that
 * lies on side s of a node. */
struct nodal_system {
    bool conservative, periodic;
    double *coupling[2], *sum[2], *load[2]; /* per element */
    double *multiplier[2][SCAN_LEVELS];     /* likewise; level j is the product of 2^j of them */
    double *conductance[2], *scanned[2], *inverse_pivot; /* per node */
    double *velocity_jump;                               /* per node; 0 at the ends */
    struct end_condition end[2];                         /* periodic ends count as fixed */
    double end_load[2];       /* scanned[s] at end s, per unit of the end's value */
    double joint_conductance; /* of the node at which periodic ends meet */
};

/* In a stage a zone s becomes keep s + take u, where u is the species' new value, and supplies the
 * species at the rate supply s. All four fields have one stride. */
struct zone_factors {
    size_t at; /* in a state */
    struct point_field keep, take, supply;
    struct point_field loss; /* the mass that decays per unit of the new s, point by point */
    double *end_keep[2], *end_take[2];
};

struct flux_factors {
    struct point_field spread; /* diffusion / (velocity width) */
    double *per_flow[2];       /* 1 / (area velocity) at each side, the velocity being inward */
};

/* A function that is weighted by the area, or NULL. The exact element multiplies it by a row. */
struct stage_source {
    const double *function, *scale;
};

struct stage_system;

/* They go from one state to another, and add to its flows. */
struct stage_passes {
    /* Fills the loads, and the moments that the stage would have with nodal values of 0. */
    void (*condense)(const struct stage_system *system, const double *from,
                     struct stage_source source, double *to);
    void (*solve_nodes)(const struct stage_system *system, const double end_value[2], double *to);
    /* Completes the moments, the zones and the flux concentration. Unless `next` is NULL, it gets
     * `from` less `to` in what a stage reads of the species and the zones; it may be `from`. */
    void (*finish)(const struct stage_system *system, const double *from, double *to, double *next);
};

enum { PECLET_RANGE, FOURIER_RANGE, COURANT_RANGE, RANGES };

/* Of one species. Once it is assembled, a stage needs nothing from the equation. */
struct stage_system {
    const struct padded_mesh *mesh;
    size_t at, flux_at;              /* in a state */
    const struct flux_factors *flux; /* NULL without a flux concentration */
    const struct zone_factors *zone;
    size_t zones;
    struct stage_passes passes;
    double step, inverse_step;
    bool dense;    /* the element for coefficients that vary within it; otherwise the exact one */
    void *factors; /* factor_rows() vectors for each vector of elements */
    /* A row. Where it is 1, the element keeps its moment against its steady layer in place of its
     * last one; where it is -1, its last moment stands for that layer. See kept_layers.c. */
    const double *kept_layer;
    struct nodal_system nodal;
    double range[RANGES][2]; /* least and greatest over the elements */
};

static inline size_t factor_rows(size_t moments, bool dense)
{
    return dense ? moments * (moments + 7) : moments * (moments + 7) / 2 + 4;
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
    /* Fills the passes, the factors, the couplings, sums and velocity jumps, and the ranges. */
    void (*assemble)(struct stage_system *system, const struct equation *equation);
    /* Factors the nodal system, given its couplings, sums and ends. It spoils the loads. */
    void (*factor_nodes)(struct nodal_system *nodal, size_t elements, double step);
    /* Also adds to `uptake`, which has a stride if the factors have one. */
    void (*assemble_zone)(const struct padded_mesh *mesh, const struct equation *zone, double step,
                          const struct zone_factors *factors, struct point_field uptake);
    /* The moments of a flux concentration, from those of its species and the nodal values. */
    void (*flux_moments)(const struct padded_mesh *mesh, const struct flux_factors *factors,
                         const double *species, double *to);

    /* to[size] = the sum of weights[j] from[j] over j < terms; `to` may be one of them. */
    void (*sum)(double *to, const double *const *from, const double *weights, size_t terms,
                size_t size);
    /* The same with from[0] taken off each other term, so that a large part that they share adds
     * no rounding. weights[0] is then the sum of all the weights. */
    void (*sum_differences)(double *to, const double *const *from, const double *weights,
                            size_t terms, size_t size);
    /* to = base + weight area field function. `base` may be NULL, and `to` may be either one. */
    void (*add_product)(const struct padded_mesh *mesh, double weight, struct point_field field,
                        const double *function, const double *base, double *to);
    double (*integral)(const struct padded_mesh *mesh, const double *function);
    /* Of the function's size in each element: the sum of its terms' greatest values. */
    void (*bound)(const struct padded_mesh *mesh, const double *function, double *bounds);
    /* The function through samples at the Gauss points. Where they are equal, the mean is exact and
     * the other moments are 0. */
    void (*project)(const struct padded_mesh *mesh, const double *samples, double *function);
    /* values[count] at positions[count], on the element from ends[0] to ends[1]. */
    void (*evaluate)(const struct element_function *function, const double ends[2],
                     const double *positions, size_t count, double *values);
};

#define SVMS_DECLARE_LEGENDRE_KERNEL(set) extern const struct legendre_kernel svms_legendre_##set;
SVMS_INSTRUCTION_SETS(SVMS_DECLARE_LEGENDRE_KERNEL)

/* The pivot that eliminates an element's node on `side`, given the conductance beyond it. */
static inline double nodal_pivot(const struct nodal_system *nodal, int side, size_t element,
                                 double conductance)
{
    return conductance + nodal->sum[side][element] +
           nodal->coupling[side ^ nodal->conservative][element];
}

#endif
