/* The keys of named sections, and how they are spelt. A fallback here is harmless: it enters the
 * fingerprint of only those problems that have the section. Each kind needs a required key or a
 * fallback, since a section shows in the problem's text and fingerprint only through its keys. */
#include "online/problem/sections.h"

#include <string.h>

static const struct key storage_keys[STORAGE_KEY_COUNT] = {
    [STORAGE_CAPACITY] = {"storage.capacity", FIELD(AXIS_X, AXIS_X), .required = true,
                          .sign = NOT_NEGATIVE, .synonyms = "area porosity retardation"},
    [STORAGE_EXCHANGE] = {"storage.exchange", FIELD(AXIS_X, AXIS_X), .required = true,
                          .sign = NOT_NEGATIVE, .synonyms = "alpha omega rate transfer"},
    [STORAGE_DECAY] = {"storage.decay", FIELD(AXIS_X, AXIS_X), .synonyms = "reaction"},
    [STORAGE_INITIAL] = {"storage.initial", FIELD(BOTH_AXES, AXIS_X), .synonyms = "value"},
};

static const struct key release_keys[RELEASE_KEY_COUNT] = {
    [RELEASE_POSITION] = {"release.position", KIND_NUMBER, .required = true,
                          .synonyms = "x location"},
    [RELEASE_MASS] = {"release.mass", KIND_NUMBER, .synonyms = "amount"},
    [RELEASE_TIME] = {"release.time", KIND_NUMBER, .synonyms = "t start"},
    [RELEASE_RATE] = {"release.rate", FIELD(AXIS_T, AXIS_T), .synonyms = "flux load"},
    [RELEASE_SPECIES] = {"release.species", .kind = KIND_NAME},
};

static const struct key species_keys[SPECIES_KEY_COUNT] = {
    [SPECIES_PARENT] = {"species.parent", KIND_NAME, .fixed = true, .synonyms = "from"},
    [SPECIES_YIELD] = {"species.yield", KIND_NUMBER, .sign = NOT_NEGATIVE,
                       .synonyms = "fraction branching"},
    [SPECIES_CAPACITY] = {"species.capacity", FIELD(AXIS_X, AXIS_X), .fallback = "1",
                          .sign = POSITIVE, .synonyms = "retardation porosity"},
    [SPECIES_DECAY] = {"species.decay", FIELD(BOTH_AXES, BOTH_AXES), .synonyms = "reaction"},
    [SPECIES_SOURCE] = {"species.source", FIELD(BOTH_AXES, BOTH_AXES), .synonyms = "forcing"},
    [SPECIES_INITIAL] = {"species.initial", FIELD(BOTH_AXES, AXIS_X), .synonyms = "value"},
    [SPECIES_LEFT] = {"species.left", FIELD(BOTH_AXES, AXIS_T), .synonyms = "inlet inflow"},
    [SPECIES_RIGHT] = {"species.right", FIELD(BOTH_AXES, AXIS_T), .synonyms = "outlet"},
};

static const char *concentration_word(size_t index)
{
    return keys[OUTPUT_CONCENTRATION].word(index);
}

static const struct key measured_keys[MEASURED_KEY_COUNT] = {
    [MEASURED_VALUE] = {"measured.value", KIND_TEXT, .required = true, .synonyms = "file data"},
    [MEASURED_POSITION] = {"measured.position", KIND_NUMBER, .synonyms = "x location depth probe"},
    [MEASURED_TIME] = {"measured.time", KIND_NUMBER, .synonyms = "t"},
    [MEASURED_SIGMA] = {"measured.sigma", KIND_TEXT, .synonyms = "error weight uncertainty"},
    [MEASURED_SCALE] = {"measured.scale", KIND_NUMBER, .synonyms = "factor gain"},
    [MEASURED_OFFSET] = {"measured.offset", KIND_NUMBER, .synonyms = "background baseline"},
    [MEASURED_COMPONENT] = {"measured.component", KIND_NAME, .synonyms = "species zone"},
    [MEASURED_CONCENTRATION] = {"measured.concentration", KIND_WORD, .word = concentration_word},
};

static const struct key bounds_key = {"bounds.value", KIND_LIST, .required = true,
                                      .infinity = "inf infinity"};

const struct section_kind section_kinds[SECTION_KIND_COUNT] = {
    [SECTION_STORAGE] = {"storage", storage_keys, STORAGE_KEY_COUNT, MAX_ZONES, NAME_OPTIONAL},
    [SECTION_RELEASE] = {"release", release_keys, RELEASE_KEY_COUNT, MAX_RELEASES, NAME_OPTIONAL},
    /* [equation] is a species too. */
    [SECTION_SPECIES] = {"species", species_keys, SPECIES_KEY_COUNT, MAX_SPECIES - 1,
                         NAME_REQUIRED},
    [SECTION_MEASURED] = {"measured", measured_keys, MEASURED_KEY_COUNT, MAX_MEASURED,
                          NAME_OPTIONAL},
    [SECTION_BOUNDS] = {"bounds", &bounds_key, 1, MAX_PARAMETERS, NAMED_BY_PARAMETER},
};

/* The text before `end` is a heading. */
static struct address split(const char *text, const char *end, const char *key)
{
    const size_t word = strcspn(text, ". \t");
    struct address address = {.name = text + word, .key = key};
    for (size_t i = 0; i < SECTION_KIND_COUNT; i++)
        if (text_is(text, word, section_kinds[i].word))
            address.kind = &section_kinds[i];
    while (address.name < end && strchr(". \t", *address.name))
        address.name++;
    address.length = address.name < end ? (size_t)(end - address.name) : 0;
    return address;
}

struct address address_of_heading(const char *text)
{
    return split(text, text + strlen(text), "");
}

struct address address_of_key(const char *text)
{
    const char *point = strrchr(text, '.');
    if (!point)
        return (struct address){0};
    struct address address = split(text, point, point + 1);
    if (address.kind && address.kind->naming == NAMED_BY_PARAMETER && address.length == 0) {
        address.name = address.key;
        address.length = strlen(address.key);
        address.key = key_proper(address.kind->keys[0].name);
    }
    return address;
}

size_t address_key_index(const struct address *address)
{
    const struct section_kind *kind = address->kind;
    const size_t length = strlen(address->key);
    size_t index = 0;
    while (index < kind->key_count &&
           !text_is(address->key, length, key_proper(kind->keys[index].name)))
        index++;
    return index;
}

bool name_matches(const char *text, size_t length, const char *name)
{
    for (size_t i = 0; i < length; i++)
        if (lower(text[i]) != lower(name[i]))
            return false;
    return !name[length];
}

svms_status name_check(const char *text, size_t length)
{
    if (length > MAX_NAME_LENGTH)
        return refuse("the name '%s' is longer than the limit of %d characters",
                      text_excerpt(text, length).text, MAX_NAME_LENGTH);
    for (size_t i = 0; i < length; i++)
        if (!is_name_part(text[i]) && text[i] != '-')
            return refuse("'%s' cannot be a name: use only A to Z, a to z, digits, '_' and '-'",
                          text_excerpt(text, length).text);
    return SVMS_OK;
}
