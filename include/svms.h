/* libsvms: the spectral Variational Multi-Scale method for
 *
 *     capacity u_t + velocity u_x - (diffusion u_x)_x + decay u = source
 *
 * on an interval. docs/c-api.md is the guide; this header is the reference.
 *
 * - The library never prints or exits. A call that fails returns a status, leaves a message for
 *   svms_last_error(), and leaves its object unchanged unless its comment says otherwise.
 * - Arrays belong to the caller, are read or filled during the call, and run from left to right.
 * - A table may be shared between threads. A solver or a batch belongs to one thread at a time.
 * - The caller's floating-point mode and HDF5 error handler are left as they were found. */
#ifndef SVMS_H
#define SVMS_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define SVMS_API __attribute__((visibility("default")))
#else
#define SVMS_API
#endif

#define SVMS_MAX_ELEMENTS 100000000
#define SVMS_MAX_DEGREE 10
#define SVMS_MAX_SPECIES 32
#define SVMS_MAX_ZONES 16
#define SVMS_MAX_RELEASES 1000 /* at a rate, for each species */
#define SVMS_MAX_MODES 100000
#define SVMS_MAX_ELEMENT_MODES 200000000 /* elements times modes */

/* ---- Status ---- */

typedef enum svms_status {
    SVMS_OK = 0,
    SVMS_ERROR_ARGUMENT = 1,   /* a value that makes no sense, or is past a limit */
    SVMS_ERROR_MEMORY = 2,     /* an allocation failed */
    SVMS_ERROR_FILE = 3,       /* a file cannot be opened, read or written */
    SVMS_ERROR_FORMAT = 4,     /* a table or saved state is damaged, foreign or too new */
    SVMS_ERROR_METHOD = 5,     /* the chosen method cannot solve this problem */
    SVMS_ERROR_NOT_FINITE = 6, /* the solution stopped being finite */
    SVMS_ERROR_CALLBACK = 7    /* for callbacks to return when they fail on their own account */
} svms_status;

/* The library's version, as "major.minor.patch". */
SVMS_API const char *svms_version(void);
/* The message of this thread's latest failure, valid until its next one. */
SVMS_API const char *svms_last_error(void);

/* ---- Tables ---- */

typedef struct svms_table svms_table;

/* Checks the file's description; values are read and checked when first needed. */
SVMS_API svms_status svms_table_open(const char *path, svms_table **table);
/* Call it after the last solver that uses the table is destroyed. Accepts NULL. */
SVMS_API void svms_table_close(svms_table *table);
/* The grid is delta * (1 .. size) in both P and S. */
SVMS_API double svms_table_delta(const svms_table *table);
SVMS_API size_t svms_table_size(const svms_table *table);
/* Text that identifies the table's values; it lives as long as the table. */
SVMS_API const char *svms_table_digest(const svms_table *table);

/* a[i] is the paper's A(i+1) and b[i] its B(i+1), indexed [test function][trial function]. */
typedef struct svms_matrices {
    double a[4][2][2];
    double b[4][2][2];
} svms_matrices;

/* The element matrices, factors included, at the signed Peclet number P and at S > 0, for an
 * element of the given width and velocity. They are interpolated bilinearly where (|P|, S) lies
 * on the table's grid, and come from the closed form elsewhere or if the table is NULL. */
SVMS_API svms_status svms_element_matrices(svms_table *table, double peclet, double fourier,
                                           double width, double velocity, svms_matrices *matrices);

/* ---- Making a solver ---- */

typedef struct svms_solver svms_solver;

/* Start from SVMS_OPTIONS_INIT. Later versions only append fields, for which zero is the default,
 * so a program compiled today keeps working. */
typedef struct svms_options {
    size_t size;        /* sizeof(svms_options) */
    svms_table *table;  /* NULL: every coefficient comes from the closed form */
    const char *method; /* one of svms_method_name(); NULL: "feasible" */
    const char *kernel; /* one of svms_kernel_name(); NULL: the fastest */
    int order;          /* in time: 1, 2, 4, 6 or 8, up to svms_method_max_order(); 0: 1 */
    int modes;          /* for "spectral"; 0: 150 */
    int degree;         /* for "legendre": 1 to SVMS_MAX_DEGREE; 0: 5 */
    /* The rest is for "legendre"; see "Components". Zones need a single species. */
    int species;            /* up to SVMS_MAX_SPECIES; 0: 1 */
    int zones;              /* storage zones, up to SVMS_MAX_ZONES */
    int flux_concentration; /* 1: keep that of each species, to be read */
} svms_options;

#define SVMS_OPTIONS_INIT                                                                          \
    {                                                                                              \
        sizeof(svms_options), NULL, NULL, NULL, 0, 0, 0, 0, 0, 0                                   \
    }

/* The methods, and the kernels that this processor runs (fastest first); NULL past the last. */
SVMS_API const char *svms_method_name(size_t index);
SVMS_API const char *svms_kernel_name(size_t index);

/* What a method makes use of. Later versions may add bits. */
enum {
    SVMS_TRAIT_READS_TABLE = 1,   /* the option `table` */
    SVMS_TRAIT_KEEPS_SUBGRID = 2, /* the sub-grid moments of the initial value and the source */
    SVMS_TRAIT_HAS_MODES = 4,     /* the option `modes` */
    SVMS_TRAIT_HAS_DEGREE = 8     /* the option `degree`, and all that needs "legendre" */
};

/* A method's traits, and its highest order in time. Both are 0 for an unknown name; NULL stands for
 * the default method, as in the options. */
SVMS_API unsigned svms_method_traits(const char *method);
SVMS_API int svms_method_max_order(const char *method);

/* nodes[node_count] increase strictly; there are node_count - 1 elements. Options may be NULL.
 * A new solver has time 0, u = 0, capacity 1, every other coefficient 0, and u = 0 at both ends. */
SVMS_API svms_status svms_solver_create(const svms_options *options, const double *nodes,
                                        size_t node_count, svms_solver **solver);
/* Accepts NULL. Does nothing to a member of a batch. */
SVMS_API void svms_solver_destroy(svms_solver *solver);

/* ---- Stating the problem: before the first step, between steps, or from a callback ---- */

typedef enum svms_coefficient {
    SVMS_VELOCITY = 0,
    SVMS_DIFFUSION = 1, /* not negative */
    SVMS_CAPACITY = 2,  /* positive; fixed once a step has been taken */
    SVMS_DECAY = 3,     /* growth if negative, which limits the step: see SVMS_LONGEST_STEP */
    SVMS_EXCHANGE = 4   /* of a storage zone; not negative */
} svms_coefficient;

typedef enum svms_side { SVMS_LEFT = 0, SVMS_RIGHT = 1 } svms_side;

typedef enum svms_end_type {
    SVMS_END_VALUE = 0,    /* u = value */
    SVMS_END_OUTFLOW = 1,  /* u_x = 0 */
    SVMS_END_GRADIENT = 2, /* u_x = value */
    SVMS_END_FLUX = 3,     /* total flux into the domain = value */
    SVMS_END_INFLOW = 4,   /* what flows in carries value; u_x = 0 while the flow leaves */
    SVMS_END_ROBIN = 5,    /* diffusive flux into the domain = transfer (value - u) */
    /* Joined to the other end, which must be periodic too by the next step. The value is not used.
     * It needs "legendre" and a slab. What crosses is in the budget of both ends. */
    SVMS_END_PERIODIC = 6
} svms_end_type;

/* The value is the power g of x in the area of the surface at x: 1, 2 pi x or 4 pi x^2. */
typedef enum svms_geometry { SVMS_SLAB = 0, SVMS_CYLINDER = 1, SVMS_SPHERE = 2 } svms_geometry;

/* For every method. Makes x a radius, so no node may be negative, and the diffusion term
 * x^-g (x^g diffusion u_x)_x. Masses, also those released, are of the whole sphere or a unit length
 * of the cylinder; the data of the ends stay per unit area. A node at 0 is the centre, where u is
 * symmetric whatever is set for that end. A new solver is a slab, and its geometry can change only
 * until a coefficient or source is set, a mass released or a step taken. */
SVMS_API svms_status svms_solver_set_geometry(svms_solver *solver, svms_geometry geometry);

/* values[count]: one value for the whole mesh, or one per element (its midpoint value). */
SVMS_API svms_status svms_solver_set_coefficient(svms_solver *solver, svms_coefficient which,
                                                 const double *values, size_t count);
/* values[count]: one value for the whole mesh, one per node, or two per element (at its left and
 * right ends, which allows jumps). subgrid[2 * elements] is NULL, or holds per element the means
 * of (1 - xi) r and xi r, where r is the source minus the line through the element's end values. */
SVMS_API svms_status svms_solver_set_source(svms_solver *solver, const double *values, size_t count,
                                            const double *subgrid);
SVMS_API svms_status svms_solver_set_end(svms_solver *solver, svms_side side, svms_end_type type,
                                         double value);
/* The transfer coefficient of a Robin end: not negative, and 0 until it is set. */
SVMS_API svms_status svms_solver_set_transfer(svms_solver *solver, svms_side side, double transfer);
/* Starts afresh from values[count], one per node, with an empty budget. subgrid is as for the
 * source. Only methods with SVMS_TRAIT_KEEPS_SUBGRID use the sub-grid part. */
SVMS_API svms_status svms_solver_set_initial(svms_solver *solver, const double *values,
                                             size_t count, const double *subgrid);
/* Sets the clock, which callbacks and messages read. The members of a batch share one clock. */
SVMS_API svms_status svms_solver_set_time(svms_solver *solver, double time);

/* A callback sets data to their values at `time`, which lies in the step being taken and after its
 * start. Any status but SVMS_OK ends the stepping call with that status. */
typedef svms_status (*svms_callback)(void *context, svms_solver *solver, double time);

/* For coefficients and transfers that change in time: called before every stage. NULL removes it.
 * Orders 6 and 8 refuse it with SVMS_ERROR_METHOD. */
SVMS_API svms_status svms_solver_on_coefficients(svms_solver *solver, svms_callback callback,
                                                 void *context);
/* For sources and end values that change in time: called `order` times before every step, the last
 * time at the step's end. NULL removes it. */
SVMS_API svms_status svms_solver_on_forcing(svms_solver *solver, svms_callback callback,
                                            void *context);

/* multipliers[3] arrive as 1. They scale the left end's value, the right end's and the source. */
typedef svms_status (*svms_multiplier_callback)(void *context, double time, double *multipliers);

/* The fast way to end values that change in time, and to a source that keeps its shape. It is
 * called for the same times as the forcing callback, but maybe some steps ahead, so it must not use
 * the solver. NULL removes it. "legendre" refuses it with SVMS_ERROR_METHOD. */
SVMS_API svms_status svms_solver_on_multipliers(svms_solver *solver,
                                                svms_multiplier_callback callback, void *context);

/* ---- Stepping ---- */

/* Takes `count` steps of length `step`; one call is faster than many. After SVMS_ERROR_NOT_FINITE
 * the solution is lost until it is set or restored. After any other failure the solver stands at
 * the end of its last whole step. Steps flush subnormal numbers to zero. A step longer than
 * SVMS_LONGEST_STEP fails with SVMS_ERROR_METHOD, and the message names that length. */
SVMS_API svms_status svms_solver_advance(svms_solver *solver, double step, uint64_t count);

/* ---- Reading ---- */

/* values[count], one per node. The calls that read the solution fail once it is lost. */
SVMS_API svms_status svms_solver_solution(const svms_solver *solver, double *values, size_t count);
/* subgrid[count], two moments per element. */
SVMS_API svms_status svms_solver_subgrid(const svms_solver *solver, double *subgrid, size_t count);
/* Chooses positions[count] on the mesh, in any order, for svms_solver_probes. */
SVMS_API svms_status svms_solver_set_probes(svms_solver *solver, const double *positions,
                                            size_t count);
/* values[count]: the solution at those positions, its sub-grid part included. */
SVMS_API svms_status svms_solver_probes(svms_solver *solver, double *values, size_t count);
/* The same at positions[count], which need not be chosen first. It is fastest if they ascend. */
SVMS_API svms_status svms_solver_evaluate(svms_solver *solver, const double *positions,
                                          size_t count, double *values);
/* Lends log[count] to the solver, which fills it with NaN. Each step then writes its probes after
 * those of the step before, which is faster than a call for each step. That ends when the log has
 * no room for another step, or is replaced, or the probes are set. NULL is no log. "legendre",
 * which has a read time instead, refuses it with SVMS_ERROR_METHOD. */
SVMS_API svms_status svms_solver_log_probes(svms_solver *solver, double *log, size_t count);

typedef enum svms_quantity {
    SVMS_TIME = 0,
    /* The mass budget since the initial value. Flows count as positive into the domain, and
     * discrepancy = stored - initial - left - right - source + decay - gain.
     * It is that of the whole solver, whichever component is asked: all species and zones count
     * as stored, and all their decay as decay. What parents yield counts as source. So do
     * releases, but one at an end that is not periodic counts for that end. */
    SVMS_MASS_INITIAL = 1,
    SVMS_MASS_STORED = 2,
    SVMS_MASS_LEFT = 3,
    SVMS_MASS_RIGHT = 4,
    SVMS_MASS_SOURCE = 5,
    SVMS_MASS_DECAY = 6,
    SVMS_MASS_GAIN = 7, /* from a velocity that varies in x, in the advective form */
    SVMS_MASS_DISCREPANCY = 8,
    SVMS_MASS_THROUGHPUT = 9, /* the scale of the budget: all that was there or came in */
    /* Over the elements and stages so far. The Courant number is that of a whole step. */
    SVMS_PECLET_MIN = 10,
    SVMS_PECLET_MAX = 11,
    SVMS_FOURIER_MIN = 12, /* the paper's S */
    SVMS_FOURIER_MAX = 13,
    SVMS_COURANT_MIN = 14,
    SVMS_COURANT_MAX = 15,
    SVMS_TABLE_SHARE = 16, /* of element coefficients, from 0 to 1 */
    /* The largest share of an element's sub-grid mass that outlives the latest stage, which
     * "feasible" then forgets; 0 for methods without a sub-grid. */
    SVMS_RETENTION = 17,
    SVMS_MODES_NEEDED = 18, /* by "spectral", for nodal errors near 1e-5; 0 for other methods */
    SVMS_FACTORISATIONS = 19,
    /* The longest step that the coefficients now allow: that at which growth takes half of the
     * capacity within a stage. It is at least capacity / (2 |decay|); infinite without growth. */
    SVMS_LONGEST_STEP = 20,
    SVMS_MASS_COMPONENT = 21 /* the part of SVMS_MASS_STORED that is in this species or zone */
} svms_quantity;

SVMS_API svms_status svms_solver_get(const svms_solver *solver, svms_quantity quantity,
                                     double *value);

/* ---- High accuracy: for "legendre" (docs/legendre.md); otherwise SVMS_ERROR_METHOD ---- */

/* Data are sampled at the degree + 1 Gauss points of each element, element by element. The count is
 * 0 for other methods. */
SVMS_API size_t svms_solver_sample_count(const svms_solver *solver);
SVMS_API svms_status svms_solver_sample_positions(const svms_solver *solver, double *positions,
                                                  size_t count);
/* As the calls without "_samples", from samples[count]. `nodal` has a value per node, or is NULL to
 * take them from the samples; it affects only what is read up to the end of the first step. */
SVMS_API svms_status svms_solver_set_initial_samples(svms_solver *solver, const double *samples,
                                                     size_t count, const double *nodal);
SVMS_API svms_status svms_solver_set_source_samples(svms_solver *solver, const double *samples,
                                                    size_t count);
/* A coefficient should be smooth on each element, and may jump at the nodes. */
SVMS_API svms_status svms_solver_set_coefficient_samples(svms_solver *solver,
                                                         svms_coefficient which,
                                                         const double *samples, size_t count);

/* Until the next advance, the solution and the budget are read at `time`, which lies in the latest
 * step, ends included; or is the clock's, if no step has succeeded since a failure, the initial
 * value or a restore. The clock, the saved state and the error indicators stay at the step's end.
 */
SVMS_API svms_status svms_solver_set_read_time(svms_solver *solver, double time);
/* Per element and in units of u, for choosing meshes and steps; either array may be NULL.
 * in_space[count] is the size of the last moment and of what the polynomial misses at the nodes.
 * in_time[count] is the size of the latest step's difference from a scheme of one order less, or 0
 * without a step. Both are the greatest over all components. Neither bounds the error. */
SVMS_API svms_status svms_solver_error_indicators(svms_solver *solver, double *in_space,
                                                  double *in_time, size_t count);

/* ---- More physics: for "legendre"; otherwise SVMS_ERROR_METHOD ---- */

typedef enum svms_form {
    SVMS_ADVECTIVE = 0,   /* velocity u_x, as in a new solver */
    SVMS_CONSERVATIVE = 1 /* (velocity u)_x, or x^-g (x^g velocity u)_x; it gains no mass */
} svms_form;

/* Not from a callback. */
SVMS_API svms_status svms_solver_set_form(svms_solver *solver, svms_form form);

/* Adds `mass` at a position on the mesh, now. Call it after the initial values and capacities are
 * set, and not from a callback. Like a step it fixes the capacities, and it ends reading within the
 * latest step. Until the next step, the elements that touch the position show a polynomial spike
 * with that mass, and the others are as they were. An end of type value takes no release. */
SVMS_API svms_status svms_solver_release(svms_solver *solver, double position, double mass);
/* Replaces the steady releases by rates[count], in mass per time, at positions[count]. A forcing
 * callback may call it with other rates, but with the same positions. Each makes a kink or a jump
 * in u, so put a node exactly there. One at an end of type value fails the next step. */
SVMS_API svms_status svms_solver_set_releases(svms_solver *solver, const double *positions,
                                              const double *rates, size_t count);

/* Replaces the solution of all components by the one that no longer changes, for the data as they
 * are now: it calls no callback and leaves the clock. It also takes a member of a batch. If there
 * is no steady state, or many, or growth leads away from it, it fails with SVMS_ERROR_ARGUMENT and
 * the reason. A zone keeps its value where it has neither exchange nor decay.
 * Afterwards the budget's flows are rates, in mass per time, and its initial mass is the stored
 * one, so that it closes as usual. The next step or release starts an empty budget from there. */
SVMS_API svms_status svms_solver_steady(svms_solver *solver);

/* ---- Components: species, storage zones and flux concentrations ---- */

typedef enum svms_component {
    /* Has its own capacity, decay, source, initial value, end values, releases and probes. All
     * share the velocity, the diffusion, and each end's type and transfer: setting those for one
     * species sets them for all. Species 0 is the solver itself. */
    SVMS_SPECIES = 0,
    /* capacity s_t = exchange (u - s) - decay s, and u loses exchange (u - s). It takes those three
     * coefficients, an initial value and probes; a new zone has capacity 1 and all else 0. Its
     * capacity may be 0, and where all three are 0 it keeps its value. s may jump at a node, where
     * the element on the right is read; `nodal` initial values are not used. */
    SVMS_ZONE = 1,
    /* u - diffusion u_x / velocity of the species with that index. It takes probes and the calls
     * that read. Where it jumps, the element on the right is read. Steps and reads fail with
     * SVMS_ERROR_ARGUMENT if the velocity is 0 anywhere. */
    SVMS_FLUX_CONCENTRATION = 2
} svms_component;

/* A handle, owned by the solver, that takes the svms_solver calls for one component; NULL if the
 * options did not ask for that one. Calls about the whole (geometry, form, clock, callbacks,
 * stepping, read time, budget, indicators, status, save and restore) do the same through any
 * handle, and callbacks get the solver itself. Setting an initial value leaves the other components
 * as they are, and empties the budget. svms_solver_destroy does nothing to another component. */
SVMS_API svms_solver *svms_solver_component(svms_solver *solver, svms_component kind, size_t index);
/* From now on this species gains yield * decay * u of the species `parent`, whose index must be
 * lower. The yield is not negative, and 0 in a new solver. Not from a callback. */
SVMS_API svms_status svms_solver_set_parent(svms_solver *species, size_t parent, double yield);

/* ---- Saving and restoring ---- */

/* The state is the solution of every component with its sub-grid part,
 * the clock, and what svms_solver_get reports;
 * it is not the problem. Restore it into a solver with the same mesh and options, and state
 * the problem again: the same calls then give the same bits on the same kernel. */
SVMS_API size_t svms_solver_state_size(const svms_solver *solver);
SVMS_API svms_status svms_solver_save(const svms_solver *solver, void *state, size_t size);
SVMS_API svms_status svms_solver_restore(svms_solver *solver, const void *state, size_t size);

/* ---- Batches: many members on one mesh, across vector lanes and OpenMP threads ---- */

typedef struct svms_batch svms_batch;

/* How many members step together in one vector: batches fill best in multiples of it. */
SVMS_API size_t svms_batch_width(const svms_options *options);
SVMS_API svms_status svms_batch_create(const svms_options *options, const double *nodes,
                                       size_t node_count, size_t members, svms_batch **batch);
/* Accepts NULL. */
SVMS_API void svms_batch_destroy(svms_batch *batch);
/* A member, owned by the batch; NULL past the last. It takes every svms_solver call except
 * svms_solver_advance. Callbacks of different members may run at once on different threads. */
SVMS_API svms_solver *svms_batch_member(svms_batch *batch, size_t index);
/* Steps every member. A member that fails drops out until its initial value is set or its state
 * restored, and the others go on. Returns the status of the first member that has dropped out. */
SVMS_API svms_status svms_batch_advance(svms_batch *batch, double step, uint64_t count);
/* SVMS_OK, or why this member dropped out; svms_last_error() then has its message. */
SVMS_API svms_status svms_solver_status(const svms_solver *solver);

#ifdef __cplusplus
}
#endif

#endif
