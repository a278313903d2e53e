/* Options may stand before or after the file, as "--name value" or "--name=value". */
#include "offline/arguments.h"

#include "common/error.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_THREADS = 1024 };

const char arguments_help[] =
    "Usage: svms-offline generate [OPTION]...   write a table of element coefficients\n"
    "       svms-offline info FILE              print its grid, format, provenance and accuracy\n"
    "       svms-offline verify FILE            check its integrity, and every value\n"
    "\n"
    "Options of generate:\n"
    "  -o, --output FILE  the table to write (default svms-table.h5)\n"
    "  --delta D          spacing of the grid, which is D, 2 D, ... M D in P and S (default 0.02)\n"
    "  --size M           points along each axis, 2 to 8192 (default 1000)\n"
    "  --digits N         keep values within 10^(1-N), relative; 2 to 12 (default 10)\n"
    "  --threads N        default OMP_NUM_THREADS, or else one per processor\n"
    "  --kernel NAME      avx512, avx2, portable or plain (default the fastest)\n"
    "\n"
    "Options of every command:\n"
    "  -q, --quiet        no progress and no summary\n"
    "  -h, --help         print this help\n"
    "  --version          print the version\n"
    "\n"
    "Exit status: 0 on success, 2 for a bad command line, 1 for any other failure.\n";

enum offline_option { OUTPUT, DELTA, SIZE, DIGITS, THREADS, KERNEL, OPTIONS };
static const char *const option_names[OPTIONS] = {"--output", "--delta",   "--size",
                                                  "--digits", "--threads", "--kernel"};
static const char *const command_names[] = {"generate", "info", "verify"};

static bool is(const char *word, const char *name)
{
    return strcmp(word, name) == 0;
}

static svms_status parse_count(enum offline_option option, const char *text, int least, int most,
                               int *count)
{
    char *end = NULL;
    const long value = strtol(text, &end, 10);
    if (end == text || *end || value < least || value > most)
        return svms_fail(SVMS_ERROR_ARGUMENT, "%s takes a whole number from %d to %d, not '%s'",
                         option_names[option], least, most, text);
    *count = (int)value;
    return SVMS_OK;
}

static svms_status parse_delta(const char *text, double *delta)
{
    char *end = NULL;
    *delta = strtod(text, &end);
    if (!*end && *delta >= SVMS_TABLE_MIN_DELTA && *delta <= SVMS_TABLE_MAX_DELTA)
        return SVMS_OK;
    return svms_fail(SVMS_ERROR_ARGUMENT, "--delta takes a number from %g to %g%s, not '%s'",
                     SVMS_TABLE_MIN_DELTA, SVMS_TABLE_MAX_DELTA,
                     *end == ',' ? " with a decimal point" : "", text);
}

static svms_status set_option(struct offline_arguments *arguments, enum offline_option option,
                              const char *text)
{
    int size = 0;
    switch (option) {
    case OUTPUT:
        arguments->path = text;
        return is(text, "-")
                   ? svms_fail(SVMS_ERROR_ARGUMENT, "a table cannot go to standard output")
                   : SVMS_OK;
    case DELTA:
        return parse_delta(text, &arguments->grid.delta);
    case SIZE:
        SVMS_TRY(parse_count(option, text, SVMS_TABLE_MIN_SIZE, SVMS_TABLE_MAX_SIZE, &size));
        arguments->grid.size = (size_t)size;
        return SVMS_OK;
    case DIGITS:
        return parse_count(option, text, SVMS_TABLE_MIN_DIGITS, SVMS_TABLE_MAX_DIGITS,
                           &arguments->digits);
    case THREADS:
        return parse_count(option, text, 1, MOST_THREADS, &arguments->threads);
    default:
        arguments->kernel = text;
        return SVMS_OK;
    }
}

/* Reads the option at *cursor, and leaves the cursor on its last word. */
static svms_status parse_option(char ***cursor, struct offline_arguments *arguments)
{
    const char *word = is(**cursor, "-o") ? option_names[OUTPUT] : **cursor;
    const size_t length = strcspn(word, "=");
    for (enum offline_option option = 0; option < OPTIONS; option++) {
        const char *name = option_names[option];
        if (strlen(name) != length || strncmp(word, name, length) != 0)
            continue;
        if (arguments->command != COMMAND_GENERATE)
            return svms_fail(SVMS_ERROR_ARGUMENT, "%s is an option of generate, not of %s", name,
                             command_names[arguments->command]);
        const char *value = word[length] ? word + length + 1 : *++*cursor;
        if (!value || !*value || (!word[length] && strncmp(value, "--", 2) == 0))
            return svms_fail(SVMS_ERROR_ARGUMENT, "%s needs a value", name);
        return set_option(arguments, option, value);
    }
    return svms_fail(SVMS_ERROR_ARGUMENT, "unknown option '%s'", word);
}

static svms_status parse_file(const char *word, struct offline_arguments *arguments)
{
    if (arguments->command == COMMAND_GENERATE)
        return svms_fail(SVMS_ERROR_ARGUMENT, "unexpected '%s': name the output with -o", word);
    if (arguments->path)
        return svms_fail(SVMS_ERROR_ARGUMENT, "unexpected '%s': %s takes one file", word,
                         command_names[arguments->command]);
    arguments->path = word;
    return SVMS_OK;
}

static bool is_quiet(const char *word)
{
    return is(word, "--quiet") || is(word, "-q");
}

static svms_status parse_rest(char **words, struct offline_arguments *arguments)
{
    bool options_ended = false;
    for (; *words; words++) {
        if (options_ended || **words != '-')
            SVMS_TRY(parse_file(*words, arguments));
        else if (is(*words, "--"))
            options_ended = true;
        else if (is_quiet(*words))
            arguments->quiet = true;
        else
            SVMS_TRY(parse_option(&words, arguments));
    }
    if (!arguments->path)
        return svms_fail(SVMS_ERROR_ARGUMENT, "%s needs the name of a table",
                         command_names[arguments->command]);
    return SVMS_OK;
}

static svms_status parse_command(const char *word, enum command *command)
{
    if (!word)
        return svms_fail(SVMS_ERROR_ARGUMENT, "name a command: generate, info or verify");
    for (*command = COMMAND_GENERATE; *command <= COMMAND_VERIFY; ++*command)
        if (is(word, command_names[*command]))
            return SVMS_OK;
    return svms_fail(SVMS_ERROR_ARGUMENT, "'%s' is no command: start with generate, info or verify",
                     word);
}

svms_status arguments_parse(char **words, struct offline_arguments *arguments)
{
    *arguments = (struct offline_arguments){.grid = {0.02, 1000}, .digits = 10};
    for (char **word = words; *word && !is(*word, "--"); word++) {
        if (is(*word, "--help") || is(*word, "-h") || is(*word, "--version")) {
            arguments->command = is(*word, "--version") ? COMMAND_VERSION : COMMAND_HELP;
            return SVMS_OK;
        }
    }
    for (; *words && is_quiet(*words); words++)
        arguments->quiet = true;
    SVMS_TRY(parse_command(*words, &arguments->command));
    if (arguments->command == COMMAND_GENERATE) {
        arguments->path = "svms-table.h5";
        arguments->threads = omp_get_max_threads();
    }
    return parse_rest(words + 1, arguments);
}
