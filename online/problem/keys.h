/* The keys of a problem file. */
#ifndef SVMS_PROBLEM_KEYS_H
#define SVMS_PROBLEM_KEYS_H

#include "online/formula/axis.h"
#include "online/text/text.h"

#define PARAMETER_SECTION "parameters"

/* The keys of an end stand in the same order on both sides. */
enum key_index {
    MESH_START,
    MESH_END,
    MESH_ELEMENTS,
    MESH_NODES,
    MESH_GEOMETRY,
    EQUATION_VELOCITY,
    EQUATION_DIFFUSION,
    EQUATION_CAPACITY,
    EQUATION_DECAY,
    EQUATION_SOURCE,
    EQUATION_FORM,
    EQUATION_NAME,
    INITIAL_VALUE,
    INITIAL_SUBGRID,
    LEFT_TYPE,
    LEFT_VALUE,
    LEFT_TRANSFER,
    RIGHT_TYPE,
    RIGHT_VALUE,
    RIGHT_TRANSFER,
    TIME_START,
    TIME_END,
    TIME_STEP,
    TIME_ORDER,
    TIME_BREAKS,
    TIME_UNIT,
    TIME_ORIGIN,
    TIME_DATES,
    METHOD_NAME,
    METHOD_COEFFICIENTS,
    METHOD_MODES,
    METHOD_DEGREE,
    ACCURACY_TOLERANCE,
    ACCURACY_ABSOLUTE,
    ACCURACY_CHECK,
    OUTPUT_EVERY,
    OUTPUT_TIMES,
    OUTPUT_POSITIONS,
    OUTPUT_PROBE_TIMES,
    OUTPUT_PROBES,
    OUTPUT_CONCENTRATION,
    COMPARE_EXACT,
    FIT_PARAMETERS,
    FIT_STARTS,
    FIT_ITERATIONS,
    KEY_COUNT
};

/* The word of left.type and right.type that follows those of svms_end_type. */
enum { END_PERIODIC = 6 };

enum kind {
    KIND_NUMBER, /* or a formula of parameters, as in all that follow */
    KIND_COUNT,  /* a whole number from 1 */
    KIND_LIST,
    KIND_NODES, /* a list or a file */
    KIND_FIELD,
    KIND_NAME, /* of a species, say; only its text counts */
    KIND_TEXT, /* left to whoever uses the key */
    KIND_WORD
};

struct key {
    const char *name; /* "section.key" */
    enum kind kind;
    bool required;
    bool fixed;           /* it shapes the result, so problem_vary may not change it */
    const char *fallback; /* a default that enters the fingerprint; new keys have none */
    const char *synonyms; /* other programs' names for it, between spaces; only ever suggested */
    bool needs_section;   /* never suggested for a bare word, which may label a column of a sweep */
    const char *infinity; /* words, between spaces, that give a number the value infinity */
    enum sign sign;
    unsigned formula_axes; /* those that a formula may use */
    unsigned file_axes;
    double most;                       /* of a count */
    const char *(*word)(size_t index); /* the choices; NULL past the last */
};

#define FIELD(in_formulas, in_files)                                                               \
    .kind = KIND_FIELD, .formula_axes = (in_formulas), .file_axes = (in_files)

extern const struct key keys[KEY_COUNT];
/* What every parameter is. */
extern const struct key parameter_key;

/* The part of "section.key" after the point. */
const char *key_proper(const char *name);
/* Plus or minus infinity if the text is one of the key's words for it, with or without a sign; else
 * 0. */
double key_infinity(const struct key *key, const char *text);
/* The keys that mean nothing once `key` is given in place of what the file says. */
bool key_displaces(const struct key *key, size_t other);
/* Fails, with a suggestion, unless the lower-case text is a section of `keys`, or [parameters]. */
svms_status keys_check_section(const char *section);
/* Offers `name` if `word` is near the part of the key after its point, or is a synonym. */
void key_offer(struct suggestion *best, const char *word, const struct key *key, const char *name);
/* Offers the keys that "section.key" or a bare "key" may have been meant for. */
void keys_offer(struct suggestion *best, const char *name);

#endif
