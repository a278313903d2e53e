/* What is compiled once per instruction set (kernel/kernel.c), as the library sees it. */
#ifndef SVMS_SOLVER_KERNEL_H
#define SVMS_SOLVER_KERNEL_H

#include "common/instruction_set.h"
#include "online/solver/engine.h"

struct element_data;
struct row_span;

struct method {
    const char *name;
    /* Gives g and b for `count` rows of elements, and may add diffusion to their numbers.
     * NULL for `legendre`, which has kernels of its own. */
    void (*coefficients)(struct engine *engine, const struct block *block,
                         struct element_data *element, size_t count);
    unsigned traits;  /* SVMS_TRAIT_* */
    int max_order;    /* above 1, a stage must be a one-step map that a scheme can combine */
    bool has_subgrid; /* the state has sub-grid moments, if only from one step to the next */
    /* For a method with modes: around each stage. */
    void (*before)(struct engine *engine, struct row_span *span);
    void (*after)(struct engine *engine, const struct row_span *span);
};

static inline bool keeps_subgrid(const struct method *method)
{
    return method->traits & SVMS_TRAIT_KEEPS_SUBGRID;
}

/* The tridiagonal system over the joints; kernel/coupling.h explains each call. */
struct coupling {
    void (*factor)(struct engine *engine, size_t first, size_t last, lanes *carry);
    void (*eliminate)(struct engine *engine, const lanes *end_value, size_t first, size_t last,
                      lanes *carry);
    void (*substitute)(struct engine *engine, const lanes *end_value, double *joint, size_t first,
                       size_t last, size_t ahead, double weight);
    bool (*add_to_budget)(struct engine *engine);
};

struct kernel {
    const char *name;
    size_t lanes;
    const struct method *methods; /* up to one without a name */
    struct coupling coupling;
    /* Stage i of the scheme, from states 0 .. i into state `result`; it assembles the system if
     * that is out of date. It may work in place, but a failure to assemble unequal elements spoils
     * the result. */
    svms_status (*stage)(struct engine *engine, size_t i, size_t result, struct forcing forcing);
    /* `count` steps from engine->time, in place, without a source or callbacks other than for
     * multipliers. A lone solver stops early if that fails, or if its solution ceases to be finite.
     */
    svms_status (*fused_steps)(struct engine *engine, double step, uint64_t count, uint64_t *taken);
    /* to[i] = the sum of weights[j] from[j][i] over 2 or more terms, for first <= i < last. */
    void (*combine)(double *to, const double *const *from, const double *weights, size_t terms,
                    size_t first, size_t last);
    /* to[count] = from[count] times each lane's multiplier, which may be `to` itself. */
    void (*scale)(double *to, const double *from, const lanes *multiplier, size_t count);
    /* Whether all of values[count] are finite; if so, gives the least and the greatest. */
    bool (*finite_range)(const double *values, size_t count, double range[2]);
    /* Copies a lone solver's values[elements] into the rows of a field. */
    void (*scatter)(const struct lane_layout *layout, const double *values, double *rows);
    /* Sets engine->stored and stored_size. */
    void (*integrate_mass)(struct engine *engine);
    /* g and b at up to SPAN_ROWS vectors of points, as aligned series[rows][6][lanes]. */
    svms_status (*look_up)(struct table_view *view, const double *peclet, const double *fourier,
                           size_t rows, double *series);
};

/* A place at which the solution is read (linear/probes.c). */
struct linear_probe {
    size_t element, left, right; /* the last two index the state */
    double xi;
    double rate; /* the 2 P of the layer that the weights fit; NaN for none */
    double weight[2];
    /* While fused steps log it: its owner, and the next probe in the same block. */
    const svms_solver *member;
    const struct linear_probe *next;
};

/* From u and the moments of its element, left before right. */
static inline double probe_value(const struct linear_probe *probe, const double u[2],
                                 const double moments[2])
{
    return (1 - probe->xi) * u[0] + probe->xi * u[1] + probe->weight[0] * moments[0] +
           probe->weight[1] * moments[1];
}

/* linear/forcing.c */
bool svms_has_multipliers(const struct engine *engine);
/* Sets samples[order] for the step that starts at `time`, in every lane of each member. */
svms_status svms_sample_multipliers(struct engine *engine, double time, double step,
                                    lanes samples[][MULTIPLIERS]);

#define SVMS_DECLARE_KERNEL(set) extern const struct kernel svms_kernel_##set;
SVMS_INSTRUCTION_SETS(SVMS_DECLARE_KERNEL)

/* Elements are assembled SPAN_ROWS rows at a time. */
enum { JOINT_COLUMNS = 10, SPAN_ROWS = 32 };

#endif
