/* A problem has few fields, so they are kept in a list. */
#include "online/simulation/panels.h"

#include "common/error.h"
#include "common/memory.h"

#include <stdlib.h>

struct field_panels {
    const struct field *field;
    uint64_t revision; /* 0 until `smoothness` is filled */
    struct interval x, t;
    struct smoothness smoothness;
    struct field_panels *next;
};

static bool same_interval(struct interval a, struct interval b)
{
    return a.low == b.low && a.high == b.high;
}

svms_status panels_of(struct panels *panels, struct field *field, struct interval x,
                      struct interval t, const struct smoothness **smoothness)
{
    static const struct smoothness smooth;
    *smoothness = &smooth;
    if (!field_varies_in_x(field) && !field_varies_in_t(field))
        return SVMS_OK;
    struct field_panels **place = &panels->first;
    while (*place && (*place)->field != field)
        place = &(*place)->next;
    if (!*place)
        *place = svms_allocate(1, sizeof **place);
    struct field_panels *kept = *place;
    if (!kept)
        return SVMS_ERROR_MEMORY;
    kept->field = field;
    *smoothness = &kept->smoothness;
    if (kept->revision == field_revision(field) && same_interval(kept->x, x) &&
        same_interval(kept->t, t))
        return SVMS_OK;
    kept->revision = 0;
    SVMS_TRY(field_partition(field, x, t, &kept->smoothness));
    kept->revision = field_revision(field);
    kept->x = x;
    kept->t = t;
    return SVMS_OK;
}

void panels_release(struct panels *panels)
{
    while (panels->first) {
        struct field_panels *kept = panels->first;
        panels->first = kept->next;
        smoothness_release(&kept->smoothness);
        free(kept);
    }
}
