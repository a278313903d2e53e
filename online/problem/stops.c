/* Steps end on every jump of a file, on every switch of a formula, and on enough rows of a file
 * that a straight line across each step is within ROW_TOLERANCE of the file's range. */
#include "online/problem/stops.h"

#include "online/formula/switches.h"
#include "online/problem/settings.h"

#include <float.h>
#include <math.h>

#define ROW_TOLERANCE 1e-3
#define SAMPLES_PER_STEP 4
#define FEWEST_SAMPLES 256
#define MOST_SAMPLES 4e6

/* A row this near the end of a step is on it. */
static double slack(const struct problem *problem, double time)
{
    return 1e-9 * fmin(problem->step, problem->end - problem->start) + 4 * DBL_EPSILON * fabs(time);
}

/* One step, or its part between jumps, and the rows strictly inside it. */
struct window {
    double from, to;
    size_t first, last; /* `last` is one past them */
};

static bool chord_fits(const struct series *series, const struct window *window)
{
    const double *t = series->at.values, *y = series->values.values;
    const double left = series_after(series, window->from);
    const double rise = series_before(series, window->to) - left;
    for (size_t i = window->first; i < window->last; i++) {
        const double chord = left + rise * ((t[i] - window->from) / (window->to - window->from));
        if (fabs(y[i] - chord) > ROW_TOLERANCE * series->range)
            return false;
    }
    return true;
}

/* From the latest stop, only slopes from `least` to `most` pass near all the rows since. When the
 * chord to a row has another slope, the row before it becomes a stop. */
static svms_status stop_on_bends(const struct series *series, const struct window *window,
                                 struct numbers *stops)
{
    const double *t = series->at.values, *y = series->values.values;
    const double tolerance = ROW_TOLERANCE * series->range;
    double from = window->from, base = series_after(series, from);
    double least = -INFINITY, most = INFINITY;
    for (size_t i = window->first; i <= window->last; i++) {
        const double time = i < window->last ? t[i] : window->to;
        const double value = i < window->last ? y[i] : series_before(series, time);
        const double slope = (value - base) / (time - from);
        if (slope < least || slope > most) {
            from = t[i - 1];
            base = y[i - 1];
            least = -INFINITY;
            most = INFINITY;
            SVMS_TRY(numbers_append(stops, from));
        }
        least = fmax(least, (value - base - tolerance) / (time - from));
        most = fmin(most, (value - base + tolerance) / (time - from));
    }
    return SVMS_OK;
}

/* For a row that is no jump. */
static struct window window_around(const struct series *series, const struct problem *problem,
                                   size_t row)
{
    const double *t = series->at.values;
    const double steps = floor((t[row] - problem->start) / problem->step);
    struct window window = {problem->start + steps * problem->step,
                            fmin(problem->start + (steps + 1) * problem->step, problem->end), row,
                            row};
    const struct numbers *jumps = &series->jumps;
    const size_t jump = count_below(jumps->values, jumps->count, t[row]);
    if (jump > 0)
        window.from = fmax(window.from, jumps->values[jump - 1]);
    if (jump < jumps->count)
        window.to = fmin(window.to, jumps->values[jump]);
    const double near = slack(problem, t[row]);
    if (t[row] > window.from + near)
        while (window.last < series->at.count && t[window.last] < window.to - near)
            window.last++;
    return window;
}

static svms_status file_stops(const struct series *series, const struct problem *problem,
                              struct numbers *stops)
{
    const double *t = series->at.values;
    const size_t count = series->at.count;
    for (size_t row = count_below(t, count, problem->start);
         row < count && t[row] < problem->end;) {
        if (row + 1 < count && t[row + 1] == t[row]) {
            SVMS_TRY(numbers_append(stops, t[row]));
            row += 2;
            continue;
        }
        const struct window window = window_around(series, problem, row);
        if (!chord_fits(series, &window))
            SVMS_TRY(stop_on_bends(series, &window, stops));
        row = window.last > row ? window.last : row + 1;
    }
    return SVMS_OK;
}

static svms_status warn_if_outlasted(struct field *field, const struct problem *problem)
{
    const struct series *series = field->series;
    const double first = series->at.values[0], last = series->at.values[series->at.count - 1];
    const bool late = first > problem->start + slack(problem, first);
    const bool early = last < problem->end - slack(problem, last);
    if (!late && !early)
        return SVMS_OK;
    return field_warn(field, ABOUT_TIME,
                      "the run, from t = %.12g to %.12g, %s %s, whose rows go from %.12g to "
                      "%.12g; beyond them the nearest value is held",
                      problem->start, problem->end, early ? "outlasts" : "starts before",
                      series->path.text, first, last);
}

svms_status stops_find(struct field *field, const struct problem *problem, const double *position)
{
    field->stops.count = 0;
    string_clear(&field->warnings[ABOUT_TIME]);
    if (!field_varies_in_t(field))
        return SVMS_OK;
    if (field->form == FORM_FILE) {
        SVMS_TRY(file_stops(field->series, problem, &field->stops));
        return warn_if_outlasted(field, problem);
    }
    const double steps = ceil((problem->end - problem->start) / problem->step);
    const double x = position ? *position : problem->nodes.values[0];
    struct search search = {
        .axis = AXIS_T,
        .from = problem->start,
        .to = problem->end,
        .samples = (size_t)fmin(fmax(SAMPLES_PER_STEP * steps, FEWEST_SAMPLES), MOST_SAMPLES),
        .held = {x, x},
        .held_only = position != NULL};
    if (field->form == FORM_FUNCTION && !search.held_only) /* it may switch in a strip alone */
        search.held.high = problem->nodes.values[problem->nodes.count - 1];
    return field_switches(field, &search, &field->stops);
}

void stops_tidy(struct numbers *stops, const struct problem *problem)
{
    numbers_sort(stops);
    size_t kept = 0;
    for (size_t i = 0; i < stops->count; i++) {
        const double stop = stops->values[i];
        const double previous = kept > 0 ? stops->values[kept - 1] : problem->start;
        if (stop > previous + 32 * DBL_EPSILON * fabs(stop) &&
            stop < problem->end - 2 * DBL_EPSILON * fabs(stop))
            stops->values[kept++] = stop;
    }
    stops->count = kept;
}
