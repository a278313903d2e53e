/* A function of both axes is searched along several lines. A corner that two of them share stands
 * still; any other may move. */
#include "online/problem/function.h"

#include "common/error.h"
#include "common/memory.h"
#include "online/problem/function_line.h"

#include <stdlib.h>

enum { EVEN_LINES = 16, MOST_PANELS_CROSSED = 8, SAMPLES_OF_MANY_LINES = 1024 };
/* Each takes several calls of the host, so this bounds a search to seconds. */
enum { MOST_PANELS_TRIED = 20000 };

svms_status function_along(const struct host_function *function, enum axis axis, const double *at,
                           size_t count, double held, double *values)
{
    double *others = svms_allocate(count, sizeof *others);
    if (!others)
        return SVMS_ERROR_MEMORY;
    for (size_t i = 0; i < count; i++)
        others[i] = held;
    const svms_status status = function->evaluate(function->self, axis == AXIS_X ? at : others,
                                                  axis == AXIS_X ? others : at, count, values);
    free(others);
    return status;
}

/* Where to hold the other axis: evenly, and twice in some of the panels between its own cuts, so
 * that what happens only in a narrow strip is seen. */
static svms_status place_lines(struct interval across, const struct numbers *cuts,
                               struct numbers *places)
{
    for (int i = 0; i < EVEN_LINES; i++)
        SVMS_TRY(numbers_append(places,
                                across.low + (across.high - across.low) * (i + 0.5) / EVEN_LINES));
    for (size_t i = 1; i < cuts->count; i += 1 + cuts->count / MOST_PANELS_CROSSED) {
        const double low = cuts->values[i - 1], width = cuts->values[i] - low;
        SVMS_TRY(numbers_append(places, low + width / 3));
        SVMS_TRY(numbers_append(places, low + 2 * width / 3));
    }
    numbers_sort(places);
    return SVMS_OK;
}

static int compare_numbers(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Sorts, and keeps the first of each cluster of `fewest` places or more. Says if any was dropped.
 */
static bool keep_clusters(struct numbers *places, double resolution, size_t fewest)
{
    if (places->count > 0)
        qsort(places->values, places->count, sizeof *places->values, compare_numbers);
    size_t kept = 0;
    bool dropped = false;
    for (size_t first = 0, next = 0; first < places->count; first = next) {
        while (next < places->count && places->values[next] - places->values[first] <= resolution)
            next++;
        if (next - first >= fewest)
            places->values[kept++] = places->values[first];
        dropped = dropped || next - first < fewest;
    }
    places->count = kept;
    return dropped;
}

static svms_status search_lines(struct function_line *line, const struct numbers *places,
                                struct smoothness *smoothness)
{
    struct partition *partition = line->axis == AXIS_X ? &smoothness->x : &smoothness->t;
    partition->corners.count = partition->cuts.count = 0;
    line->samples = places->count > 1 ? SAMPLES_OF_MANY_LINES : MOST_LINE_SAMPLES;
    line->panels_left = MOST_PANELS_TRIED;
    for (size_t i = 0; i < places->count; i++) {
        line->held = places->values[i];
        SVMS_TRY(function_line_partition(line, partition));
    }
    const double resolution = function_line_resolution(line->within);
    smoothness->incomplete |= line->panels_left < 0;
    smoothness->moving_corner |=
        keep_clusters(&partition->corners, resolution, places->count > 1 ? 2 : 1);
    keep_clusters(&partition->cuts, resolution, 1);
    return SVMS_OK;
}

/* Fills the partition of one axis afresh, with what is known of the other so far. */
static svms_status search_axis(const struct host_function *function, enum axis axis,
                               const struct interval box[2], bool before_jump,
                               struct smoothness *smoothness)
{
    const struct interval within = box[axis == AXIS_T], across = box[axis == AXIS_X];
    if (!(function->axes & axis) || !(within.low < within.high))
        return SVMS_OK;
    struct function_line line = {function, axis, within, .before_jump = before_jump};
    const struct partition *other = axis == AXIS_X ? &smoothness->t : &smoothness->x;
    struct numbers places = {0};
    svms_status status = function->axes != axis && across.low < across.high
                             ? place_lines(across, &other->cuts, &places)
                             : numbers_append(&places, across.low);
    if (status == SVMS_OK)
        status = search_lines(&line, &places, smoothness);
    free(places.values);
    return status;
}

static svms_status search_box(const struct host_function *function, const struct interval box[2],
                              bool before_jump, struct smoothness *smoothness)
{
    smoothness_clear(smoothness);
    SVMS_TRY(search_axis(function, AXIS_X, box, before_jump, smoothness));
    SVMS_TRY(search_axis(function, AXIS_T, box, before_jump, smoothness));
    return smoothness->t.cuts.count > 1
               ? search_axis(function, AXIS_X, box, before_jump, smoothness)
               : SVMS_OK;
}

svms_status function_partition(const struct host_function *function, struct interval x,
                               struct interval t, struct smoothness *smoothness)
{
    return search_box(function, (const struct interval[]){x, t}, false, smoothness);
}

svms_status function_switches(const struct host_function *function, const struct search *search,
                              struct numbers *found)
{
    const bool in_x = search->axis == AXIS_X;
    const struct interval along = {search->from, search->to};
    const struct interval box[] = {in_x ? along : search->held, in_x ? search->held : along};
    struct smoothness smoothness = {0};
    const svms_status status = search_box(function, box, true, &smoothness);
    struct numbers *corners = in_x ? &smoothness.x.corners : &smoothness.t.corners;
    const struct numbers earlier = *found;
    *found = *corners;
    *corners = earlier;
    smoothness_release(&smoothness);
    return status;
}
