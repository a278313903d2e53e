/* Making the backend with its species, zones and flux concentrations, and their handles. */
#include "common/error.h"
#include "common/memory.h"
#include "online/solver/kernel.h"
#include "online/solver/legendre/legendre.h"

#include <float.h>
#include <stdlib.h>

#define MATCH_KERNEL(set)                                                                          \
    if (kernel == &svms_kernel_##set)                                                              \
        return &svms_legendre_##set;

static const struct legendre_kernel *kernel_beside(const struct kernel *kernel)
{
    SVMS_INSTRUCTION_SETS(MATCH_KERNEL)
    return &svms_legendre_plain;
}

static svms_component kind_of(const struct legendre *legendre, size_t component)
{
    return component < legendre->species_count ? SVMS_SPECIES
           : component < first_flux(legendre)  ? SVMS_ZONE
                                               : SVMS_FLUX_CONCENTRATION;
}

static void lay_out_state(struct legendre *legendre)
{
    const size_t size = function_size(&legendre->mesh), pitch = legendre->mesh.pitch;
    size_t at = ROW_UNIT;
    for (size_t i = 0; i < legendre->component_count; i++) {
        const bool continuous = kind_of(legendre, i) == SVMS_SPECIES;
        struct legendre_component *component = &legendre->component[i];
        component->at = at;
        component->side_at[SVMS_LEFT] = at + size;
        component->side_at[SVMS_RIGHT] = at + size + (continuous ? 1 : pitch);
        component->size = size + pitch + (continuous ? ROW_UNIT : pitch);
        legendre->state_size = at += component->size;
        if (i < first_flux(legendre))
            legendre->stepped_size = at;
    }
}

/* Hands out consecutive arrays, each aligned for any vector. Without memory it only counts. */
struct arena {
    char *memory;
    size_t used;
};

static void *take_bytes(struct arena *arena, size_t bytes)
{
    const size_t unit = ROW_UNIT * sizeof(double), start = arena->used;
    arena->used += (bytes + unit - 1) / unit * unit;
    return arena->memory ? arena->memory + start : NULL;
}

static double *take(struct arena *arena, size_t count)
{
    return take_bytes(arena, count * sizeof(double));
}

static void place_nodal_system(struct arena *arena, struct nodal_system *nodal, size_t pitch)
{
    const size_t per_node = pitch + ROW_UNIT;
    for (int side = 0; side < 2; side++) {
        nodal->coupling[side] = take(arena, pitch);
        nodal->sum[side] = take(arena, pitch);
        nodal->load[side] = take(arena, pitch);
        for (int level = 0; level < SCAN_LEVELS; level++)
            nodal->multiplier[side][level] = take(arena, pitch);
        nodal->conductance[side] = take(arena, per_node);
        nodal->scanned[side] = take(arena, per_node);
    }
    nodal->inverse_pivot = take(arena, per_node);
    nodal->velocity_jump = take(arena, per_node);
}

static void place_coefficients(struct arena *arena, struct legendre *legendre, size_t component)
{
    const int first = component == 0 ? SVMS_VELOCITY : SVMS_CAPACITY;
    const int last = kind_of(legendre, component) == SVMS_ZONE ? SVMS_EXCHANGE : SVMS_DECAY;
    for (int which = first; which <= last; which++) {
        struct coefficient *coefficient = &legendre->component[component].coefficient[which];
        coefficient->field.rows = coefficient->constant = take(arena, legendre->mesh.pitch);
    }
}

static size_t place_arrays(struct legendre *legendre, size_t stages)
{
    struct arena arena = {legendre->memory, 0};
    struct padded_mesh *mesh = &legendre->mesh;
    mesh->width = take(&arena, mesh->pitch);
    mesh->inverse_width = take(&arena, mesh->pitch);
    legendre->uptake.rows = mesh->zeros.rows = take(&arena, mesh->pitch);
    mesh->area.rows = mesh->ones.rows = take(&arena, mesh->pitch);
    for (size_t i = 0; i < first_flux(legendre); i++)
        place_coefficients(&arena, legendre, i);
    for (size_t i = 0; i < legendre->species_count; i++)
        place_nodal_system(&arena, &legendre->species[i].system.nodal, mesh->pitch);
    legendre->current = take(&arena, legendre->state_size);
    for (size_t i = 0; i < 2; i++)
        legendre->scratch[i] = take(&arena, legendre->state_size);
    for (size_t i = 0; i <= stages; i++)
        legendre->latest.state[i] = take(&arena, legendre->state_size);
    legendre->kept_layer = take(&arena, mesh->pitch);
    legendre->stage_source = take(&arena, function_size(mesh));
    legendre->bubbles = take_bytes(&arena, mesh->elements * sizeof *legendre->bubbles);
    return arena.used;
}

/* The backend's struct comes first, and its lists follow it. */
static size_t place_lists(struct legendre *legendre, void *memory)
{
    struct arena arena = {memory, 0};
    const size_t count = legendre->component_count;
    take_bytes(&arena, sizeof *legendre);
    legendre->component = take_bytes(&arena, count * sizeof *legendre->component);
    legendre->handle = take_bytes(&arena, count * sizeof *legendre->handle);
    legendre->species = take_bytes(&arena, legendre->species_count * sizeof *legendre->species);
    legendre->zone = take_bytes(&arena, legendre->zone_count * sizeof *legendre->zone);
    legendre->zone_rows = take_bytes(&arena, legendre->zone_count * sizeof *legendre->zone_rows);
    return arena.used;
}

static svms_solver *handle_at(struct engine *engine, size_t component)
{
    return component ? &engine->legendre->handle[component] : &engine->member[0];
}

static void start_components(struct engine *engine)
{
    struct legendre *legendre = engine->legendre;
    const struct padded_mesh *mesh = &legendre->mesh;
    for (size_t i = 0; i < legendre->component_count; i++) {
        svms_solver *handle = handle_at(engine, i);
        handle->engine = engine;
        handle->component = i;
        handle->kind = kind_of(legendre, i);
        if (i < first_flux(legendre))
            memcpy(legendre->component[i].coefficient[SVMS_CAPACITY].constant, mesh->ones.rows,
                   mesh->pitch * sizeof(double));
    }
    for (size_t i = 0; i < legendre->species_count; i++) {
        struct stage_system *system = &legendre->species[i].system;
        system->mesh = mesh;
        system->at = legendre->component[i].at;
        system->kept_layer = legendre->kept_layer;
        system->zone = legendre->zone;
        system->zones = legendre->zone_count;
        if (has_flux(legendre)) {
            system->flux = &legendre->flux;
            system->flux_at = legendre->component[first_flux(legendre) + i].at;
        }
        for (int side = 0; side < 2; side++)
            handle_at(engine, i)->end_value[side] = &legendre->species[i].end_value[side];
    }
}

/* Rows that lie a multiple of 512 bytes apart would crowd into a few sets of the cache. */
static size_t pitch_for(size_t elements, size_t width)
{
    const size_t pitch = (elements + width - 1) / width * width;
    return pitch % 64 == 0 ? pitch + ROW_UNIT : pitch;
}

svms_status svms_legendre_create(struct engine *engine)
{
    const struct setting *setting = engine->setting;
    const struct choices *choices = &setting->choices;
    engine->layout = (struct lane_layout){.elements = setting->elements, .lanes = 1, .members = 1};
    struct legendre plan = {.kernel = kernel_beside(engine->kernel),
                            .mesh = {.basis = svms_basis(choices->degree),
                                     .elements = setting->elements,
                                     .pitch = pitch_for(setting->elements, engine->kernel->lanes)},
                            .version = 1,
                            .species_count = choices->species,
                            .zone_count = choices->zones,
                            .component_count =
                                choices->species * (1 + (size_t)choices->flux) + choices->zones};
    struct legendre *legendre = engine->legendre = svms_allocate(place_lists(&plan, NULL), 1);
    if (!legendre)
        return SVMS_ERROR_MEMORY;
    *legendre = plan;
    place_lists(legendre, legendre);
    lay_out_state(legendre);
    legendre->memory = svms_allocate(place_arrays(legendre, engine->scheme.stages), 1);
    if (!legendre->memory)
        return SVMS_ERROR_MEMORY;
    place_arrays(legendre, engine->scheme.stages);
    struct padded_mesh *mesh = &legendre->mesh;
    for (size_t i = 0; i < mesh->elements; i++) {
        mesh->width[i] = setting->nodes[i + 1] - setting->nodes[i];
        mesh->inverse_width[i] = 1 / mesh->width[i];
    }
    for (size_t i = 0; i < mesh->pitch; i++)
        mesh->ones.rows[i] = 1;
    start_components(engine);
    svms_bubbles_make_smooth(mesh->basis->moments, &legendre->smooth_bubbles);
    svms_legendre_read_current(engine);
    return SVMS_OK;
}

void svms_legendre_destroy(struct engine *engine)
{
    struct legendre *legendre = engine->legendre;
    if (!legendre)
        return;
    for (size_t i = 0; i < legendre->component_count; i++) {
        free(legendre->handle[i].probes);
        for (int which = 0; which < COEFFICIENTS; which++)
            free(legendre->component[i].coefficient[which].samples.data);
    }
    for (size_t i = 0; i < legendre->species_count; i++) {
        const struct legendre_species *species = &legendre->species[i];
        free(species->factors.data);
        free(species->source.data);
        free(species->release.data);
        free(species->rates.data);
        free(species->samples.sources.data);
    }
    for (size_t i = 0; i < legendre->zone_count; i++)
        free(legendre->zone_rows[i].data);
    free(legendre->areas.data);
    free(legendre->uptake_rows.data);
    free(legendre->flux_rows.data);
    free(legendre->memory);
    free(legendre);
}

svms_solver *svms_solver_component(svms_solver *solver, svms_component kind, size_t index)
{
    if (!solver || (unsigned)kind > SVMS_FLUX_CONCENTRATION)
        return NULL;
    const struct legendre *legendre = solver->engine->legendre;
    if (!legendre)
        return kind == SVMS_SPECIES && index == 0 ? solver : NULL;
    const size_t first[] = {0, legendre->species_count, first_flux(legendre),
                            legendre->component_count};
    return index < first[kind + 1] - first[kind] ? handle_at(solver->engine, first[kind] + index)
                                                 : NULL;
}

svms_status svms_solver_set_parent(svms_solver *species, size_t parent, double yield)
{
    SVMS_TRY(svms_legendre_check(__func__, species));
    SVMS_TRY(svms_check_idle(__func__, species));
    SVMS_TRY(svms_check_species(__func__, species));
    if (parent >= species->component)
        return svms_fail(SVMS_ERROR_ARGUMENT,
                         "the parent of species %zu is %zu; it must have a lower index",
                         species->component, parent);
    if (!(yield >= 0 && yield <= DBL_MAX))
        return svms_fail(SVMS_ERROR_ARGUMENT, "the yield is %g; it must be finite and not negative",
                         yield);
    struct legendre_species *own = &species->engine->legendre->species[species->component];
    own->parent = parent;
    own->yield = yield;
    return SVMS_OK;
}
