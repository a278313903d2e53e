/* The vector code of the library. This file is compiled once per instruction set, and gathers the
 * headers beside it into one table of methods and one of kernels. Read them in this order: rows.h,
 * element.h, assembly.h, thomas.h, coupling.h, stage.h, then fused/. */
#include "online/solver/kernel/coupling.h"
#include "online/solver/kernel/fused/steps.h"
#include "online/solver/kernel/methods/spectral.h"
#include "online/solver/kernel/methods/stabilised.h"
#include "online/solver/kernel/methods/tabulated.h"
#include "online/solver/kernel/stage.h"

static const struct method methods[] = {
    {"feasible", tabulated, SVMS_TRAIT_READS_TABLE, .max_order = 1, .has_subgrid = true},
    {"memory", tabulated, SVMS_TRAIT_READS_TABLE | SVMS_TRAIT_KEEPS_SUBGRID, .max_order = 4,
     .has_subgrid = true},
    {"spectral", spectral, SVMS_TRAIT_KEEPS_SUBGRID | SVMS_TRAIT_HAS_MODES, .max_order = 4,
     .has_subgrid = true, .before = spectral_before, .after = spectral_after},
    {"galerkin", galerkin, .max_order = 1},
    {"optimal", optimal, .max_order = 1},
    {"codina", codina, .max_order = 1},
    {"hauke", hauke, .max_order = 1},
    {"franca", franca, .max_order = 1},
    {"legendre", NULL, SVMS_TRAIT_KEEPS_SUBGRID | SVMS_TRAIT_HAS_DEGREE, .max_order = MAX_ORDER},
    {0},
};

static bool finite_range(const double *values, size_t count, double range[2])
{
    vec least = splat(values[0]), greatest = least;
    vec_mask bad = {0};
    for (size_t i = 0; i < count;) {
        const bool whole = count - i >= SVMS_LANES;
        const vec v = whole ? vec_load(values + i) : splat(values[i]);
        least = vec_min(least, v);
        greatest = vec_max(greatest, v);
        bad |= WHERE((to_bits(v) & to_bits(splat(INFINITY))) == to_bits(splat(INFINITY)));
        i += whole ? SVMS_LANES : 1;
    }
    range[0] = range[1] = values[0];
    for (int lane = 0; lane < SVMS_LANES; lane++) {
        range[0] = LANE(least, lane) < range[0] ? LANE(least, lane) : range[0];
        range[1] = LANE(greatest, lane) > range[1] ? LANE(greatest, lane) : range[1];
    }
    return !any(bad);
}

static void scale(double *to, const double *from, const lanes *multiplier, size_t count)
{
    const vec each = vec_load(multiplier->of);
    for (size_t i = 0; i < count / SVMS_LANES; i++)
        ((vec *)to)[i] = each * ((const vec *)from)[i];
}

static void scatter(const struct lane_layout *layout, const double *values, double *rows)
{
    for (size_t b = 0; b < layout->blocks; b++) {
        const struct block block = layout->block[b];
        const double *from = values + block.element;
        vec *to = (vec *)rows + block.row;
        size_t i = 0;
        for (; i + SVMS_LANES <= block.rows; i += SVMS_LANES) {
            vec square[SVMS_LANES];
            for (size_t lane = 0; lane < SVMS_LANES; lane++)
                square[lane] = vec_load(from + lane * block.rows + i);
            vec_transpose(square);
            for (size_t k = 0; k < SVMS_LANES; k++)
                to[i + k] = square[k];
        }
        for (; i < block.rows; i++)
            for (size_t lane = 0; lane < SVMS_LANES; lane++)
                LANE(to[i], lane) = from[(lane < block.pieces ? lane : 0) * block.rows + i];
    }
}

static void integrate_mass(struct engine *engine)
{
    const double *state = engine->state[0].data;
    vec mass = splat(0), size = splat(0);
    for (size_t b = 0; b < engine->layout.blocks; b++) {
        const struct block *block = &engine->layout.block[b];
        const struct field_view width = column_of(engine, FIELD_WIDTH, block->row);
        const struct field_view capacity = column_of(engine, SVMS_CAPACITY, block->row);
        const struct state_row *row = (const struct state_row *)state + block->row;
        vec next = joints_of(engine, state, b).right, sum = splat(0), sum_size = splat(0);
        for (size_t i = block->rows; i-- > 0; next = row[i].u) {
            const vec held = column_at(capacity, i) * column_at(width, i) *
                             mean_of((struct pair){row[i].u, next}, row[i].moments);
            sum += held;
            sum_size += vec_abs(held);
        }
        mass += in_use(engine, block, sum);
        size += in_use(engine, block, sum_size);
    }
    EACH(engine->stored) = mass;
    EACH(engine->stored_size) = size;
}

static void keep_status(void *context, int lane, svms_status status)
{
    (void)lane;
    *(svms_status *)context = status;
}

static svms_status look_up_points(struct table_view *view, const double *peclet,
                                  const double *fourier, size_t rows, double *values)
{
    struct element_data element[SPAN_ROWS];
    svms_status status = SVMS_OK;
    for (size_t i = 0; i < rows; i++) {
        element[i].numbers.peclet = vec_load(peclet + i * SVMS_LANES);
        element[i].numbers.fourier = vec_load(fourier + i * SVMS_LANES);
    }
    look_up(view, element, rows, keep_status, &status);
    for (size_t i = 0; i < rows; i++)
        ((struct base_series *)values)[i] = element[i].series;
    return status;
}

#define QUOTE_(name) #name
#define QUOTE(name) QUOTE_(name)

const struct kernel SVMS_PER_SET(svms_kernel) = {
    .name = QUOTE(SVMS_SET),
    .lanes = SVMS_LANES,
    .methods = methods,
    .coupling = {factor_joints, eliminate_joints, substitute_joints, add_to_budget},
    .stage = stage,
    .fused_steps = fused_steps,
    .combine = combine,
    .scale = scale,
    .finite_range = finite_range,
    .scatter = scatter,
    .integrate_mass = integrate_mass,
    .look_up = look_up_points,
};
