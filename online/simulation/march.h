/* The one stepping loop: takes one member or many from the start of a problem to its end, and hands
 * what is due to an observer. It is an iterator, so that a caller can keep checkpoints between legs
 * or step several marches side by side. No clock has a say in its legs, so the same setup always
 * gives the same bits, also when it is resumed. */
#ifndef SVMS_SIMULATION_MARCH_H
#define SVMS_SIMULATION_MARCH_H

#include "common/error.h"
#include "online/simulation/context.h"
#include "online/simulation/growth.h"
#include "online/simulation/observer.h"
#include "online/simulation/plan.h"
#include "online/simulation/warnings.h"
#include "online/simulation/work.h"

/* When and where readings are due. */
struct reports {
    struct schedule schedule;
    struct list positions[READING_KINDS];
};

struct reports reports_of(const struct problem *problem);
/* Enough for the values of a reading of either kind. */
size_t reading_room(const struct reports *reports, const struct problem *problem);

/* The problems and the lists must outlive the march. */
struct march_setup {
    const struct context *context;
    struct problem *const *problems; /* [count], of one mesh, time span and output */
    size_t count;
    svms_options options;
    struct list nodes;       /* of the solver */
    struct schedule steps;   /* that all members take */
    const struct plan *plan; /* NULL, or what takes the place of those steps */
    struct panels *panels;   /* of the problem; with a plan only */
    uint64_t substeps;       /* that each of those is cut into */
    bool single_steps;       /* every leg is one step */
    bool reports_masses;     /* with its profiles */
    bool guarded;            /* a member fails once it outgrows its data */
    struct reports reports;
    struct observer observer;
};

struct march_member {
    struct model model;
    struct diagnostics diagnostics;
    struct growth_limit growth;
    svms_status status;
    char message[SVMS_MESSAGE_SIZE]; /* of a failure */
};

/* Starts zeroed, and must stay where it is. */
struct march {
    struct march_setup setup; /* its schedule of reports stands at the next one that is due */
    struct march_member *members;
    struct leg leg; /* the latest; at the start it has no steps */
    uint64_t steps; /* taken so far */
    uint64_t reported[READING_KINDS];
    bool finished;

    size_t capacity, solvers; /* members that have room, and that have a solver */
    svms_batch *batch;        /* owns the solvers, unless there is only one */
    struct plan_position position;
    double step_work, work; /* of one step, and so far */
    bool reporting, logging, failing;
    double *values; /* of one reading */
    double *log;    /* of the latest leg's probes; see probe_log.h */
};

/* A guarded march of one problem by `method`, on the problem's own mesh and steps. */
struct march_setup march_setup_of(const struct context *context, struct problem *const *problem,
                                  const char *method);

/* The same by a plan, unguarded. */
struct march_setup march_setup_planned(const struct context *context,
                                       struct problem *const *problem, const struct plan *plan,
                                       struct panels *panels);

/* Puts the members at the start, or at their steady state, which finishes the march. A march may be
 * started again, and keeps its solvers while they fit. This and the next two fail if the march
 * cannot go on; a member that fails by itself drops out, and only the last one's failure is
 * returned. */
svms_status march_start(struct march *march, const struct march_setup *setup);
/* Reports what is due by now. After march_start, that is the start. */
svms_status march_report(struct march *march);
/* Takes one leg, of about a tenth of a second at most, and reports what it reached. */
svms_status march_next(struct march *march);
/* All three, to the end, unless the context stops it. */
svms_status march_through(struct march *march, const struct march_setup *setup);
/* Asks the context whether to stop, once the march has done a tenth of a second's work. */
svms_status march_poll(const struct march *march);
/* Takes legs until it has reached `time`. */
svms_status march_reach(struct march *march, double time);
/* Gives a reading its values, at a time that the march has just reached: those of as many
 * components as it has room for. */
svms_status march_read(struct march *march, const struct reading *reading);
/* In place of march_report: goes on from a lone member's saved state, after `steps` steps. */
svms_status march_resume(struct march *march, uint64_t steps, const void *state, size_t size);
/* Leaves it zeroed. */
void march_destroy(struct march *march);

#endif
