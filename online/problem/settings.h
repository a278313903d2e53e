/* What was typed for each key and parameter, where, and what it came to mean. */
#ifndef SVMS_PROBLEM_SETTINGS_H
#define SVMS_PROBLEM_SETTINGS_H

#include "online/formula/formula.h"
#include "online/problem/function.h"
#include "online/problem/sections.h"
#include "online/problem/series.h"

enum concern { ABOUT_DATA, ABOUT_SPACE, ABOUT_TIME, ABOUT_USE, CONCERN_COUNT };

#define FUNCTION_TEXT "<function>"

/* One key or parameter. Outside this folder, only those of KIND_FIELD are ever seen. */
struct field {
    const struct key *key;
    char name[MAX_NAME_LENGTH + 40]; /* "section.key", or "section NAME.key" */

    bool given;
    struct string text;
    size_t line;         /* in the problem file; 0 if the text comes from elsewhere */
    struct string place; /* "file:line", or the origin of an override */
    bool edited;         /* the text has changed since the problem was last whole */
    bool changed;        /* so has its meaning */

    enum form { FORM_NUMBER, FORM_FORMULA, FORM_FILE, FORM_FUNCTION } form;
    double number; /* for a word, its index */
    struct formula *formula;
    struct series *series;
    struct measured *points;       /* that a host gave in place of a file, until a fit takes them */
    struct host_function function; /* in force while the text is FUNCTION_TEXT */
    struct numbers list;
    unsigned axes;       /* that it varies in */
    uint64_t parameters; /* that it uses, as a set of parameter_bit() */
    uint64_t revision;

    struct numbers corners; /* of a formula, in x */
    struct numbers stops;
    struct string warnings[CONCERN_COUNT]; /* empty if there is none */
    struct {
        uint64_t revision;
        struct interval x, t, range;
    } sampled; /* the latest answer of field_sampled_range */
};

/* A named section. It never moves. */
struct section {
    const struct section_kind *kind;
    char name[MAX_NAME_LENGTH + 1]; /* as first typed; may be empty */
    struct string place;            /* of its first mention */
    struct field fields[];          /* one for each key of the kind */
};

struct settings {
    struct string path;   /* of the problem file, or what messages call the text */
    struct string folder; /* that data files are named from: empty, or ending in a slash */
    struct string root;   /* likewise, for absolute names; empty for / itself */
    struct field *fields; /* the keys by enum key_index, then the parameters */
    size_t count, capacity;
    struct parameter *parameters; /* one for each field past the keys */
    struct section **sections;    /* in the order of their first mention */
    size_t section_count;
    bool shape_is_fixed; /* keys that are `fixed` can no longer be overridden */
};

/* After any outcome, call settings_release. */
svms_status settings_create(struct settings *settings, const char *path);
void settings_release(struct settings *settings);
/* Fills new settings with the texts of others, and shares their files. */
svms_status settings_copy(struct settings *settings, const struct settings *original);

/* A place among the fields of all keys: those of `keys`, then those of the named sections.
 *     for (struct key_cursor at = {0}; settings_next(settings, &at);) use(at.field); */
struct key_cursor {
    struct field *field;
    size_t sections_begun, key;
};

static inline bool settings_next(const struct settings *settings, struct key_cursor *at)
{
    const size_t begun = at->sections_begun;
    if (at->key == (begun ? settings->sections[begun - 1]->kind->key_count : KEY_COUNT)) {
        if (begun == settings->section_count)
            return false;
        at->sections_begun++;
        at->key = 0;
    }
    struct field *fields =
        at->sections_begun ? settings->sections[at->sections_begun - 1]->fields : settings->fields;
    at->field = &fields[at->key++];
    return true;
}

/* Adds the section unless it is there. `place` names the origin of its heading. */
svms_status settings_open_section(struct settings *settings, const struct address *address,
                                  const char *place);
/* The same for the section that a key needs, if any. */
svms_status settings_open_section_of(struct settings *settings, const char *key, const char *place);

/* By "section.key", or as struct address has it, in any letter case; NULL if there is none. */
struct field *settings_find(const struct settings *settings, const char *name);
/* The same, but fails with a suggestion. */
svms_status settings_lookup(const struct settings *settings, const char *name,
                            struct field **field);
/* The key or parameter that an unknown name was probably meant for, if any. */
struct suggestion settings_nearest(const struct settings *settings, const char *name);

/* From a line of the problem file; the key in `name` is in lower case. Fields may move. */
svms_status settings_define(struct settings *settings, const char *name, const char *text,
                            size_t line);
/* From anywhere else. It displaces the file's keys for another form of the same thing. */
svms_status settings_override(struct settings *settings, const char *name, const char *text,
                              const char *place);

/* For a formula or a function: its value, unchecked and NaN after a failure, and switches_find. */
double field_value_at(struct field *field, double x, double time);
svms_status field_switches(struct field *field, struct search *search, struct numbers *found);

/* Puts the field's place and name before this thread's message. */
svms_status field_blame(const struct field *field, svms_status status);
#define field_refuse(field, ...)                                                                   \
    (field_blame((field), refuse(__VA_ARGS__)), (svms_status)SVMS_ERROR_ARGUMENT)
/* field_warn(field, ABOUT_TIME, "%s ends early", path) */
__attribute__((format(printf, 3, 4))) svms_status
field_warn(struct field *field, enum concern concern, const char *format, ...);

#endif
