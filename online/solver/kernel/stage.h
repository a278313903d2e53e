/* One backward Euler stage, for any problem. It crosses the mesh once, from left to right. For each
 * block it combines the earlier states into the stage's start (../scheme.h), assembles the system
 * if that is new, and eliminates. Blocks further left get their back substitution as soon as a
 * block decouples them from the rest (rows.h), while they are still in the cache.
 *
 * While the system changes at every stage it is not kept, and reuses the same few rows. */
#ifndef SVMS_SOLVER_KERNEL_STAGE_H
#define SVMS_SOLVER_KERNEL_STAGE_H

#include "online/solver/kernel/combine.h"
#include "online/solver/kernel/methods/spectral.h"
#include "online/solver/kernel/thomas.h"

/* What stays the same through one stage. */
struct stage_plan {
    struct engine *engine;
    const double *from;
    double *to;
    struct forcing forcing;
    double weight; /* in the budget */
    size_t stride; /* 0 where all elements are alike */
    bool assembles;
};

/* Rows first .. first + rows - 1 of block b, in `state`. */
SVMS_INLINE struct row_span span_of(const struct stage_plan *plan, const double *state, size_t b,
                                    size_t first, size_t rows, const struct element_data *element)
{
    const struct engine *engine = plan->engine;
    const struct block *block = &engine->layout.block[b];
    const size_t row = block->row + first;
    const struct state_row *from = (const struct state_row *)state + row;
    const struct source_row *source = plan->forcing.source;
    return (struct row_span){
        .row = row,
        .rows = rows,
        .stride = plan->stride,
        .element = element,
        .from = from,
        .last_u = first + rows < block->rows ? from[rows].u : joints_of(engine, state, b).right,
        .weight = plan->weight,
        .source = source ? source + row : NULL,
        .source_multiplier = vec_load(plan->forcing.source_multiplier->of),
        .modes_from = (const vec *)(state + engine->modes_at) + row * engine->modes,
        .modes_to = (vec *)(plan->to + engine->modes_at) + row * engine->modes};
}

/* The system from row `first` of block b. If it is not kept, the part that substitution needs lies
 * in the place of block `slot`. */
SVMS_INLINE struct system system_of(const struct stage_plan *plan, size_t b, size_t first,
                                    size_t slot)
{
    const struct engine *engine = plan->engine;
    const size_t row = plan->stride * (engine->layout.block[b].row + first);
    return engine->derived.system_is_kept
               ? system_at(engine, row, row)
               : system_at(engine, 0, slot * engine->layout.block[0].rows + first);
}

static void eliminate_in_block(const struct stage_plan *plan, size_t b, size_t slot)
{
    struct engine *engine = plan->engine;
    const struct block *block = &engine->layout.block[b];
    const size_t length = plan->assembles ? SPAN_ROWS : block->rows;
    struct pair correction[MAX_BLOCK_ROWS];
    struct elimination_carry carry = {0};
    struct local_matrix piece = {0};
    for (size_t first = 0; first < block->rows; first += length) {
        const size_t rows = block->rows - first < length ? block->rows - first : length;
        const struct system system = system_of(plan, b, first, slot);
        struct state_row *to = (struct state_row *)plan->to + block->row + first;
        if (plan->assembles)
            assemble_span(engine, block, first, rows, system, &piece,
                          (const struct state_row *)plan->from + block->row + first, to);
        struct row_span span = span_of(plan, plan->from, b, first, rows, system.element);
        span.correction = engine->modes ? correction : NULL;
        carry = eliminate_span(engine, &span, system.elimination, to, carry);
    }
    if (plan->assembles)
        store_piece(engine, b, piece);
    joint_column(engine, PIECE_LEFT_LOAD)[b] = carry.joint_load;
    joint_column(engine, PIECE_RIGHT_LOAD)[b] = carry.next_load;
}

static void substitute_in_block(const struct stage_plan *plan, size_t b, size_t slot)
{
    struct engine *engine = plan->engine;
    const struct block *block = &engine->layout.block[b];
    const struct system system = system_of(plan, b, 0, slot);
    struct state_row *row = (struct state_row *)plan->to + block->row;
    if (plan->stride)
        substitute_rows(system, 1, row, block->rows, joints_of(engine, plan->to, b));
    else
        substitute_rows(system, 0, row, block->rows, joints_of(engine, plan->to, b));
    const struct row_span span = span_of(plan, plan->to, b, 0, block->rows, system.element);
    if (span.source)
        tally_source(engine, block, &span);
    tally_losses(engine, block, &span);
    if (engine->modes)
        engine->method->after(engine, &span);
}

/* These work on the joints of blocks first .. last - 1. */
SVMS_INLINE void eliminate_blocks(const struct stage_plan *plan, size_t first, size_t last,
                                  lanes *carry)
{
    struct engine *engine = plan->engine;
    engine->coupling->eliminate(engine, plan->forcing.end_value,
                                first_piece(&engine->layout, first),
                                first_piece(&engine->layout, last), carry);
}

SVMS_INLINE void substitute_blocks(const struct stage_plan *plan, size_t first, size_t last,
                                   size_t ahead)
{
    struct engine *engine = plan->engine;
    const struct lane_layout *layout = &engine->layout;
    engine->coupling->substitute(engine, plan->forcing.end_value, plan->to + engine->joints_at,
                                 first_piece(layout, first), first_piece(layout, last),
                                 first_piece(layout, ahead), plan->weight);
}

/* The blocks from `first` on wait for their back substitution. There are seldom more than two, so
 * the first two alternate between slots 0 and 1, which stay in the cache. */
struct waiting_blocks {
    size_t first, first_slot;
};

SVMS_INLINE size_t slot_of(struct waiting_blocks waiting, size_t b)
{
    return b == waiting.first ? waiting.first_slot : b == waiting.first + 1 ? b % 2 : b;
}

static void cross_mesh(const struct stage_plan *plan, size_t stage)
{
    struct engine *engine = plan->engine;
    const struct lane_layout *layout = &engine->layout;
    const double *start = engine->scheme.start[stage], *states[MAX_STAGES];
    for (size_t j = 0; j <= stage; j++)
        states[j] = engine->state[j].data;
    if (stage > 0)
        combine(plan->to, states, start, stage + 1, engine->joints_at, engine->state_size);
    struct waiting_blocks waiting = {0, 0};
    lanes pivots = {{0}}, loads = {{0}};
    for (size_t b = 0, next = 1; b < layout->blocks; b++, next++) {
        const size_t row = layout->block[b].row, per_row = STATE_WIDTH * SVMS_LANES;
        if (stage > 0)
            combine(plan->to, states, start, stage + 1, row * per_row,
                    (row + layout->block[b].rows) * per_row);
        eliminate_in_block(plan, b, slot_of(waiting, b));
        if (!is_up_to_date(&engine->derived, DERIVED_JOINT_FACTORS))
            engine->coupling->factor(engine, first_piece(layout, b), first_piece(layout, next),
                                     &pivots);
        eliminate_blocks(plan, b, next, &loads);
        const size_t ready = next == layout->blocks ? next : b > 0 && decouples(engine, b) ? b : 0;
        if (ready == 0)
            continue;
        substitute_blocks(plan, waiting.first, ready, next);
        for (size_t k = ready; k-- > waiting.first;)
            substitute_in_block(plan, k, slot_of(waiting, k));
        waiting = (struct waiting_blocks){ready, slot_of(waiting, ready)};
    }
}

static svms_status begin_assembly(struct engine *engine, bool uniform, bool keep)
{
    engine->derived.system_is_kept = keep;
    note_change(&engine->derived, CHANGE_SYSTEM_OVERWRITTEN);
    begin_survey(&engine->survey);
    const size_t rows = engine->layout.block[0].rows * (uniform ? 1 : engine->layout.blocks);
    const size_t forward = engine->derived.system_is_kept ? rows : SPAN_ROWS;
    SVMS_TRY(svms_reserve(&engine->elements, uniform ? 1 : forward, sizeof(struct element_data)));
    SVMS_TRY(svms_reserve(&engine->responses, uniform ? 1 : rows, sizeof(struct matrix)));
    SVMS_TRY(svms_reserve(&engine->eliminations, forward, sizeof(struct elimination)));
    SVMS_TRY(svms_reserve(&engine->substitutions, rows, sizeof(struct substitution)));
    return svms_reserve(&engine->mode_rows, engine->modes, sizeof(struct mode));
}

/* Brings the system up to date and keeps it, without taking a stage. */
static svms_status keep_system(struct engine *engine, bool uniform)
{
    const struct lane_layout *layout = &engine->layout;
    if (needs_assembly(&engine->derived)) {
        SVMS_TRY(begin_assembly(engine, uniform, true));
        if (uniform)
            assemble_uniform(engine);
        else
            assemble_varying(engine);
        SVMS_TRY(svms_record_survey(engine));
    }
    lanes pivots = {{0}};
    if (!is_up_to_date(&engine->derived, DERIVED_JOINT_FACTORS))
        engine->coupling->factor(engine, 0, layout->pieces, &pivots);
    mark_up_to_date(&engine->derived, DERIVED_PIECE_FACTORS | DERIVED_JOINT_FACTORS);
    return SVMS_OK;
}

static svms_status stage(struct engine *engine, size_t i, size_t result, struct forcing forcing)
{
    const bool uniform = engine_is_uniform(engine), anew = needs_assembly(&engine->derived);
    double *to = engine->state[result].data;
    const struct stage_plan plan = {engine,          i > 0 ? to : engine->state[0].data, to,
                                    forcing,         engine->scheme.weight[i],           !uniform,
                                    anew && !uniform};
    const bool changed = !is_up_to_date(&engine->derived, DERIVED_PIECE_FACTORS);
    const bool keep = engine->modes || !changed || !engine->derived.last_stage_changed;
    engine->derived.last_stage_changed = changed;
    if (anew)
        SVMS_TRY(uniform ? keep_system(engine, true) : begin_assembly(engine, false, keep));
    cross_mesh(&plan, i);
    if (plan.assembles)
        SVMS_TRY(svms_record_survey(engine));
    mark_up_to_date(&engine->derived, DERIVED_PIECE_FACTORS | DERIVED_JOINT_FACTORS);
    return SVMS_OK;
}

#endif
