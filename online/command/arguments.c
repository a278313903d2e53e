/* One table says which options exist and which commands take them. Options may stand anywhere, as
 * "--name value" or "--name=value"; "--" ends them. */
#include "online/command/arguments.h"

#include "common/error.h"
#include "common/memory.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define misuse(format, ...) svms_fail(SVMS_ERROR_ARGUMENT, format " (see --help)", __VA_ARGS__)

enum {
    RUN = 1 << ACTION_RUN,
    COMPARE = 1 << ACTION_COMPARE,
    SWEEP = 1 << ACTION_SWEEP,
    FIT = 1 << ACTION_FIT,
    EVERY = RUN | COMPARE | SWEEP | FIT
};
enum { DEFAULT_CHECKPOINT_SECONDS = 60 };

const char *const action_names[] = {"run", "compare", "sweep", "fit"};

enum option {
    OUTPUT,
    PROBES,
    TABLES,
    SET,
    CHECKPOINT_EVERY,
    REFERENCE,
    METHODS,
    ROWS,
    TOLERANCE,
    CHECK,
    SAVE,
    FIRST_FLAG,
    QUIET = FIRST_FLAG,
    RESUME,
    CSV,
    OPTION_COUNT
};

static const struct {
    const char *name, *letter;
    unsigned actions;
} options[OPTION_COUNT] = {
    [OUTPUT] = {"--output", "-o", EVERY},
    [PROBES] = {"--probes", NULL, RUN},
    [TABLES] = {"--tables", NULL, EVERY},
    [SET] = {"--set", NULL, EVERY},
    [CHECKPOINT_EVERY] = {"--checkpoint-every", NULL, RUN | SWEEP},
    [REFERENCE] = {"--reference", NULL, COMPARE},
    [METHODS] = {"--methods", NULL, COMPARE},
    [ROWS] = {"--rows", NULL, SWEEP},
    [TOLERANCE] = {"--tolerance", NULL, EVERY},
    [CHECK] = {"--check", NULL, RUN | COMPARE | SWEEP},
    [SAVE] = {"--save", NULL, FIT},
    [QUIET] = {"--quiet", "-q", EVERY},
    [RESUME] = {"--resume", NULL, RUN | SWEEP},
    [CSV] = {"--csv", NULL, COMPARE | FIT},
};

struct parser {
    struct arguments *arguments;
    bool given[OPTION_COUNT];
    size_t operands;
};

static bool spells(const char *text, size_t length, const char *name)
{
    return name && strlen(name) == length && strncmp(text, name, length) == 0;
}

static svms_status read_target(const char *path, struct target *target)
{
    static const struct {
        const char *ending;
        enum destination destination;
    } endings[] = {{".csv", TO_CSV}, {".h5", TO_HDF5}, {".hdf5", TO_HDF5}, {".nc", TO_HDF5}};
    if (strcmp(path, "-") == 0) {
        *target = (struct target){TO_STANDARD_OUTPUT, NULL};
        return SVMS_OK;
    }
    const char *dot = strrchr(path, '.');
    for (size_t i = 0; dot && i < sizeof endings / sizeof *endings; i++) {
        if (strcasecmp(dot, endings[i].ending) == 0) {
            *target = (struct target){endings[i].destination, path};
            return SVMS_OK;
        }
    }
    return misuse("cannot write %s: the name of an output ends in .h5 or .csv", path);
}

static svms_status read_seconds(const char *text, double *seconds)
{
    char *rest = NULL;
    *seconds = strtod(text, &rest);
    if (*rest || !(*seconds >= 0))
        return misuse("--checkpoint-every takes a number of seconds, not '%s'", text);
    return SVMS_OK;
}

static svms_status read_reference(const char *text, enum reference_kind *kind)
{
    for (*kind = REFERENCE_EXACT; *kind < REFERENCE_DEFAULT; ++*kind)
        if (strcasecmp(text, reference_names[*kind]) == 0)
            return SVMS_OK;
    return misuse("--reference is exact, same-step, converged, paper or accurate, not '%s'", text);
}

static svms_status read_methods(const char *text, uint64_t *methods)
{
    *methods = 0;
    do {
        text += strspn(text, " ");
        const size_t length = strcspn(text, ",");
        size_t index = 0;
        while (svms_method_name(index) && !spells(text, length, svms_method_name(index)))
            index++;
        if (!svms_method_name(index))
            return misuse("--methods: '%.*s' is no method", (int)length, text);
        *methods |= UINT64_C(1) << index;
        text += length;
    } while (*text++);
    return SVMS_OK;
}

/* Reads digits if there are any, and returns what follows them. */
static const char *read_row(const char *text, size_t *row)
{
    if (!isdigit((unsigned char)*text))
        return text;
    char *rest = NULL;
    *row = strtoul(text, &rest, 10);
    return rest;
}

static svms_status read_rows(const char *text, size_t *first, size_t *last)
{
    const char *rest = read_row(text, first);
    if (*rest == ':')
        rest = read_row(rest + 1, last);
    else
        *last = *first;
    if (*rest || *first == 0 || *first > *last)
        return misuse("--rows takes FIRST:LAST, counted from 1, not '%s'", text);
    return SVMS_OK;
}

static svms_status take_value(struct arguments *arguments, enum option option, const char *value)
{
    switch (option) {
    case OUTPUT:
        return read_target(value, &arguments->output);
    case PROBES:
        return read_target(value, &arguments->probes);
    case TABLES:
        arguments->tables = value;
        return SVMS_OK;
    case TOLERANCE:
        arguments->tolerance = value;
        return SVMS_OK;
    case CHECK:
        arguments->check = value;
        return SVMS_OK;
    case SAVE:
        arguments->save = value;
        return strcmp(value, "-") ? SVMS_OK
                                  : misuse("--save takes the name of a file, not '%s'", value);
    case SET:
        arguments->overrides[arguments->override_count++] = value;
        return SVMS_OK;
    case CHECKPOINT_EVERY:
        return read_seconds(value, &arguments->checkpoint_seconds);
    case REFERENCE:
        return read_reference(value, &arguments->reference);
    case METHODS:
        return read_methods(value, &arguments->methods);
    default:
        return read_rows(value, &arguments->first_row, &arguments->last_row);
    }
}

/* `next` is the word after this one, or NULL. Sets *took_next if it was the option's value. */
static svms_status take_option(struct parser *parser, const char *word, const char *next,
                               bool *took_next)
{
    const size_t length = strcspn(word, "=");
    enum option option = OUTPUT;
    while (option < OPTION_COUNT && !spells(word, length, options[option].name) &&
           !spells(word, length, options[option].letter))
        option++;
    if (option == OPTION_COUNT)
        return misuse("unknown option '%s'", word);
    if (parser->given[option] && option != SET && option < FIRST_FLAG)
        return misuse("%s is given twice", options[option].name);
    parser->given[option] = true;
    if (option >= FIRST_FLAG)
        return word[length] ? misuse("%s takes no value", options[option].name) : SVMS_OK;
    *took_next = !word[length];
    const char *value = *took_next ? next : word + length + 1;
    if (!value || !*value || (*took_next && strncmp(value, "--", 2) == 0))
        return misuse("%s needs a value", options[option].name);
    return take_value(parser->arguments, option, value);
}

static svms_status take_action(const char *word, enum action *action)
{
    for (*action = ACTION_RUN; *action <= ACTION_FIT; ++*action)
        if (strcmp(word, action_names[*action]) == 0)
            return SVMS_OK;
    return misuse("'%s' is no command: start with run, compare, sweep or fit", word);
}

static svms_status take_operand(struct parser *parser, const char *word)
{
    struct arguments *arguments = parser->arguments;
    const size_t position = parser->operands++;
    if (position == 0)
        return take_action(word, &arguments->action);
    if (position == 1)
        arguments->problem = word;
    else if (position == 2 && arguments->action == ACTION_SWEEP)
        arguments->parameters = word;
    else
        return misuse("unexpected '%s': name an output with -o, and a setting with --set", word);
    return SVMS_OK;
}

static svms_status settle_run_outputs(struct arguments *arguments)
{
    const enum destination probes = arguments->probes.destination;
    enum destination *output = &arguments->output.destination;
    if (probes == TO_HDF5)
        return misuse("--probes writes CSV, not %s; an HDF5 result holds the probes already",
                      arguments->probes.path);
    if (probes == TO_STANDARD_OUTPUT && *output == TO_STANDARD_OUTPUT)
        return misuse("%s cannot both go to standard output", "profiles and probes");
    if (*output == TO_NOWHERE && probes != TO_STANDARD_OUTPUT)
        *output = TO_STANDARD_OUTPUT;
    return SVMS_OK;
}

static svms_status settle_outputs(struct arguments *arguments)
{
    if (arguments->action == ACTION_RUN)
        return settle_run_outputs(arguments);
    const enum destination output = arguments->output.destination;
    if (output == TO_HDF5 || (output == TO_NOWHERE && arguments->action != ACTION_SWEEP))
        return SVMS_OK;
    return misuse("%s writes HDF5: name a file with -o NAME.h5", action_names[arguments->action]);
}

static svms_status settle(const struct parser *parser)
{
    struct arguments *arguments = parser->arguments;
    if (parser->operands == 0)
        return misuse("name a command: %s", "run, compare, sweep or fit");
    const char *action = action_names[arguments->action];
    for (enum option option = OUTPUT; option < OPTION_COUNT; option++)
        if (parser->given[option] && !(options[option].actions & 1U << arguments->action))
            return misuse("%s is not an option of %s", options[option].name, action);
    if (!arguments->problem)
        return misuse("%s needs a problem file", action);
    if (arguments->action == ACTION_SWEEP && !arguments->parameters)
        return misuse("%s needs a CSV file of parameters after the problem file", action);
    arguments->quiet = parser->given[QUIET];
    arguments->resume = parser->given[RESUME];
    arguments->csv = parser->given[CSV];
    SVMS_TRY(settle_outputs(arguments));
    const bool streams = arguments->output.destination == TO_STANDARD_OUTPUT ||
                         arguments->probes.destination == TO_STANDARD_OUTPUT;
    if (streams && (arguments->resume || parser->given[CHECKPOINT_EVERY]))
        return misuse("%s has no checkpoints: name a file with -o", "a run to standard output");
    return SVMS_OK;
}

/* --help and --version win over everything else, mistakes included. */
static bool find_query(char **words, size_t count, enum action *action)
{
    for (size_t i = 0; i < count && strcmp(words[i], "--") != 0; i++) {
        const bool version = strcmp(words[i], "--version") == 0;
        if (version || strcmp(words[i], "--help") == 0 || strcmp(words[i], "-h") == 0) {
            *action = version ? ACTION_VERSION : ACTION_HELP;
            return true;
        }
    }
    return false;
}

svms_status arguments_read(char **words, size_t count, struct arguments *arguments)
{
    *arguments = (struct arguments){.checkpoint_seconds = DEFAULT_CHECKPOINT_SECONDS,
                                    .reference = REFERENCE_DEFAULT,
                                    .methods = UINT64_MAX,
                                    .first_row = 1,
                                    .last_row = SIZE_MAX};
    if (find_query(words, count, &arguments->action))
        return SVMS_OK;
    arguments->overrides = svms_allocate(count, sizeof(const char *));
    if (!arguments->overrides)
        return SVMS_ERROR_MEMORY;
    struct parser parser = {.arguments = arguments};
    bool only_operands = false;
    for (size_t i = 0; i < count; i++) {
        bool took_next = false;
        if (only_operands || words[i][0] != '-')
            SVMS_TRY(take_operand(&parser, words[i]));
        else if (strcmp(words[i], "--") == 0)
            only_operands = true;
        else
            SVMS_TRY(take_option(&parser, words[i], words[i + 1], &took_next));
        i += took_next;
    }
    return settle(&parser);
}
