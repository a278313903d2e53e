/* Each message names the key that the user should change. */
#include "online/problem/checks.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

const struct field *infinite_end(const struct problem *problem)
{
    const struct field *start = field_of(problem, MESH_START), *end = field_of(problem, MESH_END);
    return isinf(end->number) ? end : isinf(start->number) ? start : NULL;
}

svms_status require(const struct field *field, const char *reason)
{
    if (field->given)
        return SVMS_OK;
    const char *key = key_proper(field->name);
    return refuse("%s: %s is missing%s: add '%s = ...' to [%.*s]", field->place.text, field->name,
                  reason, key, (int)(key - field->name - 1), field->name);
}

const struct field *culprit(const struct field *usual, const struct field *other)
{
    return usual->line > 0 && other->given && other->line == 0 ? other : usual;
}

svms_status refuse_both(const struct field *field, const struct field *other)
{
    if (field->given && other->given)
        return field_refuse(field, "give either it or %s (%s), not both", other->name,
                            other->place.text);
    return SVMS_OK;
}

svms_status check_interval(const struct field *start, const struct field *end)
{
    if (!(end->number > start->number))
        return field_refuse(culprit(end, start), "the end, %.15g, must lie beyond the start, %.15g",
                            end->number, start->number);
    if (isfinite(start->number) && isfinite(end->number) && !isfinite(end->number - start->number))
        return field_refuse(end, "it is too far from the start");
    return SVMS_OK;
}

static svms_status keep_within(const struct field *field, double *items, size_t count,
                               struct interval within, const char *what)
{
    const double from = within.low, to = within.high;
    const double size = fmax(isinf(from) ? 0 : fabs(from), isinf(to) ? 0 : fabs(to));
    const double slack = (isinf(to - from) ? 0 : 1e-12 * (to - from)) + 4 * DBL_EPSILON * size;
    for (size_t i = 0; i < count; i++) {
        if (items[i] >= from && items[i] <= to)
            continue;
        if (items[i] < from - slack || items[i] > to + slack)
            return field_refuse(field, "%.15g is outside the %s, which goes from %.15g to %.15g",
                                items[i], what, from, to);
        items[i] = items[i] < from ? from : to;
    }
    return SVMS_OK;
}

svms_status keep_in_run(const struct problem *problem, const struct field *field, double *items,
                        size_t count)
{
    return keep_within(field, items, count, (struct interval){problem->start, problem->end}, "run");
}

svms_status keep_in_domain(const struct problem *problem, const struct field *field, double *items,
                           size_t count)
{
    const struct interval within = problem->origin->admitted;
    return keep_within(field, items, count, within,
                       isinf(within.high - within.low) ? "domain" : "mesh");
}

svms_status warn_if_unused(struct field *field, const struct field *cause, const char *where)
{
    string_clear(&field->warnings[ABOUT_USE]);
    if (!cause || !field->given || (cause->given && cause->line == 0 && field->line > 0))
        return SVMS_OK;
    return field_warn(field, ABOUT_USE, "it has no effect %s", where);
}

svms_status warn_unless_end_uses(const struct problem *problem, svms_side side, struct field *field,
                                 bool used)
{
    const struct field *type = end_type_of(problem, side);
    char where[64] = "on an end that takes no condition";
    if (!used) {
        string_clear(&field->warnings[ABOUT_TIME]);
        if (type->given)
            snprintf(where, sizeof where, "on an end of type %s",
                     type->key->word((size_t)type->number));
    }
    const bool zero = !field->axes && field->number == 0;
    return warn_if_unused(field, used || zero ? NULL : type, where);
}
