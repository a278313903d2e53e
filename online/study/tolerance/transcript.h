/* What one solve reported. A second solve is compared with it and takes its place, and can then be
 * replayed to an observer instead of being solved again. */
#ifndef SVMS_STUDY_TRANSCRIPT_H
#define SVMS_STUDY_TRANSCRIPT_H

#include "online/study/tolerance/estimate.h"

/* Starts zeroed. */
struct transcript {
    const struct accuracy_task *task;
    struct numbers values;
    struct numbers heads; /* of the second solve: each reading's kind, time and masses */
    double room;          /* for more numbers */
    bool whole;           /* the readings were few enough to be kept */
    size_t replaced;
    struct estimate distance; /* between the two solves */
};

/* Each starts anew, and gives the observer that does it. The second needs a whole transcript, and a
 * march that reports masses. */
struct observer transcript_record(struct transcript *transcript, const struct accuracy_task *task);
struct observer transcript_replace(struct transcript *transcript, double range);
svms_status transcript_replay(const struct transcript *transcript, struct observer observer);
void transcript_release(struct transcript *transcript);

#endif
