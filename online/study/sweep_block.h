/* A block is a stretch of a sweep's consecutive rows that one thread solves, and what became of
 * them. */
#ifndef SVMS_STUDY_SWEEP_BLOCK_H
#define SVMS_STUDY_SWEEP_BLOCK_H

#include "online/problem/sweep_file.h"
#include "online/simulation/warnings.h"

struct sweep_member {
    const char **cells; /* one allocation with the text of the cells and the place */
    const char *place;
    uint64_t kind;     /* equal for members that can step together; 0 until it is known */
    bool settled;      /* it has failed, or has had its turn */
    unsigned warnings; /* one bit for each that concerns it */
    svms_status status;
    char *message; /* of a failure */
    bool checked;
    double error, range; /* NaN if unknown */
};

/* A warning is given once for all the members that it concerns. */
struct warning_count {
    uint64_t count;
    uint64_t first;          /* the earliest of them, */
    char text[WARNING_SIZE]; /* and what it says of that one */
};

struct sweep_block {
    uint64_t first; /* counted from 0 among the sweep's members */
    size_t count;
    struct sweep_member *members;
    struct warning_count warnings[WARNING_COUNT];
};

/* Copies the next `count` rows into `members`, which has room for them. */
svms_status block_read(struct sweep_block *block, struct rows *rows, uint64_t first, size_t count);
/* Releases the rows and forgets the warnings. */
void block_clear(struct sweep_block *block);
/* Marks and counts one of the block's members. */
void block_warn(struct sweep_block *block, struct sweep_member *member, enum warning warning,
                const char *text);

/* Settles a member as failed. */
svms_status member_fail(struct sweep_member *member, svms_status status, const char *message);
/* Counts `count` more members from `first` on, of the first of which `text` speaks. */
void warning_count_add(struct warning_count *total, uint64_t first, uint64_t count,
                       const char *text);

#endif
