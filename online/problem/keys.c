/* The one table of keys: reading, checking, suggestions and the resolved problem all follow it. */
#include "online/problem/keys.h"

#include "online/problem/clock.h"
#include "online/problem/problem.h"
#include "online/problem/sections.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const char *end_type(size_t index)
{
    static const char *const words[] = {
        [SVMS_END_VALUE] = "value",       [SVMS_END_OUTFLOW] = "outflow",
        [SVMS_END_GRADIENT] = "gradient", [SVMS_END_FLUX] = "flux",
        [SVMS_END_INFLOW] = "inflow",     [SVMS_END_ROBIN] = "robin",
        [END_PERIODIC] = "periodic"};
    return index < sizeof words / sizeof *words ? words[index] : NULL;
}

static const char *geometry(size_t index)
{
    static const char *const words[] = {
        [GEOMETRY_SLAB] = "slab", [GEOMETRY_CYLINDER] = "cylinder", [GEOMETRY_SPHERE] = "sphere"};
    return index < sizeof words / sizeof *words ? words[index] : NULL;
}

static const char *form(size_t index)
{
    return index == 0 ? "advective" : index == 1 ? "conservative" : NULL;
}

static const char *concentration(size_t index)
{
    return index == 0 ? "resident" : index == 1 ? "flux" : NULL;
}

static const char *subgrid(size_t index)
{
    return index == 0 ? "project" : index == 1 ? "zero" : NULL;
}

static const char *coefficients(size_t index)
{
    return index == 0 ? "table" : index == 1 ? "exact" : NULL;
}

static const char *check(size_t index)
{
    static const char *const words[] = {
        [CHECK_AUTO] = "auto", [CHECK_ALWAYS] = "always", [CHECK_NEVER] = "never"};
    return index < sizeof words / sizeof *words ? words[index] : NULL;
}

const struct key keys[KEY_COUNT] = {
    [MESH_START] = {"mesh.start", KIND_NUMBER, .fallback = "0", .synonyms = "xmin x0",
                    .infinity = "inf infinity"},
    [MESH_END] = {"mesh.end", KIND_NUMBER, .synonyms = "length xmax", .infinity = "inf infinity"},
    [MESH_ELEMENTS] = {"mesh.elements", KIND_COUNT, .most = SVMS_MAX_ELEMENTS,
                       .synonyms = "cells nx n"},
    [MESH_NODES] = {"mesh.nodes", KIND_NODES, .file_axes = AXIS_X, .synonyms = "file points"},
    [MESH_GEOMETRY] = {"mesh.geometry", KIND_WORD, .word = geometry, .needs_section = true,
                       .synonyms = "coordinates shape"},

    [EQUATION_VELOCITY] = {"equation.velocity", FIELD(BOTH_AXES, BOTH_AXES), .required = true,
                           .synonyms = "speed advection convection"},
    [EQUATION_DIFFUSION] = {"equation.diffusion", FIELD(BOTH_AXES, BOTH_AXES), .required = true,
                            .sign = NOT_NEGATIVE, .synonyms = "diffusivity dispersion mu"},
    [EQUATION_CAPACITY] = {"equation.capacity", FIELD(AXIS_X, AXIS_X), .fallback = "1",
                           .sign = POSITIVE, .synonyms = "retardation porosity"},
    [EQUATION_DECAY] = {"equation.decay", FIELD(BOTH_AXES, BOTH_AXES), .fallback = "0",
                        .synonyms = "reaction"},
    [EQUATION_SOURCE] = {"equation.source", FIELD(BOTH_AXES, BOTH_AXES), .fallback = "0",
                         .synonyms = "forcing"},
    [EQUATION_FORM] = {"equation.form", KIND_WORD, .word = form, .needs_section = true},
    [EQUATION_NAME] = {"equation.name", KIND_NAME, .fixed = true, .needs_section = true,
                       .synonyms = "species"},

    [INITIAL_VALUE] = {"initial.value", FIELD(BOTH_AXES, AXIS_X), .synonyms = "u0"},
    [INITIAL_SUBGRID] = {"initial.subgrid", KIND_WORD, .fallback = "project", .word = subgrid},

    [LEFT_TYPE] = {"left.type", KIND_WORD, .word = end_type},
    [LEFT_VALUE] = {"left.value", FIELD(BOTH_AXES, AXIS_T)},
    [LEFT_TRANSFER] = {"left.transfer", FIELD(BOTH_AXES, AXIS_T), .sign = NOT_NEGATIVE},
    [RIGHT_TYPE] = {"right.type", KIND_WORD, .word = end_type},
    [RIGHT_VALUE] = {"right.value", FIELD(BOTH_AXES, AXIS_T)},
    [RIGHT_TRANSFER] = {"right.transfer", FIELD(BOTH_AXES, AXIS_T), .sign = NOT_NEGATIVE},

    [TIME_START] = {"time.start", KIND_NUMBER, .fallback = "0", .synonyms = "t0"},
    [TIME_END] = {"time.end", KIND_NUMBER, .required = true, .synonyms = "stop duration tmax",
                  .infinity = "steady"},
    [TIME_STEP] = {"time.step", KIND_NUMBER, .sign = POSITIVE, .synonyms = "dt timestep"},
    [TIME_ORDER] = {"time.order", KIND_COUNT, .fallback = "1", .most = 8},
    [TIME_BREAKS] = {"time.breaks", .kind = KIND_LIST},
    [TIME_UNIT] = {"time.unit", KIND_WORD, .word = clock_unit_name},
    [TIME_ORIGIN] = {"time.origin", .kind = KIND_NAME},
    [TIME_DATES] = {"time.dates", KIND_WORD, .word = clock_order_name, .synonyms = "dayfirst"},

    [METHOD_NAME] = {"method.name", KIND_WORD, .fallback = "feasible", .word = svms_method_name,
                     .synonyms = "method scheme"},
    [METHOD_COEFFICIENTS] = {"method.coefficients", KIND_WORD, .fallback = "table",
                             .word = coefficients},
    [METHOD_MODES] = {"method.modes", KIND_COUNT, .fallback = "150", .most = SVMS_MAX_MODES},
    [METHOD_DEGREE] = {"method.degree", KIND_COUNT, .most = 10},

    [ACCURACY_TOLERANCE] = {"accuracy.tolerance", KIND_NUMBER, .sign = POSITIVE,
                            .synonyms = "rtol tol reltol"},
    [ACCURACY_ABSOLUTE] = {"accuracy.absolute", KIND_NUMBER, .sign = NOT_NEGATIVE,
                           .synonyms = "atol abstol"},
    [ACCURACY_CHECK] = {"accuracy.check", KIND_WORD, .word = check},

    [OUTPUT_EVERY] = {"output.every", KIND_COUNT, .most = MAX_STEPS, .synonyms = "interval"},
    [OUTPUT_TIMES] = {"output.times", .kind = KIND_LIST},
    [OUTPUT_POSITIONS] = {"output.positions", KIND_NODES, .file_axes = AXIS_X},
    [OUTPUT_PROBE_TIMES] = {"output.probe_times", KIND_NODES, .file_axes = AXIS_T},
    [OUTPUT_PROBES] = {"output.probes", .kind = KIND_LIST},
    [OUTPUT_CONCENTRATION] = {"output.concentration", KIND_WORD, .word = concentration,
                              .needs_section = true},

    [COMPARE_EXACT] = {"compare.exact", FIELD(BOTH_AXES, BOTH_AXES), .synonyms = "solution"},
    [FIT_PARAMETERS] = {"fit.parameters", KIND_TEXT, .needs_section = true},
    [FIT_STARTS] = {"fit.starts", KIND_COUNT, .most = MAX_STARTS, .needs_section = true},
    [FIT_ITERATIONS] = {"fit.iterations", KIND_COUNT, .most = MAX_ITERATIONS,
                        .needs_section = true},
};

const struct key parameter_key = {PARAMETER_SECTION ".", .kind = KIND_NUMBER};

const char *key_proper(const char *name)
{
    const char *point = strchr(name, '.');
    return point ? point + 1 : name;
}

bool key_displaces(const struct key *key, size_t other)
{
    switch (other) {
    case MESH_START:
    case MESH_END:
    case MESH_ELEMENTS:
        return key == &keys[MESH_NODES];
    case MESH_NODES:
        return key == &keys[MESH_ELEMENTS];
    case OUTPUT_EVERY:
        return key == &keys[OUTPUT_TIMES];
    case OUTPUT_TIMES:
        return key == &keys[OUTPUT_EVERY];
    default:
        return false;
    }
}

/* From 0 to KEY_COUNT inclusive, so that every section turns up. */
static const char *name_at(size_t index)
{
    return index < KEY_COUNT ? keys[index].name : parameter_key.name;
}

static bool names_an_end(const char *section)
{
    static const char *const words[] = {"inlet",      "outlet",   "upstream",
                                        "downstream", "boundary", "boundaries",
                                        "bc",         "top",      "bottom"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (strcmp(section, words[i]) == 0)
            return true;
    return false;
}

static svms_status unknown_section(const char *section)
{
    if (names_an_end(section))
        return refuse("unknown section [%s]; the ends are [left], at mesh.start, and [right]",
                      section);
    char names[KEY_COUNT + 1][16], all[sizeof names] = "";
    struct suggestion best = {0};
    for (size_t i = 0, length = 0; i <= KEY_COUNT; i++) {
        const char *name = name_at(i);
        snprintf(names[i], sizeof *names, "%.*s", (int)strcspn(name, "."), name);
        suggestion_offer(&best, section, names[i], names[i]);
        if (i == 0 || strcmp(names[i], names[i - 1]) != 0)
            length += (size_t)snprintf(all + length, sizeof all - length, " [%s]", names[i]);
    }
    char word[MAX_NAME_LENGTH + 1]; /* without the name that may follow it */
    snprintf(word, sizeof word, "%.*s", (int)strcspn(section, ". \t"), section);
    for (size_t i = 0; i < SECTION_KIND_COUNT; i++) {
        suggestion_offer(&best, word, section_kinds[i].word, section_kinds[i].word);
        snprintf(all + strlen(all), sizeof all - strlen(all), " [%s]", section_kinds[i].word);
    }
    if (best.word)
        return refuse("unknown section [%s]; did you mean [%s]?", EXCERPT(section), best.word);
    return refuse("unknown section [%s]; there are%s", EXCERPT(section), all);
}

svms_status keys_check_section(const char *section)
{
    for (size_t i = 0; i <= KEY_COUNT; i++)
        if (text_is(name_at(i), strcspn(name_at(i), "."), section))
            return SVMS_OK;
    return unknown_section(section);
}

/* Whether the word, in any letter case, is one of those between the spaces of the list. */
static bool is_listed(const char *list, const char *word)
{
    for (const char *at = list; at && *at; at += strspn(at, " ")) {
        const size_t length = strcspn(at, " ");
        if (name_matches(at, length, word))
            return true;
        at += length;
    }
    return false;
}

double key_infinity(const struct key *key, const char *text)
{
    if (!is_listed(key->infinity, text + (*text == '-' || *text == '+')))
        return 0;
    return *text == '-' ? -INFINITY : INFINITY;
}

void key_offer(struct suggestion *best, const char *word, const struct key *key, const char *name)
{
    suggestion_offer(best, word, is_listed(key->synonyms, word) ? word : key_proper(key->name),
                     name);
}

void keys_offer(struct suggestion *best, const char *name)
{
    const char *word = key_proper(name);
    const size_t section = (size_t)(word - name);
    for (size_t i = 0; section > 0 && i < KEY_COUNT; i++)
        if (strncmp(keys[i].name, name, section) == 0)
            key_offer(best, word, &keys[i], keys[i].name);
    if (best->word)
        return;
    for (size_t i = 0; i < KEY_COUNT; i++)
        if (section == 0 ? !keys[i].needs_section : strcmp(word, key_proper(keys[i].name)) == 0)
            suggestion_offer(best, name, keys[i].name, keys[i].name);
    if (best->word)
        return;
    for (size_t i = 0; i < KEY_COUNT; i++)
        if (section > 0 || !keys[i].needs_section)
            key_offer(best, word, &keys[i], keys[i].name);
}
