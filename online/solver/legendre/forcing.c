/* The sources, end values and rates of release of each stage, from their samples in the step. A
 * stage sees the last sample and the others' differences from it, so that a large constant part
 * adds no rounding. */
#include "common/error.h"
#include "online/solver/legendre/legendre.h"

static double *rate_row(const struct legendre_species *species, size_t row)
{
    return (double *)species->rates.data + row * species->releases;
}

static svms_status sample_source(const struct legendre *legendre, struct legendre_species *species,
                                 size_t j)
{
    const size_t size = function_size(&legendre->mesh);
    const double **source = species->samples.source;
    source[j] = j > 0 ? source[j - 1] : NULL;
    if (!species->source.data || (j > 0 && !species->source_is_new))
        return SVMS_OK;
    SVMS_TRY(svms_reserve(&species->samples.sources, legendre->samples * size, sizeof(double)));
    double *samples = species->samples.sources.data;
    source[j] = memcpy(samples + j * size, species->source.data, size * sizeof *samples);
    species->source_is_new = false;
    /* New memory is zeroed, which is right for the samples before there was a source. */
    for (size_t earlier = 0; earlier < j; earlier++)
        if (!source[earlier])
            source[earlier] = samples;
    return SVMS_OK;
}

svms_status svms_legendre_sample_forcing(struct engine *engine, double step)
{
    const struct scheme *scheme = &engine->scheme;
    struct legendre *legendre = engine->legendre;
    legendre->samples = svms_has_callback(engine, ON_FORCING) ? (size_t)scheme->order : 0;
    for (size_t j = 0; j < legendre->samples; j++) {
        SVMS_TRY(svms_call_back(engine, ON_FORCING, engine->time + scheme->sample_time[j] * step));
        SVMS_TRY(svms_solver_status(&engine->member[0]));
        for (size_t i = 0; i < legendre->species_count; i++) {
            struct legendre_species *species = &legendre->species[i];
            memcpy(species->samples.end_value[j], species->end_value, sizeof species->end_value);
            if (species->releases)
                memcpy(rate_row(species, RATE_SAMPLES + j), rate_row(species, RATES_SET),
                       species->releases * sizeof(double));
            SVMS_TRY(sample_source(legendre, species, j));
        }
    }
    return SVMS_OK;
}

/* Of a number that is now `set`, and whose samples lie `stride` apart. */
static double mix_samples(const struct engine *engine, size_t stage, double set,
                          const double *sample, size_t stride)
{
    const struct scheme *scheme = &engine->scheme;
    const size_t samples = engine->legendre->samples;
    const double last = samples ? sample[(samples - 1) * stride] : set;
    double change = 0;
    for (size_t j = 0; j + 1 < samples; j++)
        change += scheme->mix[stage][j] * (sample[j * stride] - last);
    return scheme->steady[stage] * last + change;
}

static const double *mix_sources(const struct engine *engine,
                                 const struct legendre_species *species, size_t stage)
{
    const struct scheme *scheme = &engine->scheme;
    const struct legendre *legendre = engine->legendre;
    const double *const *source = species->samples.source;
    const size_t samples = legendre->samples;
    if (!samples || source[0] == source[samples - 1])
        return scheme->steady[stage] != 0 ? species->source.data : NULL;
    const double *from[MAX_ORDER] = {source[samples - 1]};
    double weights[MAX_ORDER] = {scheme->steady[stage]};
    for (size_t j = 1; j < samples; j++) {
        from[j] = source[j - 1];
        weights[j] = scheme->mix[stage][j - 1];
    }
    legendre->kernel->sum_differences(legendre->stage_source, from, weights, samples,
                                      function_size(&legendre->mesh));
    return legendre->stage_source;
}

struct stage_forcing svms_legendre_forcing(const struct engine *engine, size_t species,
                                           size_t stage)
{
    const struct legendre_species *own = &engine->legendre->species[species];
    struct stage_forcing forcing = {.source = mix_sources(engine, own, stage),
                                    .rates = own->releases ? rate_row(own, RATES_OF_STAGE) : NULL};
    for (int side = 0; side < 2; side++)
        forcing.end_value[side] = mix_samples(engine, stage, own->end_value[side],
                                              (const double *)own->samples.end_value + side, 2);
    for (size_t i = 0; i < own->releases; i++)
        rate_row(own, RATES_OF_STAGE)[i] =
            mix_samples(engine, stage, rate_row(own, RATES_SET)[i], rate_row(own, RATE_SAMPLES) + i,
                        own->releases);
    return forcing;
}

double svms_legendre_supply_size(const struct legendre *legendre, size_t species)
{
    const struct legendre_species *own = &legendre->species[species];
    const double *mean = own->source.data;
    double size = 0;
    for (size_t i = 0; mean && i < legendre->mesh.elements; i++)
        size += legendre->mesh.width[i] * fabs(mean[i]);
    for (size_t i = 0; i < own->releases; i++)
        size += fabs(rate_row(own, RATES_SET)[i]);
    return size;
}
