/* A problem has few fields, so they are kept in a list. Each may have two entries, since two meshes
 * that are marched side by side may differ in how far they go towards infinity. */
#include "online/simulation/panels.h"

#include "common/error.h"
#include "common/memory.h"

#include <stdlib.h>

struct field_panels {
    const struct field *field;
    uint64_t revision; /* 0 until `smoothness` is filled */
    bool latest;       /* of its field's entries to be asked for */
    struct interval x, t;
    struct smoothness smoothness;
    struct field_panels *next;
};

static bool same_interval(struct interval a, struct interval b)
{
    return a.low == b.low && a.high == b.high;
}

static bool covers(const struct field_panels *kept, struct interval x, struct interval t)
{
    return same_interval(kept->x, x) && same_interval(kept->t, t);
}

/* The field's entry for such x and t, or else the one to fill; NULL if memory is lacking. */
static struct field_panels *entry_for(struct panels *panels, const struct field *field,
                                      struct interval x, struct interval t)
{
    struct field_panels *found = NULL, *spare = NULL, **place = &panels->first;
    for (; *place; place = &(*place)->next) {
        struct field_panels *kept = *place;
        if (kept->field != field)
            continue;
        found = covers(kept, x, t) ? kept : found;
        spare = kept->latest ? spare : kept;
        kept->latest = false;
    }
    if (!found)
        found = spare ? spare : (*place = svms_allocate(1, sizeof **place));
    if (found) {
        found->field = field;
        found->latest = true;
    }
    return found;
}

svms_status panels_of(struct panels *panels, struct field *field, struct interval x,
                      struct interval t, const struct smoothness **smoothness)
{
    static const struct smoothness smooth;
    *smoothness = &smooth;
    if (!field_varies_in_x(field) && !field_varies_in_t(field))
        return SVMS_OK;
    struct field_panels *kept = entry_for(panels, field, x, t);
    if (!kept)
        return SVMS_ERROR_MEMORY;
    *smoothness = &kept->smoothness;
    if (kept->revision == field_revision(field) && covers(kept, x, t))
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
