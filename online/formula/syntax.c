/* One pass over the tokens, with stacks of operands, of operators that wait for their right operand
 * (Dijkstra's shunting yard) and of open parentheses. */
#include "online/formula/syntax.h"

#include "online/text/number.h"
#include "online/text/text.h"

#include <math.h>
#include <string.h>

/* From the loosest to the tightest. A '?' becomes an ALTERNATIVE at its ':'. */
enum binding { QUESTION, ALTERNATIVE, EITHER, BOTH, COMPARISON, SUM, PRODUCT, SIGN, POWER };

struct waiting {
    unsigned char operation, binding;
};

/* The formula itself, or a pair of parentheses. */
struct level {
    const struct function *function;
    size_t first_waiting;
    int commas, open_questions;
    bool compares; /* since the last && || ? : or comma */
    bool digits_at_comma;
};

struct reader {
    const char *at;
    const struct scope *scope;
    struct program *program;
    bool after_value;
    struct level *level;
    struct level levels[MAX_NESTING + 1];
    size_t operand_count, waiting_count;
    node_index operands[MAX_FORMULA_LENGTH];
    struct waiting waiting[MAX_FORMULA_LENGTH];
};

static size_t name_length(const char *text)
{
    size_t length = 0;
    while (is_name_part(text[length]))
        length++;
    return length;
}

static const char *hint_at(const struct reader *reader)
{
    const size_t length = name_length(reader->at);
    if (!reader->after_value)
        return "";
    if (text_is(reader->at, length, "if") || text_is(reader->at, length, "then"))
        return "; write a choice as condition ? value : other";
    /* In "30 cm", a word follows a number, and means nothing here. */
    char name[MAX_NAME_LENGTH + 1] = "";
    text_lower(memcpy(name, reader->at, length < MAX_NAME_LENGTH ? length : MAX_NAME_LENGTH));
    bool known = function_find(name) || !strcmp(name, "x") || !strcmp(name, "t") ||
                 !strcmp(name, "pi") || !strcmp(name, "e");
    for (size_t i = 0; i < reader->scope->total; i++)
        known |= strcmp(name, reader->scope->parameters[i].name) == 0;
    const bool word = is_letter(*reader->at) || (unsigned char)*reader->at > 127;
    const struct node *last = &reader->program->nodes[reader->operands[reader->operand_count - 1]];
    if (word && !known && last->operation == OP_NUMBER)
        return "; numbers take no units: leave them out, and use consistent ones throughout";
    return "";
}

static svms_status unexpected(const struct reader *reader)
{
    if (!*reader->at)
        return refuse("the formula ends where a value should follow");
    return refuse("expected %s at '%s'%s",
                  reader->after_value ? "an operator, such as *," : "a value", EXCERPT(reader->at),
                  hint_at(reader));
}

/* ---- The stacks ---- */

/* Replaces the node's operands, on top of the stack, by the node. */
static void apply(struct reader *reader, struct node node)
{
    for (int i = operand_count(node.operation); i-- > 0;)
        node.operands[i] = reader->operands[--reader->operand_count];
    reader->operands[reader->operand_count++] = program_add(reader->program, node);
}

static svms_status push_value(struct reader *reader, struct node node)
{
    apply(reader, node);
    reader->after_value = true;
    return SVMS_OK;
}

static svms_status push_number(struct reader *reader, double number)
{
    return push_value(reader, (struct node){.operation = OP_NUMBER, .number = number});
}

/* Applies the waiting operators of this level that bind at least as tightly as `loosest`. */
static void apply_waiting(struct reader *reader, int loosest)
{
    while (reader->waiting_count > reader->level->first_waiting &&
           reader->waiting[reader->waiting_count - 1].binding >= loosest)
        apply(reader,
              (struct node){.operation = reader->waiting[--reader->waiting_count].operation});
}

/* ---- Parentheses ---- */

static svms_status end_expression(struct reader *reader)
{
    if (!reader->after_value)
        return unexpected(reader);
    if (reader->level->open_questions > 0)
        return refuse("a '?' has no ':'; write condition ? value : other");
    apply_waiting(reader, ALTERNATIVE);
    reader->level->compares = false;
    return SVMS_OK;
}

static svms_status open_level(struct reader *reader, const struct function *function)
{
    if (reader->level == &reader->levels[MAX_NESTING])
        return refuse("parentheses are nested deeper than the limit of %d", MAX_NESTING);
    *++reader->level = (struct level){.function = function, .first_waiting = reader->waiting_count};
    reader->at++;
    return SVMS_OK;
}

static svms_status check_arguments(const struct level *level)
{
    const struct function *function = level->function;
    if (level->commas > 1 && level->digits_at_comma)
        return refuse("a comma between digits in %s() is ambiguous: write a decimal point, or a "
                      "space after the comma",
                      function->name);
    if (!function->one && !function->many && level->commas != 1)
        return refuse("%s() takes two arguments", function->name);
    if (function->many && level->commas == 0)
        return refuse("%s() takes two arguments or more", function->name);
    return SVMS_OK;
}

static svms_status close_level(struct reader *reader)
{
    const struct level *level = reader->level;
    const struct function *function = level->function;
    if (level == reader->levels)
        return refuse("a ')' has no '(', at '%s'", EXCERPT(reader->at));
    SVMS_TRY(end_expression(reader));
    reader->level--;
    reader->at++;
    if (!function)
        return SVMS_OK;
    SVMS_TRY(check_arguments(level));
    apply(reader, function->one ? (struct node){.operation = OP_CALL, .function = function}
                                : (struct node){.operation = function->operation});
    if (function->mean) {
        push_number(reader, level->commas + 1);
        apply(reader, (struct node){.operation = OP_DIVIDE});
    }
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
    SVMS_TRY(end_expression(reader));
    if (level->commas++ > 0)
        apply(reader, (struct node){.operation = level->function->operation, .partial = true});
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
    double value = 0;
    SVMS_TRY(number_read(reader->at, length, &value));
    reader->at += length;
    return push_number(reader, value);
}

static svms_status unknown_name(const struct reader *reader, const char *name, bool called)
{
    if (strcmp(name, "if") == 0)
        return refuse("formulas have no 'if'; write a choice as condition ? value : other");
    struct suggestion best = {0};
    for (size_t i = 0; called && function_at(i); i++)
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
    if (strcmp(name, "x") == 0 || strcmp(name, "t") == 0)
        return push_value(reader, (struct node){.operation = *name == 'x' ? OP_X : OP_T});
    for (size_t i = 0; i < scope->total; i++) {
        if (strcmp(name, scope->parameters[i].name) != 0)
            continue;
        if (i >= scope->count)
            return refuse("'%s' must be defined above the parameter that uses it", name);
        reader->program->parameters |= parameter_bit(i);
        return push_value(reader, (struct node){.operation = OP_PARAMETER,
                                                .parameter = &scope->parameters[i].value});
    }
    const char *constant = name + (*name == '_');
    if (strcmp(constant, "pi") == 0)
        return push_number(reader, M_PI);
    if (strcmp(constant, "e") == 0)
        return push_number(reader, M_E);
    return unknown_name(reader, name, *reader->at == '(');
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
    const struct function *function = function_find(name);
    if (!function)
        return read_variable(reader, name);
    if (*reader->at != '(')
        return refuse("%s needs its argument in parentheses", name);
    return open_level(reader, function);
}

/* Any run of signs becomes one minus or nothing. */
static svms_status read_signs(struct reader *reader)
{
    bool negative = false;
    for (; *reader->at && strchr("+- \t", *reader->at); reader->at++)
        negative ^= *reader->at == '-';
    if (negative)
        reader->waiting[reader->waiting_count++] = (struct waiting){OP_NEGATE, SIGN};
    return SVMS_OK;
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

/* Longer spellings come first. */
static const struct operator_form {
    const char *typed;
    struct waiting meaning;
} operators[] = {
    {"**", {OP_POWER, POWER}},
    {"^", {OP_POWER, POWER}},
    {"*", {OP_MULTIPLY, PRODUCT}},
    {"/", {OP_DIVIDE, PRODUCT}},
    {"+", {OP_ADD, SUM}},
    {"-", {OP_SUBTRACT, SUM}},
    {"<=", {OP_AT_MOST, COMPARISON}},
    {">=", {OP_AT_LEAST, COMPARISON}},
    {"==", {OP_EQUAL, COMPARISON}},
    {"!=", {OP_UNEQUAL, COMPARISON}},
    {"<", {OP_LESS, COMPARISON}},
    {">", {OP_GREATER, COMPARISON}},
    {"&&", {OP_AND, BOTH}},
    {"and", {OP_AND, BOTH}},
    {"||", {OP_OR, EITHER}},
    {"or", {OP_OR, EITHER}},
    {"?", {OP_CHOOSE, QUESTION}},
    {":", {OP_CHOOSE, ALTERNATIVE}},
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

/* Powers and choices group from the right, and all others from the left. */
static void push_operator(struct reader *reader, struct waiting next)
{
    if (next.binding != POWER)
        apply_waiting(reader, next.binding == QUESTION ? EITHER : next.binding);
    if (next.binding == ALTERNATIVE)
        reader->waiting_count--; /* its '?' */
    reader->waiting[reader->waiting_count++] = next;
}

static svms_status read_operator(struct reader *reader)
{
    struct level *level = reader->level;
    const struct operator_form *form = find_operator(reader->at);
    if (!form && *reader->at == '=')
        return refuse("'=' cannot stand in a formula; to compare, write ==, <= or >=");
    if (!form)
        return unexpected(reader);
    const enum binding binding = form->meaning.binding;
    if (binding == COMPARISON && level->compares)
        return refuse("comparisons cannot be chained; write a < x && x < b");
    if (binding <= COMPARISON)
        level->compares = binding == COMPARISON;
    level->open_questions += (binding == QUESTION) - (binding == ALTERNATIVE);
    if (level->open_questions < 0)
        return refuse("a ':' has no '?'; write condition ? value : other");
    reader->at += strlen(form->typed);
    reader->after_value = false;
    push_operator(reader, form->meaning);
    return SVMS_OK;
}

static svms_status read_token(struct reader *reader)
{
    if (*reader->at == ')')
        return close_level(reader);
    if (*reader->at == ',')
        return read_comma(reader);
    return reader->after_value ? read_operator(reader) : read_value(reader);
}

svms_status syntax_compile(const char *formula, const struct scope *scope, struct program *program)
{
    if (strlen(formula) > MAX_FORMULA_LENGTH)
        return refuse("the formula is longer than the limit of %d characters; put tabulated "
                      "values in a CSV file",
                      MAX_FORMULA_LENGTH);
    /* A character adds at most one node, and one more that makes it a condition. */
    SVMS_TRY(program_start(program, 2 * strlen(formula) + 1));
    struct reader reader = {.at = formula, .scope = scope, .program = program};
    reader.level = reader.levels;
    while (*(reader.at += strspn(reader.at, " \t")))
        SVMS_TRY(read_token(&reader));
    if (reader.level != reader.levels)
        return refuse("a '(' is not closed");
    return end_expression(&reader);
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
