/* The vector code of `legendre`, compiled once per instruction set. Lanes are consecutive elements.
 */
#include "online/solver/legendre/kernel/stage.h"

#define EACH_MOMENT_COUNT(X) X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11)

#define DEFINE_ELEMENT(name, n, dense)                                                             \
    static void assemble_##name##_##n(const struct stage_system *system,                           \
                                      const struct equation *equation)                             \
    {                                                                                              \
        for (size_t i = 0; i < system->mesh->elements; i += SVMS_LANES)                            \
            assemble_##name(system, equation, i, n);                                               \
    }                                                                                              \
    static void stage_##name##_##n(const struct stage_system *system, const double *from,          \
                                   const double *source, const double end_value[2], double *to)    \
    {                                                                                              \
        stage_of_size(system, from, source, end_value, to, n, dense);                              \
    }
#define DEFINE_ELEMENTS(n) DEFINE_ELEMENT(exact, n, false) DEFINE_ELEMENT(dense, n, true)
EACH_MOMENT_COUNT(DEFINE_ELEMENTS)

#define LIST_ELEMENTS(n)                                                                           \
    [n] = {{assemble_exact_##n, stage_exact_##n}, {assemble_dense_##n, stage_dense_##n}},

/* Indexed by the number of moments, and by whether the element is dense. */
static const struct {
    void (*assemble)(const struct stage_system *, const struct equation *);
    void (*stage)(const struct stage_system *, const double *, const double *, const double[2],
                  double *);
} elements[MAX_MOMENTS + 1][2] = {EACH_MOMENT_COUNT(LIST_ELEMENTS)};

/* P is reported with S kept above this, as by the other methods. */
#define LEAST_REPORTED_FOURIER 1e-14

/* Of the elements' mean coefficients. */
static void find_ranges(struct stage_system *system, const struct equation *equation)
{
    const struct padded_mesh *mesh = system->mesh;
    vec least[RANGES], greatest[RANGES];
    for (int j = 0; j < RANGES; j++)
        least[j] = splat(INFINITY), greatest[j] = splat(0);
    for (size_t i = 0; i < mesh->elements; i += SVMS_LANES) {
        const vec per_width = AT(mesh->inverse_width, i);
        const vec rate = system->step * per_width *
                         vec_reciprocal(AT(equation->coefficient[SVMS_CAPACITY], i) +
                                        system->step * AT(equation->coefficient[SVMS_DECAY], i));
        const vec c = vec_abs(AT(equation->coefficient[SVMS_VELOCITY], i)) * rate;
        const vec s = AT(equation->coefficient[SVMS_DIFFUSION], i) * rate * per_width;
        const vec number[RANGES] = {
            [PECLET_RANGE] = 0.5 * c * vec_reciprocal(vec_max(s, splat(LEAST_REPORTED_FOURIER))),
            [FOURIER_RANGE] = s,
            [COURANT_RANGE] = c};
        for (int j = 0; j < RANGES; j++) {
            least[j] = choose(WHERE(per_width > 0), vec_min(number[j], least[j]), least[j]);
            greatest[j] = vec_max(number[j], greatest[j]);
        }
    }
    for (int j = 0; j < RANGES; j++) {
        double low = INFINITY, high = 0;
        for (int lane = 0; lane < SVMS_LANES; lane++) {
            low = LANE(least[j], lane) < low ? LANE(least[j], lane) : low;
            high = LANE(greatest[j], lane) > high ? LANE(greatest[j], lane) : high;
        }
        system->range[j][0] = low;
        system->range[j][1] = high;
    }
}

static void find_velocity_jumps(const struct stage_system *system, const struct equation *equation)
{
    const struct padded_mesh *mesh = system->mesh;
    const size_t n = is_sampled(equation, SVMS_VELOCITY) ? mesh->basis->moments : 1;
    const double *velocity = equation->coefficient[SVMS_VELOCITY];
    double *jump = system->nodal.velocity_jump;
    for (size_t i = 0; i < mesh->elements; i += SVMS_LANES)
        vec_store(jump + i + 1,
                  -function_at(velocity + i, mesh->pitch, n, mesh->basis->at_end[SVMS_RIGHT]));
    for (size_t i = 0; i < mesh->elements; i += SVMS_LANES)
        AT(jump, i) += function_at(velocity + i, mesh->pitch, n, mesh->basis->at_end[SVMS_LEFT]);
    jump[0] = jump[mesh->elements] = 0;
}

static void assemble(struct stage_system *system, const struct equation *equation)
{
    elements[system->mesh->basis->moments][system->dense].assemble(system, equation);
    find_velocity_jumps(system, equation);
    find_ranges(system, equation);
}

static void stage(const struct stage_system *system, const double *from, const double *source,
                  const double end_value[2], double *to)
{
    elements[system->mesh->basis->moments][system->dense].stage(system, from, source, end_value,
                                                                to);
}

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

static bool project(const struct padded_mesh *mesh, const double *samples, double *function)
{
    const struct basis *basis = mesh->basis;
    const size_t n = basis->moments, pitch = mesh->pitch;
    for (size_t q = 0; q < n; q++)
        for (size_t i = 0; i < mesh->elements; i++)
            function[q * pitch + i] = samples[i * n + q];
    vec_mask varies = {0};
    for (size_t i = 0; i < mesh->elements; i += SVMS_LANES) {
        const vec_mask real = WHERE(AT(mesh->width, i) > 0);
        const vec first = AT(function, i);
        vec rise[MAX_MOMENTS];
        for (size_t q = 1; q < n; q++) {
            rise[q] =
                choose(real, basis->weight[q] * (AT(function, q * pitch + i) - first), splat(0));
            varies |= WHERE(rise[q] != 0);
        }
        for (size_t k = 0; k < n; k++) {
            vec moment = splat(0);
            for (size_t q = 1; q < n; q++)
                moment += rise[q] * basis->value[q][k];
            AT(function, k * pitch + i) = moment;
        }
        AT(function, i) += first;
    }
    return any(varies);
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

const struct legendre_kernel SVMS_PER_SET(svms_legendre) = {assemble,        stage,   sum,
                                                            sum_differences, project, evaluate};
