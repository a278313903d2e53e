/* The pass of a fused stage over one block.
 *
 * Stages eliminate from the left and from the right in turn. The substitution that ends one stage
 * then runs the same way as the elimination that begins the next, so one pass does both: it reads
 * and writes each row once, never stores u, and has two recurrences to overlap. A row holds the
 * eliminated load of the node that the next pass reaches last, and y (fused_rows.h). Where y is the
 * previous u, a row needs only that node's. */
#ifndef SVMS_SOLVER_KERNEL_FUSED_PASS_H
#define SVMS_SOLVER_KERNEL_FUSED_PASS_H

#include "online/solver/kernel/fused/maps.h"

/* How the elements of a block differ. In a lone solver's even mesh not even the lanes do, and its
 * factors are scalars, which leave the first-level cache to the state. */
enum uniformity { SCALAR, UNIFORM, VARYING };

/* What one compiled form of the pass takes for granted. */
struct pass_variant {
    bool leftwards, has_memory, decays, anchored;
    enum uniformity kind;
};

/* One pass over one block. An anchored pass starts its stage from the last one's result plus
 * `share` times the anchor, a state of u and y with one more row for the last node. If it renews,
 * that result first becomes the anchor. */
struct pass_arguments {
    struct engine *engine;
    size_t block;
    bool leftwards, renews;
    const struct pair *joint; /* the last stage's result there */
    struct state_row *anchor; /* NULL for none */
    double share;
};

/* What a pass carries along a block. */
struct recurrences {
    vec result;      /* of the last stage, at the node just reached */
    vec u, y;        /* what this stage starts from there */
    vec pending;     /* what the element behind that node adds to its load */
    vec held, lower; /* the node before: its load, and the share of it to pass on */
    vec gathered;    /* the load of the first joint */
};

/* Turns (left, right) into (behind, ahead), and back. */
SVMS_INLINE struct pair facing(struct pass_variant form, struct pair p)
{
    return form.leftwards ? (struct pair){p.right, p.left} : p;
}

SVMS_INLINE struct linear_map map_facing(struct pass_variant form, const struct linear_map *m)
{
    if (!form.leftwards)
        return *m;
    return (struct linear_map){{facing(form, m->of_u.bottom), facing(form, m->of_u.top)},
                               {facing(form, m->of_y.bottom), facing(form, m->of_y.top)}};
}

/* A base of -0 changes nothing, so the compiler drops it. */
SVMS_INLINE vec add_row(vec base, struct pair of_u, struct pair of_y, struct pair u, struct pair y)
{
    return base + of_y.left * y.left + of_y.right * y.right + of_u.left * u.left +
           of_u.right * u.right;
}

/* From here on, `left` is behind and `right` is ahead. */
SVMS_INLINE void eliminate_row(struct recurrences *c, struct state_row *row, struct pair u,
                               struct pair y, struct elimination factors,
                               const struct linear_map *load, const struct linear_map *next,
                               struct pass_variant form)
{
    const vec nothing = splat(-0.0);
    c->held = add_row(c->pending, load->of_u.top, load->of_y.top, u, y) - c->lower * c->held;
    c->pending = load->of_y.bottom.left * y.left + load->of_u.bottom.left * u.left;
    c->lower = factors.lower;
    c->gathered -= factors.gather * c->held;
    row->u = c->held * factors.inverse;
    if (form.has_memory) {
        c->pending += load->of_y.bottom.right * y.right;
        const struct pair kept = {add_row(nothing, next->of_u.top, next->of_y.top, u, y),
                                  add_row(nothing, next->of_u.bottom, next->of_y.bottom, u, y)};
        row->moments = facing(form, kept);
    } else {
        row->moments.left = u.left;
    }
    c->u = u.right, c->y = y.right;
}

SVMS_INLINE vec with_anchor(const struct pass_arguments *errand, vec result, vec *anchor)
{
    if (errand->renews)
        *anchor = result;
    return result + errand->share * *anchor;
}

SVMS_INLINE struct row_factors passage_at(const struct fused_block *maps, size_t k,
                                          struct pass_variant form)
{
    if (form.kind != SCALAR)
        return maps->passage[form.leftwards][k];
    const double *scalar = (const double *)maps->passage[form.leftwards] + k * PASSAGE_WIDTH;
    return (struct row_factors){{splat(scalar[0]), splat(scalar[1])},
                                {splat(scalar[2]), splat(scalar[3]), splat(scalar[4])}};
}

SVMS_INLINE void pass_as(const struct pass_arguments *given, struct pass_variant form)
{
    const struct pass_arguments errand = *given;
    struct engine *engine = errand.engine;
    const struct block *block = &engine->layout.block[errand.block];
    const bool varying = form.kind == VARYING;
    const size_t rows = block->rows, first = form.leftwards ? rows - 1 : 0;
    const struct fused_block maps = fused_block_of(engine, errand.block, !varying);
    const struct linear_map ends = map_facing(form, maps.ends);
    const struct pair joint = facing(form, *errand.joint);
    struct state_row *row = (struct state_row *)engine->state[0].data + block->row,
                     *anchor = errand.anchor;
    struct linear_map load = map_facing(form, &maps.load[varying * first]);
    struct linear_map next = form.has_memory ? map_facing(form, maps.next) : load;
    /* The y of the joint where a pass starts waits in the first row's spare place. */
    vec last_y = row->moments.right, advected = splat(0), decayed = splat(0);
    struct recurrences c = {.result = joint.left, .u = joint.left, .y = last_y};
    if (form.anchored) {
        c.u = with_anchor(&errand, c.u, &anchor[first + form.leftwards].u);
        if (!form.has_memory && !errand.renews)
            c.y += errand.share * facing(form, anchor[first].moments).left;
    }
    c.pending = (ends.of_u.top.left - load.of_u.top.left) * c.u +
                (ends.of_y.top.left - load.of_y.top.left) * c.y;
#pragma GCC unroll 2
    for (size_t k = 0; k < rows; k++) {
        const size_t i = form.leftwards ? rows - 1 - k : k;
        const struct row_factors factors = passage_at(&maps, k, form);
        struct pair u = {c.result, (row[i].u - factors.ahead.spike * joint.right) -
                                       factors.ahead.upper * c.result};
        struct pair y = form.has_memory ? facing(form, row[i].moments)
                                        : (struct pair){last_y, row[i].moments.left};
        c.result = u.right, last_y = y.right;
        if (varying) {
            load = map_facing(form, &maps.load[i]);
            next = form.has_memory ? map_facing(form, &maps.next[i]) : load;
            advected += maps.velocity[i] * (form.leftwards ? u.left - u.right : u.right - u.left);
        }
        if (form.decays)
            decayed += add_row(splat(-0.0), facing(form, maps.decay[varying * i].of_u),
                               facing(form, maps.decay[varying * i].of_y), u, y);
        if (form.anchored) {
            u = (struct pair){c.u, with_anchor(&errand, u.right, &anchor[i + !form.leftwards].u)};
            y = facing(form, y);
            y = facing(form,
                       (struct pair){with_anchor(&errand, y.left, &anchor[i].moments.left),
                                     with_anchor(&errand, y.right, &anchor[i].moments.right)});
        }
        eliminate_row(&c, &row[i], u, y, factors.behind, &load, &next, form);
    }
    c.pending += ends.of_u.bottom.right * c.u;
    if (!form.has_memory) {
        c.pending += ends.of_y.bottom.right * c.y;
        row->moments.right = c.u;
    }
    const struct pair loads = facing(form, (struct pair){c.gathered, c.pending - c.lower * c.held});
    joint_column(engine, PIECE_LEFT_LOAD)[errand.block] = loads.left;
    joint_column(engine, PIECE_RIGHT_LOAD)[errand.block] = loads.right;
    if (varying && engine->field[SVMS_VELOCITY].varies)
        EACH(engine->tally.advected) += in_use(engine, block, advected);
    if (form.decays)
        EACH(engine->tally.decayed) += in_use(engine, block, decayed);
}

/* Each branch below turns some of the form's fields into constants. */
SVMS_INLINE void pass_by_problem(const struct pass_arguments *errand, bool leftwards,
                                 enum uniformity kind)
{
    const bool has_memory = keeps_subgrid(errand->engine->method), anchored = errand->anchor;
    if (errand->engine->decays || (anchored && !has_memory))
        pass_as(errand, (struct pass_variant){leftwards, has_memory, errand->engine->decays,
                                              anchored, kind});
    else if (anchored)
        pass_as(errand, (struct pass_variant){leftwards, true, false, true, kind});
    else if (has_memory)
        pass_as(errand, (struct pass_variant){leftwards, true, false, false, kind});
    else
        pass_as(errand, (struct pass_variant){leftwards, false, false, false, kind});
}

#define PASS_OF_KIND(name, kind)                                                                   \
    __attribute__((noinline)) static void name(const struct pass_arguments *errand)                \
    {                                                                                              \
        if (errand->leftwards)                                                                     \
            pass_by_problem(errand, true, kind);                                                   \
        else                                                                                       \
            pass_by_problem(errand, false, kind);                                                  \
    }

PASS_OF_KIND(scalar_pass, SCALAR)
PASS_OF_KIND(uniform_pass, UNIFORM)
PASS_OF_KIND(varying_pass, VARYING)

#endif
