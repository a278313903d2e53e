/* The datasets of a result or a sweep (docs/file-formats.md), and the recorders that fill them. */
#ifndef SVMS_OUTPUT_RESULT_H
#define SVMS_OUTPUT_RESULT_H

#include "online/output/slab.h"
#include "online/simulation/schedule.h"

enum { BUDGET_TERMS = 8 };
/* The terms of the budget come first. */
enum { TRACK_PROFILES = BUDGET_TERMS, TRACK_PROBES, TRACK_COUNT };

struct result {
    struct archive archive;
    struct array *member; /* NULL unless it is a sweep; set before result_lay_out */
    struct array *x, *t;
    struct array *probe_t; /* NULL without probes, as is their track */
    struct array *tracks[TRACK_COUNT];
};

/* Makes the axes x and t in a new archive, for a schedule that has not begun. Fills only x. */
svms_status result_axes(struct archive *archive, const struct problem *problem,
                        struct schedule schedule, struct array **x, struct array **t);
/* Fills an axis with the first time, then the end of every step or of those that save a profile.
 * It may take long, so reserve the larger arrays first. */
svms_status result_write_times(const struct archive *archive, const struct array *axis,
                               struct schedule schedule, bool every_step);
/* Makes the axes and tracks in result->archive. */
svms_status result_lay_out(struct result *result, const struct problem *problem,
                           struct schedule schedule);
/* The numbers in one member's solution and probes. */
uint64_t result_member_size(const struct result *result);

/* Fills the tracks of `slots` consecutive members, or of a run. It belongs to one thread. */
struct recorder {
    struct slab slabs[TRACK_COUNT];
};

/* Call recorder_destroy even after a failure. */
svms_status recorder_create(struct recorder *recorder, const struct result *result, size_t slots);
/* Accepts a zeroed recorder. */
void recorder_destroy(struct recorder *recorder);

/* Turns to the members from `first` on, of which so much is recorded already. */
void recorder_move(struct recorder *recorder, uint64_t first, uint64_t profiles, uint64_t samples);
/* Records the solver's solution, which the caller has read, with its budget. */
svms_status recorder_profile(struct recorder *recorder, size_t slot, const svms_solver *solver,
                             struct list solution);
/* Makes all of a member NaN. */
svms_status recorder_blank(struct recorder *recorder, size_t slot);
/* Accepts a zeroed recorder. */
svms_status recorder_flush(struct recorder *recorder);

#endif
