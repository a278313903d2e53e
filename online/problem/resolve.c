/* A field stays marked as changed until the whole problem has passed, so that a failure half-way
 * is made good by the next attempt. */
#include "online/problem/resolve.h"

#include "online/problem/corners.h"
#include "online/problem/interpret.h"
#include "online/problem/stops.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* What a problem gets that gives no mesh size or no step. */
enum { USUAL_ELEMENTS = 200, USUAL_STEPS = 500, USUAL_PROBE_TIMES = 500 };
static const double USUAL_TOLERANCE = 1e-4;
enum { USUAL_DEGREE = 5 };

static struct field *field_of(const struct problem *problem, size_t key)
{
    return &problem->origin->settings.fields[key];
}

static bool any_changed(const struct problem *problem, size_t first, size_t last)
{
    bool changed = false;
    for (size_t key = first; key <= last; key++)
        changed |= field_of(problem, key)->changed;
    return changed;
}

static struct list list_of(const struct numbers *numbers)
{
    return (struct list){numbers->values, numbers->count};
}

static svms_status require(const struct field *field, const char *reason)
{
    if (field->given)
        return SVMS_OK;
    const char *key = key_proper(field->name);
    return refuse("%s: %s is missing%s: add '%s = ...' to [%.*s]", field->place.text, field->name,
                  reason, key, (int)(key - field->name - 1), field->name);
}

/* Of two keys that contradict each other, a message goes to an override if there is one. */
static const struct field *culprit(const struct field *usual, const struct field *other)
{
    return usual->line > 0 && other->given && other->line == 0 ? other : usual;
}

static svms_status refuse_both(const struct field *field, const struct field *other)
{
    if (field->given && other->given)
        return field_refuse(field, "give either it or %s (%s), not both", other->name,
                            other->place.text);
    return SVMS_OK;
}

static svms_status check_interval(const struct field *start, const struct field *end)
{
    if (!(end->number > start->number))
        return field_refuse(culprit(end, start), "the end, %.15g, must lie beyond the start, %.15g",
                            end->number, start->number);
    if (!isfinite(end->number - start->number))
        return field_refuse(end, "it is too far from the start");
    return SVMS_OK;
}

/* Fills `points` with `count` even ones, the first and the last exactly. */
static svms_status space_evenly(struct numbers *points, double first, double last, size_t count)
{
    SVMS_TRY(numbers_reserve(points, count));
    for (size_t i = 0; i + 1 < count; i++)
        points->values[i] = first + (last - first) * (double)i / (double)(count - 1);
    points->values[count - 1] = last;
    points->count = count;
    return SVMS_OK;
}

/* Of a key that takes a list or a file. */
static const struct numbers *points_of(const struct field *field)
{
    return field->form == FORM_FILE ? &field->series->at : &field->list;
}

/* ---- The mesh ---- */

static svms_status even_mesh(struct problem *problem)
{
    const struct field *start = field_of(problem, MESH_START), *end = field_of(problem, MESH_END);
    const struct field *elements = field_of(problem, MESH_ELEMENTS);
    const double count = elements->given ? elements->number : USUAL_ELEMENTS;
    SVMS_TRY(require(end, elements->given ? "" : ", and so is mesh.nodes"));
    SVMS_TRY(check_interval(start, end));
    const double length = end->number - start->number, reach = fabs(start->number) + length;
    const double width = length / count;
    if (width < 64 * DBL_EPSILON * reach || width < DBL_MIN || !isfinite(length * count))
        return field_refuse(elements->given ? elements : end,
                            "doubles cannot hold the nodes of such a mesh; shift or "
                            "scale x");
    struct numbers *nodes = &problem->origin->nodes;
    SVMS_TRY(space_evenly(nodes, start->number, end->number, (size_t)count + 1));
    problem->nodes = list_of(nodes);
    return SVMS_OK;
}

static svms_status check_mesh_end(const struct field *end, double node, double length)
{
    if (end->given && fabs(end->number - node) > 1e-6 * length)
        return field_refuse(end, "it is %.15g, but mesh.nodes has %.15g there; leave it out",
                            end->number, node);
    return SVMS_OK;
}

static svms_status given_mesh(struct problem *problem)
{
    const struct field *field = field_of(problem, MESH_NODES);
    SVMS_TRY(refuse_both(field, field_of(problem, MESH_ELEMENTS)));
    const struct list nodes = list_of(points_of(field));
    if (nodes.count < 2)
        return field_refuse(field, "it needs a file, or a list of at least two positions; for an "
                                   "even mesh, give mesh.elements");
    for (size_t i = 1; i < nodes.count; i++)
        if (nodes.values[i] <= nodes.values[i - 1])
            return field_refuse(field, "nodes must increase, but %.15g follows %.15g",
                                nodes.values[i], nodes.values[i - 1]);
    const double first = nodes.values[0], last = nodes.values[nodes.count - 1];
    if (!isfinite(last - first))
        return field_refuse(field, "the nodes are too far apart to subtract");
    problem->nodes = nodes;
    SVMS_TRY(check_mesh_end(field_of(problem, MESH_START), first, last - first));
    return check_mesh_end(field_of(problem, MESH_END), last, last - first);
}

/* It needs no mesh to have been made. */
static double count_elements(const struct problem *problem)
{
    const struct field *nodes = field_of(problem, MESH_NODES);
    if (!nodes->given)
        return field_of(problem, MESH_ELEMENTS)->number;
    return (double)points_of(nodes)->count - 1;
}

/* ---- Time and method ---- */

static svms_status resolve_time(struct problem *problem)
{
    const struct field *step = field_of(problem, TIME_STEP), *end = field_of(problem, TIME_END);
    SVMS_TRY(check_interval(field_of(problem, TIME_START), end));
    problem->start = field_of(problem, TIME_START)->number;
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

static svms_status resolve_accuracy(struct problem *problem)
{
    const struct field *tolerance = field_of(problem, ACCURACY_TOLERANCE);
    const bool has_grid =
        field_of(problem, TIME_STEP)->given &&
        (field_of(problem, MESH_ELEMENTS)->given || field_of(problem, MESH_NODES)->given);
    problem->tolerance = tolerance->given ? tolerance->number : has_grid ? 0 : USUAL_TOLERANCE;
    problem->absolute = field_of(problem, ACCURACY_ABSOLUTE)->number;
    problem->check = (enum check)field_of(problem, ACCURACY_CHECK)->number;
    if (problem->tolerance >= 1)
        return field_refuse(tolerance, "it is a share of the solution's range, such as 1e-4, so it "
                                       "must be below 1; accuracy.absolute has the units of u");
    return SVMS_OK;
}

static svms_status check_order(const struct problem *problem)
{
    const struct field *order = field_of(problem, TIME_ORDER);
    if (problem->order > 1 && problem->order % 2)
        return field_refuse(order, "it must be 1, 2 or 4, or for legendre 6 or 8");
    if (problem->tolerance > 0 || problem->order <= svms_method_max_order(problem->method))
        return SVMS_OK;
    return field_refuse(culprit(order, field_of(problem, METHOD_NAME)),
                        "time.order = %d needs the method %slegendre, not %s", problem->order,
                        problem->order > 4 ? "" : "memory or spectral, or ", problem->method);
}

static svms_status resolve_method(struct problem *problem)
{
    const struct field *degree = field_of(problem, METHOD_DEGREE);
    problem->order = (int)field_of(problem, TIME_ORDER)->number;
    problem->method = problem->tolerance > 0
                          ? ACCURATE_METHOD
                          : svms_method_name((size_t)field_of(problem, METHOD_NAME)->number);
    problem->use_table = field_of(problem, METHOD_COEFFICIENTS)->number == 0;
    problem->modes = (int)field_of(problem, METHOD_MODES)->number;
    problem->degree = degree->given ? (int)degree->number : USUAL_DEGREE;
    problem->project_initial = field_of(problem, INITIAL_SUBGRID)->number == 0;
    SVMS_TRY(check_order(problem));
    const double element_modes = count_elements(problem) * problem->modes;
    if ((svms_method_traits(problem->method) & SVMS_TRAIT_HAS_MODES) &&
        element_modes > SVMS_MAX_ELEMENT_MODES)
        return field_refuse(field_of(problem, METHOD_MODES),
                            "elements times modes is %.0f, past the limit of %d", element_modes,
                            SVMS_MAX_ELEMENT_MODES);
    return SVMS_OK;
}

/* ---- Ends ---- */

/* An override of the type may leave the file's value behind; that deserves no warning. */
static svms_status use_if(struct problem *problem, bool needed, const struct field *type,
                          struct field *field, struct field **used)
{
    *used = needed ? field : &problem->origin->zero;
    if (needed) {
        string_clear(&field->warnings[ABOUT_SPACE]);
        return require(field, ", which this type of end needs");
    }
    if (!field->changed && !type->changed)
        return SVMS_OK;
    string_clear(&field->warnings[ABOUT_SPACE]);
    string_clear(&field->warnings[ABOUT_TIME]);
    const bool zero = !field->axes && field->number == 0;
    if (zero || (type->line == 0 && field->line > 0))
        return SVMS_OK;
    return field_warn(field, ABOUT_SPACE, "it has no effect on an end of type %s",
                      type->key->word((size_t)type->number));
}

static svms_status resolve_end(struct problem *problem, svms_side side)
{
    struct field *type = field_of(problem, side == SVMS_LEFT ? LEFT_TYPE : RIGHT_TYPE);
    struct problem_end *end = &problem->ends[side];
    end->type = (svms_end_type)type->number;
    SVMS_TRY(use_if(problem, end->type != SVMS_END_OUTFLOW, type, type + (LEFT_VALUE - LEFT_TYPE),
                    &end->value));
    return use_if(problem, end->type == SVMS_END_ROBIN, type, type + (LEFT_TRANSFER - LEFT_TYPE),
                  &end->transfer);
}

/* ---- Output ---- */

/* Items outside by rounding alone move onto the nearer end. */
static svms_status keep_within(const struct field *field, struct numbers *items, double from,
                               double to, const char *what)
{
    const double slack = 1e-12 * (to - from) + 4 * DBL_EPSILON * fmax(fabs(from), fabs(to));
    for (size_t i = 0; i < items->count; i++) {
        double *item = &items->values[i];
        if (*item < from - slack || *item > to + slack)
            return field_refuse(field, "%.15g is outside the %s, which goes from %.15g to %.15g",
                                *item, what, from, to);
        *item = fmin(fmax(*item, from), to);
    }
    return SVMS_OK;
}

/* Copies the key's list or file into `points`, ascending. */
static svms_status gather_points(const struct field *field, struct numbers *points, double from,
                                 double to, const char *what)
{
    points->count = 0;
    for (size_t i = 0; i < points_of(field)->count; i++)
        SVMS_TRY(numbers_append(points, points_of(field)->values[i]));
    SVMS_TRY(keep_within(field, points, from, to, what));
    numbers_sort(points);
    return SVMS_OK;
}

static svms_status resolve_report_points(struct problem *problem)
{
    const struct list nodes = problem->nodes;
    struct numbers *positions = &problem->origin->positions, *times = &problem->origin->probe_times;
    SVMS_TRY(gather_points(field_of(problem, OUTPUT_POSITIONS), positions, nodes.values[0],
                           nodes.values[nodes.count - 1], "mesh"));
    problem->positions = positions->count ? list_of(positions) : nodes;
    const struct field *given = field_of(problem, OUTPUT_PROBE_TIMES);
    SVMS_TRY(gather_points(given, times, problem->start, problem->end, "run"));
    if (times->count && !problem->probes.count)
        return field_refuse(given, "there are no output.probes to read at these times");
    if (!times->count && problem->probes.count && !field_of(problem, TIME_STEP)->given)
        SVMS_TRY(space_evenly(times, problem->start, problem->end, USUAL_PROBE_TIMES));
    problem->probe_times = list_of(times);
    return SVMS_OK;
}

static svms_status resolve_output(struct problem *problem, bool domain_changed)
{
    struct field *times = field_of(problem, OUTPUT_TIMES),
                 *probes = field_of(problem, OUTPUT_PROBES);
    if (!domain_changed && !any_changed(problem, OUTPUT_EVERY, OUTPUT_PROBES))
        return SVMS_OK;
    if (times->list.count > 0)
        SVMS_TRY(refuse_both(times, field_of(problem, OUTPUT_EVERY)));
    SVMS_TRY(keep_within(times, &times->list, problem->start, problem->end, "run"));
    numbers_sort(&times->list);
    const struct list *nodes = &problem->nodes;
    SVMS_TRY(keep_within(probes, &probes->list, nodes->values[0], nodes->values[nodes->count - 1],
                         "mesh"));
    problem->every = (uint64_t)field_of(problem, OUTPUT_EVERY)->number;
    problem->times = list_of(&times->list);
    problem->probes = list_of(&probes->list);
    return resolve_report_points(problem);
}

/* ---- Fields on the mesh and in time ---- */

static svms_status resolve_fields(struct problem *problem, bool domain_changed)
{
    for (size_t key = EQUATION_VELOCITY; key <= INITIAL_VALUE; key++) {
        struct field *field = field_of(problem, key);
        if (!domain_changed && !field->changed)
            continue;
        SVMS_TRY(corners_find(field, problem, key < EQUATION_SOURCE && problem->tolerance == 0));
        if (key != INITIAL_VALUE)
            SVMS_TRY(stops_find(field, problem, NULL));
    }
    for (int side = SVMS_LEFT; side <= SVMS_RIGHT; side++) {
        const struct problem_end *end = &problem->ends[side];
        const size_t type = side == SVMS_LEFT ? LEFT_TYPE : RIGHT_TYPE;
        if (!domain_changed && !any_changed(problem, type, type + (LEFT_TRANSFER - LEFT_TYPE)))
            continue;
        const double *at = &problem->nodes.values[side == SVMS_LEFT ? 0 : problem->nodes.count - 1];
        SVMS_TRY(stops_find(end->value, problem, at));
        SVMS_TRY(stops_find(end->transfer, problem, at));
    }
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

static svms_status gather_stops(struct problem *problem)
{
    const struct problem_end *ends = problem->ends;
    const struct numbers *sources[] = {&field_of(problem, TIME_BREAKS)->list,
                                       &problem->coefficients[SVMS_VELOCITY]->stops,
                                       &problem->coefficients[SVMS_DIFFUSION]->stops,
                                       &problem->coefficients[SVMS_DECAY]->stops,
                                       &problem->source->stops,
                                       &ends[SVMS_LEFT].value->stops,
                                       &ends[SVMS_LEFT].transfer->stops,
                                       &ends[SVMS_RIGHT].value->stops,
                                       &ends[SVMS_RIGHT].transfer->stops,
                                       NULL};
    struct numbers *stops = &problem->origin->stops;
    stops->count = 0;
    for (size_t i = 0; sources[i]; i++)
        for (size_t j = 0; j < sources[i]->count; j++)
            SVMS_TRY(numbers_append(stops, sources[i]->values[j]));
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
    problem->origin->zero.key = &keys[LEFT_VALUE];
    problem->origin->zero.revision = UINT64_MAX;
}

/* Time and method come first, so that limits are met before a mesh is allocated. */
static svms_status resolve_parts(struct problem *problem)
{
    const bool mesh_changed = any_changed(problem, MESH_START, MESH_NODES);
    const bool domain_changed = mesh_changed || any_changed(problem, TIME_START, TIME_STEP) ||
                                field_of(problem, ACCURACY_TOLERANCE)->changed;
    SVMS_TRY(resolve_time(problem));
    SVMS_TRY(resolve_accuracy(problem));
    SVMS_TRY(resolve_method(problem));
    SVMS_TRY(resolve_end(problem, SVMS_LEFT));
    SVMS_TRY(resolve_end(problem, SVMS_RIGHT));
    if (mesh_changed)
        SVMS_TRY(field_of(problem, MESH_NODES)->given ? given_mesh(problem) : even_mesh(problem));
    SVMS_TRY(resolve_output(problem, domain_changed));
    SVMS_TRY(resolve_fields(problem, domain_changed));
    return gather_stops(problem);
}

svms_status problem_resolve(struct problem *problem)
{
    struct settings *settings = &problem->origin->settings;
    SVMS_TRY(meaning_update(settings));
    for (struct cursor at = {0}; settings_next(settings, &at);)
        if (at.field->key->required)
            SVMS_TRY(require(at.field, ""));
    for (size_t i = 0; i < settings->section_count; i++)
        if (settings->sections[i]->kind <= &section_kinds[SECTION_SPECIES])
            return field_refuse(settings->sections[i]->fields, "this cannot be solved yet");
    link_fields(problem);
    SVMS_TRY(resolve_parts(problem));
    for (size_t i = 0; i < settings->count; i++)
        settings->fields[i].edited = settings->fields[i].changed = false;
    for (struct cursor at = {.key = KEY_COUNT}; settings_next(settings, &at);)
        at.field->edited = at.field->changed = false;
    settings->shape_is_fixed = true;
    return SVMS_OK;
}
