/* Sections that a problem may have several of: [storage], [storage NAME]. To add a kind, give it an
 * enum of keys here, and a table of them and a row of `section_kinds` in sections.c. */
#ifndef SVMS_PROBLEM_SECTIONS_H
#define SVMS_PROBLEM_SECTIONS_H

#include "online/problem/keys.h"
#include "online/text/input_limits.h"

enum section_index {
    SECTION_STORAGE,
    SECTION_RELEASE,
    SECTION_SPECIES,
    SECTION_MEASURED,
    SECTION_BOUNDS,
    SECTION_KIND_COUNT
};

enum { STORAGE_CAPACITY, STORAGE_EXCHANGE, STORAGE_DECAY, STORAGE_INITIAL, STORAGE_KEY_COUNT };
enum {
    RELEASE_POSITION,
    RELEASE_MASS,
    RELEASE_TIME,
    RELEASE_RATE,
    RELEASE_SPECIES,
    RELEASE_KEY_COUNT
};
enum {
    SPECIES_PARENT,
    SPECIES_YIELD,
    SPECIES_CAPACITY,
    SPECIES_DECAY,
    SPECIES_SOURCE,
    SPECIES_INITIAL,
    SPECIES_LEFT,
    SPECIES_RIGHT,
    SPECIES_KEY_COUNT
};
enum {
    MEASURED_VALUE,
    MEASURED_POSITION,
    MEASURED_TIME,
    MEASURED_SIGMA,
    MEASURED_SCALE,
    MEASURED_OFFSET,
    MEASURED_COMPONENT,
    MEASURED_CONCENTRATION,
    MEASURED_KEY_COUNT
};

enum naming {
    NAME_OPTIONAL,
    NAME_REQUIRED,
    /* The keys of [word] are names of parameters. Each line is kept as a section that has the
     * parameter's name, and the kind's only key. */
    NAMED_BY_PARAMETER
};

struct section_kind {
    const char *word;
    const struct key *keys;
    size_t key_count;
    size_t most; /* sections of this kind in a problem */
    enum naming naming;
};

extern const struct section_kind section_kinds[SECTION_KIND_COUNT];

/* The parts of "storage NAME.capacity", "storage.NAME.capacity" or "storage.capacity". */
struct address {
    const struct section_kind *kind; /* NULL if the text starts with no kind's word */
    const char *name;                /* name[length], within the text */
    size_t length;
    const char *key; /* the rest of the text */
};

struct address address_of_key(const char *text);
/* For what stands between a section's brackets; the key is "". */
struct address address_of_heading(const char *text);
/* The index of the key among those of its kind, or their count if it is none of them. */
size_t address_key_index(const struct address *address);

/* Whether text[length] is `name`, letter case apart. */
bool name_matches(const char *text, size_t length, const char *name);
/* Fails unless text[length] can be part of the name of a dataset and of a CSV column. */
svms_status name_check(const char *text, size_t length);

#endif
