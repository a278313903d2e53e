/* Plain numbers are never compiled, a formula is compiled again only if its text changed, and a
 * file is read again only if its name did. */
#include "online/problem/interpret.h"

#include "online/text/list.h"
#include "online/text/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct task {
    const struct settings *settings;
    struct field *field;
    struct scope scope;
};

/* ---- Numbers and formulas ---- */

static svms_status compile(const struct task *task, const char *text)
{
    struct field *field = task->field;
    SVMS_TRY(formula_set(&field->formula, text, &task->scope));
    field->parameters |= formula_parameters(field->formula);
    field->axes = formula_axes(field->formula);
    const unsigned forbidden = field->axes & ~field->key->formula_axes;
    if (forbidden)
        return refuse("it cannot depend on %s", axis_name(forbidden & AXIS_X ? AXIS_X : AXIS_T));
    return SVMS_OK;
}

static svms_status evaluate_constant(struct field *field)
{
    field->number = formula_value(field->formula, 0, 0);
    if (!isfinite(field->number))
        return refuse("the formula gives %s for every x and t",
                      isnan(field->number) ? "NaN" : "infinity");
    return SVMS_OK;
}

/* Sets the field's form, and its number unless it varies. */
static svms_status read_expression(const struct task *task, char *text)
{
    struct field *field = task->field;
    const size_t length = strlen(text);
    const unsigned marks = number_marks(text, length);
    field->form = marks ? FORM_NUMBER : FORM_FORMULA;
    if (field->key->kind == KIND_COUNT && (marks & DOUBTFUL_POINT))
        return refuse("'%s' is ambiguous: write a whole number without a point", EXCERPT(text));
    if (marks)
        return number_read(text, length, &field->number);
    SVMS_TRY(compile(task, text));
    return field->axes ? SVMS_OK : evaluate_constant(field);
}

static svms_status check_number(struct field *field)
{
    const struct key *key = field->key;
    if (!sign_allows(key->sign, field->number))
        return refuse("it %s, but is %.15g", sign_demand(key->sign), field->number);
    if (key->kind != KIND_COUNT)
        return SVMS_OK;
    const double whole = round(field->number);
    if (whole < 1 || fabs(field->number - whole) > 1e-12 * whole)
        return refuse("it must be a whole number from 1, but is %.15g", field->number);
    if (whole > key->most)
        return refuse("%.15g is past the limit of %.0f", whole, key->most);
    field->number = whole;
    return SVMS_OK;
}

static svms_status read_item(void *context, char *item)
{
    const struct task *task = context;
    SVMS_TRY(read_expression(task, item));
    return numbers_append(&task->field->list, task->field->number);
}

/* ---- Words ---- */

static const char *end_type_advice(const char *text)
{
    static const char *const advice[][2] = {
        {"dirichlet", "; for a Dirichlet condition, write 'value'"},
        {"neumann",
         "; for a Neumann condition, write 'gradient', or 'outflow' if the gradient is 0"},
        {"danckwerts",
         "; for Danckwerts' conditions, write 'inflow' at the inlet and 'outflow' at the outlet"},
    };
    for (size_t i = 0; i < sizeof advice / sizeof *advice; i++)
        if (text_is(text, strlen(text), advice[i][0]))
            return advice[i][1];
    return "";
}

static svms_status read_word(struct field *field, const char *text)
{
    const struct key *key = field->key;
    for (size_t i = 0; key->word(i); i++)
        if (text_is(text, strlen(text), key->word(i))) {
            field->number = (double)i;
            return SVMS_OK;
        }
    const bool end_type = key == &keys[LEFT_TYPE] || key == &keys[RIGHT_TYPE];
    const char *advice = end_type ? end_type_advice(text) : "";
    struct suggestion best = {0};
    svms_set_message("'%s' is not one of", EXCERPT(text));
    for (size_t i = 0; key->word(i); i++) {
        suggestion_offer(&best, text, key->word(i), key->word(i));
        svms_set_message("%s%s %s", svms_last_error(), i > 0 ? "," : "", key->word(i));
    }
    return refuse("%s%s", svms_last_error(), *advice ? advice : suggestion_hint(&best).text);
}

/* ---- Files ---- */

/* No formula ends in a point and two letters. */
static bool is_file_name(const char *text)
{
    const char *point = strrchr(text, '.');
    if (!point || !is_letter(point[1]) || !is_letter(point[2]))
        return false;
    while (is_name_part(*++point)) {
    }
    return !*point;
}

/* A name with backslashes was probably written on Windows. */
static svms_status find_file(const struct string *base, const char *name, struct string *path)
{
    const size_t folder = *name != '/' ? base->length : 0;
    SVMS_TRY(string_append(path, base->text, folder));
    SVMS_TRY(string_append(path, name, strlen(name)));
    if (strchr(name, '\\') && access(path->text, F_OK) != 0)
        for (char *at = path->text + folder; (at = strchr(at, '\\'));)
            *at = '/';
    return SVMS_OK;
}

static svms_status load(struct field *field, const char *path)
{
    if (field->series && strcmp(field->series->path.text, path) == 0)
        return SVMS_OK;
    const struct key *key = field->key;
    const struct series_request request = {
        key->file_axes, key->kind == KIND_NODES ? NULL : key_proper(key->name), key->sign};
    series_release(field->series);
    return series_read(path, &request, &field->series);
}

static svms_status read_file(const struct task *task)
{
    struct field *field = task->field;
    if (!field->key->file_axes)
        return refuse("it cannot be a file");
    struct string path = {0};
    svms_status status = find_file(&task->settings->folder, field->text.text, &path);
    if (status == SVMS_OK)
        status = load(field, path.text);
    free(path.text);
    SVMS_TRY(status);
    field->form = FORM_FILE;
    field->axes = field->series->axis;
    return SVMS_OK;
}

/* ---- Any field ---- */

/* A parameter called "inf" or "steady" keeps its own value. */
static bool read_infinity(const struct task *task, const char *text)
{
    const double infinity = key_infinity(task->field->key, text);
    const char *word = text + (*text == '-' || *text == '+');
    for (size_t i = 0; infinity != 0 && i < task->scope.count; i++)
        if (text_is(word, strlen(word), task->settings->parameters[i].name))
            return false;
    task->field->number = infinity;
    return infinity != 0;
}

static svms_status read_plain(struct task *task, char *text)
{
    struct field *field = task->field;
    text_plain(text);
    if (field->key->kind == KIND_WORD)
        return read_word(field, text);
    if (field->key->kind == KIND_LIST || field->key->kind == KIND_NODES)
        return list_split(text, read_item, task);
    if (field->key->infinity && read_infinity(task, text))
        return SVMS_OK;
    SVMS_TRY(read_expression(task, text));
    return field->axes ? SVMS_OK : check_number(field);
}

static svms_status read_text(struct task *task)
{
    struct field *field = task->field;
    field->form = FORM_NUMBER;
    field->number = 0;
    field->list.count = 0;
    field->axes = 0;
    field->parameters = 0;
    if (field->text.length == 0)
        return field->given && field->key->kind != KIND_LIST ? refuse("it has no value") : SVMS_OK;
    if (field->key->kind == KIND_NAME)
        return name_check(field->text.text, field->text.length);
    if (field->key->kind != KIND_WORD && is_file_name(field->text.text))
        return read_file(task);
    struct string copy = {0};
    svms_status status = string_set(&copy, field->text.text);
    if (status == SVMS_OK)
        status = read_plain(task, copy.text);
    free(copy.text);
    return status;
}

/* The text is as before, but a parameter is not. */
static svms_status reevaluate(struct task *task)
{
    struct field *field = task->field;
    if (field->key->kind == KIND_LIST || field->key->kind == KIND_NODES) {
        field->edited = true; /* a failure leaves the list half read */
        return read_text(task);
    }
    if (field->axes)
        return SVMS_OK;
    SVMS_TRY(evaluate_constant(field));
    return check_number(field);
}

/* Revisions are unique in the process, so twins never give one number two meanings. */
static uint64_t new_revision(void)
{
    static atomic_uint_least64_t latest;
    return atomic_fetch_add(&latest, 1) + 1;
}

static svms_status update(struct task *task, uint64_t changed_parameters)
{
    struct field *field = task->field;
    if (!field->edited && !(field->parameters & changed_parameters))
        return SVMS_OK;
    field->changed = true;
    field->revision = new_revision();
    return field_blame(field, field->edited ? read_text(task) : reevaluate(task));
}

svms_status meaning_update(struct settings *settings)
{
    const size_t total = settings->count - KEY_COUNT;
    struct task task = {settings, NULL, {settings->parameters, 0, total}};
    uint64_t changed = 0;
    for (size_t i = 0; i < total; i++) {
        task.field = &settings->fields[KEY_COUNT + i];
        SVMS_TRY(update(&task, changed));
        settings->parameters[i].value = task.field->number;
        changed |= task.field->changed ? parameter_bit(i) : 0;
        task.scope.count++;
    }
    for (struct key_cursor at = {0}; settings_next(settings, &at);) {
        task.field = at.field;
        SVMS_TRY(update(&task, changed));
    }
    return SVMS_OK;
}
