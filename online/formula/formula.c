/* Evaluation by muparser, point by point: its bulk mode parses again on every call and starts
 * OpenMP threads of its own. In a formula of x, calls that do not use x, such as sin(t), are made
 * once for all points. */
#include "online/formula/formula.h"

#include "common/memory.h"
#include "online/formula/functions.h"
#include "online/text/text.h"

#include <math.h>
#include <muParserDLL.h>
#include <stdlib.h>
#include <string.h>

struct parser {
    muParserHandle_t handle;
    bool current; /* it holds the latest text */
};

struct formula {
    double x, t, unit;
    struct scope scope;
    struct translation translation;
    struct parser value;
    struct parser calls; /* current only if `value` uses their results */
    double results[MOST_CALLS];
    struct parser guards[AXIS_T + 1]; /* by axis */
};

struct result_name {
    char text[sizeof "_ra"];
};

static struct result_name result_name(size_t index)
{
    return (struct result_name){{'_', 'r', (char)('a' + index)}};
}

static double square(double x)
{
    return x * x;
}

static void define_function(muParserHandle_t handle, const struct function *function)
{
    if (function->one)
        mupDefineFun1(handle, function->name, function->one, true);
    else if (function->two)
        mupDefineFun2(handle, function->name, function->two, true);
    else
        mupDefineMultFun(handle, function->name, function->many, false);
}

/* Definitions cost time, so those that the text cannot need are left out. */
static void define_names(struct formula *formula, muParserHandle_t handle, const char *text)
{
    mupDefineVar(handle, "x", &formula->x);
    mupDefineVar(handle, "t", &formula->t);
    mupDefineVar(handle, UNIT_VARIABLE, &formula->unit);
    mupDefinePostfixOprt(handle, SQUARE_OPERATOR, square, true);
    mupDefineConst(handle, "pi", M_PI);
    mupDefineConst(handle, "_e", M_E);
    for (size_t i = 0; function_at(i); i++)
        if (strstr(text, function_at(i)->name))
            define_function(handle, function_at(i));
    for (size_t i = 0; i < formula->translation.call_count; i++)
        mupDefineVar(handle, result_name(i).text, &formula->results[i]);
    struct parameter *parameters = formula->scope.parameters;
    for (size_t i = 0; i < formula->scope.count; i++)
        if (formula->translation.parameters & parameter_bit(i))
            mupDefineVar(handle, parameters[i].name, &parameters[i].value);
}

static svms_status compile(struct formula *formula, struct parser *parser, const char *text)
{
    if (!parser->handle)
        parser->handle = mupCreate(muBASETYPE_FLOAT);
    if (!parser->handle)
        return svms_fail(SVMS_ERROR_MEMORY, "out of memory for a formula");
    define_names(formula, parser->handle, text);
    mupSetExpr(parser->handle, text);
    if (!mupError(parser->handle)) {
        mupEval(parser->handle);
        parser->current = !mupError(parser->handle);
    }
    if (!parser->current)
        return refuse("the formula is too intricate (muparser's error %d); simplify it, or put "
                      "its values in a CSV file",
                      mupGetErrorCode(parser->handle));
    return SVMS_OK;
}

static svms_status compile_apart(struct formula *formula, struct string *calls, struct string *rest)
{
    const struct translation *translation = &formula->translation;
    const char *text = translation->text.text;
    size_t done = 0;
    for (size_t i = 0; i < translation->call_count; i++) {
        const struct span call = translation->calls[i];
        SVMS_TRY(string_print(calls, "%s%.*s", i > 0 ? "," : "", (int)(call.to - call.from),
                              text + call.from));
        SVMS_TRY(string_print(rest, "%.*s%s", (int)(call.from - done), text + done,
                              result_name(i).text));
        done = call.to;
    }
    SVMS_TRY(string_print(rest, "%s", text + done));
    SVMS_TRY(compile(formula, &formula->calls, calls->text));
    return compile(formula, &formula->value, rest->text);
}

svms_status formula_set(struct formula **formula, const char *text, const struct scope *scope)
{
    if (!*formula)
        *formula = svms_allocate(1, sizeof **formula);
    struct formula *made = *formula;
    if (!made)
        return SVMS_ERROR_MEMORY;
    made->unit = 1;
    made->scope = *scope;
    made->value.current = made->calls.current = false;
    made->guards[AXIS_X].current = made->guards[AXIS_T].current = false;
    SVMS_TRY(syntax_translate(text, scope, &made->translation));
    if (!(made->translation.axes & AXIS_X) || made->translation.call_count == 0)
        return compile(made, &made->value, made->translation.text.text);
    struct string calls = {0}, rest = {0};
    const svms_status status = compile_apart(made, &calls, &rest);
    free(calls.text);
    free(rest.text);
    return status;
}

static void release(struct parser *parser)
{
    if (parser->handle)
        mupRelease(parser->handle);
}

void formula_destroy(struct formula *formula)
{
    if (!formula)
        return;
    release(&formula->value);
    release(&formula->calls);
    release(&formula->guards[AXIS_X]);
    release(&formula->guards[AXIS_T]);
    translation_release(&formula->translation);
    free(formula);
}

unsigned formula_axes(const struct formula *formula)
{
    return formula->translation.axes;
}

uint64_t formula_parameters(const struct formula *formula)
{
    return formula->translation.parameters;
}

void formula_values(struct formula *formula, const double *x, size_t count, double t,
                    double *values)
{
    formula->t = t;
    int calls = 0;
    const double *results =
        formula->calls.current ? mupEvalMulti(formula->calls.handle, &calls) : NULL;
    for (int i = 0; results && i < calls; i++)
        formula->results[i] = results[i];
    for (size_t i = 0; i < count; i++) {
        formula->x = x[i];
        values[i] = mupEval(formula->value.handle);
    }
}

double formula_value(struct formula *formula, double x, double t)
{
    double value = 0;
    formula_values(formula, &x, 1, t, &value);
    return value;
}

svms_status formula_watch(struct formula *formula, enum axis axis, bool alone, bool *any)
{
    const struct string *own = &formula->translation.guards[axis];
    const struct string *mixed = &formula->translation.guards[AXIS_X | AXIS_T];
    const bool with_mixed = !alone && mixed->length > 0;
    *any = own->length > 0 || with_mixed;
    if (!*any || formula->guards[axis].current)
        return SVMS_OK;
    struct string list = {0};
    svms_status status =
        string_print(&list, "%s%s0", own->length ? own->text : "", with_mixed ? mixed->text : "");
    if (status == SVMS_OK)
        status = compile(formula, &formula->guards[axis], list.text);
    free(list.text);
    return status;
}

uint64_t formula_piece(struct formula *formula, enum axis axis, double x, double t)
{
    formula->x = x;
    formula->t = t;
    int count = 0;
    const double *guards = mupEvalMulti(formula->guards[axis].handle, &count);
    return hash_numbers(HASH_START, guards, guards ? (size_t)count : 0);
}
