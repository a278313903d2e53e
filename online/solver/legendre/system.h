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

/* The tridiagonal system for the nodal values. With s a side and t the other, the mass that enters
 * an element through side s during the stage is
 *
 *     (sum[s] + coupling[s]) u_s - coupling[s] u_t - load[s]    by diffusion, in the advective form
 *     (sum[s] + coupling[t]) u_s - coupling[s] u_t - load[s]    in all, in the conservative form
 *
 * so `sum` is that of a row or a column. Likewise, conductance[s] u - swept[s] enters all that lies
 * on side s of a node. */
struct nodal_system {
    bool conservative, periodic;
    double *coupling[2], *sum[2], *load[2], *multiplier[2]; /* per element */
    double *conductance[2], *swept[2], *inverse_pivot;      /* per node */
    double *velocity_jump;                                  /* per node; 0 at the ends */
    struct end_condition end[2];                            /* periodic ends count as fixed */
    double end_load[2];       /* swept[s] at end s, per unit of the end's value */
    double joint_conductance; /* of the node at which periodic ends meet */
};

enum { PECLET_RANGE, FOURIER_RANGE, COURANT_RANGE, RANGES };

/* Of one species. Once it is assembled, a stage needs nothing from the equation. */
struct stage_system {
    const struct padded_mesh *mesh;
    double step;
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

/* In a stage a zone s becomes keep s + take u, where u is the species' new value, and supplies the
 * species at the rate supply s. All four fields have one stride. */
struct zone_factors {
    struct point_field keep, take, supply;
    struct point_field loss; /* the mass that decays per unit of the new s, point by point */
    double *end_keep[2], *end_take[2];
};

struct flux_factors {
    struct point_field spread; /* diffusion / (velocity width) */
    double *per_flow[2];       /* 1 / (area velocity) at each side, the velocity being inward */
};

/* The solution on the unit element: the sum of series[k] P_k(2 xi - 1) over k < terms, and a layer
 * of the given height at the side that the flow leaves by, which falls off as exp(rate xi). */
struct element_function {
    size_t terms;
    double series[MAX_MOMENTS + 2];
    double rate, height;
    double nodal[2]; /* its values at xi = 0 and 1 */
};

/* `from`, `to` and the like point at a component within a state, and `flows` at a state's flows. */
struct legendre_kernel {
    /* Fills the factors, the couplings, sums and velocity jumps, and the ranges. */
    void (*assemble)(struct stage_system *system, const struct equation *equation);
    /* The three passes of a stage. The first fills the loads, and the moments that the stage would
     * have with nodal values of 0; its `source` is weighted by the area, and may be NULL. The
     * second fills the nodal values, and the third adds them to the moments. */
    void (*condense)(const struct stage_system *system, const double *from, const double *source,
                     double *to);
    void (*solve_nodes)(const struct stage_system *system, const double end_value[2], double *to,
                        double *flows);
    void (*add_responses)(const struct stage_system *system, double *to, double *flows);

    /* Also adds to `uptake`, which has a stride if the factors have one. */
    void (*assemble_zone)(const struct padded_mesh *mesh, const struct equation *zone, double step,
                          const struct zone_factors *factors, struct point_field uptake);
    /* Returns the mass that decays. */
    double (*update_zone)(const struct padded_mesh *mesh, const struct zone_factors *factors,
                          const double *from, const double *species, double *to);
    /* The moments of a flux concentration; and its values at the sides, from the latest loads. */
    void (*flux_moments)(const struct padded_mesh *mesh, const struct flux_factors *factors,
                         const double *species, double *to);
    void (*flux_sides)(const struct stage_system *system, const struct flux_factors *factors,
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
    /* The function through samples at the Gauss points. Where they are equal, the mean is exact and
     * the other moments are 0. */
    void (*project)(const struct padded_mesh *mesh, const double *samples, double *function);
    /* values[count] at positions[count], on the element from ends[0] to ends[1]. */
    void (*evaluate)(const struct element_function *function, const double ends[2],
                     const double *positions, size_t count, double *values);
};

#define SVMS_DECLARE_LEGENDRE_KERNEL(set) extern const struct legendre_kernel svms_legendre_##set;
SVMS_INSTRUCTION_SETS(SVMS_DECLARE_LEGENDRE_KERNEL)

/* nodal.c: factors the nodal system, given its couplings, sums and ends. It spoils the loads. */
void svms_nodal_factor(struct nodal_system *nodal, size_t elements, double step);
/* The pivot that eliminates an element's node on `side`, given the conductance beyond it. */
static inline double nodal_pivot(const struct nodal_system *nodal, int side, size_t element,
                                 double conductance)
{
    return conductance + nodal->sum[side][element] +
           nodal->coupling[side ^ nodal->conservative][element];
}

/* Fills `swept` from the loads and the ends' values. */
static inline void sweep_loads(const struct nodal_system *nodal, size_t elements,
                               const double value[2])
{
    const double *left_load = nodal->load[SVMS_LEFT], *right_load = nodal->load[SVMS_RIGHT];
    const double *forward = nodal->multiplier[SVMS_LEFT], *back = nodal->multiplier[SVMS_RIGHT];
    double *from_left = nodal->swept[SVMS_LEFT], *from_right = nodal->swept[SVMS_RIGHT];
    double left = from_left[0] = nodal->end_load[SVMS_LEFT] * value[SVMS_LEFT];
    double right = from_right[elements] = nodal->end_load[SVMS_RIGHT] * value[SVMS_RIGHT];
    for (size_t i = 0, j = elements - 1; i < elements; i++, j--) {
        const double ahead = right_load[i] + forward[i] * left_load[i];
        const double behind = left_load[j] + back[j] * right_load[j];
        from_left[i + 1] = left = ahead + forward[i] * left;
        from_right[j] = right = behind + back[j] * right;
    }
}

#endif
