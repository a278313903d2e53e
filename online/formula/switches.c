/* The guards of a formula are sampled, and each change among them is narrowed down by bisection. */
#include "online/formula/switches.h"

#include "online/text/text.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

struct hunt {
    struct formula *formula;
    const struct search *search;
    double spacing; /* of the samples */
    size_t changes;
    struct numbers *found;
};

static uint64_t piece_at(const struct hunt *hunt, double at)
{
    const struct search *search = hunt->search;
    return search->axis == AXIS_X ? formula_piece(hunt->formula, AXIS_X, at, search->held)
                                  : formula_piece(hunt->formula, AXIS_T, search->held, at);
}

static double value_at(const struct hunt *hunt, double at)
{
    const struct search *search = hunt->search;
    return search->axis == AXIS_X ? formula_value(hunt->formula, at, search->held)
                                  : formula_value(hunt->formula, search->held, at);
}

/* The middle of abs(t - 5) < 1 changes a guard, but not the value. */
static bool has_no_effect(const struct hunt *hunt, double low, double high)
{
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
    if (has_no_effect(hunt, low, high))
        return SVMS_OK;
    const struct numbers *found = hunt->found;
    const double at = as_typed(low, high);
    const double previous = found->count > 0 ? found->values[found->count - 1] : search->from;
    if (at - previous <= 32 * DBL_EPSILON * fabs(at) || high >= search->to)
        return SVMS_OK;
    return numbers_append(hunt->found, at);
}

/* Records changes from `low`, whose piece is given, until the piece is that of `end`. */
static svms_status narrow(struct hunt *hunt, double low, uint64_t piece, double end,
                          uint64_t last_piece)
{
    const double resolution = 1e-3 * DBL_EPSILON * hunt->spacing; /* matters only next to 0 */
    for (int count = 1; piece != last_piece; count++) {
        if (count > MAX_CLOSE_SWITCHES)
            return refuse("the formula switches more often between %s = %.12g and %.12g than the "
                          "limit of %d times",
                          axis_name(hunt->search->axis), end - hunt->spacing, end,
                          MAX_CLOSE_SWITCHES);
        double high = end;
        for (;;) {
            const double middle = low + (high - low) / 2;
            if (middle <= low || middle >= high || high - low < resolution)
                break;
            if (piece_at(hunt, middle) == piece)
                low = middle;
            else
                high = middle;
        }
        SVMS_TRY(record(hunt, low, high));
        low = high;
        piece = piece_at(hunt, low);
    }
    return SVMS_OK;
}

svms_status switches_find(struct formula *formula, const struct search *search,
                          struct numbers *found)
{
    found->count = 0;
    bool any = false;
    SVMS_TRY(
        formula_watch(formula, search->axis, search->axis == AXIS_T && !search->held_only, &any));
    if (!any)
        return SVMS_OK;
    struct hunt hunt = {formula, search, (search->to - search->from) / (double)search->samples, 0,
                        found};
    double low = search->from;
    uint64_t piece = piece_at(&hunt, low);
    for (size_t i = 1; i <= search->samples; i++) {
        const double high =
            i == search->samples ? search->to : search->from + (double)i * hunt.spacing;
        const uint64_t next = piece_at(&hunt, high);
        SVMS_TRY(narrow(&hunt, low, piece, high, next));
        low = high;
        piece = next;
    }
    return SVMS_OK;
}
