/* Many steps on one system, without a source or callbacks: the fast path.
 *
 * Number the stages of all the steps from 0. Pass t over the mesh (pass.h) does the back
 * substitution of stage t - 1 and the elimination of stage t, leftwards if t is odd. The system
 * over the joints is solved between passes. So n stages take n + 1 passes, of which the first
 * converts the moments to y (maps.h) and the last converts them back.
 *
 * With B the stage, a step of s stages takes its start x to a polynomial in B. Horner's rule
 *
 *     v_0 = 0,   v_(i+1) = B (v_i + h_i x),   result v_s,   h = scheme.horner
 *
 * needs no earlier stage but the last, and x, which is kept in engine->step_starts.
 *
 * A mesh that outgrows the second-level cache is crossed by a wave (wavefront temporal blocking):
 * several passes at once, each one block behind the one before. That needs every block to decouple
 * the joints on its two sides (../rows.h). */
#ifndef SVMS_SOLVER_KERNEL_FUSED_STEPS_H
#define SVMS_SOLVER_KERNEL_FUSED_STEPS_H

#include "online/solver/kernel/fused/pass.h"
#include "online/solver/kernel/stage.h"

/* Processors with wider vectors have larger second-level caches. */
enum { CACHE_BYTES = 800000, WAVE_BYTES = 88000 * SVMS_LANES, MAX_WAVE = 30 };

struct fused_run {
    struct engine *engine;
    void (*pass)(const struct pass_arguments *args);
    /* Stage i works on h_0 + ... + h_i times the solution, and its end values are scaled alike. */
    struct stage_plan stage[MAX_STAGES];
    lanes end_value[MAX_STAGES][2];
};

/* For block b in the pass that begins stage i of a step. Stage 0 finds x itself as the old result,
 * so it adds (h_0 - 1) x. */
SVMS_INLINE struct pass_arguments arguments_of(const struct fused_run *run, size_t b,
                                               uint64_t number, size_t i, const struct pair *joint)
{
    struct engine *engine = run->engine;
    struct state_row *step_starts = engine->step_starts.data;
    return (struct pass_arguments){
        .engine = engine,
        .block = b,
        .leftwards = number % 2,
        .saves_start = i == 0,
        .joint = joint,
        .start = engine->scheme.stages > 1 ? step_starts + engine->layout.block[b].row + b : NULL,
        .start_weight = engine->scheme.horner[i] - (i == 0)};
}

SVMS_INLINE const struct stage_plan *stage_before(const struct fused_run *run, size_t i)
{
    return &run->stage[(i > 0 ? i : run->engine->scheme.stages) - 1];
}

/* The blocks too are taken in alternate directions, which reuses what is in the cache. */
static void pass_over_mesh(const struct fused_run *run, uint64_t number, size_t i)
{
    const size_t blocks = run->engine->layout.blocks;
    lanes carry = {{0}};
    substitute_blocks(stage_before(run, i), 0, blocks, blocks);
    for (size_t k = 0; k < blocks; k++) {
        const size_t b = number % 2 ? blocks - 1 - k : k;
        const struct pair joint = joints_of(run->engine, run->stage->to, b);
        const struct pass_arguments args = arguments_of(run, b, number, i, &joint);
        run->pass(&args);
    }
    eliminate_blocks(&run->stage[i], 0, blocks, &carry);
}

/* Passes first .. first + depth - 1. Pass first + k works on block front - k, just after the pass
 * before has eliminated the block to its right. */
static void take_wave(const struct fused_run *run, uint64_t first, size_t depth)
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
            const struct pass_arguments args = arguments_of(run, b, first + k, i, &joint);
            run->pass(&args);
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
    const size_t passes = WAVE_BYTES / (layout->block[0].rows * row_bytes);
    return passes < stages ? 1 : (passes < MAX_WAVE ? passes : MAX_WAVE) / stages;
}

/* There is no old stage to finish. So the solution, converted to (u, y), becomes the step's start,
 * and an ordinary pass adds it to rows of zeros. */
static void first_pass(const struct fused_run *run, size_t b)
{
    const struct block *block = &run->engine->layout.block[b];
    const struct system system = system_of(run->stage, b, 0, 0);
    const size_t stride = run->stage->stride;
    const struct pair zero = {0};
    struct state_row spare[MAX_BLOCK_ROWS + 1],
        *row = (struct state_row *)run->stage->to + block->row;
    struct pass_arguments args = arguments_of(run, b, 0, 0, &zero);
    args.start = args.start ? args.start : spare;
    args.saves_start = false, args.start_weight += 1;
    struct matrix to_y = moments_to_y(system.element);
    args.start[block->rows].u = joints_of(run->engine, run->stage->to, b).right;
    for (size_t i = block->rows; i-- > 0;) {
        if (stride)
            to_y = moments_to_y(&system.element[i]);
        const struct pair minus_u = {-row[i].u, -args.start[i + 1].u};
        const struct pair explicit_part =
            add_times(row[i].moments, system.response[i * stride], minus_u);
        args.start[i] = (struct state_row){row[i].u, times(to_y, explicit_part)};
        row[i] = (struct state_row){0};
    }
    run->pass(&args);
}

/* There is no new stage to begin. An ordinary pass saves the last result as if it were a step's
 * start; that is converted to (u, m) and overwrites what the pass eliminated. */
static void last_pass(const struct fused_run *run, size_t b, uint64_t number)
{
    const struct block *block = &run->engine->layout.block[b];
    const struct system system = system_of(run->stage, b, 0, 0);
    const size_t stride = run->stage->stride;
    const struct pair joint = joints_of(run->engine, run->stage->to, b);
    struct state_row result[MAX_BLOCK_ROWS + 1],
        *row = (struct state_row *)run->stage->to + block->row;
    struct pass_arguments args = arguments_of(run, b, number, 0, &joint);
    args.start = result;
    run->pass(&args);
    for (size_t i = 0; i < block->rows; i++) {
        const struct pair explicit_part =
            y_to_moments(&system.element[i * stride], result[i].moments);
        const struct pair u = {result[i].u, result[i + 1].u};
        row[i] =
            (struct state_row){u.left, add_times(explicit_part, system.response[i * stride], u)};
    }
}

static svms_status begin_run(struct fused_run *run, struct engine *engine, bool uniform)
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
    struct fused_run run = {0};
    SVMS_TRY(begin_run(&run, engine, uniform));
    lanes carry = {{0}};
    for (size_t b = 0; b < blocks; b++)
        first_pass(&run, b);
    eliminate_blocks(run.stage, 0, blocks, &carry);
    const size_t at_once = wave_steps(engine, uniform);
    uint64_t number = 1;
    bool finite = true;
    for (*taken = 0; *taken < count && finite;) {
        const uint64_t steps = !at_once ? 1 : count - *taken < at_once ? count - *taken : at_once;
        *taken += steps;
        const size_t passes = (size_t)steps * stages - (*taken == count);
        if (at_once)
            take_wave(&run, number, passes);
        else
            for (size_t k = 1; k <= passes; k++)
                pass_over_mesh(&run, number + k - 1, k < stages ? k : 0);
        number += passes;
        if (*taken == count) {
            substitute_blocks(stage_before(&run, 0), 0, blocks, blocks);
            for (size_t b = blocks; b-- > 0;)
                last_pass(&run, b, number);
        }
        finite = engine->coupling->add_to_budget(engine, (double)steps) || engine->in_batch;
    }
    engine->fused_step_count += *taken;
    engine->wave_step_count += at_once ? *taken : 0;
    return SVMS_OK;
}

#endif
