/* An engine steps one lone solver, or one vector's worth of the members of a batch. */
#ifndef SVMS_SOLVER_ENGINE_H
#define SVMS_SOLVER_ENGINE_H

#include "online/solver/derived.h"
#include "online/solver/float_mode.h"
#include "online/solver/layout.h"
#include "online/solver/scheme.h"

#include <stdalign.h>
#include <stdbool.h>

/* One number per member. */
typedef struct {
    alignas(64) double of[MAX_LANES];
} lanes;

/* Memory that grows on demand and is then kept. */
struct buffer {
    void *data;
    size_t bytes;
};

enum { FIELD_WIDTH = SVMS_DECAY + 1, FIELDS };
enum { STATE_WIDTH = 3, SOURCE_WIDTH = 4 };

/* A coefficient, or the element width. While it varies for any member, `rows` holds all of them. */
struct mesh_field {
    lanes constant;
    unsigned varies; /* one bit per member */
    struct buffer rows;
};

/* An outward diffusive flux alpha u - beta value, unless the end's value is fixed. */
struct end_row {
    lanes fixed, alpha, beta;
    lanes inflow; /* the velocity into the domain */
};

/* This order is part of the saved state: append only. */
enum {
    MASS_INITIAL,
    MASS_LEFT,
    MASS_RIGHT,
    MASS_SOURCE,
    MASS_DECAY,
    MASS_GAIN,
    MASS_IN, /* all that was there or came in, whatever its sign */
    MASS_OUT,
    STEPS_TAKEN,
    STEPS_FROM_TABLE,
    FACTORISATIONS,
    PECLET_MIN,
    PECLET_MAX,
    FOURIER_MIN,
    FOURIER_MAX,
    COURANT_MIN,
    COURANT_MAX,
    RETENTION,
    MODES_NEEDED,
    RECORDS
};

/* What the latest assembly met, lane by lane. */
struct assembly_survey {
    lanes peclet[2], fourier[2], courant[2]; /* least and greatest */
    lanes retention;                         /* the greatest */
    lanes modes;                             /* the most that an element needs */
    lanes from_table;                        /* a count of elements */
};

/* What the stages since the last whole step add to the budget, lane by lane. The sums over elements
 * still lack their factor of the stage's length. */
struct budget_tally {
    lanes through[2];
    lanes advected, decayed, supplied, supplied_size;
};

enum { ON_COEFFICIENTS, ON_FORCING };

struct callback {
    svms_callback function;
    void *context;
};

/* The first two are the sides. */
enum { SOURCE_MULTIPLIER = 2, MULTIPLIERS };

struct multiplier_callback {
    svms_multiplier_callback function;
    void *context;
};

/* What is left of the caller's log of probes. */
struct probe_log {
    double *next;
    size_t steps;
};

struct backend;
struct legendre;

struct svms_solver {
    struct engine *engine;
    size_t member;
    size_t component; /* its place among all of them; 0 is the solver itself */
    svms_component kind;
    double *end_value[2]; /* where the backend keeps them; NULL unless this is a species */
    void *probes;         /* the backend's own */
    size_t probe_count;

    /* The rest holds only in the solver itself; see whole_solver. */
    svms_geometry geometry;
    bool geometry_is_fixed;
    double longest_stage; /* that its growth allows */
    svms_end_type end_type[2];
    double transfer[2];
    bool flows_both_ways;
    bool stepped;     /* since the initial value was set or the state restored */
    bool budget_open; /* the initial mass has been measured */
    bool is_steady;   /* the budget holds the rates of a steady state */
    struct callback callback[2];
    struct probe_log log;
    struct multiplier_callback multipliers;
    svms_status status;
    char message[512];
};

/* The rectangle of table points, first and last index in P and S, known to be in memory. */
struct table_view {
    svms_table *table;
    double first[2], last[2];
    bool cubic;
};

struct engine {
    const struct backend *backend;
    struct legendre *legendre; /* all that that backend holds; the buffers below are the other's */
    struct lane_layout layout; /* for `legendre`, one lane and no blocks */
    struct scheme scheme;
    const struct kernel *kernel;
    const struct coupling *coupling; /* as wide as there are members */
    const struct method *method;
    size_t modes; /* 0 unless the method has any */
    struct setting *setting;
    struct table_view view;
    bool in_batch;
    struct derived derived;

    /* The problem */
    struct mesh_field field[FIELDS];
    lanes end_value[2];
    struct buffer source; /* rows of the end values and sub-grid moments; empty if there is none */
    bool decays;
    bool may_grow;          /* some decay has been negative */
    struct buffer weighted; /* a number per element, on its way into a field or the source */
    struct svms_solver member[MAX_LANES];
    size_t member_count;

    /* The solution. A state is rows of (u, m0, m1), then u at the joints, then rows of modes. */
    double time; /* while stepping; otherwise the setting's clock holds */
    bool stepping;
    float_mode caller_mode;
    struct buffer state[MAX_STAGES + 1];
    size_t joints_at, modes_at, state_size; /* in doubles */
    lanes record[RECORDS];
    lanes stored, stored_size;
    /* How many steps the fused kernel took, and how many of those in waves; for the tests. */
    uint64_t fused_step_count, wave_step_count;

    /* The system of one stage */
    double stage_step;
    struct end_row end[2];
    lanes least_spread; /* the floor on S, as a share of the Courant number */
    struct assembly_survey survey;
    struct budget_tally tally;
    struct buffer elements, responses, eliminations, substitutions, fused_rows, fused_ends,
        step_starts, mode_rows;
    struct buffer joints; /* columns over the joints; see kernel/coupling.h */
    size_t joint_pitch;
    struct buffer samples;       /* of the source, then their mix for one stage */
    struct buffer logged_probes; /* by block, the first of a list; see kernel/fused/log.h */
};

/* The forcing of one stage. */
struct forcing {
    const lanes *end_value;
    const void *source; /* NULL if there is none */
    const lanes *source_multiplier;
};

/* Options, checked and with their defaults. */
struct choices {
    svms_table *table;
    const struct kernel *kernel;
    const struct method *method;
    const struct backend *backend;
    int order, degree; /* the degree is 0 unless the method has one */
    size_t modes, species, zones;
    bool flux;
};

/* What the engines of a batch share; a lone solver has its own. */
struct setting {
    struct choices choices;
    double *nodes;
    size_t elements;
    double clock;
};

/* options.c */
svms_status svms_read_options(const svms_options *given, struct choices *choices);
/* The kernels that this processor runs, fastest first; NULL past the last. */
const struct kernel *svms_kernel_at(size_t index);

/* engine.c */
svms_status svms_setting_create(const svms_options *options, const double *nodes, size_t node_count,
                                struct setting **setting);
void svms_setting_destroy(struct setting *setting);
/* members is 0 for a lone solver. The engine borrows the setting. */
svms_status svms_engine_create(struct setting *setting, size_t members, struct engine **engine);
void svms_engine_destroy(struct engine *engine);
/* Contents are not kept when it grows. */
svms_status svms_reserve(struct buffer *buffer, size_t count, size_t size);
/* Takes a member out with `status` and this thread's message, unless it is out already. */
void svms_member_fail(struct svms_solver *member, svms_status status);
/* The failure of a lone solver, which ends the call; the members of a batch just drop out. */
svms_status svms_lone_status(const struct engine *engine);

/* setters.c: checks that values[count] suit a coefficient, and gives their least and greatest. They
 * are one for the mesh, or equally many for each element. */
svms_status svms_check_coefficient(const svms_solver *solver, svms_coefficient which,
                                   const double *values, size_t count, double range[2]);
svms_status svms_check_may_change(const svms_solver *solver, svms_coefficient which);
/* For a coefficient that has changed. */
void svms_note_coefficient(svms_solver *solver, svms_coefficient which, const double range[2]);

/* geometry.c: the area of the surface at x. */
double svms_area(svms_geometry geometry, double x);

/* reading.c: a node belongs to the element on its right, if there is one. */
size_t svms_element_at(const struct setting *setting, double position);
svms_status svms_check_on_mesh(const svms_solver *solver, const char *name, const double *positions,
                               size_t count);

/* ends.c: what a backend finds at an end. */
struct end_coefficients {
    double inflow, diffusion; /* at the end, times its area; the velocity is positive inward */
    bool enters, diffuses;    /* in the element beside it */
    bool conservative;
};
/* Fills the member's lane of engine->end[side], and fails if the end has no solution. */
svms_status svms_prepare_end(svms_solver *solver, svms_side side, struct end_coefficients at_end);
/* As it is set, but outflow at a centre. */
svms_end_type svms_end_type_at(const svms_solver *solver, svms_side side);

/* record.c */
void svms_record_reset(struct svms_solver *member);
/* For a member whose solution has been replaced. */
void svms_record_restart(struct svms_solver *member);
void svms_record_open(struct engine *engine);
svms_status svms_record_survey(struct engine *engine);

/* advance.c: returns a status that concerns all members; a member's own is left in it. */
svms_status svms_engine_advance(struct engine *engine, double step, uint64_t count);
svms_status svms_check_advance(const char *call, const svms_solver *solver, double step);
/* For the backends' steps. Callbacks run in the caller's floating-point mode. */
bool svms_has_callback(const struct engine *engine, int kind);
svms_status svms_call_back(struct engine *engine, int kind, double time);
/* Fails a member for a callback's status; `messages` is svms_message_count() before the call. */
void svms_callback_failed(svms_solver *member, svms_status status, unsigned long messages,
                          double time);
void svms_mark_stepped(struct engine *engine, bool whole_step);
/* Fails the members whose growth is too fast for the stage. */
svms_status svms_check_growth(struct engine *engine);
/* Fails the members whose budget has stopped being finite by `time`. */
svms_status svms_drop_the_lost(struct engine *engine, double time);

/* checks.c: each names `call` in its message. */
svms_status svms_check_pointers(const char *call, const void *solver, const void *argument);
svms_status svms_check_array(const char *call, const void *solver, const void *array, size_t count,
                             size_t expected);
svms_status svms_check_idle(const char *call, const svms_solver *solver);
svms_status svms_check_species(const char *call, const svms_solver *solver);
svms_status svms_check_settable(const char *call, const svms_solver *solver); /* or a zone */
/* `name` is what the values are. NULL passes. */
svms_status svms_check_finite(const char *name, const double *values, size_t count);

/* The solver of which a handle is a component. */
static inline svms_solver *whole_solver(const svms_solver *solver)
{
    return &solver->engine->member[solver->member];
}

/* The lesser of `longest` and the stage in which growth takes half of the capacity. */
static inline double shorter_for_growth(double longest, double capacity, double decay)
{
    return decay < 0 && capacity < -2 * decay * longest ? capacity / (-2 * decay) : longest;
}

static inline const char *side_name(svms_side side)
{
    return side == SVMS_LEFT ? "left" : "right";
}

/* Whether every element of a member has the same matrices. */
static inline bool engine_is_uniform(const struct engine *engine)
{
    unsigned varies = 0;
    for (int i = 0; i < FIELDS; i++)
        varies |= engine->field[i].varies;
    return !varies;
}

#endif
