/* From element numbers to factors: the method's coefficients, element matrices, and the
 * condensation of each piece onto its two joints. */
#ifndef SVMS_SOLVER_KERNEL_ASSEMBLY_H
#define SVMS_SOLVER_KERNEL_ASSEMBLY_H

#include "online/solver/kernel/element.h"
#include "online/solver/kernel/numbers.h"
#include "online/solver/kernel/stability.h"

/* Extends `piece` by the element `next`, and eliminates the node between them. The piece's first
 * node is its left joint, which stays: its factors pass the load and the value straight on. */
SVMS_INLINE void condense(struct local_matrix *piece, struct local_matrix next, bool first,
                          struct elimination *elimination, struct substitution *substitution)
{
    if (first) {
        *piece = next;
        *elimination = (struct elimination){splat(0), splat(-1), splat(0)};
        *substitution = (struct substitution){splat(0), splat(-1)};
        return;
    }
    const vec sum = piece->sum.right + next.sum.left;
    const vec inverse =
        vec_reciprocal((piece->sum.right + (next.sum.left - next.upper)) - piece->lower);
    const vec lower = next.lower * inverse, to_joint = piece->upper * inverse;
    *elimination = (struct elimination){lower, to_joint, inverse};
    *substitution = (struct substitution){next.upper * inverse, piece->lower * inverse};
    *piece =
        (struct local_matrix){-to_joint * next.upper,
                              -lower * piece->lower,
                              {piece->sum.left - to_joint * sum, next.sum.right - lower * sum}};
}

/* Where the system of some rows is kept: the first two serve elimination, the others substitution.
 */
struct system {
    struct element_data *element;
    struct elimination *elimination;
    struct matrix *response;
    struct substitution *substitution;
};

SVMS_INLINE vec sum_of_entries(const vec *series)
{
    return 2 * series[0] + (series[1] + series[2]);
}

/* Also surveys the retention, the share of a sub-grid part's mass that outlives one more stage.
 * Unlike beta_1 = 1 / (1 + S (P^2 + pi^2)) of (22), it stays large when advection is slow and P is
 * huge. */
SVMS_INLINE void find_propagators(struct engine *engine, struct element_data *element, size_t count)
{
    vec retention = EACH(engine->survey.retention);
    for (size_t i = 0; i < count; i++) {
        const vec *g = element[i].series.of + SVMS_G00, *b = element[i].series.of + SVMS_B00;
        /* Without a sub-grid this is 0 / 0, which the maximum ignores. */
        retention = vec_max(sum_of_entries(b) * vec_reciprocal(sum_of_entries(g)), retention);
        element[i].propagator = product(matrix_of(b), inverse_or_zero(matrix_of(g)));
    }
    EACH(engine->survey.retention) = retention;
    if (engine->scheme.order == 4)
        damp_shortest_wave(element, count);
}

/* Assembles up to SPAN_ROWS rows of a block from its row `first` on, and adds them to `piece`.
 * The recurrence leaves time to fetch the state that elimination will need. */
__attribute__((noinline)) static void
assemble_span(struct engine *engine, const struct block *block, size_t first, size_t count,
              struct system to, struct local_matrix *piece, const struct state_row *read_soon,
              const struct state_row *written_soon)
{
    find_numbers(engine, block->row + first, count, to.element);
    engine->method->coefficients(engine, block, to.element, count);
    struct local_matrix joined = *piece;
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; k < sizeof(struct state_row); k += LINE_BYTES) {
            __builtin_prefetch((const char *)&read_soon[i] + k);
            __builtin_prefetch((const char *)&written_soon[i] + k, 1);
        }
        const struct element_numbers numbers = to.element[i].numbers;
        const struct matrix g = g_of(&to.element[i]);
        const struct matrix response = response_of(g, numbers.courant);
        condense(&joined, element_matrix(&numbers, g, response), first + i == 0, &to.elimination[i],
                 &to.substitution[i]);
        to.response[i] = response;
    }
    find_propagators(engine, to.element, count);
    *piece = joined;
}

SVMS_INLINE struct system system_at(const struct engine *engine, size_t forward, size_t backward)
{
    return (struct system){(struct element_data *)engine->elements.data + forward,
                           (struct elimination *)engine->eliminations.data + forward,
                           (struct matrix *)engine->responses.data + backward,
                           (struct substitution *)engine->substitutions.data + backward};
}

SVMS_INLINE void store_piece(struct engine *engine, size_t b, struct local_matrix piece)
{
    joint_column(engine, PIECE_UPPER)[b] = piece.upper;
    joint_column(engine, PIECE_LOWER)[b] = piece.lower;
    joint_column(engine, PIECE_LEFT_SUM)[b] = piece.sum.left;
    joint_column(engine, PIECE_RIGHT_SUM)[b] = piece.sum.right;
}

/* Where all elements are alike, all pieces share the factors of the longest. */
static void assemble_uniform(struct engine *engine)
{
    const struct lane_layout *layout = &engine->layout;
    const struct system system = system_at(engine, 0, 0);
    struct local_matrix piece = {0};
    assemble_span(engine, layout->block, 0, 1, system, &piece, engine->state[0].data,
                  engine->state[0].data);
    const struct local_matrix local = piece;
    EACH(engine->survey.from_table) *= (double)layout->elements / (double)layout->block[0].pieces;
    size_t rows = 1;
    for (size_t b = layout->blocks; b-- > 0;) { /* no block is longer than the one before it */
        for (; rows < layout->block[b].rows; rows++)
            condense(&piece, local, false, &system.elimination[rows], &system.substitution[rows]);
        store_piece(engine, b, piece);
    }
}

static void assemble_varying(struct engine *engine)
{
    for (size_t b = 0; b < engine->layout.blocks; b++) {
        const struct block *block = &engine->layout.block[b];
        struct local_matrix piece = {0};
        for (size_t first = 0; first < block->rows; first += SPAN_ROWS) {
            const size_t rest = block->rows - first, row = block->row + first;
            const struct state_row *state = (const struct state_row *)engine->state[0].data + row;
            assemble_span(engine, block, first, rest < SPAN_ROWS ? rest : SPAN_ROWS,
                          system_at(engine, row, row), &piece, state, state);
        }
        store_piece(engine, b, piece);
    }
}

#endif
