/* Bounds rule out the stretches on which no guard changes. What is left is taken one cell between
 * samples at a time. Where the ends of a stretch are on different pieces, bisection narrows down a
 * change. Where they are on the same, bounds lead the search for a point that is not.
 *
 * Bounds do not see that the terms of sin(t)^2 + cos(t)^2 cancel, and may stay undecided however
 * short the stretch. So the search is limited, and past its limits the samples alone decide. */
#include "online/formula/switches.h"

#include "online/formula/bounds.h"
#include "online/text/text.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MOST_UNDECIDED = 64, /* stretches of one length, in one cell */
    MOST_FAILURES = 256, /* cells that had more */
    MOST_PENDING = 128
};

/* Shares of a position's size. No pair of changes is sought that is closer together than the first,
 * or closer to a known change than the second, where rounding makes a guard flicker. */
#define NARROWEST 1e-13
#define FLICKER 1e-11

struct hunt {
    struct formula *formula;
    struct search *search;
    bool follows_mixed; /* guards that use both axes count */
    bool samples_only;
    double spacing; /* of the samples */
    size_t changes, failures;
    int close_changes;
    struct numbers *found;
};

/* A place, and a number that changes where a guard does. */
struct condition_sample {
    double at;
    uint64_t piece;
};

static bool follows(const struct hunt *hunt, const struct node *node)
{
    const unsigned axis = hunt->search->axis;
    return node_is_guard(node) && (hunt->follows_mixed ? node->axes & axis : node->axes == axis);
}

static struct enclosure *enclose(const struct hunt *hunt, double low, double high)
{
    const struct interval along = {low, high}, held = hunt->search->held;
    return formula_enclose(hunt->formula, hunt->search->axis == AXIS_X
                                              ? (struct box){{along, held}}
                                              : (struct box){{held, along}});
}

static bool may_change(const struct hunt *hunt, double low, double high, bool live_only)
{
    const struct program *program = formula_program(hunt->formula);
    struct enclosure *all = enclose(hunt, low, high);
    if (live_only)
        bounds_mark_live(program, all);
    for (size_t i = 0; i < program->count; i++)
        if (!all[i].decided && follows(hunt, &program->nodes[i]) && (!live_only || all[i].live))
            return true;
    return false;
}

static struct condition_sample sample_at(const struct hunt *hunt, double at)
{
    const struct program *program = formula_program(hunt->formula);
    const struct enclosure *all = enclose(hunt, at, at);
    uint64_t piece = HASH_START;
    for (size_t i = 0; i < program->count; i++)
        if (follows(hunt, &program->nodes[i]))
            piece = hash_numbers(piece, &all[i].piece, 1);
    return (struct condition_sample){at, piece};
}

/* ---- Recording a change ---- */

static double value_at(const struct hunt *hunt, double at)
{
    const struct search *search = hunt->search;
    return search->axis == AXIS_X ? formula_value(hunt->formula, at, search->held.low)
                                  : formula_value(hunt->formula, search->held.low, at);
}

/* The middle of abs(t - 5) < 1 changes a guard, but not the value. */
static bool has_no_effect(const struct hunt *hunt, double low, double high)
{
    if (hunt->search->live_only)
        return !may_change(hunt, low, high, true);
    const bool varies_across = formula_axes(hunt->formula) & ~(unsigned)hunt->search->axis;
    if (varies_across && !hunt->search->held_only)
        return false;
    const double value = value_at(hunt, low), near = 1e-4 * hunt->spacing;
    return value == value_at(hunt, high) && value == value_at(hunt, low - near) &&
           value == value_at(hunt, high + near);
}

/* t < 0.3 changes between 0.3 and the number below it; 0.3 is the one that was meant. */
static double as_typed(double low, double high)
{
    if (low <= 0 && high >= 0)
        return 0;
    char text[32];
    snprintf(text, sizeof text, "%.14e", low);
    const double rounded = strtod(text, NULL);
    return rounded <= high ? rounded : low;
}

static svms_status record(struct hunt *hunt, double low, double high)
{
    const struct search *search = hunt->search;
    if (++hunt->changes > MAX_SWITCHES)
        return refuse("the formula switches more often in %s than the limit of %d times",
                      axis_name(search->axis), MAX_SWITCHES);
    if (++hunt->close_changes > MAX_CLOSE_SWITCHES) {
        const double cell = floor((low - search->from) / hunt->spacing);
        return refuse("the formula switches more often between %s = %.12g and %.12g than the "
                      "limit of %d times",
                      axis_name(search->axis), search->from + cell * hunt->spacing,
                      search->from + (cell + 1) * hunt->spacing, MAX_CLOSE_SWITCHES);
    }
    if (has_no_effect(hunt, low, high))
        return SVMS_OK;
    const struct numbers *found = hunt->found;
    const double at = as_typed(low, high);
    const double previous = found->count > 0 ? found->values[found->count - 1] : search->from;
    if (at - previous <= 32 * DBL_EPSILON * fabs(at) || high >= search->to)
        return SVMS_OK;
    return numbers_append(hunt->found, at);
}

/* ---- One cell ---- */

/* Brings two samples on different pieces together, keeping the piece of `low`. */
static void narrow(const struct hunt *hunt, struct condition_sample *low,
                   struct condition_sample *high)
{
    const double resolution = 1e-3 * DBL_EPSILON * hunt->spacing; /* matters only next to 0 */
    for (;;) {
        const double at = low->at + (high->at - low->at) / 2;
        if (at <= low->at || at >= high->at || high->at - low->at < resolution)
            return;
        const struct condition_sample middle = sample_at(hunt, at);
        *(middle.piece == low->piece ? low : high) = middle;
    }
}

/* Looks, breadth first, for a sample between two on one piece that is on another. */
static bool find_other_piece(struct hunt *hunt, struct condition_sample low, double high,
                             struct condition_sample *other)
{
    const double size = fmax(fmax(fabs(low.at), fabs(high)), hunt->spacing);
    struct interval queue[MOST_UNDECIDED];
    queue[0] = (struct interval){low.at + FLICKER * size, high - FLICKER * size};
    for (size_t first = 0, end = 1; first < end && !hunt->samples_only; first++) {
        const struct interval part = queue[first % MOST_UNDECIDED];
        if (part.high - part.low < NARROWEST * size ||
            !may_change(hunt, part.low, part.high, false))
            continue;
        *other = sample_at(hunt, part.low + (part.high - part.low) / 2);
        /* Where rounding alone decides a guard, bounds confirm no piece. */
        const double near = (part.high - part.low) / 1024;
        if (other->piece != low.piece &&
            !may_change(hunt, other->at - near, other->at + near, false))
            return true;
        if (end - first >= MOST_UNDECIDED) {
            hunt->search->incomplete = true;
            hunt->samples_only = ++hunt->failures >= MOST_FAILURES;
            break;
        }
        queue[end++ % MOST_UNDECIDED] = (struct interval){part.low, other->at};
        queue[end++ % MOST_UNDECIDED] = (struct interval){other->at, part.high};
    }
    return false;
}

/* Moves `low` through the pending samples, of which the last is the nearest. */
static svms_status search_cell(struct hunt *hunt, double from, double to)
{
    struct condition_sample low = sample_at(hunt, from), pending[MOST_PENDING];
    pending[0] = sample_at(hunt, to);
    hunt->close_changes = 0;
    for (size_t count = 1; count > 0;) {
        struct condition_sample before = low, after = pending[count - 1];
        const bool changes = before.piece != after.piece;
        if (changes)
            narrow(hunt, &before, &after);
        const bool room = count + 2 <= MOST_PENDING;
        hunt->search->incomplete |= !room;
        if (room &&
            find_other_piece(hunt, low, changes ? before.at : after.at, &pending[count + 1])) {
            pending[count] = changes ? before : after;
            count += 2;
            continue;
        }
        if (changes)
            SVMS_TRY(record(hunt, before.at, after.at));
        low = after;
        count -= low.at == pending[count - 1].at;
    }
    return SVMS_OK;
}

/* ---- All cells ---- */

static double cell_start(const struct hunt *hunt, size_t cell)
{
    const struct search *search = hunt->search;
    return cell == search->samples ? search->to : search->from + (double)cell * hunt->spacing;
}

/* Takes a stride of cells at a time, which doubles while no guard changes. */
static svms_status search_cells(struct hunt *hunt)
{
    const size_t cells = hunt->search->samples;
    hunt->found->count = hunt->changes = 0;
    for (size_t cell = 0, stride = cells; cell < cells;) {
        stride = stride < cells - cell ? stride : cells - cell;
        const double from = cell_start(hunt, cell), to = cell_start(hunt, cell + stride);
        if (!may_change(hunt, from, to, false)) {
            cell += stride;
            stride *= 2;
        } else if (stride > 1) {
            stride /= 2;
        } else {
            SVMS_TRY(search_cell(hunt, from, to));
            cell++;
        }
    }
    return SVMS_OK;
}

svms_status switches_find(struct formula *formula, struct search *search, struct numbers *found)
{
    struct hunt hunt = {.formula = formula,
                        .search = search,
                        .follows_mixed = search->held.low == search->held.high &&
                                         (search->axis == AXIS_X || search->held_only),
                        .spacing = (search->to - search->from) / (double)search->samples,
                        .found = found};
    search->incomplete = false;
    const svms_status status = search_cells(&hunt);
    if (status != SVMS_ERROR_ARGUMENT)
        return status;
    /* Past a limit, keep to the changes that the samples see, which may be fewer. */
    search->incomplete = hunt.samples_only = true;
    return search_cells(&hunt);
}
