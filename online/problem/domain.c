/* Nothing is allocated for a mesh until its size has been checked against the method's limits. */
#include "online/problem/domain.h"

#include "online/problem/checks.h"
#include "online/problem/window.h"

#include <float.h>
#include <math.h>

/* What a problem gets that gives no mesh size or no step. */
enum { USUAL_ELEMENTS = 200, USUAL_PROBE_TIMES = 500 };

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

/* ---- The domain ---- */

static svms_status check_mesh_end(const struct field *end, double node, double length,
                                  double infinity)
{
    if (end->given && end->number != infinity && fabs(end->number - node) > 1e-6 * length)
        return field_refuse(end, "it is %.15g, but mesh.nodes has %.15g there; leave it out",
                            end->number, node);
    return SVMS_OK;
}

static svms_status domain_of_nodes(struct problem *problem)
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
    const struct field *start = field_of(problem, MESH_START), *end = field_of(problem, MESH_END);
    SVMS_TRY(check_mesh_end(start, first, last - first, -INFINITY));
    SVMS_TRY(check_mesh_end(end, last, last - first, INFINITY));
    problem->origin->span = (struct interval){first, last};
    problem->domain = (struct interval){isinf(start->number) ? start->number : first,
                                        isinf(end->number) ? end->number : last};
    return SVMS_OK;
}

static svms_status domain_of_ends(struct problem *problem)
{
    const struct field *start = field_of(problem, MESH_START), *end = field_of(problem, MESH_END);
    SVMS_TRY(require(end, field_of(problem, MESH_ELEMENTS)->given ? "" : ", and so is mesh.nodes"));
    SVMS_TRY(check_interval(start, end));
    problem->domain = (struct interval){start->number, end->number};
    if (!infinite_end(problem))
        problem->origin->span = problem->domain;
    return SVMS_OK;
}

svms_status domain_resolve(struct problem *problem)
{
    const struct field *nodes = field_of(problem, MESH_NODES),
                       *start = field_of(problem, MESH_START);
    const struct field *geometry = field_of(problem, MESH_GEOMETRY);
    SVMS_TRY(nodes->given ? domain_of_nodes(problem) : domain_of_ends(problem));
    problem->origin->admitted =
        problem->tolerance == 0 && nodes->given ? problem->origin->span : problem->domain;
    problem->geometry = (enum geometry)geometry->number;
    if (problem->geometry != GEOMETRY_SLAB && problem->domain.low < 0)
        return field_refuse(
            nodes->given && isfinite(start->number) ? nodes : start,
            "x is the radius of a %s, so it cannot be negative, but starts at %.15g",
            geometry->key->word(problem->geometry), problem->domain.low);
    return warn_if_unused(field_of(problem, MESH_ELEMENTS), infinite_end(problem),
                          "on an infinite domain, where the tolerance decides the mesh; to choose "
                          "one, list it in mesh.nodes");
}

/* ---- The mesh ---- */

static bool needs_window(const struct problem *problem)
{
    return infinite_end(problem) && !field_of(problem, MESH_NODES)->given;
}

void domain_set_span(struct problem *problem)
{
    if (!needs_window(problem) || problem->origin->inherits_span)
        return;
    static const size_t lists[] = {OUTPUT_POSITIONS, OUTPUT_PROBES};
    struct interval points = {INFINITY, -INFINITY};
    for (size_t k = 0; k < sizeof lists / sizeof *lists; k++) {
        const struct numbers *list = points_of(field_of(problem, lists[k]));
        for (size_t i = 0; i < list->count; i++)
            points = (struct interval){fmin(points.low, list->values[i]),
                                       fmax(points.high, list->values[i])};
    }
    problem->origin->span = window_choose(problem, points);
}

double domain_count_elements(const struct problem *problem)
{
    const struct field *nodes = field_of(problem, MESH_NODES),
                       *elements = field_of(problem, MESH_ELEMENTS);
    if (nodes->given)
        return (double)points_of(nodes)->count - 1;
    return elements->given && !infinite_end(problem) ? elements->number : USUAL_ELEMENTS;
}

svms_status domain_set_nodes(struct problem *problem)
{
    const struct field *given = field_of(problem, MESH_NODES),
                       *elements = field_of(problem, MESH_ELEMENTS);
    if (given->given) {
        problem->nodes = list_of(points_of(given));
        return SVMS_OK;
    }
    const struct interval span = problem->origin->span;
    const double count = domain_count_elements(problem), length = span.high - span.low;
    const double width = length / count, reach = fabs(span.low) + length;
    if (width < 64 * DBL_EPSILON * reach || width < DBL_MIN || !isfinite(length * count))
        return field_refuse(elements->given ? elements : field_of(problem, MESH_END),
                            "doubles cannot hold the nodes of such a mesh; shift or scale x");
    struct numbers *nodes = &problem->origin->nodes;
    SVMS_TRY(space_evenly(nodes, span.low, span.high, (size_t)count + 1));
    problem->nodes = list_of(nodes);
    return SVMS_OK;
}

/* ---- Output ---- */

/* Of the key's list or file. */
static svms_status copy_points(const struct field *field, struct numbers *points)
{
    points->count = 0;
    for (size_t i = 0; i < points_of(field)->count; i++)
        SVMS_TRY(numbers_append(points, points_of(field)->values[i]));
    return SVMS_OK;
}

/* A rate at the centre of a body makes u infinite there. */
static struct list usual_positions(const struct problem *problem)
{
    const struct list nodes = problem->nodes;
    for (size_t i = 0; i < problem->release_count && problem->geometry != GEOMETRY_SLAB; i++)
        if (problem->releases[i].position == 0 && problem->releases[i].rate->given)
            return (struct list){nodes.values + 1, nodes.count - 1};
    return nodes;
}

static svms_status resolve_positions(struct problem *problem)
{
    struct field *given = field_of(problem, OUTPUT_POSITIONS),
                 *probes = field_of(problem, OUTPUT_PROBES);
    SVMS_TRY(keep_in_domain(problem, probes, probes->list.values, probes->list.count));
    problem->probes = list_of(&probes->list);
    struct numbers *positions = &problem->origin->positions;
    SVMS_TRY(copy_points(given, positions));
    SVMS_TRY(keep_in_domain(problem, given, positions->values, positions->count));
    numbers_sort(positions);
    problem->positions = positions->count ? list_of(positions) : usual_positions(problem);
    return SVMS_OK;
}

static svms_status resolve_profile_times(struct problem *problem)
{
    struct field *times = field_of(problem, OUTPUT_TIMES), *every = field_of(problem, OUTPUT_EVERY);
    if (times->list.count > 0)
        SVMS_TRY(refuse_both(times, every));
    SVMS_TRY(keep_in_run(problem, times, times->list.values, times->list.count));
    numbers_sort(&times->list);
    problem->every = (uint64_t)every->number;
    problem->times = list_of(&times->list);
    return SVMS_OK;
}

static svms_status resolve_probe_times(struct problem *problem)
{
    const struct field *given = field_of(problem, OUTPUT_PROBE_TIMES);
    struct numbers *times = &problem->origin->probe_times;
    SVMS_TRY(copy_points(given, times));
    SVMS_TRY(keep_in_run(problem, given, times->values, times->count));
    numbers_sort(times);
    if (times->count && !problem->probes.count)
        return field_refuse(given, "there are no output.probes to read at these times");
    if (!times->count && problem->probes.count && !field_of(problem, TIME_STEP)->given)
        SVMS_TRY(space_evenly(times, problem->start, problem->end, USUAL_PROBE_TIMES));
    problem->probe_times = list_of(times);
    return SVMS_OK;
}

svms_status domain_resolve_output(struct problem *problem)
{
    SVMS_TRY(resolve_positions(problem));
    if (problem->steady) {
        problem->every = 0;
        problem->times = problem->probe_times = (struct list){0};
        return SVMS_OK;
    }
    SVMS_TRY(resolve_profile_times(problem));
    return resolve_probe_times(problem);
}
