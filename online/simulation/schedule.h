/* The steps of a run. They lie on the grid start + k step, and are cut at stops, at output times
 * and at the end. A cut within 1e-9 step of a grid point takes its place, so rounding never adds a
 * sliver of a step. Every whole step has the very same length. A steady state has no steps, and is
 * reported at the start. */
#ifndef SVMS_SIMULATION_SCHEDULE_H
#define SVMS_SIMULATION_SCHEDULE_H

#include "online/simulation/observer.h"

/* Steps of one length that one call of the library can take. */
struct leg {
    double from, to, step;
    uint64_t count;
    double latest; /* data are read no later than this, so that a jump at `to` is yet to come */
    bool whole;    /* the steps are the problem's own, uncut */
};

/* A copy goes on by itself. The lists belong to the problem. */
struct schedule {
    double start, end, step;
    struct list stops, times, probe_times;
    uint64_t every;  /* a profile is due after so many steps, */
    uint64_t stride; /* or on every grid point with an index that this divides; 0 for neither */
    bool probes_every_step;
    double rounding, slack;          /* the distances below which stops merge, and other times */
    double origin, spacing, divisor; /* grid point k is (origin + k spacing) / divisor */

    double time;
    uint64_t steps;
    uint64_t index;          /* of the latest grid point that was reached */
    bool due[READING_KINDS]; /* at `time` */
    bool on_grid, finished;
    size_t next_stop, next_time, next_probe_time;
};

/* `times` is NULL, or takes the place of the problem's choice of profiles. */
struct schedule schedule_of(const struct problem *problem, const struct list *times);
/* The problem's steps, which no report cuts short. */
struct schedule schedule_uncut(const struct problem *problem);
/* Reports at just these ascending times, and a profile at the end. */
struct schedule schedule_of_times(const struct problem *problem,
                                  const struct list times[READING_KINDS]);
/* How long before a jump at `time` a step of this length reads its data. */
double margin_of_jump(double time, double step);
/* The next leg, of at most `most` steps; false past the end. */
bool schedule_next(struct schedule *schedule, uint64_t most, struct leg *leg);

/* Moves on to the next time at which something may be due; false past the end. */
bool schedule_next_report(struct schedule *schedule);

struct schedule_counts {
    uint64_t steps;
    uint64_t readings[READING_KINDS]; /* those at the start included */
};

/* Counts the whole of a fresh schedule. */
struct schedule_counts schedule_total(struct schedule schedule);
/* Fills times[] with those of a fresh schedule at which `kind` is due. Free its values. */
svms_status schedule_times(struct schedule schedule, enum reading_kind kind, struct list *times);

#endif
