/* A field stays marked as changed until the whole problem has passed, so that a failure half-way
 * is made good by the next attempt. */
#include "online/problem/resolve.h"

#include "online/problem/checks.h"
#include "online/problem/components.h"
#include "online/problem/corners.h"
#include "online/problem/domain.h"
#include "online/problem/ends.h"
#include "online/problem/interpret.h"
#include "online/problem/method.h"
#include "online/problem/stops.h"

#include <float.h>
#include <math.h>

/* What a problem gets that gives no step. */
enum { USUAL_STEPS = 500 };

/* ---- Time ---- */

static svms_status resolve_time(struct problem *problem)
{
    const struct field *step = field_of(problem, TIME_STEP), *end = field_of(problem, TIME_END);
    SVMS_TRY(check_interval(field_of(problem, TIME_START), end));
    problem->start = field_of(problem, TIME_START)->number;
    problem->steady = isinf(end->number);
    if (problem->steady) {
        problem->end = problem->start;
        problem->step = 0;
        return SVMS_OK;
    }
    SVMS_TRY(require(field_of(problem, INITIAL_VALUE), ""));
    problem->end = end->number;
    problem->step = step->given ? step->number : (problem->end - problem->start) / USUAL_STEPS;
    const double steps = (problem->end - problem->start) / problem->step;
    if (steps > MAX_STEPS)
        return field_refuse(culprit(step, end),
                            "the run would take %.3g steps, past the limit of %.0g", steps,
                            MAX_STEPS);
    if (problem->step < 1024 * DBL_EPSILON * fmax(fabs(problem->start), fabs(problem->end)))
        return field_refuse(step->given ? step : end,
                            "a step is lost in the rounding of times near %.15g; count time "
                            "from nearer the start",
                            problem->end);
    return SVMS_OK;
}

static svms_status check_steady(const struct problem *problem)
{
    static const size_t transient[] = {INITIAL_VALUE, TIME_STEP, OUTPUT_EVERY, OUTPUT_TIMES,
                                       OUTPUT_PROBE_TIMES};
    const struct field *end = field_of(problem, TIME_END);
    if (!problem->steady && !end->changed)
        return SVMS_OK;
    for (size_t i = 0; i < sizeof transient / sizeof *transient; i++) {
        struct field *field = field_of(problem, transient[i]);
        if (end->changed || field->changed)
            SVMS_TRY(warn_if_unused(field, problem->steady ? end : NULL, "on a steady state"));
    }
    for (size_t i = 0; problem->steady && i < problem->field_count; i++) {
        const struct field_use *use = &problem->fields[i];
        if (use->role != ROLE_INITIAL && field_varies_in_t(use->field))
            return field_refuse(use->field, "it cannot depend on t, since time.end is steady (%s)",
                                end->place.text);
    }
    return SVMS_OK;
}

/* ---- Fields on the mesh and in time ---- */

static svms_status check_concentration(const struct problem *problem)
{
    if (!problem->flux_concentration)
        return SVMS_OK;
    const struct interval flow =
        field_sampled_range(problem->coefficients[SVMS_VELOCITY], problem->origin->span,
                            (struct interval){problem->start, problem->end});
    if (flow.low > 0 || flow.high < 0)
        return SVMS_OK;
    return field_refuse(field_of(problem, OUTPUT_CONCENTRATION),
                        "flux concentration divides by equation.velocity, which can be 0: it goes "
                        "from %.6g to %.6g; report the resident one",
                        flow.low, flow.high);
}

static svms_status resolve_field(const struct problem *problem, const struct field_use *use)
{
    if (use->role == ROLE_AT_POINT)
        return stops_find(use->field, problem, &use->position);
    SVMS_TRY(corners_find(use, problem));
    return use->role == ROLE_INITIAL ? SVMS_OK : stops_find(use->field, problem, NULL);
}

static svms_status resolve_fields(const struct problem *problem, bool layout_changed)
{
    for (size_t i = 0; i < problem->field_count; i++)
        if (layout_changed || problem->fields[i].field->changed)
            SVMS_TRY(resolve_field(problem, &problem->fields[i]));
    return SVMS_OK;
}

static svms_status check_breaks(const struct problem *problem)
{
    struct field *breaks = field_of(problem, TIME_BREAKS);
    string_clear(&breaks->warnings[ABOUT_TIME]);
    const double slack = 1e-12 * (problem->end - problem->start);
    for (size_t i = 0; i < breaks->list.count; i++) {
        const double time = breaks->list.values[i];
        if (time < problem->start - slack || time > problem->end + slack)
            return field_warn(breaks, ABOUT_TIME, "%.15g is outside the run, and has no effect",
                              time);
    }
    return SVMS_OK;
}

static svms_status append_all(struct numbers *stops, const struct numbers *more)
{
    for (size_t i = 0; i < more->count; i++)
        SVMS_TRY(numbers_append(stops, more->values[i]));
    return SVMS_OK;
}

static svms_status gather_stops(struct problem *problem)
{
    struct numbers *stops = &problem->origin->stops;
    stops->count = 0;
    SVMS_TRY(append_all(stops, &field_of(problem, TIME_BREAKS)->list));
    for (size_t i = 0; i < problem->field_count; i++)
        SVMS_TRY(append_all(stops, &problem->fields[i].field->stops));
    for (size_t i = 0; i < problem->release_count; i++)
        if (problem->releases[i].mass != 0)
            SVMS_TRY(numbers_append(stops, problem->releases[i].time));
    stops_tidy(stops, problem);
    problem->stops = list_of(stops);
    return check_breaks(problem);
}

/* ---- The whole ---- */

static void link_fields(struct problem *problem)
{
    problem->coefficients[SVMS_VELOCITY] = field_of(problem, EQUATION_VELOCITY);
    problem->coefficients[SVMS_DIFFUSION] = field_of(problem, EQUATION_DIFFUSION);
    problem->coefficients[SVMS_CAPACITY] = field_of(problem, EQUATION_CAPACITY);
    problem->coefficients[SVMS_DECAY] = field_of(problem, EQUATION_DECAY);
    problem->source = field_of(problem, EQUATION_SOURCE);
    problem->initial = field_of(problem, INITIAL_VALUE);
    struct field *exact = field_of(problem, COMPARE_EXACT);
    problem->exact = exact->given ? exact : NULL;
    problem->conservative = field_of(problem, EQUATION_FORM)->number == 1;
    problem->flux_concentration = field_of(problem, OUTPUT_CONCENTRATION)->number == 1;
    problem->origin->zero.key = &keys[LEFT_VALUE];
    problem->origin->zero.revision = UINT64_MAX;
}

/* What has changed since the problem was last whole. */
struct changes {
    bool nodes;  /* the mesh, or what the window of an infinite domain follows */
    bool layout; /* that, the run, the tolerance or the type of an end */
};

static struct changes find_changes(const struct problem *problem)
{
    const bool window = infinite_end(problem) && (any_changed(problem, TIME_START, TIME_END) ||
                                                  field_of(problem, OUTPUT_POSITIONS)->changed ||
                                                  field_of(problem, OUTPUT_PROBES)->changed);
    const bool nodes = window || any_changed(problem, MESH_START, MESH_GEOMETRY);
    return (struct changes){nodes, nodes || any_changed(problem, TIME_START, TIME_STEP) ||
                                       field_of(problem, ACCURACY_TOLERANCE)->changed ||
                                       field_of(problem, LEFT_TYPE)->changed ||
                                       field_of(problem, RIGHT_TYPE)->changed};
}

static svms_status resolve_physics(struct problem *problem, struct changes changed)
{
    SVMS_TRY(resolve_time(problem));
    SVMS_TRY(method_resolve_accuracy(problem));
    if (changed.layout)
        SVMS_TRY(domain_resolve(problem));
    SVMS_TRY(ends_resolve(problem, changed.layout));
    SVMS_TRY(components_resolve(problem, changed.layout));
    SVMS_TRY(check_steady(problem));
    if (changed.nodes)
        domain_set_span(problem);
    return SVMS_OK;
}

/* The method comes first, so that limits are met before a mesh is allocated. */
static svms_status resolve_parts(struct problem *problem)
{
    const struct changes changed = find_changes(problem);
    SVMS_TRY(resolve_physics(problem, changed));
    SVMS_TRY(method_resolve(problem));
    if (changed.nodes)
        SVMS_TRY(domain_set_nodes(problem));
    if (changed.layout || any_changed(problem, OUTPUT_EVERY, OUTPUT_PROBES))
        SVMS_TRY(domain_resolve_output(problem));
    SVMS_TRY(check_concentration(problem));
    SVMS_TRY(components_check_zones(problem, changed.nodes));
    if (changed.layout || field_of(problem, EQUATION_VELOCITY)->changed ||
        field_of(problem, EQUATION_FORM)->changed)
        SVMS_TRY(ends_check_conservation(problem));
    SVMS_TRY(resolve_fields(problem, changed.layout));
    return gather_stops(problem);
}

svms_status problem_resolve(struct problem *problem)
{
    struct settings *settings = &problem->origin->settings;
    SVMS_TRY(meaning_update(settings));
    for (struct key_cursor at = {0}; settings_next(settings, &at);)
        if (at.field->key->required)
            SVMS_TRY(require(at.field, ""));
    link_fields(problem);
    SVMS_TRY(resolve_parts(problem));
    for (size_t i = 0; i < settings->count; i++)
        settings->fields[i].edited = settings->fields[i].changed = false;
    for (struct key_cursor at = {.key = KEY_COUNT}; settings_next(settings, &at);)
        at.field->edited = at.field->changed = false;
    settings->shape_is_fixed = true;
    problem->origin->inherits_span = false;
    return SVMS_OK;
}
