/* The two halves of the Thomas algorithm on the pieces of one block: forward elimination, which
 * also forms the loads (element.h), and back substitution, which also finishes the moments. Between
 * them a row holds its eliminated load over the pivot in place of u, and the part of the new
 * moments that does not depend on the new u. The block's terms of the mass budget are here too. */
#ifndef SVMS_SOLVER_KERNEL_THOMAS_H
#define SVMS_SOLVER_KERNEL_THOMAS_H

#include "online/solver/kernel/assembly.h"

/* What elimination has so far added to the loads of the left joint and of the next node. */
struct elimination_carry {
    vec joint_load, next_load;
};

/* `unforced` promises that there is neither a source nor a correction from modes. */
SVMS_INLINE struct elimination_carry
eliminate_rows(const struct row_span *span, const struct elimination *elimination,
               struct state_row *to, struct elimination_carry carry, bool has_memory, bool unforced)
{
    const struct row_span s = *span;
    const struct element_data *element = s.element;
    for (size_t i = 0; i < s.rows; i++, element += s.stride) {
        const struct element_input input =
            input_of(&element->numbers, nodes_of(&s, i), s.from[i].moments,
                     !unforced && s.source ? &s.source[i] : NULL, s.source_multiplier, has_memory);
        const struct pair from_w = times(g_of(element), input.w);
        struct pair subgrid = add_times(from_w, element->propagator, input.moments);
        if (!unforced && s.correction)
            subgrid = pair_add(subgrid, splat(1), s.correction[i]);
        const struct pair load = load_of(&element->numbers, input, subgrid);
        const vec r = load.left + carry.next_load;
        carry.joint_load -= elimination[i].to_joint * r;
        carry.next_load = load.right - elimination[i].lower * r;
        to[i] = (struct state_row){r * elimination[i].inverse, has_memory ? subgrid : from_w};
    }
    return carry;
}

/* Tallies take a whole block. Spans are shorter while the system is new, and sums by spans would
 * round differently in a resumed run. */
static void tally_source(struct engine *engine, const struct block *block,
                         const struct row_span *span)
{
    const struct field_view width = column_of(engine, FIELD_WIDTH, span->row);
    vec sum = splat(0), size = splat(0);
    for (size_t i = 0; i < span->rows; i++) {
        const struct source_row *source = &span->source[i];
        const struct pair moments =
            keeps_subgrid(engine->method) ? source->moments : (struct pair){0};
        const vec supply = column_at(width, i) * mean_of(source->values, moments);
        sum += supply;
        size += vec_abs(supply);
    }
    sum *= span->source_multiplier, size *= vec_abs(span->source_multiplier);
    EACH(engine->tally.supplied) += span->weight * in_use(engine, block, sum);
    EACH(engine->tally.supplied_size) += in_use(engine, block, size);
}

static struct elimination_carry eliminate_span(struct engine *engine, struct row_span *span,
                                               const struct elimination *elimination,
                                               struct state_row *to, struct elimination_carry carry)
{
    const bool has_memory = keeps_subgrid(engine->method);
    if (span->correction)
        engine->method->before(engine, span);
    if (span->source || span->correction)
        return eliminate_rows(span, elimination, to, carry, has_memory, false);
    return has_memory ? eliminate_rows(span, elimination, to, carry, true, true)
                      : eliminate_rows(span, elimination, to, carry, false, true);
}

/* The integrals of a u_x and k u, where they are not known from the ends or zero. */
static void tally_losses(struct engine *engine, const struct block *block,
                         const struct row_span *span)
{
    if (engine->field[SVMS_VELOCITY].varies) {
        const vec *velocity = column_of(engine, SVMS_VELOCITY, span->row).at;
        vec sum = splat(0);
        for (size_t i = 0; i < span->rows; i++)
            sum += velocity[i] * (nodes_of(span, i).right - span->from[i].u);
        EACH(engine->tally.advected) += span->weight * in_use(engine, block, sum);
    }
    if (engine->decays) {
        const struct field_view width = column_of(engine, FIELD_WIDTH, span->row);
        const struct field_view decay = column_of(engine, SVMS_DECAY, span->row);
        vec sum = splat(0);
        for (size_t i = 0; i < span->rows; i++)
            sum += column_at(decay, i) * column_at(width, i) *
                   mean_of(nodes_of(span, i), span->from[i].moments);
        EACH(engine->tally.decayed) += span->weight * in_use(engine, block, sum);
    }
}

SVMS_INLINE void substitute_rows(struct system system, size_t stride, struct state_row *row,
                                 size_t rows, struct pair joint)
{
    vec next = joint.right;
    for (size_t i = rows; i-- > 0;) {
        const struct substitution factors = system.substitution[i];
        const vec u = (row[i].u - factors.spike * joint.left) - factors.upper * next;
        const struct pair nodes = {u, next};
        row[i] =
            (struct state_row){u, add_times(row[i].moments, system.response[i * stride], nodes)};
        next = u;
    }
}

#endif
