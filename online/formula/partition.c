/* Each axis is cut at its corners, and then bisected until the nodes of that axis alone are tame.
 * Neighbouring panels are merged where their union is tame too. Last, the boxes between corners are
 * bisected in two dimensions until the nodes of both axes are tame. */
#include "online/formula/partition.h"

#include "common/error.h"
#include "online/formula/switches.h"
#include "online/formula/tameness.h"

#include <float.h>
#include <stdlib.h>

enum {
    SAMPLES = 256,   /* for corners that bounds cannot settle */
    JUMP_PANELS = 64 /* across the region, beside a jump that is not followed */
};

struct cutter {
    struct formula *formula;
    struct box region;
    unsigned varying;
    struct smoothness *smoothness;
    struct partition *partitions[2];
    struct tameness tameness;
    struct numbers queue; /* of boxes, four numbers each */
};

void smoothness_clear(struct smoothness *smoothness)
{
    smoothness->x.corners.count = smoothness->x.cuts.count = 0;
    smoothness->t.corners.count = smoothness->t.cuts.count = 0;
    smoothness->moving_corner = smoothness->incomplete = false;
}

void smoothness_release(struct smoothness *smoothness)
{
    free(smoothness->x.corners.values);
    free(smoothness->x.cuts.values);
    free(smoothness->t.corners.values);
    free(smoothness->t.cuts.values);
    *smoothness = (struct smoothness){0};
}

static svms_status find_corners(struct cutter *cutter, int side)
{
    const struct interval along = cutter->region.sides[side], held = cutter->region.sides[!side];
    struct search search = {.axis = side ? AXIS_T : AXIS_X,
                            .from = along.low,
                            .to = along.high,
                            .samples = SAMPLES,
                            .held = held,
                            .held_only = held.low == held.high,
                            .live_only = true};
    const svms_status status =
        switches_find(cutter->formula, &search, &cutter->partitions[side]->corners);
    cutter->smoothness->incomplete |= search.incomplete;
    return status == SVMS_ERROR_ARGUMENT ? SVMS_OK : status; /* too many, so it is incomplete */
}

/* The stretch number `index` between the places, and the ends of the region. */
static struct interval stretch(const struct numbers *places, struct interval whole, size_t index)
{
    return (struct interval){index > 0 ? places->values[index - 1] : whole.low,
                             index < places->count ? places->values[index] : whole.high};
}

/* How far a corner may be from where its guard switches. */
static double rounding(double at, struct interval whole)
{
    return DBL_EPSILON * (32 * fabs(at) + 1e-3 * (whole.high - whole.low));
}

/* Leaves the box's edges out, so that a corner there does not count. Never asks to cut a side that
 * is as short as rounding. */
static struct judgement judge(struct cutter *cutter, struct box box)
{
    unsigned divisible = 0, coarse = 0;
    for (int side = 0; side < 2; side++) {
        const struct interval whole = cutter->region.sides[side];
        struct interval *part = &box.sides[side];
        const double width = part->high - part->low;
        if (width <= 4 * rounding(greatest_size(*part), whole)) {
            part->high = part->low += width / 2;
            continue;
        }
        divisible |= AXIS_X << side;
        coarse |= width * JUMP_PANELS > whole.high - whole.low ? AXIS_X << side : 0;
        *part = (struct interval){part->low + rounding(part->low, whole),
                                  part->high - rounding(part->high, whole)};
    }
    struct judgement judgement = tameness_judge(&cutter->tameness, box);
    judgement.rough = (judgement.rough | (judgement.jumping & coarse)) & divisible;
    return judgement;
}

static svms_status enqueue(struct cutter *cutter, struct box box)
{
    for (int side = 0; side < 2; side++) {
        SVMS_TRY(numbers_append(&cutter->queue, box.sides[side].low));
        SVMS_TRY(numbers_append(&cutter->queue, box.sides[side].high));
    }
    return SVMS_OK;
}

/* Queues the boxes between the corners of the judged axes. */
static svms_status enqueue_smooth_boxes(struct cutter *cutter)
{
    static const struct numbers none;
    const unsigned axes = cutter->tameness.judged;
    const struct numbers *in_x = axes & AXIS_X ? &cutter->smoothness->x.corners : &none;
    const struct numbers *in_t = axes & AXIS_T ? &cutter->smoothness->t.corners : &none;
    cutter->queue.count = 0;
    if ((in_x->count + 1) * (in_t->count + 1) > MAX_SWITCHES + 1) {
        cutter->smoothness->incomplete = true;
        return SVMS_OK;
    }
    for (size_t i = 0; i <= in_x->count; i++)
        for (size_t j = 0; j <= in_t->count; j++)
            SVMS_TRY(enqueue(cutter, (struct box){{stretch(in_x, cutter->region.sides[0], i),
                                                   stretch(in_t, cutter->region.sides[1], j)}}));
    return SVMS_OK;
}

static svms_status halve(struct cutter *cutter, struct box box, int side)
{
    const double middle = box.sides[side].low / 2 + box.sides[side].high / 2;
    struct box upper = box;
    box.sides[side].high = upper.sides[side].low = middle;
    SVMS_TRY(numbers_append(&cutter->partitions[side]->cuts, middle));
    SVMS_TRY(enqueue(cutter, box));
    return enqueue(cutter, upper);
}

/* Of two rough sides, the one that is the larger share of the region. */
static int side_to_cut(const struct cutter *cutter, struct box box, unsigned rough)
{
    double shares[2] = {0};
    for (int side = 0; side < 2; side++)
        if (rough & (AXIS_X << side))
            shares[side] = (box.sides[side].high - box.sides[side].low) /
                           (cutter->region.sides[side].high - cutter->region.sides[side].low);
    return shares[1] > shares[0];
}

/* Breadth first, so that a peak is met before its tails are cut finely. */
static svms_status bisect(struct cutter *cutter)
{
    SVMS_TRY(enqueue_smooth_boxes(cutter));
    const bool mixed = cutter->tameness.judged == (AXIS_X | AXIS_T);
    size_t halvings = 0;
    for (size_t next = 0; next < cutter->queue.count; next += 4) {
        const double *ends = cutter->queue.values + next;
        const struct box box = {{{ends[0], ends[1]}, {ends[2], ends[3]}}};
        const struct judgement judgement = judge(cutter, box);
        if (judgement.rough && ++halvings < MAX_PANELS) {
            SVMS_TRY(halve(cutter, box, side_to_cut(cutter, box, judgement.rough)));
            continue;
        }
        cutter->smoothness->incomplete |= judgement.rough != 0;
        cutter->smoothness->moving_corner |= mixed && judgement.undecided;
    }
    return SVMS_OK;
}

static svms_status merge_panels(struct cutter *cutter, int side)
{
    const struct numbers *corners = &cutter->partitions[side]->corners;
    struct numbers *cuts = &cutter->partitions[side]->cuts;
    for (size_t i = 0; i < corners->count; i++)
        SVMS_TRY(numbers_append(cuts, corners->values[i]));
    numbers_sort(cuts);
    struct box box = cutter->region;
    size_t kept = 0, corner = 0;
    for (size_t i = 0; i < cuts->count; i++) {
        const double cut = cuts->values[i];
        const bool on_corner = corner < corners->count && corners->values[corner] == cut;
        corner += on_corner;
        box.sides[side].high = stretch(cuts, cutter->region.sides[side], i + 1).high;
        if (on_corner || judge(cutter, box).rough)
            box.sides[side].low = cuts->values[kept++] = cut;
    }
    cuts->count = kept;
    return SVMS_OK;
}

static svms_status cut_along(struct cutter *cutter, unsigned axes)
{
    const bool mixed = axes == (AXIS_X | AXIS_T);
    if (!mixed)
        SVMS_TRY(find_corners(cutter, axes == AXIS_T));
    free(cutter->tameness.traits);
    SVMS_TRY(tameness_start(&cutter->tameness, cutter->formula, cutter->varying, axes));
    SVMS_TRY(bisect(cutter));
    if (!mixed)
        return merge_panels(cutter, axes == AXIS_T);
    numbers_sort(&cutter->smoothness->x.cuts);
    numbers_sort(&cutter->smoothness->t.cuts);
    return SVMS_OK;
}

svms_status partition_formula(struct formula *formula, struct interval x, struct interval t,
                              struct smoothness *smoothness)
{
    smoothness_clear(smoothness);
    const unsigned varying = (x.low < x.high ? AXIS_X : 0) | (t.low < t.high ? AXIS_T : 0);
    struct cutter cutter = {.formula = formula,
                            .region = {{x, t}},
                            .varying = varying & formula_axes(formula),
                            .smoothness = smoothness,
                            .partitions = {&smoothness->x, &smoothness->t}};
    svms_status status = SVMS_OK;
    for (unsigned axes = AXIS_X; axes <= (AXIS_X | AXIS_T) && status == SVMS_OK; axes++)
        if ((axes & cutter.varying) == axes)
            status = cut_along(&cutter, axes);
    free(cutter.tameness.traits);
    free(cutter.queue.values);
    return status;
}
