/* A task is a stretch of consecutive rows that one thread solves, and what became of them. */
#ifndef SVMS_STUDY_SWEEP_TASK_H
#define SVMS_STUDY_SWEEP_TASK_H

#include "online/problem/sweep_file.h"
#include "online/simulation/warnings.h"

/* Warnings count once per sweep: the solver's doubts, and then any about a row's input. */
enum { REMARK_INPUT = DOUBT_COUNT, REMARK_COUNT };

struct member {
    const char **cells; /* one block with the text of the cells and the place */
    const char *place;
    uint64_t kind;    /* equal for members that can step together; 0 until it is known */
    bool settled;     /* it has failed, or has had its turn */
    unsigned remarks; /* one bit for each that concerns it */
    svms_status status;
    char *message; /* of a failure */
};

struct remark {
    uint64_t count;
    uint64_t first;             /* the earliest member that it concerns, */
    char text[DOUBT_TEXT_SIZE]; /* and what it says of that one */
};

struct task {
    uint64_t first; /* counted from 0 among the sweep's members */
    size_t count;
    struct member *members;
    struct remark remarks[REMARK_COUNT];
};

/* Copies the next `count` rows into `members`, which has room for them. */
svms_status task_read(struct task *task, struct rows *rows, uint64_t first, size_t count);
/* Releases the rows and forgets the remarks. */
void task_clear(struct task *task);

/* Settles a member as failed, with svms_last_error() as the reason. */
svms_status member_fail(struct member *member, svms_status status);

/* Counts `count` more members from `first` on. Returns whether they are the earliest, in which
 * case the caller writes the text. */
bool remark_add(struct remark *remark, uint64_t first, uint64_t count);
/* The same for one member of a task, which is marked too. */
bool task_remark(struct task *task, struct member *member, int remark);

#endif
