/* The wanted size s(x) is lowered until its slope is at most SLOPE. The integral N(x) of 1 / s then
 * counts the cells that are needed up to x, and the points between two breaks are even in N. */
#include "online/study/tolerance/grading.h"

#include "common/error.h"
#include "common/memory.h"

#include <math.h>
#include <stdlib.h>

/* Cells that follow this slope grow by a factor of exp(SLOPE) = 2. */
static const double SLOPE = 0.7;
/* The step of the integration, as a share of the size, where that is not constant. */
static const double STRIDE = 0.25;

/* N at ascending places, and linear between them. */
struct cell_count {
    struct numbers at, cells;
};

/* The greatest size that the cells to the right allow at the right end of each. */
static void limit_from_right(const struct grading *grading, double *limits)
{
    const double *x = grading->points.values;
    double limit = INFINITY;
    for (size_t i = grading->points.count - 1; i-- > 0;) {
        limits[i] = grading->may_drop ? INFINITY : limit;
        limit = fmin(grading->sizes[i], limit + SLOPE * (x[i + 1] - x[i]));
    }
}

static svms_status count_through_cell(struct cell_count *count, double to, double size, double left,
                                      double right)
{
    const double from = count->at.values[count->at.count - 1];
    /* Up to here, the right end's limit does not bite. */
    const double level_end = right < size ? to - (size - right) / SLOPE : to;
    for (double x = from; x < to;) {
        const double here = fmin(size, fmin(left + SLOPE * (x - from), right + SLOPE * (to - x)));
        double next = fmin(to, fmax(x + STRIDE * here, here == size ? level_end : x));
        next = next > x ? next : to;
        const double cells = count->cells.values[count->cells.count - 1] + (next - x) / here;
        SVMS_TRY(numbers_append(&count->at, x = next));
        SVMS_TRY(numbers_append(&count->cells, cells));
    }
    return SVMS_OK;
}

static svms_status count_cells(const struct grading *grading, const double *right_limits,
                               struct cell_count *count)
{
    const double *x = grading->points.values;
    SVMS_TRY(numbers_append(&count->at, x[0]));
    SVMS_TRY(numbers_append(&count->cells, 0));
    double left = INFINITY;
    for (size_t i = 0; i + 1 < grading->points.count; i++) {
        SVMS_TRY(count_through_cell(count, x[i + 1], grading->sizes[i], left, right_limits[i]));
        left = fmin(grading->sizes[i], left + SLOPE * (x[i + 1] - x[i]));
    }
    return SVMS_OK;
}

/* Linear interpolation in a table, at arguments that ascend from one call to the next. */
static double look_up_next(const struct numbers *from, const struct numbers *to, size_t *row,
                           double at)
{
    while (*row + 2 < from->count && from->values[*row + 1] <= at)
        ++*row;
    const double *x = from->values + *row, *y = to->values + *row;
    return x[1] > x[0] ? y[0] + (y[1] - y[0]) * ((at - x[0]) / (x[1] - x[0])) : y[1];
}

static svms_status place_points(const struct grading *grading, const struct cell_count *count,
                                struct numbers *points)
{
    const struct list breaks = grading->breaks;
    size_t forward = 0, backward = 0;
    double before = 0;
    points->count = 0;
    SVMS_TRY(numbers_append(points, grading->points.values[0]));
    for (size_t i = 0; i <= breaks.count; i++) {
        const double end =
            i < breaks.count ? breaks.values[i] : grading->points.values[grading->points.count - 1];
        const double needed = look_up_next(&count->at, &count->cells, &forward, end) - before;
        const size_t cells = (size_t)fmax(1, ceil(needed - 0.05));
        for (size_t k = 1; k < cells; k++) {
            const double point = look_up_next(&count->cells, &count->at, &backward,
                                              before + needed * (double)k / (double)cells);
            if (point > points->values[points->count - 1] && point < end)
                SVMS_TRY(numbers_append(points, point));
        }
        SVMS_TRY(numbers_append(points, end));
        before += needed;
    }
    return SVMS_OK;
}

svms_status grade(const struct grading *grading, struct numbers *points)
{
    double *right_limits = svms_allocate(grading->points.count, sizeof *right_limits);
    if (!right_limits)
        return SVMS_ERROR_MEMORY;
    limit_from_right(grading, right_limits);
    struct cell_count count = {0};
    svms_status status = count_cells(grading, right_limits, &count);
    if (status == SVMS_OK)
        status = place_points(grading, &count, points);
    free(count.at.values);
    free(count.cells.values);
    free(right_limits);
    return status;
}
