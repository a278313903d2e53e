/* The options of a solver: their defaults, and the methods and kernels that they can name. */
#include "common/error.h"
#include "online/solver/backend.h"
#include "online/solver/kernel.h"

#include <string.h>

enum { DEFAULT_MODES = 150, DEFAULT_DEGREE = 5 };
enum { FIRST_OPTIONS_SIZE = offsetof(svms_options, modes) + sizeof(int) };

#define LIST_KERNEL(set) &svms_kernel_##set,
static const struct kernel *const kernels[] = {SVMS_INSTRUCTION_SETS(LIST_KERNEL) NULL};

const char *svms_method_name(size_t index)
{
    const struct method *method = svms_kernel_plain.methods;
    for (; index > 0 && method->name; index--)
        method++;
    return method->name;
}

/* An unknown name gives the row of zeros that ends the list. */
static const struct method *method_named(const char *name)
{
    const struct method *method = svms_kernel_plain.methods;
    while (name && method->name && strcmp(name, method->name) != 0)
        method++;
    return method;
}

unsigned svms_method_traits(const char *method)
{
    return method_named(method)->traits;
}

int svms_method_max_order(const char *method)
{
    return method_named(method)->max_order;
}

const struct kernel *svms_kernel_at(size_t index)
{
    for (const struct kernel *const *kernel = kernels; *kernel; kernel++)
        if (svms_processor_runs((*kernel)->name) && index-- == 0)
            return *kernel;
    return NULL;
}

const char *svms_kernel_name(size_t index)
{
    const struct kernel *kernel = svms_kernel_at(index);
    return kernel ? kernel->name : NULL;
}

/* The index of `name` in a list; the first entry is the default. */
static svms_status find_name(const char *name, const char *(*list)(size_t), const char *what,
                             size_t *index)
{
    for (*index = 0; list(*index); ++*index)
        if (!name || strcmp(name, list(*index)) == 0)
            return SVMS_OK;
    svms_set_message("there is no %s '%.100s' here; choose one of %s", what, name, list(0));
    for (size_t i = 1; list(i); i++)
        svms_set_message("%s, %s", svms_last_error(), list(i));
    return SVMS_ERROR_ARGUMENT;
}

static svms_status copy_options(const svms_options *given, svms_options *options)
{
    *options = (svms_options)SVMS_OPTIONS_INIT;
    if (!given)
        return SVMS_OK;
    if (given->size < FIRST_OPTIONS_SIZE || given->size > 4096)
        return svms_fail(SVMS_ERROR_ARGUMENT, "the options' size is %zu; start from %s",
                         given->size, "SVMS_OPTIONS_INIT");
    for (size_t i = sizeof *options; i < given->size; i++)
        if (((const unsigned char *)given)[i])
            return svms_fail(SVMS_ERROR_ARGUMENT, "an option is set that libsvms %s does not have",
                             svms_version());
    memcpy(options, given, given->size < sizeof *options ? given->size : sizeof *options);
    return SVMS_OK;
}

static svms_status check_order(const struct method *method, int order)
{
    if (order < 1 || order > MAX_ORDER || (order > 1 && order % 2))
        return svms_fail(SVMS_ERROR_ARGUMENT,
                         "the order is %d; it must be 1, 2 or 4, or with legendre 6 or 8", order);
    if (order > method->max_order && order > MAX_SDIRK_ORDER)
        return svms_fail(SVMS_ERROR_ARGUMENT, "the order is %d; only legendre goes above %d", order,
                         MAX_SDIRK_ORDER);
    if (order > method->max_order)
        return svms_fail(SVMS_ERROR_METHOD,
                         "%s has order 1 only; order %d needs memory or spectral, or legendre",
                         method->name, order);
    return SVMS_OK;
}

static svms_status read_components(const svms_options *options, struct choices *choices)
{
    if (options->species < 0 || options->species > SVMS_MAX_SPECIES)
        return svms_fail(SVMS_ERROR_ARGUMENT, "there are %d species; the limits are 1 and %d",
                         options->species, SVMS_MAX_SPECIES);
    if (options->zones < 0 || options->zones > SVMS_MAX_ZONES)
        return svms_fail(SVMS_ERROR_ARGUMENT, "there are %d storage zones; the limits are 0 and %d",
                         options->zones, SVMS_MAX_ZONES);
    if ((unsigned)options->flux_concentration > 1)
        return svms_fail(SVMS_ERROR_ARGUMENT, "the option flux_concentration is %d, not 0 or 1",
                         options->flux_concentration);
    choices->species = options->species ? (size_t)options->species : 1;
    choices->zones = (size_t)options->zones;
    choices->flux = options->flux_concentration;
    const char *asked = choices->species > 1 ? "a second species"
                        : choices->zones     ? "a storage zone"
                        : choices->flux      ? "a flux concentration"
                                             : NULL;
    if (asked && !choices->degree)
        return svms_fail(SVMS_ERROR_METHOD, "%s needs the method legendre, not %s", asked,
                         choices->method->name);
    if (choices->species > 1 && choices->zones)
        return svms_fail(SVMS_ERROR_ARGUMENT, "storage zones need a single species");
    return SVMS_OK;
}

svms_status svms_read_options(const svms_options *given, struct choices *choices)
{
    svms_options options;
    size_t kernel = 0, method = 0;
    SVMS_TRY(copy_options(given, &options));
    SVMS_TRY(find_name(options.kernel, svms_kernel_name, "kernel", &kernel));
    SVMS_TRY(find_name(options.method, svms_method_name, "method", &method));
    choices->table = options.table;
    choices->kernel = svms_kernel_at(kernel);
    choices->method = &choices->kernel->methods[method];
    choices->order = options.order ? options.order : 1;
    SVMS_TRY(check_order(choices->method, choices->order));
    if (options.degree < 0 || options.degree > SVMS_MAX_DEGREE)
        return svms_fail(SVMS_ERROR_ARGUMENT, "the degree is %d; the limits are 1 and %d",
                         options.degree, SVMS_MAX_DEGREE);
    const bool has_degree = choices->method->traits & SVMS_TRAIT_HAS_DEGREE;
    choices->degree = !has_degree ? 0 : options.degree ? options.degree : DEFAULT_DEGREE;
    choices->backend = has_degree ? &svms_legendre_backend : &svms_linear_backend;
    if (options.modes < 0 || options.modes > SVMS_MAX_MODES)
        return svms_fail(SVMS_ERROR_ARGUMENT, "there are %d modes; the limits are 1 and %d",
                         options.modes, SVMS_MAX_MODES);
    const size_t modes = options.modes ? (size_t)options.modes : DEFAULT_MODES;
    choices->modes = choices->method->traits & SVMS_TRAIT_HAS_MODES ? modes : 0;
    return read_components(&options, choices);
}
