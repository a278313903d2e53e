/* An end at infinity, the centre of a cylinder or sphere, and a periodic end have no data. Each is
 * passed on as an outflow end. */
#include "online/problem/ends.h"

#include "online/problem/checks.h"

#include <math.h>

enum { FLOW_SAMPLES = 64 };

static bool is_periodic(const struct field *type)
{
    return type->given && type->number == END_PERIODIC;
}

static bool is_centre(const struct problem *problem, svms_side side)
{
    return side == SVMS_LEFT && problem->geometry != GEOMETRY_SLAB && problem->domain.low == 0;
}

static svms_status resolve_periodic(struct problem *problem)
{
    const struct field *left = field_of(problem, LEFT_TYPE), *right = field_of(problem, RIGHT_TYPE);
    problem->periodic = is_periodic(left) || is_periodic(right);
    if (!problem->periodic)
        return SVMS_OK;
    const struct field *one = is_periodic(left) ? left : right, *other = one == left ? right : left;
    if (infinite_end(problem))
        return field_refuse(one, "periodic ends need a finite domain, but %s is infinite",
                            infinite_end(problem)->name);
    if (problem->geometry != GEOMETRY_SLAB)
        return field_refuse(one, "periodic ends need mesh.geometry = slab, not %s",
                            field_of(problem, MESH_GEOMETRY)->text.text);
    if (!is_periodic(other))
        return field_refuse(one, "periodic joins the two ends, so %s must be periodic too",
                            other->name);
    return SVMS_OK;
}

static svms_status check_symmetry(const struct field *type, const struct field *value)
{
    const bool zero = !value->axes && value->number == 0;
    if (!type->given || type->number == SVMS_END_OUTFLOW ||
        (zero && (type->number == SVMS_END_GRADIENT || type->number == SVMS_END_FLUX)))
        return SVMS_OK;
    return field_refuse(type, "x = 0 is the centre, where the only condition is symmetry; leave "
                              "out [left], or give mesh.start a radius above 0");
}

static svms_status find_type(const struct problem *problem, svms_side side, svms_end_type *found)
{
    const struct field *type = end_type_of(problem, side);
    *found = SVMS_END_OUTFLOW;
    if (is_centre(problem, side))
        return check_symmetry(type, field_of(problem, LEFT_VALUE));
    if (isinf(side == SVMS_LEFT ? problem->domain.low : problem->domain.high)) {
        if (type->given && type->number != SVMS_END_OUTFLOW)
            return field_refuse(type, "this end is at infinity, where no condition can be set; "
                                      "leave out its section");
        return SVMS_OK;
    }
    if (!problem->periodic)
        *found = (svms_end_type)type->number;
    return require(type, "");
}

static svms_status use_if(const struct problem *problem, svms_side side, bool layout_changed,
                          struct field *field, bool needed, struct field **used)
{
    *used = needed ? field : &problem->origin->zero;
    if (layout_changed || field->changed)
        SVMS_TRY(warn_unless_end_uses(problem, side, field, needed));
    return needed ? require(field, ", which this type of end needs") : SVMS_OK;
}

svms_status ends_resolve(struct problem *problem, bool layout_changed)
{
    SVMS_TRY(resolve_periodic(problem));
    for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++) {
        struct field *type = end_type_of(problem, side);
        struct problem_end *end = &problem->ends[side];
        SVMS_TRY(find_type(problem, side, &end->type));
        SVMS_TRY(use_if(problem, side, layout_changed, type + (LEFT_VALUE - LEFT_TYPE),
                        end->type != SVMS_END_OUTFLOW, &end->value));
        SVMS_TRY(use_if(problem, side, layout_changed, type + (LEFT_TRANSFER - LEFT_TYPE),
                        end->type == SVMS_END_ROBIN, &end->transfer));
    }
    return SVMS_OK;
}

/* Whether x^g velocity, the flow through the surface at x, varies in x; g is the geometry's power.
 * It is judged at the start, middle and end of the run. */
static bool flow_varies(const struct problem *problem)
{
    struct field *velocity = problem->coefficients[SVMS_VELOCITY];
    const struct interval span = problem->origin->span;
    if (problem->geometry == GEOMETRY_SLAB && !field_varies_in_x(velocity))
        return false;
    for (int half = 0; half <= (field_varies_in_t(velocity) ? 2 : 0); half++) {
        const double time = problem->start + (problem->end - problem->start) * half / 2;
        double least = INFINITY, most = -INFINITY;
        for (int i = 0; i < FLOW_SAMPLES; i++) {
            const double x = span.low + (span.high - span.low) * (i + 0.5) / FLOW_SAMPLES;
            const double flow =
                pow(x, problem->geometry) * field_unchecked_value(velocity, x, time);
            least = fmin(least, flow);
            most = fmax(most, flow);
        }
        if (most - least > 1e-9 * fmax(fabs(least), fabs(most)))
            return true;
    }
    return false;
}

svms_status ends_check_conservation(const struct problem *problem)
{
    struct field *form = field_of(problem, EQUATION_FORM);
    string_clear(&form->warnings[ABOUT_SPACE]);
    const bool closed =
        problem->periodic ||
        ((is_centre(problem, SVMS_LEFT) || problem->ends[SVMS_LEFT].type == SVMS_END_FLUX) &&
         problem->ends[SVMS_RIGHT].type == SVMS_END_FLUX);
    if (problem->conservative || !closed || !flow_varies(problem))
        return SVMS_OK;
    return field_warn(form, ABOUT_SPACE,
                      "the flow varies in x between closed ends, so in the advective form mass is "
                      "not conserved; if u is a density, write 'form = conservative'");
}
