/* What was typed for each key and parameter, where, and what it came to mean. */
#ifndef SVMS_PROBLEM_SETTINGS_H
#define SVMS_PROBLEM_SETTINGS_H

#include "online/formula/formula.h"
#include "online/problem/keys.h"
#include "online/problem/series.h"

/* One key or parameter. Outside this folder, only those of KIND_FIELD are ever seen. */
struct field {
    const struct key *key;
    char name[sizeof PARAMETER_SECTION + MAX_NAME_LENGTH + 1];

    bool given;
    struct string text;
    size_t line;         /* in the problem file; 0 if the text comes from elsewhere */
    struct string place; /* "file:line", or the origin of an override */
    bool edited;         /* the text has changed since the problem was last whole */
    bool changed;        /* so has its meaning */

    enum form { FORM_NUMBER, FORM_FORMULA, FORM_FILE } form;
    double number; /* for a word, its index */
    struct formula *formula;
    struct series *series;
    struct numbers list;
    unsigned axes;       /* that it varies in */
    uint64_t parameters; /* that it uses, as a set of parameter_bit() */
    uint64_t revision;

    struct numbers corners; /* of a formula, in x */
    struct numbers stops;
    struct string warnings[2]; /* by enum concern; empty if there is none */
};

enum concern { ABOUT_SPACE, ABOUT_TIME };

struct settings {
    struct string path;
    struct field *fields; /* the keys by enum key_index, then the parameters */
    size_t count, capacity;
    struct parameter *parameters; /* one for each field past the keys */
};

/* After any outcome, call settings_release. */
svms_status settings_create(struct settings *settings, const char *path);
void settings_release(struct settings *settings);
/* Fills new settings with the texts of others, and shares their files. */
svms_status settings_copy(struct settings *settings, const struct settings *original);

/* By "section.key" in any letter case; NULL if there is none. */
struct field *settings_find(const struct settings *settings, const char *name);
/* The same, but fails with a suggestion. */
svms_status settings_lookup(const struct settings *settings, const char *name,
                            struct field **field);
/* The key or parameter that an unknown name was probably meant for, if any. */
struct suggestion settings_nearest(const struct settings *settings, const char *name);

/* From a line of the problem file; `name` is in lower case. Fields may move. */
svms_status settings_define(struct settings *settings, const char *name, const char *text,
                            size_t line);
/* From anywhere else. It displaces the file's keys for another form of the same thing. */
svms_status settings_override(struct settings *settings, const char *name, const char *text,
                              const char *place);

/* Puts the field's place and name before this thread's message. */
svms_status field_blame(const struct field *field, svms_status status);
#define field_refuse(field, ...)                                                                   \
    (field_blame((field), refuse(__VA_ARGS__)), (svms_status)SVMS_ERROR_ARGUMENT)
/* field_warn(field, ABOUT_TIME, "%s ends early", path) */
__attribute__((format(printf, 3, 4))) svms_status
field_warn(struct field *field, enum concern concern, const char *format, ...);

#endif
