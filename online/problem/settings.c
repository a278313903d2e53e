/* Texts are stored trimmed and unquoted. Giving a key the text it already has changes nothing. */
#include "online/problem/settings.h"

#include "common/memory.h"
#include "online/problem/measured.h"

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
    const char *slash = strrchr(path, '/');
    SVMS_TRY(string_set(&settings->root, ""));
    SVMS_TRY(string_print(&settings->folder, "%.*s", slash ? (int)(slash - path) + 1 : 0, path));
    for (size_t i = 0; i < KEY_COUNT; i++)
        SVMS_TRY(add_field(settings, &keys[i], keys[i].name));
    return SVMS_OK;
}

static void release_field(struct field *field)
{
    free(field->text.text);
    free(field->place.text);
    formula_destroy(field->formula);
    series_release(field->series);
    measured_destroy(field->points);
    free(field->list.values);
    free(field->corners.values);
    free(field->stops.values);
    for (int concern = 0; concern < CONCERN_COUNT; concern++)
        free(field->warnings[concern].text);
}

void settings_release(struct settings *settings)
{
    for (size_t i = 0; i < settings->count; i++)
        release_field(&settings->fields[i]);
    for (size_t i = 0; i < settings->section_count; i++) {
        struct section *section = settings->sections[i];
        for (size_t key = 0; key < section->kind->key_count; key++)
            release_field(&section->fields[key]);
        free(section->place.text);
        free(section);
    }
    free(settings->path.text);
    free(settings->folder.text);
    free(settings->root.text);
    free(settings->fields);
    free(settings->parameters);
    free((void *)settings->sections);
}

/* ---- Named sections ---- */

static struct section *find_section(const struct settings *settings, const struct address *address)
{
    for (size_t i = 0; i < settings->section_count; i++) {
        struct section *section = settings->sections[i];
        if (section->kind == address->kind &&
            name_matches(address->name, address->length, section->name))
            return section;
    }
    return NULL;
}

static void name_field(struct field *field, const struct section_kind *kind, const char *name)
{
    if (kind->naming == NAMED_BY_PARAMETER)
        snprintf(field->name, sizeof field->name, "%s.%s", kind->word, name);
    else
        snprintf(field->name, sizeof field->name, "%s%s%s.%s", kind->word, *name ? " " : "", name,
                 key_proper(field->key->name));
}

static svms_status add_section(struct settings *settings, const struct address *address,
                               const char *place)
{
    const struct section_kind *kind = address->kind;
    struct section **all = (struct section **)reallocarray(
        (void *)settings->sections, settings->section_count + 1, sizeof(struct section *));
    if (!all)
        return svms_fail(SVMS_ERROR_MEMORY, "out of memory while reading a problem");
    settings->sections = all;
    struct section *section =
        svms_allocate(1, sizeof *section + kind->key_count * sizeof *section->fields);
    if (!section)
        return SVMS_ERROR_MEMORY;
    all[settings->section_count++] = section;
    section->kind = kind;
    memcpy(section->name, address->name, address->length);
    SVMS_TRY(string_set(&section->place, place));
    for (size_t key = 0; key < kind->key_count; key++) {
        struct field *field = &section->fields[key];
        field->key = &kind->keys[key];
        name_field(field, kind, section->name);
        SVMS_TRY(reset(settings, field));
        SVMS_TRY(string_set(&field->place, place));
    }
    return SVMS_OK;
}

svms_status settings_open_section(struct settings *settings, const struct address *address,
                                  const char *place)
{
    const struct section_kind *kind = address->kind;
    if (find_section(settings, address))
        return SVMS_OK;
    if (address->length == 0 && kind->naming != NAME_OPTIONAL)
        return refuse("[%s] needs a name, as in [%s NAME]", kind->word, kind->word);
    SVMS_TRY(name_check(address->name, address->length));
    size_t count = 0;
    for (size_t i = 0; i < settings->section_count; i++)
        count += settings->sections[i]->kind == kind;
    if (count == kind->most)
        return refuse("there are more [%s] sections than the limit of %zu", kind->word, count);
    return add_section(settings, address, place);
}

svms_status settings_open_section_of(struct settings *settings, const char *key, const char *place)
{
    const struct address address = address_of_key(key);
    return address.kind ? settings_open_section(settings, &address, place) : SVMS_OK;
}

/* ---- Copies ---- */

static svms_status copy_field(struct field *to, const struct field *from)
{
    to->given = from->given;
    to->line = from->line;
    to->function = from->function;
    to->series = series_share(from->series);
    SVMS_TRY(string_set(&to->text, from->text.text));
    return string_set(&to->place, from->place.text);
}

svms_status settings_copy(struct settings *settings, const struct settings *original)
{
    SVMS_TRY(string_set(&settings->folder, original->folder.text));
    SVMS_TRY(string_append(&settings->root, original->root.text, original->root.length));
    for (size_t i = KEY_COUNT; i < original->count; i++) {
        SVMS_TRY(add_field(settings, &parameter_key, original->fields[i].name));
        SVMS_TRY(copy_field(&settings->fields[i], &original->fields[i]));
    }
    for (size_t i = 0; i < original->section_count; i++) {
        const struct section *section = original->sections[i];
        const struct address address = {section->kind, section->name, strlen(section->name), ""};
        SVMS_TRY(add_section(settings, &address, section->place.text));
    }
    for (struct key_cursor to = {0}, from = {0};
         settings_next(settings, &to) && settings_next(original, &from);)
        SVMS_TRY(copy_field(to.field, from.field));
    return SVMS_OK;
}

/* ---- Names ---- */

struct field *settings_find(const struct settings *settings, const char *name)
{
    const struct address address =
        settings->section_count ? address_of_key(name) : (struct address){0};
    if (address.kind) {
        struct section *section = find_section(settings, &address);
        const size_t key = address_key_index(&address);
        return section && key < address.kind->key_count ? &section->fields[key] : NULL;
    }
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

/* Among the keys of the section if there is one, or else the same key in others of its kind. */
static struct suggestion nearest_in_sections(const struct settings *settings,
                                             const struct address *address)
{
    const struct section *own = find_section(settings, address);
    struct excerpt word = text_excerpt(address->key, SIZE_MAX);
    text_lower(word.text);
    struct suggestion best = {0};
    for (size_t key = 0; own && key < own->kind->key_count; key++)
        key_offer(&best, word.text, own->fields[key].key, own->fields[key].name);
    const size_t key = address_key_index(address);
    size_t least = SIZE_MAX;
    for (size_t i = 0; key < address->kind->key_count && i < settings->section_count; i++) {
        const struct section *other = settings->sections[i];
        const size_t distance =
            text_distance(text_excerpt(address->name, address->length).text, other->name);
        if (other->kind == address->kind && (!best.word || distance < least)) {
            least = distance;
            best.word = other->fields[key].name;
        }
    }
    return best;
}

struct suggestion settings_nearest(const struct settings *settings, const char *name)
{
    const struct address address = address_of_key(name);
    if (address.kind)
        return nearest_in_sections(settings, &address);
    struct excerpt typed = text_excerpt(name, SIZE_MAX);
    text_lower(typed.text);
    struct suggestion best = {0}, key = {0};
    for (size_t i = KEY_COUNT; i < settings->count; i++)
        suggestion_offer(&best, key_proper(typed.text), key_proper(settings->fields[i].name),
                         settings->fields[i].name);
    keys_offer(&key, typed.text);
    for (struct key_cursor at = {.key = KEY_COUNT}; settings_next(settings, &at);)
        suggestion_offer(&key, typed.text,
                         strchr(name, '.') ? at.field->name : key_proper(at.field->name),
                         at.field->name);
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
    const struct address address = address_of_key(name);
    if (address.kind && !find_section(settings, &address))
        return refuse("%s has no section for '%s'%s", settings->path.text, EXCERPT(name),
                      suggestion_hint(&best).text);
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

static const char *repetition_advice(const char *name)
{
    const struct section_kind *kind = address_of_key(name).kind;
    if (kind && kind->naming != NAMED_BY_PARAMETER)
        return " (sections of one kind need names that differ in more than letter case)";
    return names_parameter(name) ? " (letter case does not count)" : "";
}

svms_status settings_define(struct settings *settings, const char *name, const char *text,
                            size_t line)
{
    if (names_parameter(name) && !settings_find(settings, name))
        SVMS_TRY(add_parameter(settings, name));
    struct field *field = NULL;
    SVMS_TRY(settings_lookup(settings, name, &field));
    if (field->given)
        return refuse("%s is repeated; line %zu has it already%s", field->name, field->line,
                      repetition_advice(name));
    field->line = line;
    string_clear(&field->place);
    SVMS_TRY(string_print(&field->place, "%s:%zu", settings->path.text, line));
    return set_text(field, text);
}

svms_status settings_override(struct settings *settings, const char *name, const char *text,
                              const char *place)
{
    struct field *field = NULL;
    const svms_status status = settings_lookup(settings, name, &field);
    if (status != SVMS_OK)
        return svms_fail(status, "%s: %s", place, svms_last_error());
    if (field->key->fixed && settings->shape_is_fixed)
        return refuse("%s: %s cannot vary: it decides what the result holds", place, field->name);
    if (strcmp(place, field->place.text) != 0)
        SVMS_TRY(string_set(&field->place, place));
    for (size_t i = 0; i < KEY_COUNT; i++)
        if (settings->fields[i].given && key_displaces(field->key, i) &&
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
