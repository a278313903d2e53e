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

/* Of a number whose samples lie `stride` apart. */
static inline double mix_samples(const struct scheme *scheme, size_t stage, const double *sample,
                                 size_t stride)
{
    const size_t count = (size_t)scheme->order;
    const double last = sample[(count - 1) * stride];
    double change = 0;
    for (size_t j = 0; j + 1 < count; j++)
        change += scheme->mix[stage][j] * (sample[j * stride] - last);
    return scheme->steady[stage] * last + change;
}

static void mix_end_values(const struct scheme *scheme, struct species_samples *samples)
{
    for (int side = 0; side < 2; side++) {
        const double *sample = (const double *)samples->end_value + side;
        bool varies = false;
        for (size_t j = 1; j < (size_t)scheme->order; j++)
            varies |= sample[2 * j] != sample[0];
        for (size_t i = 0; i < scheme->stages; i++)
            samples->stage_end_value[i][side] =
                varies ? mix_samples(scheme, i, sample, 2) : scheme->steady[i] * sample[0];
    }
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
    for (size_t i = 0; legendre->samples && i < legendre->species_count; i++)
        mix_end_values(scheme, &legendre->species[i].samples);
    return SVMS_OK;
}

const double *svms_legendre_mix_sources(const struct engine *engine,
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

const double *svms_legendre_mix_rates(const struct engine *engine,
                                      const struct legendre_species *species, size_t stage)
{
    double *rates = rate_row(species, RATES_OF_STAGE);
    for (size_t i = 0; i < species->releases; i++)
        rates[i] = engine->legendre->samples
                       ? mix_samples(&engine->scheme, stage, rate_row(species, RATE_SAMPLES) + i,
                                     species->releases)
                       : engine->scheme.steady[stage] * rate_row(species, RATES_SET)[i];
    return rates;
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
