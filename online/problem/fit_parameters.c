/* Bounds are read once, so a formula in them has the value that it has at the start. */
#include "online/problem/fit_parameters.h"

#include "common/memory.h"
#include "online/problem/checks.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { USUAL_ITERATIONS = 100 };

static svms_status find_parameter(const struct settings *settings, const char *name, size_t length,
                                  struct field **field)
{
    char key[sizeof(*field)->name];
    SVMS_TRY(name_check(name, length));
    snprintf(key, sizeof key, PARAMETER_SECTION ".%.*s", (int)length, name);
    return settings_lookup(settings, key, field);
}

static struct fit_parameter *find_fitted(const struct fit_parameters *parameters,
                                         const struct field *field)
{
    for (size_t i = 0; i < parameters->count; i++)
        if (strcmp(parameters->items[i].key, field->name) == 0)
            return &parameters->items[i];
    return NULL;
}

static svms_status read_names(struct fit_parameters *parameters, const struct settings *settings,
                              const char *text)
{
    static const char separators[] = ", \t[]'\"";
    while (*(text += strspn(text, separators))) {
        const size_t length = strcspn(text, separators);
        struct field *field = NULL;
        SVMS_TRY(find_parameter(settings, text, length, &field));
        if (find_fitted(parameters, field))
            return refuse("'%.*s' is named twice", (int)length, text);
        struct fit_parameter *parameter = &parameters->items[parameters->count++];
        *parameter =
            (struct fit_parameter){.start = field->number, .bounds = {-INFINITY, INFINITY}};
        memcpy(parameter->name, text, length);
        snprintf(parameter->key, sizeof parameter->key, "%s", field->name);
        text += length;
    }
    return parameters->count ? SVMS_OK : refuse("it names no parameter");
}

/* Those of a parameter that is not fitted are checked, and have no effect. */
static svms_status read_bounds(const struct fit_parameters *parameters,
                               const struct settings *settings, const struct section *section)
{
    const struct numbers *list = &section->fields->list;
    struct field *field = NULL;
    SVMS_TRY(find_parameter(settings, section->name, strlen(section->name), &field));
    if (list->count != 2 || !(list->values[0] < list->values[1]))
        return refuse("it takes the least value and a greater one, as in '0.1, 10' or '0, inf'");
    struct fit_parameter *parameter = find_fitted(parameters, field);
    if (!parameter)
        return SVMS_OK;
    parameter->bounds = (struct interval){list->values[0], list->values[1]};
    if (parameter->start < list->values[0] || parameter->start > list->values[1])
        return refuse("the start, %.15g (%s), is outside these bounds", parameter->start,
                      field->place.text);
    return SVMS_OK;
}

svms_status fit_parameters_read(struct fit_parameters *parameters, const struct problem *problem)
{
    const struct settings *settings = &problem->origin->settings;
    const struct field *names = field_of(problem, FIT_PARAMETERS),
                       *iterations = field_of(problem, FIT_ITERATIONS);
    *parameters = (struct fit_parameters){
        .items = svms_allocate(settings->count - KEY_COUNT + 1, sizeof *parameters->items),
        .starts = (size_t)field_of(problem, FIT_STARTS)->number,
        .iterations = iterations->given ? (size_t)iterations->number : USUAL_ITERATIONS};
    if (!parameters->items)
        return SVMS_ERROR_MEMORY;
    SVMS_TRY(require(names, ""));
    SVMS_TRY(field_blame(names, read_names(parameters, settings, names->text.text)));
    for (size_t i = 0; i < settings->section_count; i++) {
        const struct section *section = settings->sections[i];
        if (section->kind == &section_kinds[SECTION_BOUNDS])
            SVMS_TRY(field_blame(section->fields, read_bounds(parameters, settings, section)));
    }
    return SVMS_OK;
}

svms_status fit_parameters_set(const struct fit_parameters *parameters, struct problem *problem,
                               const double *values)
{
    for (size_t i = 0; i < parameters->count; i++) {
        char text[32];
        snprintf(text, sizeof text, "%.17g", values[i]);
        char *comma = strchr(text, ','); /* of the host's locale */
        if (comma)
            *comma = '.';
        SVMS_TRY(
            settings_override(&problem->origin->settings, parameters->items[i].key, text, "fit"));
    }
    return problem_resolve(problem);
}
