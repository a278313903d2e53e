/* Texts are stored trimmed and unquoted. Giving a key the text it already has changes nothing. */
#include "online/problem/settings.h"

#include "common/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Leaves a key as if the file did not have it. */
static svms_status reset(const struct settings *settings, struct field *field)
{
    field->given = false;
    field->edited = true;
    field->line = 0;
    SVMS_TRY(string_set(&field->place, settings->path.text));
    return string_set(&field->text, field->key->fallback ? field->key->fallback : "");
}

static svms_status grow(struct settings *settings)
{
    const size_t capacity = 2 * settings->capacity + KEY_COUNT + 8;
    struct field *fields = reallocarray(settings->fields, capacity, sizeof *fields);
    if (fields)
        settings->fields = fields;
    struct parameter *parameters = reallocarray(settings->parameters, capacity, sizeof *parameters);
    if (parameters)
        settings->parameters = parameters;
    if (!fields || !parameters)
        return svms_fail(SVMS_ERROR_MEMORY, "out of memory while reading a problem");
    settings->capacity = capacity;
    return SVMS_OK;
}

static svms_status add_field(struct settings *settings, const struct key *key, const char *name)
{
    if (settings->count == settings->capacity)
        SVMS_TRY(grow(settings));
    const size_t index = settings->count++;
    struct field *field = &settings->fields[index];
    *field = (struct field){.key = key};
    snprintf(field->name, sizeof field->name, "%s", name);
    if (index >= KEY_COUNT) {
        struct parameter *parameter = &settings->parameters[index - KEY_COUNT];
        *parameter = (struct parameter){0};
        snprintf(parameter->name, sizeof parameter->name, "%s", key_proper(name));
    }
    return reset(settings, field);
}

svms_status settings_create(struct settings *settings, const char *path)
{
    *settings = (struct settings){0};
    SVMS_TRY(string_set(&settings->path, path));
    for (size_t i = 0; i < KEY_COUNT; i++)
        SVMS_TRY(add_field(settings, &keys[i], keys[i].name));
    return SVMS_OK;
}

void settings_release(struct settings *settings)
{
    for (size_t i = 0; i < settings->count; i++) {
        struct field *field = &settings->fields[i];
        free(field->text.text);
        free(field->place.text);
        formula_destroy(field->formula);
        series_release(field->series);
        free(field->list.values);
        free(field->corners.values);
        free(field->stops.values);
        free(field->warnings[ABOUT_SPACE].text);
        free(field->warnings[ABOUT_TIME].text);
    }
    free(settings->path.text);
    free(settings->fields);
    free(settings->parameters);
}

svms_status settings_copy(struct settings *settings, const struct settings *original)
{
    for (size_t i = 0; i < original->count; i++) {
        const struct field *from = &original->fields[i];
        if (i >= KEY_COUNT)
            SVMS_TRY(add_field(settings, from->key, from->name));
        struct field *to = &settings->fields[i];
        to->given = from->given;
        to->line = from->line;
        to->series = series_share(from->series);
        SVMS_TRY(string_set(&to->text, from->text.text));
        SVMS_TRY(string_set(&to->place, from->place.text));
    }
    return SVMS_OK;
}

/* ---- Names ---- */

struct field *settings_find(const struct settings *settings, const char *name)
{
    const size_t length = strlen(name);
    for (size_t i = 0; i < settings->count; i++)
        if (text_is(name, length, settings->fields[i].name))
            return &settings->fields[i];
    return NULL;
}

static bool names_parameter(const char *name)
{
    const size_t length = strlen(parameter_key.name);
    return strnlen(name, length) == length && text_is(name, length, parameter_key.name);
}

struct suggestion settings_nearest(const struct settings *settings, const char *name)
{
    struct excerpt typed = text_excerpt(name, SIZE_MAX);
    text_lower(typed.text);
    struct suggestion best = {0}, key = {0};
    for (size_t i = KEY_COUNT; i < settings->count; i++)
        suggestion_offer(&best, key_proper(typed.text), key_proper(settings->fields[i].name),
                         settings->fields[i].name);
    keys_offer(&key, typed.text);
    const bool parameter_wins = names_parameter(name) || !key.word || best.distance < key.distance;
    return best.word && parameter_wins ? best : key;
}

svms_status settings_lookup(const struct settings *settings, const char *name, struct field **field)
{
    *field = settings_find(settings, name);
    if (*field)
        return SVMS_OK;
    const struct suggestion best = settings_nearest(settings, name);
    if (names_parameter(name))
        return refuse("[" PARAMETER_SECTION "] of %s does not define '%s'%s", settings->path.text,
                      EXCERPT(key_proper(name)), suggestion_hint(&best).text);
    return refuse("unknown key '%s'%s", EXCERPT(name), suggestion_hint(&best).text);
}

/* ---- Texts ---- */

static svms_status set_text(struct field *field, const char *text)
{
    if (field->given && strcmp(field->text.text, text) == 0)
        return SVMS_OK;
    field->given = field->edited = true;
    SVMS_TRY(string_set(&field->text, text));
    const char *inside = text_unquote(field->text.text);
    field->text.length = strlen(inside);
    memmove(field->text.text, inside, field->text.length + 1);
    return SVMS_OK;
}

static svms_status add_parameter(struct settings *settings, const char *name)
{
    SVMS_TRY(syntax_check_parameter(key_proper(name)));
    if (settings->count == KEY_COUNT + MAX_PARAMETERS)
        return refuse("there are more parameters than the limit of %d", MAX_PARAMETERS);
    return add_field(settings, &parameter_key, name);
}

svms_status settings_define(struct settings *settings, const char *name, const char *text,
                            size_t line)
{
    if (names_parameter(name) && !settings_find(settings, name))
        SVMS_TRY(add_parameter(settings, name));
    struct field *field = NULL;
    SVMS_TRY(settings_lookup(settings, name, &field));
    if (field->given)
        return refuse("%s is repeated; line %zu has it already%s", name, field->line,
                      names_parameter(name) ? " (letter case does not count)" : "");
    field->line = line;
    SVMS_TRY(string_print(&field->place, ":%zu", line));
    return set_text(field, text);
}

svms_status settings_override(struct settings *settings, const char *name, const char *text,
                              const char *place)
{
    struct field *field = NULL;
    const svms_status status = settings_lookup(settings, name, &field);
    if (status != SVMS_OK)
        return svms_fail(status, "%s: %s", place, svms_last_error());
    if (strcmp(place, field->place.text) != 0)
        SVMS_TRY(string_set(&field->place, place));
    const size_t index = (size_t)(field - settings->fields);
    for (size_t i = 0; i < KEY_COUNT; i++)
        if (key_displaces(index, i) && settings->fields[i].given &&
            strcmp(settings->fields[i].place.text, place) != 0)
            SVMS_TRY(reset(settings, &settings->fields[i]));
    field->line = 0;
    return set_text(field, text);
}

/* ---- Messages ---- */

svms_status field_blame(const struct field *field, svms_status status)
{
    if (status != SVMS_OK)
        svms_set_message("%s: %s: %s", field->place.text, field->name, svms_last_error());
    return status;
}

svms_status field_warn(struct field *field, enum concern concern, const char *format, ...)
{
    char text[SVMS_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    string_clear(&field->warnings[concern]);
    return string_print(&field->warnings[concern], "%s: %s: %s", field->place.text, field->name,
                        text);
}
