/* Plain numbers are never compiled, and a formula is compiled again only if its text changed. */
#include "online/problem/interpret.h"

#include "online/problem/field_files.h"
#include "online/text/list.h"
#include "online/text/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct task {
    const struct settings *settings;
    struct field *field;
    struct scope scope;
};

/* ---- Numbers and formulas ---- */

static svms_status set_axes(struct field *field, unsigned axes)
{
    field->axes = axes;
    const unsigned forbidden = axes & ~field->key->formula_axes;
    if (forbidden)
        return refuse("it cannot depend on %s", axis_name(forbidden & AXIS_X ? AXIS_X : AXIS_T));
    return SVMS_OK;
}

static svms_status compile(const struct task *task, const char *text)
{
    struct field *field = task->field;
    SVMS_TRY(formula_set(&field->formula, text, &task->scope));
    field->parameters |= formula_parameters(field->formula);
    return set_axes(field, formula_axes(field->formula));
}

static svms_status take_function(struct field *field)
{
    field->form = FORM_FUNCTION;
    return set_axes(field, field->function.axes);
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

/* ---- Words ---- */

static const char *end_type_advice(const char *text)
{
    static const char *const advice[][2] = {
        {"dirichlet", "; for a Dirichlet condition, write 'value'"},
        {"neumann",
         "; for a Neumann condition, write 'gradient', or 'outflow' if the gradient is 0"},
        {"cauchy", "; for a third-type (Cauchy) inlet, write 'inflow'"},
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

static svms_status read_item(void *context, char *item)
{
    const struct task *task = context;
    if (!task->field->key->infinity || !read_infinity(task, item))
        SVMS_TRY(read_expression(task, item));
    return numbers_append(&task->field->list, task->field->number);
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
    string_clear(&field->warnings[ABOUT_DATA]);
    if (field->text.length == 0)
        return field->given && field->key->kind != KIND_LIST ? refuse("it has no value") : SVMS_OK;
    if (field->key == &keys[TIME_ORIGIN]) /* the clock reads it */
        return SVMS_OK;
    if (field->key->kind == KIND_TEXT)
        return SVMS_OK;
    if (field->function.evaluate && strcmp(field->text.text, FUNCTION_TEXT) == 0)
        return take_function(field);
    if (field->key->kind == KIND_NAME)
        return name_check(field->text.text, field->text.length);
    if (field->key->kind != KIND_WORD && field_names_file(field))
        return field_read_file(task->settings, field);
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
void field_mark_changed(struct field *field)
{
    static atomic_uint_least64_t latest;
    field->changed = true;
    field->revision = atomic_fetch_add(&latest, 1) + 1;
}

static svms_status update(struct task *task, uint64_t changed_parameters)
{
    struct field *field = task->field;
    if (!field->edited && !(field->parameters & changed_parameters))
        return SVMS_OK;
    field_mark_changed(field);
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
    const struct field *fields = settings->fields;
    const bool new_order = fields[TIME_DATES].edited;
    bool new_clock = new_order || fields[TIME_UNIT].edited || fields[TIME_ORIGIN].edited;
    if (new_order) { /* files are read by it */
        task.field = &settings->fields[TIME_DATES];
        SVMS_TRY(update(&task, changed));
    }
    for (struct key_cursor at = {0}; settings_next(settings, &at);) {
        task.field = at.field;
        at.field->edited |= new_order && at.field->form == FORM_FILE;
        SVMS_TRY(update(&task, changed));
        new_clock |= at.field->changed && at.field->series;
    }
    return new_clock ? settings_update_clock(settings) : SVMS_OK;
}
