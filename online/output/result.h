/* The datasets of a result or a sweep (docs/file-formats.md), and the recorders that fill them. */
#ifndef SVMS_OUTPUT_RESULT_H
#define SVMS_OUTPUT_RESULT_H

#include "online/output/slab.h"
#include "online/study/run.h"

enum {
    BUDGET_TERMS = 8,
    MOST_TRACKS = BUDGET_TERMS + (READING_KINDS + 1) * (MAX_SPECIES + MAX_ZONES)
};

/* A dataset that every reading of one kind adds to. */
struct track {
    struct array *array;
    enum reading_kind kind;
    size_t width; /* the positions of a component, or 0 for a mass */
    size_t index; /* of the component, or among a reading's masses */
};

struct result {
    struct archive archive;
    struct array *member; /* NULL unless it is a sweep; set before result_lay_out */
    struct array *x;
    struct array *times[READING_KINDS]; /* NULL for probes if there are none */
    struct track tracks[MOST_TRACKS];
    size_t track_count;
};

/* Makes the axes x and t in a new archive, for a schedule that has not begun. Fills only x. */
svms_status result_axes(struct archive *archive, struct list positions, struct schedule schedule,
                        struct array **x, struct array **t);
/* Fills an axis with the times at which `kind` is due.
 * It may take long, so reserve the larger arrays first. */
svms_status result_write_times(const struct archive *archive, const struct array *axis,
                               struct schedule schedule, enum reading_kind kind);
/* Makes the axes and tracks in result->archive. */
svms_status result_lay_out(struct result *result, const struct problem *problem,
                           struct schedule schedule);
/* Starts the file of a run, and lays it out. Close its archive even after a failure. */
svms_status result_create(struct result *result, const char *path, const struct context *context,
                          const struct problem *problem);
/* Adds the figures that sum up the run, and gives the file its name. */
svms_status result_commit(struct result *result, const struct run *run);

/* Fills the tracks of `slots` consecutive members, or of a run. It belongs to one thread. */
struct recorder {
    const struct track *tracks;
    size_t count; /* of the tracks, and the slabs that are open */
    struct slab slabs[MOST_TRACKS];
};

/* Call recorder_destroy even after a failure. */
svms_status recorder_create(struct recorder *recorder, const struct result *result, size_t slots);
/* Accepts a zeroed recorder. */
void recorder_destroy(struct recorder *recorder);

/* Turns to the members from `first` on, of which so much is recorded already. */
void recorder_move(struct recorder *recorder, uint64_t first,
                   const uint64_t readings[READING_KINDS]);
/* Its members are the slots. */
struct observer recorder_observer(struct recorder *recorder);
/* Makes all of a member NaN. */
svms_status recorder_blank(struct recorder *recorder, size_t slot);
/* Accepts a zeroed recorder. */
svms_status recorder_flush(struct recorder *recorder);

#endif
