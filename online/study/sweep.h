/* A sweep: one member for each row of a parameter file, on as many threads as OpenMP allows. */
#ifndef SVMS_STUDY_SWEEP_H
#define SVMS_STUDY_SWEEP_H

#include "online/study/sweep_worker.h"

/* Starts zeroed, and must stay where it is. */
struct sweep {
    struct sweep_shared shared;
    struct rows *rows;
    uint64_t first_row; /* of the file, from 1 */
    uint64_t members;
    int threads;
    struct worker *workers;
    /* Hears of each member that fails, from one thread at a time; may be NULL. */
    void (*on_failure)(void *user, uint64_t row, const char *message);

    /* Threads touch the rest, and `rows`, only in the critical section. */
    uint64_t handed_out, finished;
    uint64_t first_abandoned; /* or `members` */
    uint64_t failures;
    bool bad_input;             /* among the failures */
    uint64_t missed, estimated; /* members that miss their tolerance, and that have an estimate */
    double worst_share;         /* of the range, among those estimates */
    struct warning_count warnings[WARNING_COUNT];
    double pause_time;
    svms_status status; /* of what ended the sweep early */
    char message[SVMS_MESSAGE_SIZE];
};

/* Takes the rows from `first_row` to `last_row` at most, counted from 1. The context needs no table
 * yet. Call sweep_close even after a failure. */
svms_status sweep_open(struct sweep *sweep, const struct context *context,
                       const struct problem *problem, const char *path, size_t first_row,
                       size_t last_row);
void sweep_close(struct sweep *sweep);
bool sweep_may_read_table(const struct sweep *sweep);
/* Makes the row of this member, counted from 0, the next that `rows` gives. */
svms_status sweep_seek(const struct sweep *sweep, uint64_t member);

/* Counts the outcome of a member that an earlier run has solved. */
void sweep_count(struct sweep *sweep, const struct sweep_member *member);
/* Prepares to solve the members after the first `done`. */
svms_status sweep_start(struct sweep *sweep, struct sweep_sink sink, uint64_t done);
/* Solves members until none is left, seconds_now() passes `pause_time`, or the context stops it.
 * `done` is then the count of members from the first on that the sink has whole. */
svms_status sweep_next(struct sweep *sweep, double pause_time, uint64_t *done);
/* Gives each kind of warning once, through the context. */
void sweep_warn(const struct sweep *sweep);

#endif
