/* Many steps on one system, without a source or callbacks: the fast path.
 *
 * Turn t is a pass (fused_pass.h) over every block that ends stage t - 1 and begins stage t. Orders
 * 2 and 4 take their stages by Horner's rule (scheme.h), with the step's start as the anchor. The
 * first turn adds the solution to a state of zeros, and the last only renews its anchor.
 *
 * A mesh that outgrows the second-level cache is crossed by a wave: several turns at once, each one
 * block behind the last. That needs every block to screen the joints to its right. */
#ifndef SVMS_SOLVER_KERNEL_FUSED_STEPS_H
#define SVMS_SOLVER_KERNEL_FUSED_STEPS_H

#include "online/solver/kernel/fused/pass.h"
#include "online/solver/kernel/stage.h"

/* Processors with wider vectors have larger second-level caches. */
enum { CACHE_BYTES = 800000, WAVE_BYTES = 88000 * SVMS_LANES, MAX_WAVE = 30 };

struct fused {
    struct engine *engine;
    void (*pass)(const struct pass_arguments *errand);
    /* A stage works on a multiple of the solution, so its end values are multiplied alike. */
    struct stage_plan stage[MAX_STAGES];
    lanes end_value[MAX_STAGES][2];
};

/* The errand of a turn that begins stage i. */
SVMS_INLINE struct pass_arguments errand_of(const struct fused *run, size_t b, uint64_t turn,
                                            size_t i, const struct pair *joint)
{
    struct engine *engine = run->engine;
    struct state_row *step_starts = engine->step_starts.data;
    return (struct pass_arguments){
        .engine = engine,
        .block = b,
        .leftwards = turn % 2,
        .renews = i == 0,
        .joint = joint,
        .anchor = engine->scheme.stages > 1 ? step_starts + engine->layout.block[b].row + b : NULL,
        .share = engine->scheme.horner[i] - (i == 0)};
}

SVMS_INLINE const struct stage_plan *stage_before(const struct fused *run, size_t i)
{
    return &run->stage[(i > 0 ? i : run->engine->scheme.stages) - 1];
}

/* Turning round each time reuses what is in the cache. */
static void take_turn(const struct fused *run, uint64_t turn, size_t i)
{
    const size_t blocks = run->engine->layout.blocks;
    lanes carry = {{0}};
    substitute_blocks(stage_before(run, i), 0, blocks, blocks);
    for (size_t k = 0; k < blocks; k++) {
        const size_t b = turn % 2 ? blocks - 1 - k : k;
        const struct pair joint = joints_of(run->engine, run->stage->to, b);
        const struct pass_arguments errand = errand_of(run, b, turn, i, &joint);
        run->pass(&errand);
    }
    eliminate_blocks(&run->stage[i], 0, blocks, &carry);
}

/* Turn `first` + k works on block front - k, just after the turn before has eliminated the block to
 * its right. */
static void take_wave(const struct fused *run, uint64_t first, size_t depth)
{
    const struct engine *engine = run->engine;
    const size_t blocks = engine->layout.blocks;
    size_t stage_of[MAX_WAVE];
    lanes carry[MAX_WAVE] = {{{0}}};
    for (size_t k = 0; k < depth; k++)
        stage_of[k] = (size_t)((first + k) % engine->scheme.stages);
    for (size_t front = 0; front + 1 < blocks + depth; front++)
        for (size_t k = front < blocks ? 0 : front + 1 - blocks; k < depth && k <= front; k++) {
            const size_t b = front - k, i = stage_of[k];
            substitute_blocks(stage_before(run, i), b, b + 1, b + 2);
            const struct pair joint = joints_of(engine, run->stage->to, b);
            const struct pass_arguments errand = errand_of(run, b, first + k, i, &joint);
            run->pass(&errand);
            eliminate_blocks(&run->stage[i], b, b + 1, &carry[k]);
        }
}

/* How many steps a wave should take at once; 0 for no wave. */
static size_t wave_steps(const struct engine *engine, bool uniform)
{
    const struct lane_layout *layout = &engine->layout;
    const size_t stages = engine->scheme.stages;
    const size_t row_bytes =
        sizeof(struct state_row) * (1 + (stages > 1)) + (uniform ? 0 : fused_row_bytes(engine));
    if (layout->members > 1 || layout->rows * row_bytes <= CACHE_BYTES)
        return 0;
    for (size_t b = 1; b + 1 < layout->blocks; b++)
        if (!decouples(engine, b))
            return 0;
    const size_t turns = WAVE_BYTES / (layout->block[0].rows * row_bytes);
    return turns < stages ? 1 : (turns < MAX_WAVE ? turns : MAX_WAVE) / stages;
}

static void first_turn(const struct fused *run, size_t b)
{
    const struct block *block = &run->engine->layout.block[b];
    const struct system system = system_of(run->stage, b, 0, 0);
    const size_t stride = run->stage->stride;
    const struct pair zero = {0};
    struct state_row spare[MAX_BLOCK_ROWS + 1],
        *row = (struct state_row *)run->stage->to + block->row;
    struct pass_arguments errand = errand_of(run, b, 0, 0, &zero);
    errand.anchor = errand.anchor ? errand.anchor : spare;
    errand.renews = false, errand.share += 1;
    struct matrix levels = levels_of(system.element);
    errand.anchor[block->rows].u = joints_of(run->engine, run->stage->to, b).right;
    for (size_t i = block->rows; i-- > 0;) {
        if (stride)
            levels = levels_of(&system.element[i]);
        const struct pair minus_u = {-row[i].u, -errand.anchor[i + 1].u};
        const struct pair own = add_times(row[i].moments, system.response[i * stride], minus_u);
        errand.anchor[i] = (struct state_row){row[i].u, times(levels, own)};
        row[i] = (struct state_row){0};
    }
    run->pass(&errand);
}

static void last_turn(const struct fused *run, size_t b, uint64_t turn)
{
    const struct block *block = &run->engine->layout.block[b];
    const struct system system = system_of(run->stage, b, 0, 0);
    const size_t stride = run->stage->stride;
    const struct pair joint = joints_of(run->engine, run->stage->to, b);
    struct state_row result[MAX_BLOCK_ROWS + 1],
        *row = (struct state_row *)run->stage->to + block->row;
    struct pass_arguments errand = errand_of(run, b, turn, 0, &joint);
    errand.anchor = result;
    run->pass(&errand);
    for (size_t i = 0; i < block->rows; i++) {
        const struct pair own = moments_of(&system.element[i * stride], result[i].moments);
        const struct pair u = {result[i].u, result[i + 1].u};
        row[i] = (struct state_row){u.left, add_times(own, system.response[i * stride], u)};
    }
}

static svms_status begin_run(struct fused *run, struct engine *engine, bool uniform)
{
    const struct lane_layout *layout = &engine->layout;
    SVMS_TRY(keep_system(engine, uniform));
    SVMS_TRY(prepare_fused(engine, uniform));
    if (engine->scheme.stages > 1)
        SVMS_TRY(svms_reserve(&engine->step_starts, layout->rows + layout->blocks,
                              sizeof(struct state_row)));
    run->engine = engine;
    run->pass = !uniform ? varying_pass : layout->members > 1 ? uniform_pass : scalar_pass;
    double *state = engine->state[0].data, multiple = 0;
    for (size_t i = 0; i < engine->scheme.stages; i++) {
        multiple = i + 1 < engine->scheme.stages ? multiple + engine->scheme.horner[i] : 1;
        for (int side = 0; side < 2; side++)
            EACH(run->end_value[i][side]) = multiple * EACH(engine->end_value[side]);
        run->stage[i] = (struct stage_plan){engine, state,    state, {run->end_value[i], NULL},
                                            1,      !uniform, false};
    }
    return SVMS_OK;
}

static svms_status fused_steps(struct engine *engine, uint64_t count, uint64_t *taken)
{
    const bool uniform = engine_is_uniform(engine);
    const size_t blocks = engine->layout.blocks, stages = engine->scheme.stages;
    struct fused run = {0};
    SVMS_TRY(begin_run(&run, engine, uniform));
    lanes carry = {{0}};
    for (size_t b = 0; b < blocks; b++)
        first_turn(&run, b);
    eliminate_blocks(run.stage, 0, blocks, &carry);
    const size_t at_once = wave_steps(engine, uniform);
    uint64_t turn = 1;
    bool finite = true;
    for (*taken = 0; *taken < count && finite;) {
        const uint64_t steps = !at_once ? 1 : count - *taken < at_once ? count - *taken : at_once;
        *taken += steps;
        const size_t turns = (size_t)steps * stages - (*taken == count);
        if (at_once)
            take_wave(&run, turn, turns);
        else
            for (size_t k = 1; k <= turns; k++)
                take_turn(&run, turn + k - 1, k < stages ? k : 0);
        turn += turns;
        if (*taken == count) {
            substitute_blocks(stage_before(&run, 0), 0, blocks, blocks);
            for (size_t b = blocks; b-- > 0;)
                last_turn(&run, b, turn);
        }
        finite = engine->coupling->add_to_budget(engine, (double)steps) || engine->in_batch;
    }
    engine->fused_step_count += *taken;
    engine->wave_step_count += at_once ? *taken : 0;
    return SVMS_OK;
}

#endif
