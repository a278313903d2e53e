/* One pass over one block, which ends a stage and begins the next.
 *
 * Successive stages eliminate a piece's inner nodes from opposite sides. The back substitution of
 * one stage then runs the same way as the elimination of the next, so one loop does both. It reads
 * and writes each row once, never stores u, and has two independent recurrences to overlap. At each
 * element, with "behind" and "ahead" its two nodes in the direction of travel, it
 *
 *  1. substitutes for the old stage's u at the node ahead;
 *  2. at orders 2 and 4, adds a multiple of the step's start to u and y (Horner's rule, steps.h);
 *  3. maps (u, y) to the load of the node behind, and to the next y (maps.h);
 *  4. eliminates the node behind.
 *
 * Between passes a row holds y and, in place of u, the eliminated load over the pivot of the node
 * that was behind, which is ahead for the next pass. Without memory y is the previous u, so a row
 * holds only that node's, and the first row also holds that of the joint where the pass ended. */
#ifndef SVMS_SOLVER_KERNEL_FUSED_PASS_H
#define SVMS_SOLVER_KERNEL_FUSED_PASS_H

#include "online/solver/kernel/fused/maps.h"

/* How the elements of a block differ. In a lone solver's even mesh not even the lanes do, and its
 * factors are scalars, which leave the first-level cache to the state. */
enum uniformity { SCALAR, UNIFORM, VARYING };

/* What one compiled variant of the pass takes for granted. */
struct pass_variant {
    bool leftwards, has_memory, decays, adds_start;
    enum uniformity uniformity;
};

/* The new stage starts from the old one's result plus start_weight times `start`, the solution at
 * the step's start as rows of (u, y), with one more row for the last node. With saves_start the old
 * stage ended a step, so its result is first written to `start`. */
struct pass_arguments {
    struct engine *engine;
    size_t block;
    bool leftwards, saves_start;
    const struct pair *joint; /* the old stage's u at both ends of each piece */
    struct state_row *start;  /* NULL to add nothing */
    double start_weight;
};

/* What a pass carries along a block. */
struct recurrences {
    vec result;            /* the old stage's u at the node just reached */
    vec u, y;              /* what the new stage starts from there */
    vec pending;           /* what the element behind that node adds to its load */
    vec eliminated, lower; /* the node before: its eliminated load, and its factor */
    vec joint_load;        /* of the joint where the pass began */
};

/* Turns (left, right) into (behind, ahead), and back. */
SVMS_INLINE struct pair oriented(struct pass_variant variant, struct pair p)
{
    return variant.leftwards ? (struct pair){p.right, p.left} : p;
}

SVMS_INLINE struct linear_map map_oriented(struct pass_variant variant, const struct linear_map *m)
{
    if (!variant.leftwards)
        return *m;
    return (struct linear_map){{oriented(variant, m->of_u.bottom), oriented(variant, m->of_u.top)},
                               {oriented(variant, m->of_y.bottom), oriented(variant, m->of_y.top)}};
}

/* base plus one row of a linear map of (u, y). Adding to -0 is exact, so the compiler drops it. */
SVMS_INLINE vec add_row(vec base, struct pair of_u, struct pair of_y, struct pair u, struct pair y)
{
    return base + of_y.left * y.left + of_y.right * y.right + of_u.left * u.left +
           of_u.right * u.right;
}

/* Steps 3 and 4. In its pairs and maps, `left` is behind and `right` is ahead. */
SVMS_INLINE void eliminate_row(struct recurrences *carry, struct state_row *row, struct pair u,
                               struct pair y, struct elimination factors,
                               const struct linear_map *load, const struct linear_map *next,
                               struct pass_variant variant)
{
    const vec nothing = splat(-0.0);
    carry->eliminated = add_row(carry->pending, load->of_u.top, load->of_y.top, u, y) -
                        carry->lower * carry->eliminated;
    carry->pending = load->of_y.bottom.left * y.left + load->of_u.bottom.left * u.left;
    carry->lower = factors.lower;
    carry->joint_load -= factors.to_joint * carry->eliminated;
    row->u = carry->eliminated * factors.inverse;
    if (variant.has_memory) {
        carry->pending += load->of_y.bottom.right * y.right;
        const struct pair next_y = {add_row(nothing, next->of_u.top, next->of_y.top, u, y),
                                    add_row(nothing, next->of_u.bottom, next->of_y.bottom, u, y)};
        row->moments = oriented(variant, next_y);
    } else {
        row->moments.left = u.left;
    }
    carry->u = u.right, carry->y = y.right;
}

SVMS_INLINE vec add_step_start(const struct pass_arguments *args, vec result, vec *start)
{
    if (args->saves_start)
        *start = result;
    return result + args->start_weight * *start;
}

SVMS_INLINE struct row_factors factors_at(const struct fused_block *maps, size_t k,
                                          struct pass_variant variant)
{
    if (variant.uniformity != SCALAR)
        return maps->factors[variant.leftwards][k];
    const double *scalar = (const double *)maps->factors[variant.leftwards] + k * ROW_FACTORS_WIDTH;
    return (struct row_factors){{splat(scalar[0]), splat(scalar[1])},
                                {splat(scalar[2]), splat(scalar[3]), splat(scalar[4])}};
}

SVMS_INLINE void pass_as(const struct pass_arguments *given, struct pass_variant variant)
{
    const struct pass_arguments args = *given;
    struct engine *engine = args.engine;
    const struct block *block = &engine->layout.block[args.block];
    const bool varying = variant.uniformity == VARYING;
    const size_t rows = block->rows, first = variant.leftwards ? rows - 1 : 0;
    const struct fused_block maps = fused_block_of(engine, args.block, !varying);
    const struct linear_map ends = map_oriented(variant, maps.ends);
    const struct pair joint = oriented(variant, *args.joint);
    struct state_row *row = (struct state_row *)engine->state[0].data + block->row,
                     *start = args.start;
    struct linear_map load = map_oriented(variant, &maps.load[varying * first]);
    struct linear_map next = variant.has_memory ? map_oriented(variant, maps.next) : load;
    /* Without memory, this is the y of the joint where the pass begins. */
    vec y_behind = row->moments.right, advected = splat(0), decayed = splat(0);
    struct recurrences carry = {.result = joint.left, .u = joint.left, .y = y_behind};
    if (variant.adds_start) {
        carry.u = add_step_start(&args, carry.u, &start[first + variant.leftwards].u);
        if (!variant.has_memory && !args.saves_start)
            carry.y += args.start_weight * oriented(variant, start[first].moments).left;
    }
    /* The first joint has only this piece's entries, not the sums on the diagonals of `load`. */
    carry.pending = (ends.of_u.top.left - load.of_u.top.left) * carry.u +
                    (ends.of_y.top.left - load.of_y.top.left) * carry.y;
#pragma GCC unroll 2
    for (size_t k = 0; k < rows; k++) {
        const size_t i = variant.leftwards ? rows - 1 - k : k;
        const struct row_factors factors = factors_at(&maps, k, variant);
        struct pair u = {carry.result, (row[i].u - factors.ahead.spike * joint.right) -
                                           factors.ahead.upper * carry.result};
        struct pair y = variant.has_memory ? oriented(variant, row[i].moments)
                                           : (struct pair){y_behind, row[i].moments.left};
        carry.result = u.right, y_behind = y.right;
        if (varying) {
            load = map_oriented(variant, &maps.load[i]);
            next = variant.has_memory ? map_oriented(variant, &maps.next[i]) : load;
            advected +=
                maps.velocity[i] * (variant.leftwards ? u.left - u.right : u.right - u.left);
        }
        if (variant.decays)
            decayed += add_row(splat(-0.0), oriented(variant, maps.decay[varying * i].of_u),
                               oriented(variant, maps.decay[varying * i].of_y), u, y);
        if (variant.adds_start) {
            u = (struct pair){carry.u,
                              add_step_start(&args, u.right, &start[i + !variant.leftwards].u)};
            y = oriented(variant, y);
            y = oriented(variant,
                         (struct pair){add_step_start(&args, y.left, &start[i].moments.left),
                                       add_step_start(&args, y.right, &start[i].moments.right)});
        }
        eliminate_row(&carry, &row[i], u, y, factors.behind, &load, &next, variant);
    }
    carry.pending += ends.of_u.bottom.right * carry.u;
    if (!variant.has_memory) {
        carry.pending += ends.of_y.bottom.right * carry.y;
        row->moments.right = carry.u;
    }
    const struct pair loads = oriented(
        variant, (struct pair){carry.joint_load, carry.pending - carry.lower * carry.eliminated});
    joint_column(engine, PIECE_LEFT_LOAD)[args.block] = loads.left;
    joint_column(engine, PIECE_RIGHT_LOAD)[args.block] = loads.right;
    if (varying && engine->field[SVMS_VELOCITY].varies)
        EACH(engine->tally.advected) += in_use(engine, block, advected);
    if (variant.decays)
        EACH(engine->tally.decayed) += in_use(engine, block, decayed);
}

/* Each branch turns some of the variant's fields into constants. */
SVMS_INLINE void pass_by_problem(const struct pass_arguments *args, bool leftwards,
                                 enum uniformity uniformity)
{
    const bool has_memory = keeps_subgrid(args->engine->method), adds_start = args->start;
    if (args->engine->decays)
        pass_as(args, (struct pass_variant){leftwards, has_memory, true, adds_start, uniformity});
    else if (adds_start && !has_memory)
        pass_as(args, (struct pass_variant){leftwards, false, false, true, uniformity});
    else if (adds_start)
        pass_as(args, (struct pass_variant){leftwards, true, false, true, uniformity});
    else if (has_memory)
        pass_as(args, (struct pass_variant){leftwards, true, false, false, uniformity});
    else
        pass_as(args, (struct pass_variant){leftwards, false, false, false, uniformity});
}

#define DEFINE_PASS(name, uniformity)                                                              \
    __attribute__((noinline)) static void name(const struct pass_arguments *args)                  \
    {                                                                                              \
        if (args->leftwards)                                                                       \
            pass_by_problem(args, true, uniformity);                                               \
        else                                                                                       \
            pass_by_problem(args, false, uniformity);                                              \
    }

DEFINE_PASS(scalar_pass, SCALAR)
DEFINE_PASS(uniform_pass, UNIFORM)
DEFINE_PASS(varying_pass, VARYING)

#endif
