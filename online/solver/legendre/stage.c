/* One backward Euler stage of all components. Species are solved in order, so that a parent's new
 * value feeds its daughters. Zones only change the decay and the source of theirs. */
#include "common/error.h"
#include "online/solver/legendre/legendre.h"

static svms_status prepare_end(struct engine *engine, svms_side side, struct end_condition *end)
{
    const struct legendre *legendre = engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    const struct coefficient *own = legendre->component[0].coefficient;
    const size_t element = side == SVMS_LEFT ? 0 : mesh->elements - 1;
    const double velocity = weighted_at_side(mesh, own[SVMS_VELOCITY].field, side, element);
    const double diffusion = weighted_at_side(mesh, own[SVMS_DIFFUSION].field, side, element);
    const double inflow = side == SVMS_LEFT ? velocity : -velocity;
    SVMS_TRY(
        svms_prepare_end(&engine->member[0], side,
                         (struct end_coefficients){
                             .inflow = inflow,
                             .diffusion = diffusion > 0 ? diffusion : 0,
                             .enters = inflow > 0,
                             .diffuses = element_mean(mesh, own[SVMS_DIFFUSION].field, element) > 0,
                             .conservative = legendre->conservative}));
    const struct end_row *row = &engine->end[side];
    *end = (struct end_condition){row->fixed.of[0] != 0, row->alpha.of[0], row->beta.of[0], inflow};
    return SVMS_OK;
}

svms_status svms_legendre_prepare_ends(struct engine *engine)
{
    struct legendre *legendre = engine->legendre;
    struct end_condition end[2];
    SVMS_TRY(prepare_end(engine, SVMS_LEFT, &end[SVMS_LEFT]));
    SVMS_TRY(prepare_end(engine, SVMS_RIGHT, &end[SVMS_RIGHT]));
    SVMS_TRY(svms_legendre_check_releases(engine));
    for (size_t i = 0; i < legendre->species_count; i++) {
        struct nodal_system *nodal = &legendre->species[i].system.nodal;
        memcpy(nodal->end, end, sizeof end);
        nodal->periodic = engine->member[0].end_type[SVMS_LEFT] == SVMS_END_PERIODIC;
    }
    return svms_legendre_choose_kept_layers(engine);
}

static svms_status place_zone_factors(struct legendre *legendre, size_t zone, bool varies)
{
    const struct padded_mesh *mesh = &legendre->mesh;
    const size_t size = varies ? function_size(mesh) : mesh->pitch, pitch = mesh->pitch;
    const size_t stride = varies ? pitch : 0;
    SVMS_TRY(svms_reserve(&legendre->zone_rows[zone], 4 * (pitch + size), sizeof(double)));
    double *sides = legendre->zone_rows[zone].data, *rows = sides + 4 * pitch;
    legendre->zone[zone] =
        (struct zone_factors){.at = legendre->component[legendre->species_count + zone].at,
                              .keep = {rows, stride},
                              .take = {rows + size, stride},
                              .supply = {rows + 2 * size, stride},
                              .loss = {rows + 3 * size, stride},
                              .end_keep = {sides, sides + pitch},
                              .end_take = {sides + 2 * pitch, sides + 3 * pitch}};
    return SVMS_OK;
}

svms_status svms_legendre_assemble_zones(struct legendre *legendre, double step, bool capacities)
{
    const struct padded_mesh *mesh = &legendre->mesh;
    if (!legendre->zone_count)
        return SVMS_OK;
    const size_t size = legendre->dense ? function_size(mesh) : mesh->pitch;
    SVMS_TRY(svms_reserve(&legendre->uptake_rows, size, sizeof(double)));
    legendre->uptake =
        (struct point_field){memset(legendre->uptake_rows.data, 0, size * sizeof(double)),
                             legendre->dense ? mesh->pitch : 0};
    for (size_t i = 0; i < legendre->zone_count; i++) {
        struct equation equation = svms_legendre_equation(legendre, legendre->species_count + i);
        struct point_field *field = equation.coefficient;
        if (!capacities)
            field[SVMS_CAPACITY] = mesh->zeros;
        SVMS_TRY(place_zone_factors(legendre, i,
                                    mesh->area.stride || field[SVMS_CAPACITY].stride ||
                                        field[SVMS_DECAY].stride || field[SVMS_EXCHANGE].stride));
        legendre->kernel->assemble_zone(mesh, &equation, step, &legendre->zone[i],
                                        legendre->uptake);
    }
    return SVMS_OK;
}

svms_status svms_legendre_assemble(struct legendre *legendre, size_t species,
                                   const struct equation *equation, double step, bool dense)
{
    struct legendre_species *own = &legendre->species[species];
    const size_t rows = factor_rows(legendre->mesh.basis->moments, dense);
    SVMS_TRY(svms_reserve(&own->factors, rows * legendre->mesh.pitch, sizeof(double)));
    own->system.step = step;
    own->system.inverse_step = 1 / step;
    own->system.dense = dense;
    own->system.factors = own->factors.data;
    own->system.nodal.conservative = legendre->conservative;
    legendre->kernel->assemble(&own->system, equation);
    return SVMS_OK;
}

/* Returns `stage_source`, which then holds `source`. */
static double *own_source(const struct legendre *legendre, const double *source)
{
    const size_t bytes = function_size(&legendre->mesh) * sizeof *source;
    if (source == legendre->stage_source)
        return legendre->stage_source;
    return source ? memcpy(legendre->stage_source, source, bytes)
                  : memset(legendre->stage_source, 0, bytes);
}

static const double *add_inner_releases(const struct legendre *legendre,
                                        const struct legendre_species *species, const double *rates,
                                        const double *source)
{
    const struct padded_mesh *mesh = &legendre->mesh;
    const struct steady_release *release = species->release.data;
    for (size_t j = 0; j < species->releases; j++) {
        if (release[j].at_node)
            continue;
        double *sum = own_source(legendre, source);
        for (size_t k = 0; k < mesh->basis->moments; k++)
            sum[k * mesh->pitch + release[j].element] += rates[j] * release[j].moment[k];
        source = sum;
    }
    return source;
}

/* All that counts as a source in the budget. */
static const double *gather_source(const struct legendre *legendre,
                                   const struct legendre_species *species,
                                   const struct stage_forcing *forcing, double *to)
{
    const struct legendre_kernel *kernel = legendre->kernel;
    const struct padded_mesh *mesh = &legendre->mesh;
    const double *source = forcing->source;
    if (species->yield != 0) {
        const struct legendre_component *parent = &legendre->component[species->parent];
        kernel->add_product(mesh, species->yield, parent->coefficient[SVMS_DECAY].field,
                            to + parent->at, source, legendre->stage_source);
        source = legendre->stage_source;
    }
    if (forcing->rates)
        source = add_inner_releases(legendre, species, forcing->rates, source);
    if (source)
        to[FLOW_SOURCE] += species->system.step * kernel->integral(mesh, source);
    return source;
}

/* The exact element takes a lone zone as it is, which saves a pass. */
static struct stage_source add_zones(const struct legendre *legendre,
                                     const struct stage_system *system, const double *source,
                                     const double *from)
{
    if (system->zones == 1 && !source && !system->dense)
        return (struct stage_source){from + system->zone->at, system->zone->supply.rows};
    for (size_t i = 0; i < system->zones; i++) {
        legendre->kernel->add_product(&legendre->mesh, 1, system->zone[i].supply,
                                      from + system->zone[i].at, source, legendre->stage_source);
        source = legendre->stage_source;
    }
    return (struct stage_source){source, legendre->mesh.ones.rows};
}

/* Adds the releases at nodes to the loads and the flows; or, without flows, takes them off again.
 */
static void load_nodes(const struct engine *engine, const struct legendre_species *species,
                       const double *rates, double *flows)
{
    const struct steady_release *release = species->release.data;
    for (size_t j = 0; j < species->releases; j++) {
        if (!release[j].at_node)
            continue;
        const double mass = species->system.step * rates[j];
        species->system.nodal.load[release[j].side][release[j].element] += flows ? mass : -mass;
        if (flows)
            flows[svms_legendre_release_account(engine, &release[j])] += mass;
    }
}

static inline const double *solve_species(const struct engine *engine,
                                          const struct legendre_species *own,
                                          const struct stage_forcing *forcing, const double *from,
                                          double *to, double *next)
{
    const struct legendre *legendre = engine->legendre;
    const struct stage_system *system = &own->system;
    const bool is_supplied = forcing->source || forcing->rates || own->yield != 0;
    const double *source = is_supplied ? gather_source(legendre, own, forcing, to) : NULL;
    system->passes.condense(system, from, add_zones(legendre, system, source, from), to);
    if (forcing->rates)
        load_nodes(engine, own, forcing->rates, to);
    system->passes.solve_nodes(system, forcing->end_value, to);
    if (forcing->rates && system->flux)
        load_nodes(engine, own, forcing->rates, NULL);
    system->passes.finish(system, from, to, next);
    if (system->flux && system->flux->per_flow[SVMS_LEFT][0] == 0) { /* at a centre, u_x = 0 */
        const size_t size = function_size(&legendre->mesh);
        to[system->flux_at + size] = to[system->at + size];
    }
    return source;
}

const double *svms_legendre_solve_species(const struct engine *engine, size_t species,
                                          const struct stage_forcing *forcing, const double *from,
                                          double *to)
{
    return solve_species(engine, &engine->legendre->species[species], forcing, from, to, NULL);
}

static inline struct stage_forcing forcing_of(const struct engine *engine,
                                              const struct legendre_species *species, size_t stage)
{
    static const double zeros[2];
    struct stage_forcing forcing = {zeros, NULL, NULL};
    if (stage == NO_FORCING)
        return forcing;
    if (engine->legendre->samples)
        forcing.end_value = species->samples.stage_end_value[stage];
    else if (engine->scheme.steady[stage] != 0)
        forcing.end_value = species->end_value;
    if (species->source.data)
        forcing.source = svms_legendre_mix_sources(engine, species, stage);
    if (species->releases)
        forcing.rates = svms_legendre_mix_rates(engine, species, stage);
    return forcing;
}

void svms_legendre_stage(const struct engine *engine, size_t stage, const double *from, double *to,
                         double *next)
{
    const struct legendre *legendre = engine->legendre;
    for (int flow = 0; flow < FLOWS; flow++)
        to[flow] = from[flow];
    for (size_t i = 0; i < legendre->species_count; i++) {
        const struct stage_forcing forcing = forcing_of(engine, &legendre->species[i], stage);
        solve_species(engine, &legendre->species[i], &forcing, from, to, next);
    }
    for (int flow = 0; next && flow < FLOWS; flow++)
        next[flow] = from[flow] - to[flow];
}
