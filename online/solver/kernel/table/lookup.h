/* g and b at (P, S): interpolated where the table's grid, the paper's (32), has the point, and from
 * the closed form elsewhere. Nothing is extrapolated or clamped. */
#ifndef SVMS_SOLVER_KERNEL_TABLE_LOOKUP_H
#define SVMS_SOLVER_KERNEL_TABLE_LOOKUP_H

#include "online/solver/kernel/rows.h"
#include "online/solver/kernel/table/interpolation.h"

/* Orders 2 and 4 interpolate bicubically, since bilinear errors would undo them. The series have
 * poles just left of S = 0, so the first cells are left to the closed form; from this one on, the
 * solution moves by less than 1e-6 on the default grid. */
enum { FIRST_CUBIC_CELL = 24 };

/* The cell that holds a position on the grid. On a grid line it may be either neighbour. */
SVMS_INLINE vec cell_at(vec position)
{
    return (position - 0.5 + SVMS_ROUNDER) - SVMS_ROUNDER;
}

SVMS_INLINE struct place locate(const struct table_view *view, vec peclet, vec fourier)
{
    const double per_cell = 1 / view->table->delta, last = (double)view->table->size - 1;
    const double slack = 1e-12; /* the grid's own edge, after rounding, is inside */
    const vec at[2] = {peclet * per_cell - 1, fourier * per_cell - 1};
    const double lowest = view->cubic ? FIRST_CUBIC_CELL : -slack, highest = last * (1 + slack);
    struct place place = {.inside = WHERE(at[0] >= -slack) & WHERE(at[0] <= highest) &
                                    WHERE(at[1] >= lowest) & WHERE(at[1] <= highest)};
    const double before = view->cubic ? 1 : 0, span = view->cubic ? 3 : 1;
    for (int axis = 0; axis < 2; axis++) {
        const vec cell = cell_at(at[axis]) - before;
        place.first[axis] = vec_max(vec_min(cell, splat(last - span)), splat(0));
        place.offset[axis] = at[axis] - place.first[axis];
    }
    if (any(~place.inside) && any(place.inside)) {
        int lender = 0;
        while (!LANE(place.inside, lender))
            lender++;
        for (int axis = 0; axis < 2; axis++)
            place.first[axis] =
                choose(place.inside, place.first[axis], splat(LANE(place.first[axis], lender)));
    }
    return place;
}

static bool is_loaded(const svms_table *table, const double first[2], const double last[2])
{
    const size_t tile = SVMS_TABLE_TILE;
    for (size_t i = (size_t)first[0] / tile * tile; i <= (size_t)last[0]; i += tile)
        for (size_t j = (size_t)first[1] / tile * tile; j <= (size_t)last[1]; j += tile)
            if (!svms_table_has(table, i, j))
                return false;
    return true;
}

/* Loads the stencil that starts at (i, j), and widens the view's rectangle over it if it can. */
static svms_status load_stencil(struct table_view *view, double i, double j)
{
    const double span = view->cubic ? 3 : 1, tile = SVMS_TABLE_TILE;
    double first[2] = {i, j}, last[2] = {i + span, j + span};
    if (!is_loaded(view->table, first, last))
        for (int corner = 0; corner < 4; corner++)
            SVMS_TRY(svms_table_load(view->table, (size_t)(corner & 1 ? last : first)[0],
                                     (size_t)(corner & 2 ? last : first)[1]));
    const bool empty = view->last[0] == 0;
    for (int axis = 0; axis < 2; axis++) {
        first[axis] = (double)(size_t)(first[axis] / tile) * tile;
        last[axis] = (double)((size_t)(last[axis] / tile) + 1) * tile - 1;
        if (!empty && view->first[axis] < first[axis])
            first[axis] = view->first[axis];
        if (view->last[axis] > last[axis])
            last[axis] = view->last[axis];
    }
    if (is_loaded(view->table, first, last)) {
        memcpy(view->first, first, sizeof first);
        memcpy(view->last, last, sizeof last);
    }
    return SVMS_OK;
}

SVMS_INLINE bool in_view(const struct table_view *view, const struct place *place)
{
    const double span = view->cubic ? 3 : 1;
    return !any(
        WHERE(place->first[0] < view->first[0]) | WHERE(place->first[0] > view->last[0] - span) |
        WHERE(place->first[1] < view->first[1]) | WHERE(place->first[1] > view->last[1] - span));
}

/* Called with the message set, for a lane whose part of the table cannot be read. */
typedef void (*lookup_failure)(void *context, int lane, svms_status status);

static bool load_lanes(struct table_view *view, const struct place *place, lookup_failure fail,
                       void *context)
{
    bool loaded = true;
    for (int lane = 0; lane < SVMS_LANES; lane++) {
        if (!LANE(place->inside, lane))
            continue;
        const svms_status status =
            load_stencil(view, LANE(place->first[0], lane), LANE(place->first[1], lane));
        if (status != SVMS_OK) {
            fail(context, lane, status);
            loaded = false;
        }
    }
    return loaded;
}

/* One row at any P >= 0. Returns the lanes that the table served. */
static vec_mask look_up_row(struct table_view *view, vec peclet, vec fourier,
                            struct base_series *series, lookup_failure fail, void *context)
{
    vec_mask served = {0};
    if (view->table) {
        const struct place place = locate(view, peclet, fourier);
        if (any(place.inside) &&
            (in_view(view, &place) || load_lanes(view, &place, fail, context))) {
            if (view->cubic) {
                *series = bicubic(view->table, &place);
            } else {
                struct stencil stencil;
                set_bilinear(&stencil, view->table, &place);
                *series = bilinear(view->table, &stencil);
            }
            served = place.inside;
        }
    }
    if (any(~served)) {
        const struct base_series exact = closed_form(peclet, fourier);
        *series = any(served) ? series_choose(served, *series, exact) : exact;
    }
    return served;
}

/* The bilinear place of a row, which may lie off the grid. A NaN turns into -1, which does. */
SVMS_INLINE struct place place_of(const struct element_numbers *numbers, double per_cell)
{
    const vec at[2] = {vec_abs(numbers->peclet) * per_cell - 1, numbers->fourier * per_cell - 1};
    struct place place = {0};
    for (int axis = 0; axis < 2; axis++) {
        place.first[axis] = vec_max(cell_at(at[axis]), splat(-1));
        place.offset[axis] = at[axis] - place.first[axis];
    }
    return place;
}

SVMS_INLINE bool on_grid_in_view(const struct table_view *view, const struct place *place)
{
    const double last = (double)view->table->size - 2;
    return in_view(view, place) && !any(WHERE(vec_max(place->first[0], place->first[1]) > last));
}

/* Where the coefficients change slowly along the mesh, a lane stays in one cell for many rows.
 * Returns how many rows it set before they left the view, or changed cells too often to pay. */
SVMS_INLINE size_t look_up_by_cells(const struct table_view *view, struct element_data *element,
                                    size_t count)
{
    enum { ROWS_PER_FETCH = 4 };
    const double per_cell = 1 / view->table->delta;
    struct cell cell;
    struct place held = {0};
    for (size_t i = 0, fetches = 0; i < count; i++) {
        const struct place place = place_of(&element[i].numbers, per_cell);
        if (i == 0 ||
            any(WHERE(place.first[0] != held.first[0]) | WHERE(place.first[1] != held.first[1]))) {
            held = place;
            if (fetches++ * ROWS_PER_FETCH > i || !on_grid_in_view(view, &held))
                return i;
            fetch_cell(&cell, view->table, &held);
        }
        element[i].series = bilinear_in_cell(&cell, &place);
    }
    return count;
}

/* Rows anywhere in the part of the table that is known to be loaded, in short loops that the
 * processor can overlap. Returns false, having set nothing, if one lies elsewhere. */
SVMS_INLINE bool look_up_in_view(const struct table_view *view, struct element_data *element,
                                 size_t count)
{
    const svms_table table = {.size = view->table->size, .values = view->table->values};
    const double per_cell = 1 / view->table->delta;
    struct stencil stencil[SPAN_ROWS];
    struct pair range[2] = {{splat(INFINITY), splat(0)}, {splat(INFINITY), splat(0)}};
    for (size_t i = 0; i < count; i++) {
        const struct place place = place_of(&element[i].numbers, per_cell);
        for (int axis = 0; axis < 2; axis++)
            range[axis] = widen(range[axis], place.first[axis]);
        set_bilinear(&stencil[i], &table, &place);
    }
    const struct place least = {.first = {range[0].left, range[1].left}};
    const struct place greatest = {.first = {range[0].right, range[1].right}};
    if (!on_grid_in_view(view, &least) || !on_grid_in_view(view, &greatest))
        return false;
    for (size_t i = 0; i < count; i++)
        element[i].series = bilinear(&table, &stencil[i]);
    return true;
}

/* Up to SPAN_ROWS rows, at P of either sign. Returns how many the table served in each lane. */
static vec look_up(struct table_view *view, struct element_data *element, size_t count,
                   lookup_failure fail, void *context)
{
    size_t done = view->last[0] > 0 && !view->cubic ? look_up_by_cells(view, element, count) : 0;
    if (done > 0 && done < count && look_up_in_view(view, element + done, count - done))
        done = count;
    vec served = splat((double)done);
    for (struct element_data *row = element + done; row < element + count; row++)
        served += choose(look_up_row(view, vec_abs(row->numbers.peclet), row->numbers.fourier,
                                     &row->series, fail, context),
                         splat(1), splat(0));
    for (struct element_data *row = element; row < element + count; row++)
        if (any(WHERE(row->numbers.peclet < 0)))
            row->series = series_mirror(row->series, row->numbers.peclet);
    return served;
}

#endif
