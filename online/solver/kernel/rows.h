/* The data that the kernels work on, and 2 x 2 algebra. Every number is a vector, with one element
 * in each lane; ../layout.h defines rows, pieces, blocks and joints. Index 0 is an element's left
 * end and index 1 its right. docs/mathematics.md derives the formulas, and numbers in brackets are
 * those of the equations of the paper that it cites. */
#ifndef SVMS_SOLVER_KERNEL_ROWS_H
#define SVMS_SOLVER_KERNEL_ROWS_H

#include "common/closed_form.h"
#include "common/error.h"
#include "online/solver/kernel.h"

enum { LINE_BYTES = 64 };

struct pair {
    vec left, right;
};

struct matrix {
    struct pair top, bottom;
};

/* The value at an element's left node, and its sub-grid moments. */
struct state_row {
    vec u;
    struct pair moments;
};

struct source_row {
    struct pair values, moments;
};

/* For an element of width h with capacity R, velocity a, diffusion mu and decay k, in a stage of
 * length dt; kappa = R + k dt. */
struct element_numbers {
    vec scale;        /* kappa h */
    vec theta;        /* R / kappa */
    vec source_scale; /* dt / kappa */
    vec courant;      /* c = a dt / (kappa h) = 2 P S */
    vec peclet;       /* P = a h / (2 mu) */
    vec fourier;      /* S = mu dt / (kappa h^2) */
};

struct element_data {
    struct element_numbers numbers;
    struct base_series series; /* g and b (common/closed_form.h) */
    struct matrix propagator;  /* b g^-1: what a stage makes of the old sub-grid moments */
};

/* The 2 x 2 matrix of an element or a condensed piece, as its off-diagonal entries and its row
 * sums. Pivots formed from these keep their digits however large S is. */
struct local_matrix {
    vec upper, lower;
    struct pair sum;
};

/* The factors of a piece whose inner nodes are eliminated from left to right. The left joint stays
 * an unknown, so its row and its column fill in: `to_joint` is the row, and `spike` the column.
 * With r the eliminated load of a node,
 *
 *     elimination    the next node's load -= lower r;  the left joint's load -= to_joint r
 *     substitution   u = inverse r - upper (the next node's u) - spike (the left joint's u) */
struct elimination {
    vec lower, to_joint, inverse;
};

struct substitution {
    vec upper, spike;
};

/* Consecutive rows of a block during a stage. `stride` is 0 where all share one element. */
struct row_span {
    size_t row, rows, stride;
    const struct element_data *element;
    const struct state_row *from;
    vec last_u; /* at the right of the last row */
    const struct source_row *source;
    vec source_multiplier;
    double weight; /* of the stage, in the budget */
    const vec *modes_from;
    vec *modes_to;
    struct pair *correction; /* to z; NULL unless the method has modes */
};

/* The columns of engine->joints: each piece's condensed matrix and loads, and the factors and the
 * eliminated load at its left joint. */
enum {
    PIECE_UPPER,
    PIECE_LOWER,
    PIECE_LEFT_SUM,
    PIECE_RIGHT_SUM,
    PIECE_LEFT_LOAD,
    PIECE_RIGHT_LOAD,
    JOINT_LOWER,
    JOINT_UPPER,
    JOINT_INVERSE,
    JOINT_LOAD
};
_Static_assert(JOINT_LOAD + 1 == JOINT_COLUMNS, "kernel.h counts the columns");
_Static_assert(sizeof(struct state_row) == STATE_WIDTH * sizeof(vec),
               "engine.h knows the state's rows");

SVMS_INLINE vec *joint_column(const struct engine *engine, int column)
{
    return (vec *)((double *)engine->joints.data + (size_t)column * engine->joint_pitch);
}

/* u at both ends of the pieces of block b. */
SVMS_INLINE struct pair joints_of(const struct engine *engine, const double *state, size_t b)
{
    const double *joint = state + engine->joints_at + b * SVMS_LANES;
    return (struct pair){vec_load(joint), vec_load(joint + engine->layout.members)};
}

/* A `lanes` as a vector. */
#define EACH(values) (*(vec *)(values).of)

/* A field on the rows from `row` on: its value in row i is at[i * stride]. */
struct field_view {
    const vec *at;
    size_t stride;
};

SVMS_INLINE struct field_view column_of(const struct engine *engine, int which, size_t row)
{
    const struct mesh_field *field = &engine->field[which];
    if (field->varies)
        return (struct field_view){(const vec *)field->rows.data + row, 1};
    return (struct field_view){(const vec *)field->constant.of, 0};
}

SVMS_INLINE vec column_at(struct field_view column, size_t i)
{
    return column.at[i * column.stride];
}

/* `v` in the lanes of a block that hold elements, and 0 in its spare ones. */
SVMS_INLINE vec in_use(const struct engine *engine, const struct block *block, vec v)
{
    static const lanes index = {{0, 1, 2, 3, 4, 5, 6, 7}};
    const double used = (double)(block->pieces * engine->layout.members);
    return choose(WHERE(vec_load(index.of) < used), v, splat(0));
}

/* The first piece of block b; past the last block, the number of pieces. */
SVMS_INLINE size_t first_piece(const struct lane_layout *layout, size_t b)
{
    return b < layout->blocks ? b * layout->block[0].pieces : layout->pieces;
}

/* Whether block b, once factored, decouples the joints on its left from those on its right. Back
 * substitution multiplies an error at its right end by the product of its upper factors; below
 * 2^-60 that is lost in rounding. It holds unless a step carries values leftwards over hundreds of
 * elements. The members of a batch must not affect each other, so there it is never used. */
SVMS_INLINE bool decouples(const struct engine *engine, size_t b)
{
    if (engine->layout.members > 1)
        return false;
    const double *upper = (const double *)joint_column(engine, JOINT_UPPER) + b * SVMS_LANES;
    double influence = 1;
    for (size_t j = 0; j < engine->layout.block[b].pieces; j++)
        influence *= upper[j];
    return fabs(influence) < 0x1p-60;
}

/* A range is a pair of its least and greatest. */
SVMS_INLINE struct pair widen(struct pair range, vec value)
{
    return (struct pair){vec_min(value, range.left), vec_max(value, range.right)};
}

SVMS_INLINE struct pair pair_scale(vec factor, struct pair p)
{
    return (struct pair){factor * p.left, factor * p.right};
}

/* base + factor p */
SVMS_INLINE struct pair pair_add(struct pair base, vec factor, struct pair p)
{
    return (struct pair){base.left + factor * p.left, base.right + factor * p.right};
}

SVMS_INLINE vec dot(struct pair a, struct pair b)
{
    return a.left * b.left + a.right * b.right;
}

SVMS_INLINE struct pair times(struct matrix m, struct pair p)
{
    return (struct pair){dot(m.top, p), dot(m.bottom, p)};
}

/* base + m p, as chains of multiply-adds. */
SVMS_INLINE struct pair add_times(struct pair base, struct matrix m, struct pair p)
{
    return (struct pair){(base.left + m.top.left * p.left) + m.top.right * p.right,
                         (base.right + m.bottom.left * p.left) + m.bottom.right * p.right};
}

SVMS_INLINE struct matrix product(struct matrix a, struct matrix b)
{
    return (struct matrix){pair_add(pair_scale(a.top.left, b.top), a.top.right, b.bottom),
                           pair_add(pair_scale(a.bottom.left, b.top), a.bottom.right, b.bottom)};
}

/* The inverse, or 0 for a singular matrix: g has none without a sub-grid, or with a single mode. */
SVMS_INLINE struct matrix inverse_or_zero(struct matrix m)
{
    const vec diagonal = m.top.left * m.bottom.right;
    const vec determinant = diagonal - m.top.right * m.bottom.left;
    const vec scale = choose(WHERE(vec_abs(determinant) > 1e-9 * diagonal),
                             vec_reciprocal(determinant), splat(0));
    return (struct matrix){{scale * m.bottom.right, -scale * m.top.right},
                           {-scale * m.bottom.left, scale * m.top.left}};
}

/* The matrix of the three series from SVMS_G00 or SVMS_B00 on. */
SVMS_INLINE struct matrix matrix_of(const vec *series)
{
    return (struct matrix){{series[0], series[1]}, {series[2], series[0]}};
}

SVMS_INLINE struct matrix g_of(const struct element_data *element)
{
    return matrix_of(element->series.of + SVMS_G00);
}

#endif
