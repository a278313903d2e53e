/* The forward and backward sweeps of a stage over the rows of one block. Between them a row holds
 * its eliminated load in place of u, and the part of the new moments that does not depend on the
 * new u. */
#ifndef SVMS_SOLVER_KERNEL_THOMAS_H
#define SVMS_SOLVER_KERNEL_THOMAS_H

#include "online/solver/kernel/assembly.h"

/* What the forward sweep has gathered for the left joint, and carries to the next node. */
struct sweep {
    vec gathered, carry;
};

SVMS_INLINE struct sweep forward_rows(const struct strip *strip,
                                      const struct elimination *elimination, struct row *to,
                                      struct sweep sweep, bool remembers, bool plain)
{
    const struct strip s = *strip;
    const struct element *element = s.element;
    for (size_t i = 0; i < s.rows; i++, element += s.stride) {
        const struct input input = input_of(&element->is, nodes_of(&s, i), s.from[i].moments,
                                            !plain && s.source ? &s.source[i] : NULL, remembers);
        const struct pair fresh = times(g_of(element), input.w);
        struct pair subgrid = add_times(fresh, element->recall, input.moments);
        if (!plain && s.correction)
            subgrid = pair_add(subgrid, splat(1), s.correction[i]);
        const struct pair load = load_of(&element->is, input, subgrid);
        const vec r = load.left + sweep.carry;
        sweep.gathered -= elimination[i].gather * r;
        sweep.carry = load.right - elimination[i].lower * r;
        to[i] = (struct row){r * elimination[i].inverse, remembers ? subgrid : fresh};
    }
    return sweep;
}

/* Tallies take a whole block. Strips are shorter while the system is new, and sums by strips would
 * round differently in a resumed run. */
static void tally_source(struct engine *engine, const struct block *block,
                         const struct strip *strip)
{
    const struct column width = column_of(engine, FIELD_WIDTH, strip->row);
    vec sum = splat(0), size = splat(0);
    for (size_t i = 0; i < strip->rows; i++) {
        const struct source_row *source = &strip->source[i];
        const struct pair moments =
            keeps_subgrid(engine->method) ? source->moments : (struct pair){0};
        const vec supply = column_at(width, i) * mean_of(source->values, moments);
        sum += supply;
        size += vec_abs(supply);
    }
    EACH(engine->tally.supplied) += strip->weight * in_use(engine, block, sum);
    EACH(engine->tally.supplied_size) += in_use(engine, block, size);
}

static struct sweep forward_strip(struct engine *engine, struct strip *strip,
                                  const struct elimination *elimination, struct row *to,
                                  struct sweep sweep)
{
    const bool remembers = keeps_subgrid(engine->method);
    if (strip->correction)
        engine->method->before(engine, strip);
    if (strip->source || strip->correction)
        return forward_rows(strip, elimination, to, sweep, remembers, false);
    return remembers ? forward_rows(strip, elimination, to, sweep, true, true)
                     : forward_rows(strip, elimination, to, sweep, false, true);
}

static void tally_losses(struct engine *engine, const struct block *block,
                         const struct strip *strip)
{
    if (engine->field[SVMS_VELOCITY].varies) {
        const vec *velocity = column_of(engine, SVMS_VELOCITY, strip->row).at;
        vec sum = splat(0);
        for (size_t i = 0; i < strip->rows; i++)
            sum += velocity[i] * (nodes_of(strip, i).right - strip->from[i].u);
        EACH(engine->tally.advected) += strip->weight * in_use(engine, block, sum);
    }
    if (engine->decays) {
        const struct column width = column_of(engine, FIELD_WIDTH, strip->row);
        const struct column decay = column_of(engine, SVMS_DECAY, strip->row);
        vec sum = splat(0);
        for (size_t i = 0; i < strip->rows; i++)
            sum += column_at(decay, i) * column_at(width, i) *
                   mean_of(nodes_of(strip, i), strip->from[i].moments);
        EACH(engine->tally.decayed) += strip->weight * in_use(engine, block, sum);
    }
}

SVMS_INLINE void backward_rows(struct system system, size_t stride, struct row *row, size_t rows,
                               struct pair joint)
{
    vec next = joint.right;
    for (size_t i = rows; i-- > 0;) {
        const struct substitution factors = system.substitution[i];
        const vec u = (row[i].u - factors.spike * joint.left) - factors.upper * next;
        const struct pair nodes = {u, next};
        row[i] = (struct row){u, add_times(row[i].moments, system.response[i * stride], nodes)};
        next = u;
    }
}

#endif
