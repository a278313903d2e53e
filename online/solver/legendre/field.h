/* The mesh as rows of vectors, and coefficients on it. An array over the mesh is made of rows, each
 * with one number per element and `pitch` numbers long. A function is a row for each moment.
 * Outside the kernels a vector is one number, so the same calls read one element. */
#ifndef SVMS_SOLVER_LEGENDRE_FIELD_H
#define SVMS_SOLVER_LEGENDRE_FIELD_H

#include "common/vector.h"
#include "online/solver/legendre/basis.h"

enum { ROW_UNIT = 8 }; /* the widest vector */

/* A coefficient vanishes at an element's side if it is less than this share of its mean there. */
#define VANISHING_SHARE 0.01

/* The vector of a row that starts at element or node i. */
#define AT(row, i) (*(vec *)((row) + (i)))

/* The values at Gauss point q are the row at q * stride. With a stride of 0 the field is constant
 * on each element. */
struct point_field {
    double *rows;
    size_t stride;
};

/* Rows are filled up with elements of width 0 and capacity 1, in which nothing happens. */
struct padded_mesh {
    const struct basis *basis;
    size_t elements, pitch;
    double *width, *inverse_width;
    struct point_field area;  /* of the surface at x, which weighs every term of the equation */
    struct point_field zeros; /* also stands for a coefficient that is absent */
    struct point_field ones;
};

static inline size_t function_size(const struct padded_mesh *mesh)
{
    return mesh->basis->moments * mesh->pitch;
}

SVMS_INLINE vec point_value(struct point_field field, size_t q, size_t i)
{
    return AT(field.rows, q * field.stride + i);
}

/* The sum of weights[q], which add up to 1, times the product of two fields at point q. It is exact
 * where the product is constant. */
SVMS_INLINE vec combine_points(const struct basis *basis, const double *weights,
                               struct point_field a, struct point_field b, size_t i)
{
    const vec first = point_value(a, 0, i) * point_value(b, 0, i);
    vec rise = splat(0);
    for (size_t q = 1; (a.stride || b.stride) && q < basis->moments; q++)
        rise += weights[q] * (point_value(a, q, i) * point_value(b, q, i) - first);
    return first + rise;
}

SVMS_INLINE vec element_mean(const struct padded_mesh *mesh, struct point_field field, size_t i)
{
    return combine_points(mesh->basis, mesh->basis->weight, field, mesh->ones, i);
}

/* Of the polynomial through the values at the points. */
SVMS_INLINE vec value_at_side(const struct padded_mesh *mesh, struct point_field field, int side,
                              size_t i)
{
    return combine_points(mesh->basis, mesh->basis->to_end[side], field, mesh->ones, i);
}

/* The same, of the field times the area. */
SVMS_INLINE vec weighted_at_side(const struct padded_mesh *mesh, struct point_field field, int side,
                                 size_t i)
{
    return combine_points(mesh->basis, mesh->basis->to_end[side], field, mesh->area, i);
}

/* A function's value where the n polynomials have the given values. */
SVMS_INLINE vec function_at(const double *function, size_t pitch, size_t n, const double *values)
{
    vec sum = AT(function, 0);
    for (size_t k = 1; k < n; k++)
        sum += values[k] * AT(function, k * pitch);
    return sum;
}

#endif
