/* The factors of the flux concentrations, and their values before the first step. */
#include "common/error.h"
#include "online/solver/legendre/legendre.h"

/* A velocity that falls to this share of its mean at an element's side counts as 0 there. */
#define LEAST_VELOCITY_SHARE 1e-12

static svms_status check_velocity(const struct engine *engine, struct point_field velocity)
{
    const struct padded_mesh *mesh = &engine->legendre->mesh;
    const double *nodes = engine->setting->nodes;
    for (size_t i = 0; i < mesh->elements; i++) {
        const double mean = element_mean(mesh, velocity, i);
        bool flows = mean != 0;
        for (size_t q = 0; velocity.stride && q < mesh->basis->moments; q++)
            flows &= point_value(velocity, q, i) / mean > 0;
        for (int side = 0; velocity.stride && side < 2; side++)
            flows &= value_at_side(mesh, velocity, side, i) / mean > LEAST_VELOCITY_SHARE;
        if (!flows)
            return svms_fail(SVMS_ERROR_ARGUMENT,
                             "there is no flux concentration where the velocity is 0, as it is "
                             "between x = %.9g and %.9g",
                             nodes[i], nodes[i + 1]);
    }
    return SVMS_OK;
}

static svms_status find_factors(struct engine *engine)
{
    struct legendre *legendre = engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    const struct equation equation = svms_legendre_equation(legendre, 0);
    const struct point_field velocity = equation.coefficient[SVMS_VELOCITY];
    const struct point_field diffusion = equation.coefficient[SVMS_DIFFUSION];
    const size_t pitch = mesh->pitch;
    const size_t points = velocity.stride || diffusion.stride ? mesh->basis->moments : 1;
    SVMS_TRY(check_velocity(engine, velocity));
    SVMS_TRY(svms_reserve(&legendre->flux_rows, (2 + points) * pitch, sizeof(double)));
    double *rows = legendre->flux_rows.data;
    struct flux_factors *flux = &legendre->flux;
    *flux = (struct flux_factors){{rows + 2 * pitch, points > 1 ? pitch : 0}, {rows, rows + pitch}};
    for (size_t i = 0; i < mesh->elements; i++) {
        for (size_t q = 0; q < points; q++)
            flux->spread.rows[q * pitch + i] =
                point_value(diffusion, q, i) * mesh->inverse_width[i] / point_value(velocity, q, i);
        for (int side = 0; side < 2; side++) {
            const double flow =
                value_at_side(mesh, velocity, side, i) *
                svms_area(engine->member[0].geometry, engine->setting->nodes[i + (size_t)side]);
            flux->per_flow[side][i] = flow == 0 ? 0 : (side == SVMS_LEFT ? 1 : -1) / flow;
        }
    }
    legendre->flux_version = legendre->version;
    return SVMS_OK;
}

svms_status svms_legendre_prepare_flux(struct engine *engine)
{
    struct legendre *legendre = engine->legendre;
    if (!has_flux(legendre))
        return SVMS_OK;
    if (legendre->flux_version != legendre->version)
        SVMS_TRY(find_factors(engine));
    if (engine->record[STEPS_TAKEN].of[0] > 0 || engine->member[0].is_steady)
        return SVMS_OK;
    const float_mode mode = float_mode_enter();
    for (size_t i = 0; i < legendre->species_count; i++) {
        double *flux = legendre->current + legendre->component[first_flux(legendre) + i].at;
        legendre->kernel->flux_moments(&legendre->mesh, &legendre->flux,
                                       legendre->current + legendre->component[i].at, flux);
        svms_legendre_extend_to_sides(&legendre->mesh, flux);
    }
    float_mode_restore(mode);
    return SVMS_OK;
}
