/* The constant maps and factors of the fused steps (steps.h).
 *
 * During those steps an element's moments m are held as the pair y with m = g (theta y - D u), in
 * the symbols of ../element.h. The new moments g (theta u - D u') + z then have
 *
 *     y' = u + (theta g)^-1 z,
 *
 * which does not depend on the new nodal values u'. So both an element's load and its y' are
 * constant linear maps of (u, y), and elimination can finish them. For `feasible` y' is simply u,
 * which is the paper's form in two time levels, (31). */
#ifndef SVMS_SOLVER_KERNEL_FUSED_MAPS_H
#define SVMS_SOLVER_KERNEL_FUSED_MAPS_H

#include "online/solver/kernel/assembly.h"

/* (u, y) -> of_u u + of_y y, to a pair and to one number. */
struct linear_map {
    struct matrix of_u, of_y;
};

struct linear_form {
    struct pair of_u, of_y;
};

/* What a pass in one direction needs at its k-th element: the factors that substitute for the node
 * ahead, which the pass before eliminated from the other side, and those that eliminate the node
 * behind. */
struct row_factors {
    struct substitution ahead;
    struct elimination behind;
};

enum { ROW_FACTORS_WIDTH = sizeof(struct row_factors) / sizeof(vec) };

/* A block's rows. They lie in one stretch of memory. */
struct fused_block {
    /* The load of an inner node depends on that node's u through two elements. `load` has the sum
     * of both entries on its diagonals, so that a pass multiplies once; `ends` has the entries of
     * the piece's own first and last element, for its two joints. */
    struct linear_map *load, *ends;
    struct row_factors *factors[2]; /* rightwards and leftwards */
    vec *velocity;
    struct linear_map *next;   /* to y', if the method has memory */
    struct linear_form *decay; /* to the integral of k u, if there is decay */
};

SVMS_INLINE size_t fused_row_bytes(const struct engine *engine)
{
    return sizeof(struct linear_map) * (1 + keeps_subgrid(engine->method)) +
           2 * sizeof(struct row_factors) + sizeof(vec) +
           sizeof(struct linear_form) * engine->decays;
}

/* The first row of the last block that is as long as the first. At most two shorter ones follow. */
SVMS_INLINE size_t last_long_row(const struct lane_layout *layout)
{
    const struct block *block = &layout->block[layout->blocks - 1];
    while (block->rows < layout->block[0].rows)
        block--;
    return block->row;
}

/* Where all elements are alike, the long blocks share their rows, and only the first row of the
 * maps is set. */
SVMS_INLINE size_t fused_first_row(const struct lane_layout *layout, size_t b, bool uniform)
{
    if (!uniform)
        return layout->block[b].row;
    if (layout->block[b].rows == layout->block[0].rows)
        return 0;
    return layout->block[b].row - last_long_row(layout);
}

SVMS_INLINE struct fused_block fused_block_of(const struct engine *engine, size_t b, bool uniform)
{
    const size_t rows = engine->layout.block[b].rows;
    const size_t offset = fused_first_row(&engine->layout, b, uniform) * fused_row_bytes(engine);
    struct fused_block block = {.load = (void *)((char *)engine->fused_rows.data + offset),
                                .ends = (struct linear_map *)engine->fused_ends.data +
                                        (uniform ? 0 : b)};
    block.factors[0] = (struct row_factors *)(block.load + rows);
    block.factors[1] = block.factors[0] + rows;
    block.velocity = (vec *)(block.factors[1] + rows);
    block.next = (struct linear_map *)(block.velocity + rows);
    block.decay = (struct linear_form *)(block.next + rows * keeps_subgrid(engine->method));
    return block;
}

/* theta g y, the explicit part of the moments: that which does not depend on u. */
SVMS_INLINE struct pair y_to_moments(const struct element_data *element, struct pair y)
{
    return times(g_of(element), pair_scale(element->numbers.theta, y));
}

/* The inverse of that map, (theta g)^-1. */
SVMS_INLINE struct matrix moments_to_y(const struct element_data *element)
{
    const struct matrix g = g_of(element);
    return inverse_or_zero((struct matrix){pair_scale(element->numbers.theta, g.top),
                                           pair_scale(element->numbers.theta, g.bottom)});
}

/* The moments of row i of a block, from rows of (u, y) that end with one for the last node. */
SVMS_INLINE struct pair moments_in(struct system system, size_t stride, const struct state_row *row,
                                   size_t i)
{
    return add_times(y_to_moments(&system.element[i * stride], row[i].moments),
                     system.response[i * stride], (struct pair){row[i].u, row[i + 1].u});
}

SVMS_INLINE void set_column(struct linear_map *map, int k, struct pair value)
{
    struct matrix *m = k < 2 ? &map->of_u : &map->of_y;
    *(k % 2 ? &m->top.right : &m->top.left) = value.left;
    *(k % 2 ? &m->bottom.right : &m->bottom.left) = value.right;
}

/* Finds the maps of a row by taking each unit vector of (u, y) through the element's step. */
static void find_maps(const struct engine *engine, size_t row, const struct fused_block *to,
                      size_t i)
{
    const struct system system = system_at(engine, row, row);
    const struct element_data *element = system.element;
    const vec loss = column_at(column_of(engine, SVMS_DECAY, row), 0) *
                     column_at(column_of(engine, FIELD_WIDTH, row), 0);
    vec decay[4];
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
        const struct pair u = {splat(k == 0), splat(k == 1)}, y = {splat(k == 2), splat(k == 3)};
        const struct pair moments = add_times(y_to_moments(element, y), *system.response, u);
        const struct element_input input =
            input_of(&element->numbers, u, moments, NULL, splat(0), false);
        const struct pair z = times(element->propagator, input.moments);
        set_column(&to->load[i], k,
                   load_of(&element->numbers, input, add_times(z, g_of(element), input.w)));
        if (keeps_subgrid(engine->method))
            set_column(&to->next[i], k, add_times(u, moments_to_y(element), z));
        decay[k] = loss * mean_of(u, moments);
    }
    to->velocity[i] = column_at(column_of(engine, SVMS_VELOCITY, row), 0);
    if (engine->decays)
        to->decay[i] = (struct linear_form){{decay[0], decay[1]}, {decay[2], decay[3]}};
}

SVMS_INLINE void join_nodes(struct matrix *left, struct matrix *right)
{
    left->bottom.right = right->top.left = left->bottom.right + right->top.left;
}

/* With memory, y differs on the two sides of a node, so only the entries for u are summed. */
static void join_diagonals(const struct fused_block *to, size_t maps, bool uniform, bool has_memory)
{
    *to->ends = to->load[0];
    to->ends->of_u.bottom = to->load[maps - 1].of_u.bottom;
    to->ends->of_y.bottom = to->load[maps - 1].of_y.bottom;
    for (size_t left = 0, right = !uniform; right < maps; left++, right++) {
        join_nodes(&to->load[left].of_u, &to->load[right].of_u);
        if (!has_memory)
            join_nodes(&to->load[left].of_y, &to->load[right].of_y);
    }
}

/* Rightwards the factors are the stage's own; leftwards, those of the mirrored piece. */
static void find_row_factors(const struct engine *engine, size_t row, size_t rows, size_t stride,
                             const struct fused_block *to)
{
    const struct system system = system_at(engine, row, row);
    struct local_matrix piece = {0};
    for (size_t k = 0, i = rows - 1; k < rows; k++, i--) {
        const struct element_data *element = &system.element[i * stride];
        const struct local_matrix local =
            element_matrix(&element->numbers, g_of(element), system.response[i * stride]);
        condense(&piece,
                 (struct local_matrix){local.lower, local.upper, {local.sum.right, local.sum.left}},
                 k == 0, &to->factors[1][k].behind, &to->factors[0][i].ahead);
        to->factors[0][k].behind = system.elimination[k];
        to->factors[1][k].ahead = system.substitution[i];
    }
}

/* Packs the first lane of each factor, in place. */
static void pack_first_lane(struct row_factors *factors, size_t rows)
{
    double *scalar = (double *)factors;
    for (size_t i = 0; i < rows * ROW_FACTORS_WIDTH; i++)
        scalar[i] = scalar[i * SVMS_LANES];
}

static svms_status prepare_fused(struct engine *engine, bool uniform)
{
    const struct lane_layout *layout = &engine->layout;
    if (is_up_to_date(&engine->derived, DERIVED_FUSED_MAPS))
        return SVMS_OK;
    SVMS_TRY(svms_reserve(&engine->fused_rows,
                          uniform ? layout->rows - last_long_row(layout) : layout->rows,
                          fused_row_bytes(engine)));
    SVMS_TRY(
        svms_reserve(&engine->fused_ends, uniform ? 1 : layout->blocks, sizeof(struct linear_map)));
    for (size_t b = 0; b < layout->blocks; b++) {
        if (b > 0 && fused_first_row(layout, b, uniform) == 0)
            continue;
        const struct fused_block to = fused_block_of(engine, b, uniform);
        const size_t row = uniform ? 0 : layout->block[b].row, rows = layout->block[b].rows;
        for (size_t i = 0; i < (uniform ? 1 : rows); i++)
            find_maps(engine, row + i, &to, i);
        join_diagonals(&to, uniform ? 1 : rows, uniform, keeps_subgrid(engine->method));
        find_row_factors(engine, row, rows, !uniform, &to);
        for (int direction = 0; direction < 2 && uniform && layout->members == 1; direction++)
            pack_first_lane(to.factors[direction], rows);
    }
    mark_up_to_date(&engine->derived, DERIVED_FUSED_MAPS);
    return SVMS_OK;
}

#endif
