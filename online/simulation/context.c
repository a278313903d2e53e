/* A context's callbacks are optional, so they are called through here. */
#include "online/simulation/context.h"

#include "common/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

svms_status context_choose_kernel(struct context *context, const char *wanted)
{
    char names[128] = "";
    for (size_t i = 0; (context->kernel = svms_kernel_name(i)); i++) {
        if (!wanted || !*wanted || strcmp(wanted, context->kernel) == 0)
            return SVMS_OK;
        const size_t length = strlen(names);
        snprintf(names + length, sizeof names - length, "%s%s", i ? ", " : "", context->kernel);
    }
    return svms_fail(SVMS_ERROR_ARGUMENT, "SVMS_KERNEL is '%s', but this processor runs %s", wanted,
                     names);
}

bool context_should_stop(const struct context *context)
{
    return context->should_stop && context->should_stop(context->user);
}

svms_status context_poll(const struct context *context)
{
    return context_should_stop(context) ? svms_fail(INTERRUPTED, "interrupted") : SVMS_OK;
}

void context_warn(const struct context *context, const char *format, ...)
{
    if (!context->warn)
        return;
    char message[2 * SVMS_MESSAGE_SIZE];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    context->warn(context->user, message);
}

void context_progress(const struct context *context, const char *unit, uint64_t done,
                      uint64_t total)
{
    if (context->progress)
        context->progress(context->user, unit, done, total);
}

bool method_reads_table(const struct problem *problem, const char *method)
{
    return problem->use_table && (svms_method_traits(method) & SVMS_TRAIT_READS_TABLE);
}

svms_options context_options(const struct context *context, const struct problem *problem,
                             const char *method)
{
    const int most = svms_method_max_order(method);
    svms_options options = SVMS_OPTIONS_INIT;
    options.table = method_reads_table(problem, method) ? context->table : NULL;
    options.method = method;
    options.kernel = context->kernel;
    options.order = problem->order < most ? problem->order : most;
    options.modes = svms_method_traits(method) & SVMS_TRAIT_HAS_MODES ? problem->modes : 0;
    if (svms_method_traits(method) & SVMS_TRAIT_HAS_DEGREE) {
        options.degree = problem->degree;
        options.species = (int)problem->species_count;
        options.zones = (int)problem->zone_count;
        options.flux_concentration = problem->flux_concentration;
    }
    return options;
}

const char *context_table_digest(const struct context *context)
{
    return context->table ? svms_table_digest(context->table) : "none";
}

double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
