/* The life of a problem, and what it tells about itself. */
#include "online/problem/problem.h"

#include "common/memory.h"
#include "online/problem/field_files.h"
#include "online/problem/ini_file.h"
#include "online/problem/problem_data.h"
#include "online/problem/resolve.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static svms_status create(const char *path, struct problem **problem)
{
    *problem = svms_allocate(1, sizeof **problem);
    if (!*problem)
        return SVMS_ERROR_MEMORY;
    (*problem)->origin = svms_allocate(1, sizeof *(*problem)->origin);
    if (!(*problem)->origin)
        return SVMS_ERROR_MEMORY;
    return settings_create(&(*problem)->origin->settings, path);
}

void problem_destroy(struct problem *problem)
{
    if (problem && problem->origin) {
        settings_release(&problem->origin->settings);
        free(problem->origin->nodes.values);
        free(problem->origin->stops.values);
        free(problem->origin->positions.values);
        free(problem->origin->probe_times.values);
        free(problem->origin);
        free(problem->species);
        free(problem->zones);
        free(problem->releases);
        free(problem->components);
        free(problem->fields);
    }
    free(problem);
}

/* Resolves a problem whose settings were filled with this status, or destroys it. */
static svms_status finish(svms_status status, struct problem **problem)
{
    if (status == SVMS_OK)
        status = problem_resolve(*problem);
    if (status != SVMS_OK) {
        problem_destroy(*problem);
        *problem = NULL;
    }
    return status;
}

static svms_status override_key(struct settings *settings, const char *name, const char *text)
{
    const svms_status status = settings_open_section_of(settings, name, "--set");
    if (status != SVMS_OK)
        return svms_fail(status, "--set: %s", svms_last_error());
    return settings_override(settings, name, text, "--set");
}

static svms_status apply_override(struct settings *settings, const char *override)
{
    const char *equals = strchr(override, '=');
    if (!equals)
        return refuse("--set: expected section.key=value, not '%s'", EXCERPT(override));
    struct string name = {0};
    svms_status status = string_append(&name, override, (size_t)(equals - override));
    if (status == SVMS_OK)
        status = override_key(settings, text_trim(name.text), equals + 1);
    free(name.text);
    return status;
}

static svms_status apply_supply(struct settings *settings, const struct supply *supply)
{
    const bool is_function = supply->function.evaluate;
    const char *place = settings->path.text;
    SVMS_TRY(settings_open_section_of(settings, supply->key, place));
    SVMS_TRY(settings_override(settings, supply->key,
                               is_function ? FUNCTION_TEXT : supply->arrays.name, place));
    struct field *field = settings_find(settings, supply->key);
    field->function = supply->function;
    if (!is_function && field->key == &section_kinds[SECTION_MEASURED].keys[MEASURED_VALUE]) {
        measured_destroy(field->points);
        return field_blame(field, measured_from_arrays(&supply->arrays, &field->points));
    }
    return is_function ? SVMS_OK : field_blame(field, field_take_arrays(field, &supply->arrays));
}

static svms_status fill(struct settings *settings, const struct problem_source *source)
{
    if (source->root)
        SVMS_TRY(string_print(&settings->root, "%s/", source->root));
    SVMS_TRY(ini_file_read(settings, source->text));
    for (size_t i = 0; i < source->override_count; i++)
        SVMS_TRY(apply_override(settings, source->overrides[i]));
    for (size_t i = 0; i < source->supply_count; i++)
        SVMS_TRY(apply_supply(settings, &source->supplies[i]));
    return SVMS_OK;
}

svms_status problem_read_source(const struct problem_source *source, struct problem **problem)
{
    svms_status status = create(source->path, problem);
    if (status == SVMS_OK)
        status = fill(&(*problem)->origin->settings, source);
    return finish(status, problem);
}

svms_status problem_read(const char *path, const char *const *overrides, size_t count,
                         struct problem **problem)
{
    const struct problem_source source = {path, .overrides = overrides, .override_count = count};
    return problem_read_source(&source, problem);
}

svms_status problem_explain_memory(svms_status status)
{
    if (status != SVMS_ERROR_MEMORY || !strstr(svms_last_error(), "out of memory: cannot"))
        return status;
    return svms_fail(status,
                     "%s; memory grows with mesh.elements or mesh.nodes, with output.positions and "
                     "output.probe_times, and as accuracy.tolerance falls",
                     svms_last_error());
}

svms_status problem_copy(const struct problem *problem, struct problem **copy)
{
    const struct settings *original = &problem->origin->settings;
    svms_status status = create(original->path.text, copy);
    if (status == SVMS_OK) {
        (*copy)->origin->span = problem->origin->span;
        (*copy)->origin->inherits_span = true;
        status = settings_copy(&(*copy)->origin->settings, original);
    }
    SVMS_TRY(finish(status, copy));
    for (struct key_cursor to = {0}, from = {0};
         settings_next(&(*copy)->origin->settings, &to) && settings_next(original, &from);)
        to.field->revision = from.field->revision;
    return SVMS_OK;
}

svms_status problem_vary(struct problem *problem, const char *const *names,
                         const char *const *values, size_t count, const char *place)
{
    for (size_t i = 0; i < count; i++)
        SVMS_TRY(settings_override(&problem->origin->settings, names[i], values[i], place));
    return problem_resolve(problem);
}

/* ---- Descriptions ---- */

const char *problem_place(struct problem *problem, const char *name)
{
    struct problem_origin *origin = problem->origin;
    const struct field *field = settings_find(&origin->settings, name);
    snprintf(origin->place, sizeof origin->place, "%s: %s",
             field ? field->place.text : origin->settings.path.text, name);
    return origin->place;
}

const char *problem_warning(const struct problem *problem, size_t index)
{
    for (struct key_cursor at = {0}; settings_next(&problem->origin->settings, &at);)
        for (int concern = 0; concern < CONCERN_COUNT; concern++) {
            const struct string *warning = &at.field->warnings[concern];
            if (warning->length > 0 && index-- == 0)
                return warning->text;
        }
    return NULL;
}

const char *problem_file(const struct problem *problem, size_t index)
{
    const struct settings *settings = &problem->origin->settings;
    if (index == 0)
        return settings->path.text;
    for (struct key_cursor at = {0}; settings_next(settings, &at);)
        if (at.field->form == FORM_FILE && !at.field->series->in_memory && --index == 0)
            return at.field->series->path.text;
    return NULL;
}

static bool is_in_force(const struct problem *problem, const struct field *field)
{
    if (field->key == &keys[MESH_START] && problem->origin->settings.fields[MESH_NODES].given)
        return field->given;
    if (problem->origin->needs_accurate_method &&
        (field->key == &keys[METHOD_NAME] || field->key == &keys[TIME_ORDER]))
        return field->given;
    return field->text.length > 0;
}

/* `previous` is the name of the key that was written last. */
static svms_status write_field(const struct field *field, const char **previous, struct string *out)
{
    const char *key = key_proper(field->name);
    const size_t section = (size_t)(key - field->name);
    if (strncmp(*previous, field->name, section) != 0)
        SVMS_TRY(string_print(out, "%s[%.*s]\n", out->length ? "\n" : "", (int)section - 1,
                              field->name));
    *previous = field->name;
    const char *quote = strpbrk(field->text.text, ";#") ? "\"" : "";
    return string_print(out, "%s = %s%s%s\n", key, quote, field->text.text, quote);
}

static svms_status write_fields(const struct problem *problem, struct string *out)
{
    const struct settings *settings = &problem->origin->settings;
    const char *previous = "";
    for (size_t i = KEY_COUNT; i < settings->count; i++)
        SVMS_TRY(write_field(&settings->fields[i], &previous, out));
    for (struct key_cursor at = {0}; settings_next(settings, &at);)
        if (is_in_force(problem, at.field))
            SVMS_TRY(write_field(at.field, &previous, out));
    return SVMS_OK;
}

svms_status problem_text(const struct problem *problem, char **text)
{
    struct string out = {0};
    const svms_status status = write_fields(problem, &out);
    if (status != SVMS_OK)
        free(out.text);
    *text = status == SVMS_OK ? out.text : NULL;
    return status;
}

static uint64_t hash_field(uint64_t hash, const struct problem *problem, const struct field *field)
{
    if (!is_in_force(problem, field))
        return hash;
    hash = hash_text(hash_text(hash, field->name), field->text.text);
    if (field->form != FORM_FILE)
        return hash;
    const struct series *series = field->series;
    hash = hash_text(hash, axis_name(series->axis));
    hash = hash_numbers(hash, series->at.values, series->at.count);
    hash = hash_numbers(hash, series->values.values, series->values.count);
    return hash;
}

uint64_t problem_fingerprint(const struct problem *problem)
{
    const struct settings *settings = &problem->origin->settings;
    uint64_t hash = HASH_START;
    for (size_t i = 0; i < settings->count; i++)
        hash = hash_field(hash, problem, &settings->fields[i]);
    for (struct key_cursor at = {.key = KEY_COUNT}; settings_next(settings, &at);)
        hash = hash_field(hash, problem, at.field);
    return hash;
}
