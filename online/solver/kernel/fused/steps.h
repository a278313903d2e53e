/* Many steps on one system, without a source or callbacks that may use the solver: the fast path.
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

#include "online/solver/kernel/fused/ends.h"
#include "online/solver/kernel/fused/log.h"
#include "online/solver/kernel/fused/pass.h"
#include "online/solver/kernel/stage.h"

#include <string.h>

/* Processors with wider vectors have larger second-level caches. */
enum { CACHE_BYTES = 800000, WAVE_BYTES = 88000 * SVMS_LANES, MAX_WAVE = 30 };

_Static_assert(MAX_WAVE + 2 * MAX_STAGES <= (int)PLANNED_STAGES,
               "a wave's end values fit the ring");

struct fused_run {
    struct engine *engine;
    void (*pass)(const struct pass_arguments *args);
    struct stage_plan stage; /* but for its end values */
    struct planned_ends ends;
    struct budget_tally tally[MAX_WAVE]; /* of each step of a wave */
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

SVMS_INLINE struct stage_plan stage_number(const struct fused_run *run, uint64_t number)
{
    struct stage_plan stage = run->stage;
    stage.forcing.end_value = run->ends.value[number % PLANNED_STAGES];
    return stage;
}

/* At order 1 the start's weight is 0, so to give the pass a start only saves the result. */
SVMS_INLINE void pass_over_block(const struct fused_run *run, size_t b, uint64_t number, size_t i)
{
    const struct pair joint = joints_of(run->engine, run->stage.to, b);
    struct pass_arguments args = arguments_of(run, b, number, i, &joint);
    struct state_row result[MAX_BLOCK_ROWS + 1];
    const bool logs = i == 0 && first_probe(run->engine, b);
    if (logs && !args.start)
        args.start = result;
    run->pass(&args);
    if (logs)
        log_block(&run->stage, b, args.start, number / run->engine->scheme.stages - 1);
}

/* The blocks too are taken in alternate directions, which reuses what is in the cache. */
static void pass_over_mesh(const struct fused_run *run, uint64_t number, size_t i)
{
    const size_t blocks = run->engine->layout.blocks;
    const struct stage_plan old = stage_number(run, number - 1), new = stage_number(run, number);
    lanes carry = {{0}};
    substitute_blocks(&old, 0, blocks, blocks);
    for (size_t k = 0; k < blocks; k++)
        pass_over_block(run, number % 2 ? blocks - 1 - k : k, number, i);
    eliminate_blocks(&new, 0, blocks, &carry);
}

SVMS_INLINE void move_lanes(lanes *to, lanes *from)
{
    EACH(*to) += EACH(*from);
    EACH(*from) = splat(0);
}

/* The budget's scale counts each step's flows by their size, so steps keep their tallies apart. */
SVMS_INLINE void move_tally(struct budget_tally *to, struct budget_tally *from)
{
    move_lanes(&to->through[SVMS_LEFT], &from->through[SVMS_LEFT]);
    move_lanes(&to->through[SVMS_RIGHT], &from->through[SVMS_RIGHT]);
    move_lanes(&to->advected, &from->advected);
    move_lanes(&to->decayed, &from->decayed);
}

/* Passes first .. first + depth - 1, of which the first ends the first stage of a step. Pass
 * first + k works on block front - k, just after the pass before has eliminated the block to its
 * right. */
static void take_wave(struct fused_run *run, uint64_t first, size_t depth)
{
    struct engine *engine = run->engine;
    const size_t blocks = engine->layout.blocks, stages = engine->scheme.stages;
    size_t stage_of[MAX_WAVE], step_of[MAX_WAVE];
    lanes carry[MAX_WAVE] = {{{0}}};
    for (size_t k = 0; k < depth; k++)
        stage_of[k] = (k + 1) % stages, step_of[k] = k / stages;
    for (size_t front = 0; front + 1 < blocks + depth; front++)
        for (size_t k = front < blocks ? 0 : front + 1 - blocks; k < depth && k <= front; k++) {
            const size_t b = front - k;
            const struct stage_plan old = stage_number(run, first + k - 1),
                                    new = stage_number(run, first + k);
            substitute_blocks(&old, b, b + 1, b + 2);
            pass_over_block(run, b, first + k, stage_of[k]);
            eliminate_blocks(&new, b, b + 1, &carry[k]);
            move_tally(&run->tally[step_of[k]], &engine->tally);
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
    const struct system system = system_of(&run->stage, b, 0, 0);
    const size_t stride = run->stage.stride;
    const struct pair zero = {0};
    struct state_row spare[MAX_BLOCK_ROWS + 1],
        *row = (struct state_row *)run->stage.to + block->row;
    struct pass_arguments args = arguments_of(run, b, 0, 0, &zero);
    args.start = args.start ? args.start : spare;
    args.saves_start = false, args.start_weight += 1;
    struct matrix to_y = moments_to_y(system.element);
    args.start[block->rows].u = joints_of(run->engine, run->stage.to, b).right;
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
    const struct system system = system_of(&run->stage, b, 0, 0);
    const size_t stride = run->stage.stride;
    const struct pair joint = joints_of(run->engine, run->stage.to, b);
    struct state_row result[MAX_BLOCK_ROWS + 1],
        *row = (struct state_row *)run->stage.to + block->row;
    struct pass_arguments args = arguments_of(run, b, number, 0, &joint);
    args.start = result;
    run->pass(&args);
    log_block(&run->stage, b, result, number / run->engine->scheme.stages - 1);
    for (size_t i = 0; i < block->rows; i++)
        row[i] = (struct state_row){result[i].u, moments_in(system, stride, result, i)};
}

static svms_status begin_run(struct fused_run *run, struct engine *engine, double step)
{
    const struct lane_layout *layout = &engine->layout;
    const bool uniform = engine_is_uniform(engine);
    SVMS_TRY(keep_system(engine, uniform));
    SVMS_TRY(prepare_fused(engine, uniform));
    if (engine->scheme.stages > 1)
        SVMS_TRY(svms_reserve(&engine->step_starts, layout->rows + layout->blocks,
                              sizeof(struct state_row)));
    run->engine = engine;
    run->pass = !uniform ? varying_pass : layout->members > 1 ? uniform_pass : scalar_pass;
    double *state = engine->state[0].data;
    run->stage = (struct stage_plan){engine, state, state, .weight = 1, .stride = !uniform};
    run->ends.step = step;
    run->ends.multiplied = svms_has_multipliers(engine);
    run->ends.steps = 0;
    SVMS_TRY(plan_ends(engine, &run->ends, 1));
    for (size_t b = 0; b < layout->blocks; b++)
        first_pass(run, b);
    const struct stage_plan first = stage_number(run, 0);
    eliminate_blocks(&first, 0, layout->blocks, &(lanes){{0}});
    return SVMS_OK;
}

static void end_run(const struct fused_run *run, uint64_t steps)
{
    const size_t blocks = run->engine->layout.blocks;
    const uint64_t number = steps * run->engine->scheme.stages;
    const struct stage_plan last = stage_number(run, number - 1);
    substitute_blocks(&last, 0, blocks, blocks);
    for (size_t b = blocks; b-- > 0;)
        last_pass(run, b, number);
}

/* The pass that ends a step begins the next, so the end values are planned one step further. */
static svms_status fused_steps(struct engine *engine, double step, uint64_t count, uint64_t *taken)
{
    struct fused_run run;
    SVMS_TRY(begin_run(&run, engine, step));
    const size_t stages = engine->scheme.stages, wave = wave_steps(engine, !run.stage.stride);
    const uint64_t at_once = wave ? wave : 1;
    memset(run.tally, 0, wave * sizeof *run.tally);
    bool finite = true;
    for (*taken = 0; *taken < count && finite;) {
        if (plan_ends(engine, &run.ends, count - *taken > at_once ? *taken + at_once + 1 : count) !=
            SVMS_OK)
            count = run.ends.steps;
        const size_t steps = (size_t)(count - *taken < at_once ? count - *taken : at_once);
        const size_t passes = steps * stages - (*taken + steps == count);
        if (wave)
            take_wave(&run, *taken * stages + 1, passes);
        for (size_t k = 1; k <= passes && !wave; k++)
            pass_over_mesh(&run, *taken * stages + k, k < stages ? k : 0);
        for (size_t k = 0; k < steps; k++) {
            if (wave)
                move_tally(&engine->tally, &run.tally[k]);
            if (++*taken == count)
                end_run(&run, count);
            finite = engine->coupling->add_to_budget(engine) || engine->in_batch;
        }
    }
    if (!finite) /* that comes before a failure of the multipliers further on */
        engine->member[0].status = SVMS_OK;
    engine->fused_step_count += *taken;
    engine->wave_step_count += wave ? *taken : 0;
    return SVMS_OK;
}

#endif
