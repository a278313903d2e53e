/* The tridiagonal system that joins the condensed pieces, with the two ends, and the budget that
 * follows from its first and last rows. Lanes are members here, so a lone solver uses the plain
 * kernel's version. Piece j lies between joints j and j + 1. */
#ifndef SVMS_SOLVER_KERNEL_COUPLING_H
#define SVMS_SOLVER_KERNEL_COUPLING_H

#include "online/solver/kernel/rows.h"

SVMS_INLINE vec_mask is_fixed(struct engine *engine, svms_side side)
{
    return WHERE(EACH(engine->end[side].fixed) > 0);
}

/* Factors joints first .. last - 1, and the right end if that is next. `passed` hands the
 * recurrence from one range to the next. An end that is not fixed has the outward diffusive flux
 * alpha u - beta value (../ends.c). */
static void factor_joints(struct engine *engine, size_t first, size_t last, lanes *passed)
{
    const vec *upper = joint_column(engine, PIECE_UPPER);
    const vec *lower = joint_column(engine, PIECE_LOWER);
    vec carry = EACH(*passed);
    vec_mask fixed = {0};
    if (first == 0) {
        carry = engine->stage_step * EACH(engine->end[SVMS_LEFT].alpha);
        fixed = is_fixed(engine, SVMS_LEFT);
    }
    for (size_t j = first; j < last; j++) {
        /* A fixed value is the row u = value: pivot 1, sum 1, and nothing above the diagonal. */
        const vec sum = choose(fixed, splat(1), carry + joint_column(engine, PIECE_LEFT_SUM)[j]);
        const vec above = choose(fixed, splat(0), upper[j]);
        const vec inverse = 1 / (sum - above);
        joint_column(engine, JOINT_INVERSE)[j] = inverse;
        joint_column(engine, JOINT_UPPER)[j] = above * inverse;
        joint_column(engine, JOINT_LOWER)[j] = lower[j] * inverse;
        carry = joint_column(engine, PIECE_RIGHT_SUM)[j] - lower[j] * inverse * sum;
        fixed = (vec_mask){0};
    }
    EACH(*passed) = carry;
    if (last == engine->layout.pieces)
        joint_column(engine, JOINT_INVERSE)[last] =
            1 / (carry + engine->stage_step * EACH(engine->end[SVMS_RIGHT].alpha));
}

SVMS_INLINE vec end_load(struct engine *engine, const lanes *end_value, svms_side side)
{
    return engine->stage_step * EACH(engine->end[side].beta) * vec_load(end_value[side].of);
}

/* Forward elimination over pieces first .. last - 1; `carry` links the ranges. */
static void eliminate_joints(struct engine *engine, const lanes *end_value, size_t first,
                             size_t last, lanes *carry)
{
    const vec *left = joint_column(engine, PIECE_LEFT_LOAD);
    const vec *right = joint_column(engine, PIECE_RIGHT_LOAD);
    const vec *lower = joint_column(engine, JOINT_LOWER);
    const vec *inverse = joint_column(engine, JOINT_INVERSE);
    vec *load = joint_column(engine, JOINT_LOAD), passed = EACH(*carry);
    if (first == 0) {
        const vec own = choose(is_fixed(engine, SVMS_LEFT), vec_load(end_value[SVMS_LEFT].of),
                               left[0] + end_load(engine, end_value, SVMS_LEFT));
        load[0] = own * inverse[0];
        passed = right[0] - lower[0] * own;
        first = 1;
    }
    for (size_t j = first; j < last; j++) {
        load[j] = (left[j] + passed) * inverse[j];
        passed = (right[j] - lower[j] * left[j]) - lower[j] * passed;
    }
    EACH(*carry) = passed;
    if (last == engine->layout.pieces)
        load[last] = choose(is_fixed(engine, SVMS_RIGHT), vec_load(end_value[SVMS_RIGHT].of),
                            (passed + end_load(engine, end_value, SVMS_RIGHT)) * inverse[last]);
}

/* What came in through an end. By diffusion: at a fixed end the residual of its row, else what the
 * condition says. With the flow: a u, which is also part of the gain from a varying velocity. */
SVMS_INLINE void tally_end(struct engine *engine, const lanes *end_value, svms_side side, vec u,
                           vec inner, double weight)
{
    const size_t piece = side == SVMS_LEFT ? 0 : engine->layout.pieces - 1;
    const vec residual = joint_column(engine, PIECE_LEFT_SUM + (int)side)[piece] * u +
                         joint_column(engine, PIECE_UPPER + (int)side)[piece] * (inner - u) -
                         joint_column(engine, PIECE_LEFT_LOAD + (int)side)[piece];
    const vec moved = engine->stage_step * u, alpha = EACH(engine->end[side].alpha);
    const vec inflow = EACH(engine->end[side].inflow);
    const vec total = choose(is_fixed(engine, side), residual + inflow * moved,
                             end_load(engine, end_value, side) + (inflow - alpha) * moved);
    EACH(engine->tally.through[side]) += weight * total;
    if (engine->field[SVMS_VELOCITY].varies)
        EACH(engine->tally.advected) += weight * inflow * u;
}

/* Back substitution, which sets joints first .. last and tallies any end among them. It starts at
 * joint `ahead`; unless that is the right end, its influence on `last` must be negligible. */
static void substitute_joints(struct engine *engine, const lanes *end_value, double *joints,
                              size_t first, size_t last, size_t ahead, double weight)
{
    const vec *load = joint_column(engine, JOINT_LOAD), *upper = joint_column(engine, JOINT_UPPER);
    vec *joint = (vec *)joints, u = ahead == engine->layout.pieces ? load[ahead] : splat(0);
    for (size_t j = ahead; j-- > last;)
        u = load[j] - upper[j] * u;
    joint[last] = u;
    for (size_t j = last; j-- > first;)
        joint[j] = u = load[j] - upper[j] * u;
    if (first == 0)
        tally_end(engine, end_value, SVMS_LEFT, joint[0], joint[1], weight);
    if (last == engine->layout.pieces)
        tally_end(engine, end_value, SVMS_RIGHT, joint[last], joint[last - 1], weight);
}

/* Reads a tally and clears it. A lone solver's pieces all belong to its one member. */
SVMS_INLINE vec take_tally(const struct engine *engine, lanes *tally)
{
    vec sum = EACH(*tally);
    for (size_t lane = SVMS_LANES; lane < engine->layout.lanes; lane++)
        sum += tally->of[lane];
    *tally = (lanes){{0}};
    return sum;
}

SVMS_INLINE void add_throughput(struct engine *engine, vec inward)
{
    EACH(engine->record[MASS_IN]) += vec_max(splat(0), inward);
    EACH(engine->record[MASS_OUT]) += vec_max(splat(0), -inward);
}

SVMS_INLINE void add_to_record(struct engine *engine, int account, vec amount)
{
    EACH(engine->record[account]) += amount;
    add_throughput(engine, account == MASS_DECAY ? -amount : amount);
}

/* Adds the tally of a step to the record. Returns whether every member's solution is
 * still finite: a solve carries a value that is not to the ends, and so into their flows. */
static bool add_to_budget(struct engine *engine)
{
    const double dt = engine->stage_step;
    for (int side = 0; side < 2; side++) {
        add_to_record(engine, MASS_LEFT + side, EACH(engine->tally.through[side]));
        EACH(engine->tally.through[side]) = splat(0);
    }
    if (engine->field[SVMS_VELOCITY].varies)
        add_to_record(engine, MASS_GAIN, -dt * take_tally(engine, &engine->tally.advected));
    if (engine->decays)
        add_to_record(engine, MASS_DECAY, dt * take_tally(engine, &engine->tally.decayed));
    if (engine->source.data) {
        /* Stages have weights of both signs, so for the budget's scale they count alike. */
        const double share = dt / (engine->scheme.gamma * (double)engine->scheme.stages);
        EACH(engine->record[MASS_SOURCE]) += dt * take_tally(engine, &engine->tally.supplied);
        add_throughput(engine, share * take_tally(engine, &engine->tally.supplied_size));
    }
    EACH(engine->record[STEPS_TAKEN]) += 1;
    EACH(engine->record[STEPS_FROM_TABLE]) += EACH(engine->survey.from_table);
    const vec flows = EACH(engine->record[MASS_LEFT]) + EACH(engine->record[MASS_RIGHT]);
    return !any(~WHERE(vec_abs(flows) < INFINITY));
}

#endif
