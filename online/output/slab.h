/* Buffered writing of consecutive records of an array of doubles: the one record of a run, or one
 * per member of a sweep. Each record is filled from its start. Short records leave together in one
 * write and long ones in pieces, so memory stays bounded however long they are. */
#ifndef SVMS_OUTPUT_SLAB_H
#define SVMS_OUTPUT_SLAB_H

#include "online/output/archive.h"

struct slab {
    const struct archive *archive;
    const struct array *array;
    uint64_t length; /* of a record */
    uint64_t first;  /* the array's record that slot 0 stands for */
    size_t slots, room;
    double *values; /* [slots][room] */
    struct slot {
        uint64_t written;
        size_t held;
    } * fill;
};

/* Call slab_destroy even after a failure. */
svms_status slab_create(struct slab *slab, const struct archive *archive, const struct array *array,
                        uint64_t length, size_t slots);
/* Accepts a zeroed slab. */
void slab_destroy(struct slab *slab);

/* Forgets what is held. The slots then stand for the records from `first` on, each written as far
 * as `position`. */
void slab_move(struct slab *slab, uint64_t first, uint64_t position);
svms_status slab_put(struct slab *slab, size_t slot, const double *values, size_t count);
/* Makes a whole record NaN, whatever was put into it. */
svms_status slab_blank(struct slab *slab, size_t slot);
svms_status slab_flush(struct slab *slab);

#endif
