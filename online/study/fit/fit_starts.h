/* The search of a fit: descents from several starts, in parallel. Each start depends only on its
 * number and on earlier rounds, so threads cannot change the outcome. */
#ifndef SVMS_STUDY_FIT_STARTS_H
#define SVMS_STUDY_FIT_STARTS_H

#include "online/study/fit/descent.h"

/* Where the descent from one start ended. */
struct start {
    double *z;    /* [n] */
    double ssr;   /* infinite if it found no valid point */
    double error; /* the solver may have changed the root of ssr by this much */
    bool vague;   /* it ended where the data leave a parameter open, or beside invalid problems */
    size_t twin;  /* an earlier start that ended at the same point and stands for it, or itself */
    bool refined; /* it was carried on at the problem's tolerance */
};

/* Starts zeroed, and must stay where it is. */
struct start_search {
    const struct objective *objective;
    struct start *starts; /* the first is the problem's own */
    size_t count;
    size_t leader;       /* the start that ended lowest */
    struct iterate best; /* the lowest point that any descent has seen, for an interruption */
    uint64_t solves;     /* but for those of the caller's descent */
    int threads;

    struct descent *own;     /* the caller's, for the first thread */
    struct descent *others;  /* [threads - 1] */
    double *points, *centre; /* of all starts; and [n], that this round's lie around */
    size_t done, total;      /* for the progress */
    svms_status status;
    char message[SVMS_MESSAGE_SIZE]; /* of that, or else of the first start's failure */
};

/* It fails if no start is valid. Call search_release even after a failure. */
svms_status search_run(struct start_search *search, struct descent *descent);
/* How many starts ended as low as the leader, for all that the data can tell. */
size_t search_agreed(const struct start_search *search);
void search_release(struct start_search *search);

#endif
