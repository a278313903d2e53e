/* The vector code of `legendre`, compiled once per instruction set. Lanes are consecutive elements.
 */
#include "online/solver/legendre/kernel/nodal.h"
#include "online/solver/legendre/kernel/stage.h"

#define EACH_MOMENT_COUNT(X) X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11)

#define DEFINE_ELEMENT(name, n, dense)                                                             \
    static void assemble_##name##_##n(const struct stage_system *system,                           \
                                      const struct equation *equation)                             \
    {                                                                                              \
        for (size_t i = 0; i < system->mesh->elements; i += SVMS_LANES)                            \
            assemble_##name(system, equation, i, n);                                               \
    }                                                                                              \
    static void condense_##name##_##n(const struct stage_system *restrict system,                  \
                                      const double *from, struct stage_source source, double *to)  \
    {                                                                                              \
        condense_all(system, from, source, to, n, dense);                                          \
    }                                                                                              \
    static void finish_##name##_##n(const struct stage_system *restrict system,                    \
                                    const double *from, double *to, double *next)                  \
    {                                                                                              \
        finish_all(system, from, to, next, n, dense);                                              \
    }
#define DEFINE_ELEMENTS(n) DEFINE_ELEMENT(exact, n, false) DEFINE_ELEMENT(dense, n, true)
EACH_MOMENT_COUNT(DEFINE_ELEMENTS)

#define LIST_ELEMENT(name, n)                                                                      \
    {                                                                                              \
        assemble_##name##_##n,                                                                     \
        {                                                                                          \
            condense_##name##_##n, solve_nodes, finish_##name##_##n                                \
        }                                                                                          \
    }
#define LIST_ELEMENTS(n) [n] = {LIST_ELEMENT(exact, n), LIST_ELEMENT(dense, n)},

/* Indexed by the number of moments, and by whether the element is dense. */
static const struct {
    void (*assemble)(const struct stage_system *, const struct equation *);
    struct stage_passes passes;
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
        vec mean[SVMS_DECAY + 1];
        UNROLLED
        for (int which = 0; which <= SVMS_DECAY; which++)
            mean[which] = element_mean(mesh, equation->coefficient[which], i);
        const vec rate = system->step * per_width *
                         vec_reciprocal(mean[SVMS_CAPACITY] + system->step * mean[SVMS_DECAY]);
        const vec c = vec_abs(mean[SVMS_VELOCITY]) * rate;
        const vec s = mean[SVMS_DIFFUSION] * rate * per_width;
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
    const struct point_field velocity = equation->coefficient[SVMS_VELOCITY];
    double *jump = system->nodal.velocity_jump;
    for (size_t i = 0; i < mesh->elements; i += SVMS_LANES)
        vec_store(jump + i + 1, -weighted_at_side(mesh, velocity, SVMS_RIGHT, i));
    for (size_t i = 0; i < mesh->elements; i += SVMS_LANES)
        AT(jump, i) += weighted_at_side(mesh, velocity, SVMS_LEFT, i);
    jump[0] = jump[mesh->elements] = 0;
}

static void assemble(struct stage_system *system, const struct equation *equation)
{
    elements[system->mesh->basis->moments][system->dense].assemble(system, equation);
    system->passes = elements[system->mesh->basis->moments][system->dense].passes;
    find_velocity_jumps(system, equation);
    find_ranges(system, equation);
}

const struct legendre_kernel SVMS_PER_SET(svms_legendre) = {
    .assemble = assemble,
    .factor_nodes = factor_nodes,
    .assemble_zone = assemble_zone,
    .flux_moments = flux_moments,
    .sum = sum,
    .sum_differences = sum_differences,
    .add_product = add_product,
    .integral = integral,
    .bound = bound,
    .project = project,
    .evaluate = evaluate,
};
