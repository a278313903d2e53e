/* What an engine derives from the problem and keeps, and which change outdates what. Code that
 * changes something names the change; code that needs a result asks whether it is up to date,
 * computes it if not, and marks it. A new engine has nothing up to date. For `legendre`
 * the pieces are single elements, and the joints are the nodes. */
#ifndef SVMS_SOLVER_DERIVED_H
#define SVMS_SOLVER_DERIVED_H

#include <stdbool.h>

enum {
    DERIVED_END_ROWS = 1,       /* the end conditions as rows, and the floor on S (ends.c) */
    DERIVED_PIECE_FACTORS = 2,  /* the elements, and each piece condensed (kernel/assembly.h) */
    DERIVED_JOINT_FACTORS = 4,  /* from those two (kernel/coupling.h) */
    DERIVED_FUSED_MAPS = 8,     /* from the piece factors (kernel/fused/maps.h) */
    DERIVED_STORED_MASS = 16,   /* the integral of the solution (record.c) */
    DERIVED_LONGEST_STAGE = 32, /* of each member (advance.c) */
    DERIVED_SYSTEM = DERIVED_PIECE_FACTORS | DERIVED_JOINT_FACTORS | DERIVED_FUSED_MAPS
};

/* The value of a change is the set that it outdates. End values and sources outdate nothing. */
enum engine_change {
    CHANGE_COEFFICIENT =
        DERIVED_END_ROWS | DERIVED_SYSTEM | DERIVED_STORED_MASS | DERIVED_LONGEST_STAGE,
    CHANGE_END_CONDITION = DERIVED_END_ROWS | DERIVED_JOINT_FACTORS, /* its type or transfer */
    CHANGE_STAGE_STEP = DERIVED_SYSTEM,
    CHANGE_KEPT_LAYERS = DERIVED_SYSTEM,
    CHANGE_FOURIER_FLOOR = DERIVED_SYSTEM,
    CHANGE_SYSTEM_OVERWRITTEN = DERIVED_SYSTEM, /* an assembly begins, or a step has failed */
    CHANGE_STEP_TAKEN = DERIVED_STORED_MASS,
    CHANGE_READ_TIME = DERIVED_STORED_MASS,
    /* The record is empty again; the next assembly fills it, and repeats any refusal. */
    CHANGE_RESTART = DERIVED_END_ROWS | DERIVED_SYSTEM | DERIVED_STORED_MASS
};

struct derived {
    unsigned up_to_date;
    /* While coefficients change at every stage, keeping the whole system would only fill the cache,
     * so the next assembly reuses a few rows. Neither of these affects a result. */
    bool last_stage_changed, system_is_kept;
};

static inline void note_change(struct derived *derived, enum engine_change change)
{
    derived->up_to_date &= ~(unsigned)change;
}

static inline bool is_up_to_date(const struct derived *derived, unsigned results)
{
    return (derived->up_to_date & results) == results;
}

static inline void mark_up_to_date(struct derived *derived, unsigned results)
{
    derived->up_to_date |= results;
}

static inline bool needs_assembly(const struct derived *derived)
{
    return !is_up_to_date(derived, DERIVED_PIECE_FACTORS) || !derived->system_is_kept;
}

#endif
