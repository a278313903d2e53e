/* One pass over the tokens, with a stack of open parentheses. It refuses what muparser would
 * quietly misread: a comma outside a function, an assignment, and a < b < c. */
#include "online/formula/syntax.h"

#include "online/formula/functions.h"
#include "online/text/number.h"
#include "online/text/text.h"

#include <stdlib.h>
#include <string.h>

/* The formula itself, or a pair of parentheses. A clause runs between && || ? : and commas. */
struct level {
    const struct function *function;
    size_t start, clause_start; /* in the rewritten text */
    unsigned axes, clause_axes;
    int commas, open_questions;
    bool compares;
    bool digits_at_comma;
};

struct reader {
    const char *at;
    const struct scope *scope;
    struct translation *out;
    bool after_value;
    struct level *level;
    struct level levels[MAX_NESTING + 1];
};

static svms_status emit(struct reader *reader, const char *text)
{
    return string_append(&reader->out->text, text, strlen(text));
}

static svms_status unexpected(const struct reader *reader)
{
    if (!*reader->at)
        return refuse("the formula ends where a value should follow");
    return refuse("expected %s at '%s'",
                  reader->after_value ? "an operator, such as *," : "a value", EXCERPT(reader->at));
}

static void depend(struct level *level, unsigned axes)
{
    level->axes |= axes;
    level->clause_axes |= axes;
}

/* The guard is `prefix`, then all that was written since `start`. */
static svms_status add_guard(struct reader *reader, const char *prefix, size_t start, unsigned axes)
{
    if (!axes)
        return SVMS_OK;
    return string_print(&reader->out->guards[axes], "%s%s,", prefix,
                        reader->out->text.text + start);
}

/* ---- Clauses and parentheses ---- */

static svms_status end_clause(struct reader *reader, const char *separator)
{
    struct level *level = reader->level;
    if (level->compares)
        SVMS_TRY(add_guard(reader, "", level->clause_start, level->clause_axes));
    SVMS_TRY(emit(reader, separator));
    level->clause_start = reader->out->text.length;
    level->clause_axes = 0;
    level->compares = false;
    return SVMS_OK;
}

static svms_status end_expression(struct reader *reader, const char *separator)
{
    if (!reader->after_value)
        return unexpected(reader);
    if (reader->level->open_questions > 0)
        return refuse("a '?' has no ':'; write condition ? value : other");
    return end_clause(reader, separator);
}

static svms_status open_level(struct reader *reader, const struct function *function)
{
    if (reader->level == &reader->levels[MAX_NESTING])
        return refuse("parentheses are nested deeper than the limit of %d", MAX_NESTING);
    const size_t start = reader->out->text.length;
    *++reader->level =
        (struct level){.function = function, .start = start, .clause_start = start + 1};
    reader->at++;
    return emit(reader, "(");
}

static svms_status check_arguments(const struct level *level)
{
    const struct function *function = level->function;
    if (level->commas > 1 && level->digits_at_comma)
        return refuse("a comma between digits in %s() is ambiguous: write a decimal point, or a "
                      "space after the comma",
                      function->name);
    if (function->two && level->commas != 1)
        return refuse("%s() takes two arguments", function->name);
    if (function->many && level->commas == 0)
        return refuse("%s() takes two arguments or more", function->name);
    return SVMS_OK;
}

static void note_call(struct translation *out, const struct level *level)
{
    const struct span call = {level->start - strlen(level->function->name), out->text.length};
    while (out->call_count > 0 && out->calls[out->call_count - 1].from > call.from)
        out->call_count--;
    if (out->call_count < MOST_CALLS)
        out->calls[out->call_count++] = call;
}

static svms_status close_level(struct reader *reader)
{
    const struct level *level = reader->level;
    if (level == reader->levels)
        return refuse("a ')' has no '(', at '%s'", EXCERPT(reader->at));
    SVMS_TRY(end_expression(reader, ")"));
    if (level->function)
        SVMS_TRY(check_arguments(level));
    if (level->function && level->function->piece)
        SVMS_TRY(add_guard(reader, level->function->piece, level->start, level->axes));
    if (level->function && !(level->axes & AXIS_X))
        note_call(reader->out, level);
    depend(--reader->level, level->axes);
    reader->at++;
    return SVMS_OK;
}

static bool takes_commas(const struct level *level)
{
    return level->function && !level->function->one;
}

static svms_status read_comma(struct reader *reader)
{
    struct level *level = reader->level;
    if (level->function && !takes_commas(level))
        return refuse("%s() takes one argument", level->function->name);
    if (!level->function)
        return refuse("a comma is out of place at '%s'; write decimals with a point",
                      EXCERPT(reader->at));
    SVMS_TRY(end_expression(reader, ","));
    level->commas++;
    level->digits_at_comma |= is_digit(reader->at[-1]) && is_digit(reader->at[1]);
    reader->at++;
    reader->after_value = false;
    return SVMS_OK;
}

/* ---- Values ---- */

/* Where commas cannot part arguments, one between digits is a decimal comma. */
static size_t number_length(const char *text, bool decimal_comma)
{
    const char *at = text;
    while (is_digit(*at) || *at == '.' || (decimal_comma && *at == ',' && is_digit(at[1])))
        at++;
    if (lower(*at) == 'e' || lower(*at) == 'd') {
        const char *digits = at + 1 + (at[1] == '+' || at[1] == '-');
        if (is_digit(*digits))
            at = digits + strspn(digits, "0123456789");
    }
    return (size_t)(at - text);
}

static svms_status read_number(struct reader *reader)
{
    const size_t length = number_length(reader->at, !takes_commas(reader->level));
    const unsigned marks = number_marks(reader->at, length);
    double value = 0;
    SVMS_TRY(number_read(reader->at, length, &value));
    struct string *text = &reader->out->text;
    const size_t start = text->length;
    SVMS_TRY(string_append(text, reader->at, length));
    number_respell(text->text + start, marks & DECIMAL_COMMA ? ',' : '.');
    text->length = start + strlen(text->text + start);
    reader->at += length;
    reader->after_value = true;
    return SVMS_OK;
}

static svms_status unknown_name(const struct reader *reader, const char *name, bool called)
{
    struct suggestion best = {0};
    for (size_t i = 0; called && function_at(i); i++)
        if (*function_at(i)->name != '_')
            suggestion_offer(&best, name, function_at(i)->name, function_at(i)->name);
    for (size_t i = 0; !called && i < reader->scope->count; i++)
        suggestion_offer(&best, name, reader->scope->parameters[i].name,
                         reader->scope->parameters[i].name);
    if (called || best.word)
        return refuse("unknown %s '%s'%s", called ? "function" : "name", name,
                      suggestion_hint(&best).text);
    return refuse("unknown name '%s'; a formula knows x, t, pi and the names in [parameters], and "
                  "the name of a file needs an extension",
                  name);
}

static svms_status read_variable(struct reader *reader, const char *name)
{
    const struct scope *scope = reader->scope;
    reader->after_value = true;
    if (strcmp(name, "x") == 0 || strcmp(name, "t") == 0) {
        depend(reader->level, *name == 'x' ? AXIS_X : AXIS_T);
        return emit(reader, name);
    }
    for (size_t i = 0; i < scope->total; i++) {
        if (strcmp(name, scope->parameters[i].name) != 0)
            continue;
        if (i >= scope->count)
            return refuse("'%s' must be defined above the parameter that uses it", name);
        reader->out->parameters |= parameter_bit(i);
        return emit(reader, name);
    }
    const char *constant = name + (*name == '_');
    if (strcmp(constant, "pi") == 0)
        return emit(reader, "pi");
    if (strcmp(constant, "e") == 0)
        return emit(reader, "_e");
    reader->after_value = false;
    return unknown_name(reader, name, *reader->at == '(');
}

static size_t name_length(const char *text)
{
    size_t length = 0;
    while (is_name_part(text[length]))
        length++;
    return length;
}

static svms_status read_name(struct reader *reader)
{
    char name[MAX_NAME_LENGTH + 1] = "";
    const size_t length = name_length(reader->at);
    if (length > MAX_NAME_LENGTH)
        return refuse("the name '%s' is too long", EXCERPT(reader->at));
    text_lower(memcpy(name, reader->at, length));
    reader->at += length;
    reader->at += strspn(reader->at, " \t");
    const struct function *function = *name == '_' ? NULL : function_find(name);
    if (!function)
        return read_variable(reader, name);
    if (*reader->at != '(')
        return refuse("%s needs its argument in parentheses", name);
    SVMS_TRY(emit(reader, name));
    return open_level(reader, function);
}

/* Any run of signs becomes one minus or nothing. */
static svms_status read_signs(struct reader *reader)
{
    bool negative = false;
    for (; *reader->at && strchr("+- \t", *reader->at); reader->at++)
        negative ^= *reader->at == '-';
    return emit(reader, negative ? "-" : "");
}

static svms_status read_value(struct reader *reader)
{
    const char first = *reader->at;
    if (is_digit(first) || (first == '.' && is_digit(reader->at[1])))
        return read_number(reader);
    if (is_name_part(first))
        return read_name(reader);
    if (first == '+' || first == '-')
        return read_signs(reader);
    return first == '(' ? open_level(reader, NULL) : unexpected(reader);
}

/* ---- Operators ---- */

enum role { ARITHMETIC, COMPARISON, LOGIC };

/* muparser would turn (30 - x) / 7 into 30/7 - x (1/7), which is not 0 at x = 30. A variable in
 * the product keeps it from that. Longer spellings come first. */
static const struct operator_form {
    const char *typed, *written;
    enum role role;
} operators[] = {
    {"**", "^", ARITHMETIC},  {"^", "^", ARITHMETIC},
    {"*", "*", ARITHMETIC},   {"/", "*" UNIT_VARIABLE "/", ARITHMETIC},
    {"+", "+", ARITHMETIC},   {"-", "-", ARITHMETIC},
    {"<=", "<=", COMPARISON}, {">=", ">=", COMPARISON},
    {"==", "==", COMPARISON}, {"!=", "!=", COMPARISON},
    {"<", "<", COMPARISON},   {">", ">", COMPARISON},
    {"&&", "&&", LOGIC},      {"and", "&&", LOGIC},
    {"||", "||", LOGIC},      {"or", "||", LOGIC},
    {"?", "?", LOGIC},        {":", ":", LOGIC},
};

static const struct operator_form *find_operator(const char *text)
{
    for (size_t i = 0; i < sizeof operators / sizeof *operators; i++) {
        const char *typed = operators[i].typed;
        const size_t length = is_letter(*typed) ? name_length(text) : strnlen(text, strlen(typed));
        if (text_is(text, length, typed))
            return &operators[i];
    }
    return NULL;
}

static svms_status read_operator(struct reader *reader)
{
    struct level *level = reader->level;
    const struct operator_form *form = find_operator(reader->at);
    if (!form && *reader->at == '=')
        return refuse("'=' cannot stand in a formula; to compare, write ==, <= or >=");
    if (!form)
        return unexpected(reader);
    if (form->role == COMPARISON && level->compares)
        return refuse("comparisons cannot be chained; write a < x && x < b");
    level->compares |= form->role == COMPARISON;
    level->open_questions += (*form->typed == '?') - (*form->typed == ':');
    if (level->open_questions < 0)
        return refuse("a ':' has no '?'; write condition ? value : other");
    reader->at += strlen(form->typed);
    reader->after_value = false;
    return form->role == LOGIC ? end_clause(reader, form->written) : emit(reader, form->written);
}

/* Whether the text starts with ^2, and that is the whole exponent. */
static bool is_square(const char *text)
{
    if (strncmp(text, "^2", 2) != 0 || number_length(text + 1, true) != 1)
        return false;
    const struct operator_form *next = find_operator(text + 2 + strspn(text + 2, " \t"));
    return !next || *next->written != '^';
}

static svms_status read_token(struct reader *reader)
{
    if (*reader->at == ')')
        return close_level(reader);
    if (*reader->at == ',')
        return read_comma(reader);
    if (reader->after_value && is_square(reader->at)) {
        reader->at += 2;
        return emit(reader, SQUARE_OPERATOR);
    }
    return reader->after_value ? read_operator(reader) : read_value(reader);
}

svms_status syntax_translate(const char *formula, const struct scope *scope,
                             struct translation *translation)
{
    if (strlen(formula) > MAX_FORMULA_LENGTH)
        return refuse("the formula is longer than the limit of %d characters; put tabulated "
                      "values in a CSV file",
                      MAX_FORMULA_LENGTH);
    string_clear(&translation->text);
    for (unsigned axes = 0; axes <= (AXIS_X | AXIS_T); axes++)
        string_clear(&translation->guards[axes]);
    translation->parameters = 0;
    translation->call_count = 0;

    struct reader reader = {.at = formula, .scope = scope, .out = translation};
    reader.level = reader.levels;
    while (*(reader.at += strspn(reader.at, " \t")))
        SVMS_TRY(read_token(&reader));
    if (reader.level != reader.levels)
        return refuse("a '(' is not closed");
    translation->axes = reader.level->axes;
    return end_expression(&reader, "");
}

void translation_release(struct translation *translation)
{
    free(translation->text.text);
    for (unsigned axes = 0; axes <= (AXIS_X | AXIS_T); axes++)
        free(translation->guards[axes].text);
}

svms_status syntax_check_parameter(const char *name)
{
    if (!is_letter(*name) || name[name_length(name)] || strlen(name) > MAX_NAME_LENGTH)
        return refuse("'%s' cannot name a parameter: use up to %d of a-z, 0-9 and _, starting "
                      "with a letter",
                      EXCERPT(name), MAX_NAME_LENGTH);
    if (function_find(name) || find_operator(name) || strcmp(name, "x") == 0 ||
        strcmp(name, "t") == 0 || strcmp(name, "pi") == 0)
        return refuse("'%s' cannot name a parameter: in either letter case, it has a meaning in "
                      "formulas",
                      name);
    return SVMS_OK;
}
