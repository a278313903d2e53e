/* The element for coefficients that vary within it: hybridised discontinuous Galerkin, with
 * integrals taken at the Gauss points. With G the discrete gradient of basis.h, U the nodal values,
 * and phi and Phi the test function and its nodal values, a stage's form on the unit element is
 *
 *     (kappa u, phi) + (c G(u, U), phi) + (S G(u, U), G(phi, Phi)) + <t (u - U), phi - Phi>
 *
 * where c = a dt / h and S = mu dt / h^2. On each side the penalty t is the outward part of c,
 * which makes the element upwind. G does not see the last moment, so diffusion adds a penalty too;
 * see add_penalties. The moments are eliminated without pivoting, since the form is positive
 * definite but for the slope of the velocity.
 *
 * The conservative form is the adjoint of the advective one with the flow reversed. That one keeps
 * constants, so its transpose keeps mass. */
#ifndef SVMS_SOLVER_LEGENDRE_KERNEL_DENSE_H
#define SVMS_SOLVER_LEGENDRE_KERNEL_DENSE_H

#include "online/solver/legendre/kernel/dense_layer.h"

/* The element's own factors. */
struct dense_factors {
    vec *lu;       /* of the moments' matrix, by rows, with the diagonal inverted */
    vec *flux[2];  /* the nodal rows' entries for the moments, times the width */
    vec *capacity; /* at the points, times their weights */
};

SVMS_INLINE struct dense_factors dense_factors_of(struct factors factors, size_t n)
{
    vec *rest = factors.own + n * n;
    return (struct dense_factors){factors.own, {rest, rest + n}, rest + 2 * n};
}

SVMS_INLINE void factor_lu(size_t n, vec form[][MAX_MOMENTS + 2], vec *lu)
{
    ROLLED
    for (size_t k = 0; k < n; k++) {
        vec row[MAX_MOMENTS];
        for (size_t l = 0; l < n; l++)
            row[l] = form[k][l];
        ROLLED
        for (size_t j = 0; j < k; j++) {
            row[j] *= lu[j * n + j];
            for (size_t l = j + 1; l < n; l++)
                row[l] -= row[j] * lu[j * n + l];
        }
        for (size_t l = 0; l < n; l++)
            lu[k * n + l] = row[l];
        lu[k * n + k] = vec_reciprocal(lu[k * n + k]);
    }
}

SVMS_INLINE void solve_lu(size_t n, const vec *lu, vec *x)
{
    for (size_t k = 1; k < n; k++) {
        for (size_t l = 0; l < k; l++)
            x[k] -= lu[k * n + l] * x[l];
    }
    for (size_t j = 1; j <= n; j++) {
        const size_t k = n - j;
        for (size_t l = n - 1; l > k; l--)
            x[k] -= lu[k * n + l] * x[l];
        x[k] *= lu[k * n + k];
    }
}

SVMS_INLINE vec product(size_t n, const vec *a, const vec *b)
{
    vec sum = a[0] * b[0];
    for (size_t k = 1; k < n; k++)
        sum += a[k] * b[k];
    return sum;
}

SVMS_INLINE void sample_form(const struct stage_system *system, const struct equation *equation,
                             size_t i, size_t n, vec *capacity, struct form_points *points)
{
    const struct padded_mesh *mesh = system->mesh;
    const vec per_width = AT(mesh->inverse_width, i), rate = system->step * per_width;
    points->rate = system->nodal.conservative ? -rate : rate;
    ROLLED
    for (size_t q = 0; q < n; q++) {
        const vec weight = mesh->basis->weight[q] * point_value(mesh->area, q, i);
        vec at[COEFFICIENTS];
        for (int which = 0; which < COEFFICIENTS; which++)
            at[which] = weight * point_value(equation->coefficient[which], q, i);
        capacity[q] = at[SVMS_CAPACITY];
        points->decayed[q] = system->step * at[SVMS_DECAY];
        points->kappa[q] = capacity[q] + points->decayed[q] + system->step * at[SVMS_EXCHANGE];
        points->c[q] = at[SVMS_VELOCITY] * points->rate;
        points->s[q] = at[SVMS_DIFFUSION] * rate * per_width;
    }
}

/* form[test][trial] gets the three integrals, over the moments and then the two nodal values. */
SVMS_INLINE void integrate_form(const struct basis *basis, const struct form_points *points,
                                size_t n, vec form[][MAX_MOMENTS + 2])
{
    const vec *kappa = points->kappa, *c = points->c, *s = points->s;
    ROLLED
    for (size_t l = 0; l < n + 2; l++) {
        vec column[MAX_MOMENTS + 2];
        for (size_t k = 0; k < n + 2; k++)
            column[k] = splat(0);
        ROLLED
        for (size_t q = 0; q < n; q++) {
            const double *value = basis->value[q], *gradient = basis->gradient[q];
            const vec plain = kappa[q] * (l < n ? value[l] : 0) + c[q] * gradient[l];
            const vec flux = s[q] * gradient[l];
            for (size_t k = 0; k < n; k++)
                column[k] = column[k] + plain * value[k] + flux * gradient[k];
            column[n] += flux * gradient[n];
            column[n + 1] += flux * gradient[n + 1];
        }
        for (size_t k = 0; k < n + 2; k++)
            form[k][l] = column[k];
    }
}

/* Adds weight (jump . u) (jump . phi), where both vectors run over the moments and nodal values. */
SVMS_INLINE void penalise(size_t n, const double *jump, vec weight, vec form[][MAX_MOMENTS + 2])
{
    ROLLED
    for (size_t k = 0; k < n + 2; k++) {
        if (jump[k] == 0)
            continue;
        const vec row = weight * jump[k];
        for (size_t l = 0; l < n + 2; l++)
            form[k][l] += row * jump[l];
    }
}

/* Diffusion penalises only the sum or difference of the two jumps u - U that holds the last moment.
 * With the weight (2 p + 3) S, the element of degree p is then exact for a steady solution of
 * degree p + 2; a penalty on each jump would lose two orders. */
SVMS_INLINE vec add_penalties(const struct padded_mesh *mesh, struct point_field velocity,
                              const struct form_points *points, const vec *capacity, size_t i,
                              size_t n, vec form[][MAX_MOMENTS + 2])
{
    vec weight[3] = {0}, least = splat(0);
    ROLLED
    for (size_t q = 0; q < n; q++) {
        least += sqrt(LEAST_FOURIER) * capacity[q];
        weight[2] += (double)(2 * n + 1) * points->s[q];
    }
    ROLLED
    for (int side = 0; side < 2; side++) {
        const vec c = points->rate * weighted_at_side(mesh, velocity, side, i);
        weight[side] = vec_max((side == SVMS_LEFT ? -1.0 : 1.0) * c, splat(0)) + least;
    }
    ROLLED
    for (size_t j = 0; j < 3; j++)
        penalise(n, mesh->basis->jump[j], weight[j], form);
    return least;
}

static void transpose_form(size_t size, vec form[][MAX_MOMENTS + 2])
{
    for (size_t k = 1; k < size; k++)
        for (size_t l = 0; l < k; l++) {
            const vec entry = form[k][l];
            form[k][l] = form[l][k];
            form[l][k] = entry;
        }
}

/* The moments of kappa, and the factors of the budget. The gain is (dt a', u), by parts; only the
 * velocity's rise from the first point enters, so that it is 0 if that is constant. */
static void find_masses(const struct stage_system *system, struct point_field velocity,
                        const struct form_points *points, size_t i, struct factors factors,
                        vec *held)
{
    const struct padded_mesh *mesh = system->mesh;
    const struct basis *basis = mesh->basis;
    const vec first = point_value(velocity, 0, i) * point_value(mesh->area, 0, i);
    const double gaining = system->nodal.conservative ? 0 : system->step;
    vec rise[MAX_MOMENTS];
    for (size_t q = 0; q < basis->moments; q++)
        rise[q] = basis->weight[q] *
                  (point_value(velocity, q, i) * point_value(mesh->area, q, i) - first);
    for (size_t k = 0; k < basis->moments; k++) {
        vec kappa = splat(0), decayed = splat(0), gained = splat(0);
        for (size_t q = 0; q < basis->moments; q++) {
            kappa += points->kappa[q] * basis->value[q][k];
            decayed += points->decayed[q] * basis->value[q][k];
            gained -= rise[q] * basis->gradient[q][k];
        }
        held[k] = kappa;
        factors.loss[k] = decayed * AT(mesh->width, i);
        factors.gain[k] = gaining * gained;
    }
}

PER_DEGREE void assemble_dense(const struct stage_system *system, const struct equation *equation,
                               size_t i, size_t n)
{
    const struct factors factors = factors_at(system, i, n, true);
    const struct dense_factors own = dense_factors_of(factors, n);
    const struct point_field velocity = equation->coefficient[SVMS_VELOCITY];
    const bool conservative = system->nodal.conservative;
    const vec width = AT(system->mesh->width, i);
    vec form[MAX_MOMENTS + 2][MAX_MOMENTS + 2], held[MAX_MOMENTS];
    struct form_points points;
    sample_form(system, equation, i, n, own.capacity, &points);
    integrate_form(system->mesh->basis, &points, n, form);
    const vec least = add_penalties(system->mesh, velocity, &points, own.capacity, i, n, form);
    vec lost = splat(0);
    if (any(WHERE(AT(system->kept_layer, i) != 0)))
        lost = keep_layer_dense(system, &points, least, i, form);
    if (conservative)
        transpose_form(n + 2, form);
    factor_lu(n, form, own.lu);
    find_masses(system, velocity, &points, i, factors, held);
    if (!conservative)
        factors.gain[n - 1] -= lost * width;
    ROLLED
    for (size_t k = 0; k < n; k++)
        for (size_t side = 0; side < 2; side++) {
            own.flux[side][k] = form[n + side][k] * width;
            factors.response[side][k] = -form[k][n + side];
        }
    /* A column sum is the mass that a response holds. u = 1 solves the advective stage whose right
     * side is kappa, so the row sums are that stage's loads. */
    vec *const solved[] = {factors.response[0], factors.response[1], held};
    ROLLED
    for (size_t j = 0; j < 3 - (size_t)conservative; j++)
        solve_lu(n, own.lu, solved[j]);
    for (size_t side = 0; side < 2; side++) {
        AT(system->nodal.sum[side], i) =
            product(n, conservative ? factors.response[side] : own.flux[side], held) *
            (conservative ? width : splat(-1));
        AT(system->nodal.coupling[side], i) = -form[n + side][n + !side] * width -
                                              product(n, own.flux[side], factors.response[!side]);
    }
}

/* Gives the moments that the stage would have with nodal values of 0, and the loads. */
SVMS_INLINE void condense_dense(const struct stage_system *system, const double *from,
                                const double *source, double *to, size_t i, size_t n)
{
    const struct dense_factors own = dense_factors_of(factors_at(system, i, n, true), n);
    const struct basis *basis = system->mesh->basis;
    const size_t pitch = system->mesh->pitch;
    vec x[MAX_MOMENTS];
    for (size_t k = 0; k < n; k++)
        x[k] = splat(0);
    for (size_t k = 0; source && k < n; k++)
        x[k] = system->step * AT(source, k * pitch + i);
    ROLLED
    for (size_t q = 0; q < n; q++) {
        const vec held = own.capacity[q] * function_at(from + i, pitch, n, basis->value[q]);
        for (size_t k = 0; k < n; k++)
            x[k] += held * basis->value[q][k];
    }
    solve_lu(n, own.lu, x);
    for (size_t k = 0; k < n; k++)
        AT(to, k * pitch + i) = x[k];
    for (int side = 0; side < 2; side++)
        AT(system->nodal.load[side], i) = -product(n, own.flux[side], x);
}

#endif
