/* What a solve has reported, kept so that its error can be measured afterwards. A large result is
 * thinned evenly, so memory does not grow with the mesh or the steps. */
#ifndef SVMS_STUDY_SAMPLE_H
#define SVMS_STUDY_SAMPLE_H

#include "online/simulation/march.h"

/* Starts zeroed, and keeps its memory when it is started again. */
struct sample {
    double start; /* readings up to this time are left out */
    size_t components;
    struct sampled_readings {
        size_t position_stride;
        uint64_t time_stride, seen, total;
        struct numbers positions, times, values; /* values[times][components][positions] */
    } of[READING_KINDS];
};

/* `room` is about how many values of each kind and component it may keep. */
svms_status sample_start(struct sample *sample, const struct problem *problem,
                         const struct reports *reports, size_t room);
void sample_release(struct sample *sample);
/* The `receive` of an observer whose `self` is a sample. */
svms_status sample_add(void *self, const struct reading *reading);
/* Just the times and positions that it holds. */
struct reports sample_reports(const struct sample *sample, const struct problem *problem);

svms_status sample_save(const struct sample *sample, struct numbers *saved);
/* For a sample that was started as the saved one was. */
svms_status sample_restore(struct sample *sample, struct list saved);

#endif
