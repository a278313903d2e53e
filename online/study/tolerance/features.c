/* The solver samples coefficients, and a source that depends on x, so their panels become elements
 * and steps. Other data reach it as exact projections, so only their jumps and kinks do. */
#include "online/study/tolerance/features.h"

#include "common/error.h"
#include "online/simulation/far_field.h"
#include "online/study/tolerance/boundary_layers.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* How a datum reaches the solver, along one axis. */
enum delivery { SAMPLED, PROJECTED };
/* Panels shrink down to rounding beside a singular point; cells stop at this share of the whole. */
static const double LEAST_SHARE = 1e-11;
/* Of the growth rate times a step. Past so many steps, the solver is left to refuse. */
static const double MOST_GROWTH_IN_STEP = 0.45, MOST_STEPS_FOR_GROWTH = 1e5;
/* The places in x at which a switch that depends on x and t is followed in t. */
enum { PLACES_OF_MOVING_SWITCH = 8 };

/* The work of projecting on a panel, of finding it anew, and of any such search. */
static const double PANEL_WORK = 1000, PANEL_SEARCH_WORK = 5000, SEARCH_WORK = 20000;

struct feature_search {
    struct features *features;
    struct panels *panels;
    struct interval x, t;
};

static svms_status add_corners(struct numbers *to, const struct numbers *corners)
{
    for (size_t i = 0; i < corners->count; i++)
        SVMS_TRY(numbers_append(to, corners->values[i]));
    return SVMS_OK;
}

static svms_status add_cuts(struct numbers *to, const struct numbers *cuts, struct interval within)
{
    const double least = LEAST_SHARE * (within.high - within.low);
    double last = within.low;
    for (size_t i = 0; i < cuts->count; i++)
        if (cuts->values[i] - last > least && within.high - cuts->values[i] > least)
            SVMS_TRY(numbers_append(to, last = cuts->values[i]));
    return SVMS_OK;
}

static double narrowest_panel(const struct numbers *cuts, struct interval within)
{
    double narrowest = INFINITY;
    for (size_t i = 0; cuts->count && i <= cuts->count; i++)
        narrowest = fmin(narrowest, (i < cuts->count ? cuts->values[i] : within.high) -
                                        (i > 0 ? cuts->values[i - 1] : within.low));
    return narrowest;
}

static svms_status add_axis(const struct partition *partition, struct interval within,
                            enum delivery delivery, struct numbers *points, double *narrowest)
{
    SVMS_TRY(add_corners(points, &partition->corners));
    if (delivery == SAMPLED)
        return add_cuts(points, &partition->cuts, within);
    *narrowest = fmin(*narrowest, narrowest_panel(&partition->cuts, within));
    return SVMS_OK;
}

/* Such a switch may be on for a moment only, wherever it is. */
static svms_status add_moving_switch(const struct feature_search *search, struct field *field)
{
    struct smoothness local = {0};
    svms_status status = SVMS_OK;
    for (int i = 0; i <= PLACES_OF_MOVING_SWITCH && status == SVMS_OK; i++) {
        const double share = (double)i / PLACES_OF_MOVING_SWITCH;
        const double x = search->x.low + share * (search->x.high - search->x.low);
        status = field_partition(field, point_interval(x), search->t, &local);
        if (status == SVMS_OK)
            status = add_corners(&search->features->breaks, &local.t.corners);
    }
    smoothness_release(&local);
    search->features->narrowest_x = 0;
    return status;
}

static svms_status add_field(const struct feature_search *search, struct field *field,
                             struct interval x, struct interval t, enum delivery in_x,
                             enum delivery in_t)
{
    struct features *features = search->features;
    const struct smoothness *smoothness = NULL;
    SVMS_TRY(panels_of(search->panels, field, x, t, &smoothness));
    if (smoothness->incomplete) { /* its cuts are then too many to follow */
        features->incomplete = true;
        in_x = in_t = PROJECTED;
    }
    SVMS_TRY(add_axis(&smoothness->x, x, in_x, &features->nodes, &features->narrowest_x));
    SVMS_TRY(add_corners(&features->obstacles, &smoothness->x.corners));
    SVMS_TRY(add_axis(&smoothness->t, t, in_t, &features->breaks, &features->narrowest_t));
    if (in_t == PROJECTED && field_is_tabulated(field))
        SVMS_TRY(add_cuts(&features->rows, &smoothness->t.cuts, t));
    return smoothness->moving_corner ? add_moving_switch(search, field) : SVMS_OK;
}

/* One that varies in x. If also in t, every sample in time is a projection on all its panels. */
static svms_status add_source(const struct feature_search *search, struct field *field)
{
    const struct smoothness *smoothness = NULL;
    SVMS_TRY(panels_of(search->panels, field, search->x, search->t, &smoothness));
    const double panels = (double)smoothness->x.cuts.count;
    if (field_varies_in_t(field))
        search->features->source_work +=
            panels * PANEL_WORK +
            (panels_move(smoothness) ? SEARCH_WORK + panels * PANEL_SEARCH_WORK : 0);
    return add_field(search, field, search->x, search->t, PROJECTED, SAMPLED);
}

static svms_status add_use(const struct feature_search *search, const struct problem *problem,
                           const struct field_use *use)
{
    struct field *field = use->field;
    const struct interval x = search->x, t = search->t;
    if (use->role == ROLE_COEFFICIENT)
        return add_field(search, field, x, t, SAMPLED, SAMPLED);
    if (use->role == ROLE_INITIAL)
        return problem->steady
                   ? SVMS_OK
                   : add_field(search, field, x, point_interval(t.low), PROJECTED, PROJECTED);
    if (use->role == ROLE_SOURCE)
        return field_varies_in_x(field)
                   ? add_source(search, field)
                   : add_field(search, field, point_interval(x.low), t, PROJECTED, PROJECTED);
    const bool transfer =
        field == problem->ends[SVMS_LEFT].transfer || field == problem->ends[SVMS_RIGHT].transfer;
    const enum delivery delivery = transfer ? SAMPLED : PROJECTED;
    return add_field(search, field, point_interval(use->position), t, delivery, delivery);
}

static svms_status add_release(struct features *features, const struct release *release)
{
    features->narrowest_x = 0;
    SVMS_TRY(numbers_append(&features->nodes, release->position));
    SVMS_TRY(numbers_append(&features->obstacles, release->position));
    return release->mass != 0 ? numbers_append(&features->breaks, release->time) : SVMS_OK;
}

static void find_limits(struct features *features, const struct problem *problem,
                        const struct reports *reports)
{
    features->core = interval_of(problem->nodes);
    for (int kind = 0; kind < READING_KINDS && has_far_end(problem); kind++)
        widen_interval(&features->core, reports->positions[kind]);
    for (size_t i = 0; i < problem->release_count; i++)
        widen_interval(&features->core, (struct list){&problem->releases[i].position, 1});
    features->extent = far_field_extent(problem, features->core);
    const double growth = growth_rate(problem, features->extent);
    features->longest_step = fmax(growth > 0 ? MOST_GROWTH_IN_STEP / growth : INFINITY,
                                  (problem->end - problem->start) / MOST_STEPS_FOR_GROWTH);
}

/* Sorts, and drops those that only rounding parts from an end or from another. */
static void tidy(struct numbers *points, struct interval within)
{
    numbers_sort(points);
    size_t kept = 0;
    for (size_t i = 0; i < points->count; i++) {
        const double point = points->values[i], last = kept ? points->values[kept - 1] : within.low;
        const double least = DBL_EPSILON * fmax(32 * fabs(point), within.high - within.low);
        if (point - last > least && within.high - point > least)
            points->values[kept++] = point;
    }
    points->count = kept;
}

svms_status features_find(struct features *features, const struct problem *problem,
                          const struct reports *reports, struct panels *panels)
{
    find_limits(features, problem, reports);
    const struct interval x = features->extent, t = run_interval(problem);
    const struct feature_search search = {features, panels, x, t};
    features->nodes.count = features->breaks.count = features->rows.count = 0;
    features->narrowest_x = features->narrowest_t = INFINITY;
    features->obstacles.count = 0;
    features->source_work = 0;
    features->incomplete = false;
    for (size_t i = 0; i < problem->field_count; i++)
        SVMS_TRY(add_use(&search, problem, &problem->fields[i]));
    for (size_t i = 0; i < problem->release_count; i++)
        SVMS_TRY(add_release(features, &problem->releases[i]));
    tidy(&features->breaks, t);
    tidy(&features->rows, t);
    SVMS_TRY(boundary_layers_add(features, problem, reports));
    tidy(&features->nodes, x);
    return SVMS_OK;
}

void features_release(struct features *features)
{
    free(features->nodes.values);
    free(features->obstacles.values);
    free(features->breaks.values);
    free(features->rows.values);
}
