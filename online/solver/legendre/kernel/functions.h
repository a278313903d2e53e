/* Sums, products, integrals and values of functions. */
#ifndef SVMS_SOLVER_LEGENDRE_KERNEL_FUNCTIONS_H
#define SVMS_SOLVER_LEGENDRE_KERNEL_FUNCTIONS_H

#include "online/solver/legendre/kernel/rows.h"

/* `count` vectors at once, which share the loads of each term's weight and address. */
SVMS_INLINE void sum_vectors(double *to, const double *const *from, const double *weights,
                             size_t terms, size_t i, size_t count, bool differences)
{
    vec first[4], total[4];
    UNROLLED
    for (size_t k = 0; k < count; k++) {
        first[k] = AT(from[0], i + k * SVMS_LANES);
        total[k] = splat(0);
    }
    for (size_t j = terms - 1; j > 0; j--) {
        UNROLLED
        for (size_t k = 0; k < count; k++) {
            vec term = AT(from[j], i + k * SVMS_LANES);
            if (differences)
                term -= first[k];
            total[k] += weights[j] * term;
        }
    }
    const double weight = weights[0];
    UNROLLED
    for (size_t k = 0; k < count; k++)
        AT(to, i + k * SVMS_LANES) = total[k] + weight * first[k];
}

SVMS_INLINE void sum_rows(double *to, const double *const *from, const double *weights,
                          size_t terms, size_t size, bool differences)
{
    size_t i = 0;
    for (; i + 4 * SVMS_LANES <= size; i += 4 * SVMS_LANES)
        sum_vectors(to, from, weights, terms, i, 4, differences);
    for (; i < size; i += SVMS_LANES)
        sum_vectors(to, from, weights, terms, i, 1, differences);
}

static void sum(double *to, const double *const *from, const double *weights, size_t terms,
                size_t size)
{
    sum_rows(to, from, weights, terms, size, false);
}

static void sum_differences(double *to, const double *const *from, const double *weights,
                            size_t terms, size_t size)
{
    sum_rows(to, from, weights, terms, size, true);
}

/* For one vector of elements, at which the pointers point. */
static void to_points(const struct padded_mesh *mesh, const double *function, vec *values)
{
    const struct basis *basis = mesh->basis;
    for (size_t q = 0; q < basis->moments; q++)
        values[q] = function_at(function, mesh->pitch, basis->moments, basis->value[q]);
}

/* function = base + the polynomial through the values, which are spoiled. `base` may be NULL. */
static void to_moments(const struct basis *basis, vec *values, const double *base, double *function,
                       size_t pitch)
{
    const size_t n = basis->moments;
    for (size_t q = 1; q < n; q++)
        values[q] = basis->weight[q] * (values[q] - values[0]);
    for (size_t k = 0; k < n; k++) {
        vec moment = splat(0);
        for (size_t q = 1; q < n; q++)
            moment += values[q] * basis->value[q][k];
        if (k == 0)
            moment += values[0];
        if (base)
            moment += AT(base, k * pitch);
        AT(function, k * pitch) = moment;
    }
}

static void project(const struct padded_mesh *mesh, const double *samples, double *function)
{
    const size_t n = mesh->basis->moments;
    for (size_t i = 0; i < mesh->elements; i += SVMS_LANES) {
        vec values[MAX_MOMENTS] = {0};
        for (size_t lane = 0; lane < SVMS_LANES && i + lane < mesh->elements; lane++)
            for (size_t q = 0; q < n; q++)
                LANE(values[q], lane) = samples[(i + lane) * n + q];
        to_moments(mesh->basis, values, NULL, function + i, mesh->pitch);
    }
}

static void add_product(const struct padded_mesh *mesh, double weight, struct point_field field,
                        const double *function, const double *base, double *to)
{
    const size_t size = function_size(mesh), pitch = mesh->pitch, elements = mesh->elements;
    const bool varies = field.stride || mesh->area.stride;
    for (size_t i = 0; i < elements && !varies; i += SVMS_LANES) {
        const vec factor = weight * AT(field.rows, i);
        for (size_t index = i; index < size; index += pitch)
            AT(to, index) =
                factor * AT(function, index) + (base ? vec_load(base + index) : splat(0));
    }
    for (size_t i = 0; i < elements && varies; i += SVMS_LANES) {
        vec values[MAX_MOMENTS];
        to_points(mesh, function + i, values);
        for (size_t q = 0; q < mesh->basis->moments; q++)
            values[q] *= weight * point_value(field, q, i) * point_value(mesh->area, q, i);
        to_moments(mesh->basis, values, base ? base + i : NULL, to + i, pitch);
    }
}

static double integral(const struct padded_mesh *mesh, const double *function)
{
    vec total = splat(0);
    for (size_t i = 0; i < mesh->elements; i += SVMS_LANES)
        total += AT(mesh->width, i) * AT(function, i);
    return sum_of_lanes(total);
}

static void bound(const struct padded_mesh *mesh, const double *function, double *bounds)
{
    for (size_t i = 0; i < mesh->elements; i += SVMS_LANES) {
        vec total = splat(0);
        for (size_t k = 0; k < mesh->basis->moments; k++)
            total +=
                mesh->basis->at_end[SVMS_RIGHT][k] * vec_abs(AT(function, k * mesh->pitch + i));
        AT(bounds, i) = total;
    }
}

SVMS_INLINE vec function_value(const struct element_function *function, vec xi)
{
    /* P_(k+1) = x P_k + share[k] (x P_k - P_(k-1)) */
    static const double share[MAX_MOMENTS + 1] = {0,       1.0 / 2,  2.0 / 3,   3.0 / 4,
                                                  4.0 / 5, 5.0 / 6,  6.0 / 7,   7.0 / 8,
                                                  8.0 / 9, 9.0 / 10, 10.0 / 11, 11.0 / 12};
    const vec x = 2 * xi - 1;
    vec before = splat(0), here = splat(1), value = splat(function->series[0]);
    for (size_t k = 0; k + 1 < function->terms; k++) {
        const vec next = (1 + share[k]) * x * here - share[k] * before;
        before = here;
        here = next;
        value += function->series[k + 1] * here;
    }
    if (function->height != 0)
        value += function->height *
                 vec_exp_negative(function->rate * ((function->rate > 0 ? 1.0 : 0.0) - xi));
    value = choose(WHERE(xi == 0), splat(function->nodal[SVMS_LEFT]), value);
    return choose(WHERE(xi == 1), splat(function->nodal[SVMS_RIGHT]), value);
}

static void evaluate(const struct element_function *function, const double ends[2],
                     const double *positions, size_t count, double *values)
{
    for (size_t i = 0; i < count; i += SVMS_LANES) {
        const size_t used = count - i < SVMS_LANES ? count - i : SVMS_LANES;
        vec position = splat(positions[i]);
        UNROLLED
        for (size_t lane = 1; lane < SVMS_LANES; lane++)
            LANE(position, lane) = positions[i + (lane < used ? lane : 0)];
        const vec value = function_value(function, (position - ends[0]) / (ends[1] - ends[0]));
        for (size_t lane = 0; lane < used; lane++)
            values[i + lane] = LANE(value, lane);
    }
}

#endif
