/* A slot holds the part of its record that follows what is already in the file. */
#include "online/output/slab.h"

#include "common/error.h"
#include "common/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ROOM = 1 << 13 };

svms_status slab_create(struct slab *slab, const struct archive *archive, const struct array *array,
                        uint64_t length, size_t slots)
{
    *slab = (struct slab){.archive = archive,
                          .array = array,
                          .length = length,
                          .room = length < MOST_ROOM ? (size_t)length : MOST_ROOM};
    slab->values = svms_allocate(slots * slab->room, sizeof *slab->values);
    slab->fill = svms_allocate(slots, sizeof *slab->fill);
    if (!slab->values || !slab->fill)
        return SVMS_ERROR_MEMORY;
    slab->slots = slots;
    return SVMS_OK;
}

void slab_destroy(struct slab *slab)
{
    free(slab->values);
    free(slab->fill);
}

void slab_move(struct slab *slab, uint64_t first, uint64_t position)
{
    slab->first = first;
    for (size_t slot = 0; slot < slab->slots; slot++)
        slab->fill[slot] = (struct slot){position, 0};
}

static svms_status write_on(const struct slab *slab, size_t slot, const double *values,
                            size_t count)
{
    const uint64_t position = (slab->first + slot) * slab->length + slab->fill[slot].written;
    return archive_write(slab->archive, slab->array, position, values, count);
}

/* Writes what slots `from` to `to` hold, which must be one stretch of the array. */
static svms_status empty_slots(struct slab *slab, size_t from, size_t to)
{
    const size_t count = (to - from) * slab->room + slab->fill[to].held;
    SVMS_TRY(write_on(slab, from, slab->values + from * slab->room, count));
    for (size_t slot = from; slot <= to; slot++)
        slab->fill[slot] = (struct slot){slab->fill[slot].written + slab->fill[slot].held, 0};
    return SVMS_OK;
}

svms_status slab_put(struct slab *slab, size_t slot, const double *values, size_t count)
{
    struct slot *fill = &slab->fill[slot];
    if (fill->held + count > slab->room)
        SVMS_TRY(empty_slots(slab, slot, slot));
    if (count > slab->room) {
        SVMS_TRY(write_on(slab, slot, values, count));
        fill->written += count;
    } else {
        memcpy(slab->values + slot * slab->room + fill->held, values, count * sizeof *values);
        fill->held += count;
    }
    return SVMS_OK;
}

svms_status slab_blank(struct slab *slab, size_t slot)
{
    slab->fill[slot] = (struct slot){0, 0};
    for (uint64_t i = 0; i < slab->length; i++)
        SVMS_TRY(slab_put(slab, slot, &(const double){NAN}, 1));
    return SVMS_OK;
}

svms_status slab_flush(struct slab *slab)
{
    for (size_t from = 0, to = 0; from < slab->slots; from = ++to) {
        while (to + 1 < slab->slots && slab->fill[to].held == slab->length &&
               slab->fill[to + 1].written == 0)
            to++;
        SVMS_TRY(empty_slots(slab, from, to));
    }
    return SVMS_OK;
}
