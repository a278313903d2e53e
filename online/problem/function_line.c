/* A panel is smooth if the polynomial through its 12 Gauss points matches the even samples in it,
 * and its ends. Otherwise it is cut at a corner, if one is found, or else near its middle.
 *
 * To find a corner, close in on the greatest second difference D of samples h apart. As h falls,
 * D / h falls with it where the function is smooth, stays at a bend, and grows at a jump. */
#include "online/problem/function_line.h"

#include "common/error.h"
#include "common/gauss.h"
#include "common/memory.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

enum { POINTS = MAX_GAUSS_POINTS, ZOOM_PARTS = 64, MOST_ZOOMS = 24 };
/* Shares of the function's size: what a smooth panel may miss, and what rounding may do. */
#define MISFIT 1e-9
#define NOISE 1e-13
/* Off the middle, so that no cut falls on a corner by chance and hides it. */
#define SPLIT 0.4871

struct line_samples {
    const struct function_line *line;
    double at[MOST_LINE_SAMPLES + 1], values[MOST_LINE_SAMPLES + 1];
    double size; /* of the greatest finite value */
    double resolution;
};

double function_line_resolution(struct interval within)
{
    return 1e-11 * (within.high - within.low) + 16 * DBL_EPSILON * greatest_size(within);
}

static svms_status evaluate(const struct function_line *line, const double *at, size_t count,
                            double *values)
{
    return function_along(line->function, line->axis, at, count, line->held, values);
}

static svms_status sample_evenly(const struct function_line *line, struct interval within,
                                 size_t parts, double *at, double *values)
{
    for (size_t i = 0; i < parts; i++)
        at[i] = within.low + (within.high - within.low) * ((double)i / (double)parts);
    at[parts] = within.high;
    return evaluate(line, at, parts + 1, values);
}

/* ---- Smooth panels ---- */

static double polynomial_at(const double coefficients[POINTS], struct interval panel, double at)
{
    double basis[POINTS], sum = 0;
    svms_legendre_polynomials((at - panel.low) / (panel.high - panel.low), POINTS, basis);
    for (size_t k = 0; k < POINTS; k++)
        sum += coefficients[k] * basis[k];
    return sum;
}

/* Values that are not finite pass: they are refused where they are used. */
static svms_status test_panel(struct line_samples *samples, struct interval panel, bool *smooth)
{
    const struct gauss_rule *rule = svms_gauss_rule(POINTS);
    double at[POINTS + 2], values[POINTS + 2], coefficients[POINTS] = {0};
    for (size_t q = 0; q < POINTS; q++)
        at[q] = panel.low + rule->point[q] * (panel.high - panel.low);
    const double low = at[POINTS] = panel.low + samples->resolution;
    const double high = at[POINTS + 1] = panel.high - samples->resolution;
    SVMS_TRY(evaluate(samples->line, at, POINTS + 2, values));
    for (size_t q = 0; q < POINTS; q++) {
        samples->size = isfinite(values[q]) ? fmax(samples->size, fabs(values[q])) : samples->size;
        for (size_t k = 0; k < POINTS; k++)
            coefficients[k] += rule->weight[q] * rule->value[q][k] * values[q];
    }
    const double allowed = MISFIT * samples->size;
    double misfit = 0;
    for (size_t end = POINTS; end < POINTS + 2; end++)
        misfit = fmax(misfit, fabs(polynomial_at(coefficients, panel, at[end]) - values[end]));
    const size_t count = samples->line->samples + 1;
    for (size_t i = count_below(samples->at, count, low);
         i < count && samples->at[i] <= high && misfit <= allowed; i++)
        misfit = fmax(
            misfit, fabs(polynomial_at(coefficients, panel, samples->at[i]) - samples->values[i]));
    *smooth = misfit <= allowed;
    return SVMS_OK;
}

/* ---- Corners ---- */

/* The number with the fewest digits in the bracket, which is where a person would put a corner. */
static double shortest_within(struct interval bracket)
{
    if (bracket.low <= 0 && bracket.high >= 0)
        return 0;
    const double middle = bracket.low / 2 + bracket.high / 2;
    for (int digits = 0; digits < DBL_DIG; digits++) {
        char text[32];
        snprintf(text, sizeof text, "%.*e", digits, middle);
        const double rounded = strtod(text, NULL);
        if (rounded >= bracket.low && rounded <= bracket.high)
            return rounded;
    }
    return middle;
}

/* Narrows the bracket to the two parts around the greatest second difference, and gives that. */
static svms_status zoom(const struct function_line *line, struct interval *bracket, double *bend)
{
    double at[ZOOM_PARTS + 1], values[ZOOM_PARTS + 1];
    SVMS_TRY(sample_evenly(line, *bracket, ZOOM_PARTS, at, values));
    *bend = 0;
    for (size_t i = 1; i < ZOOM_PARTS; i++) {
        const double own = fabs(values[i - 1] - 2 * values[i] + values[i + 1]);
        if (own > *bend) {
            *bend = own;
            *bracket = (struct interval){at[i - 1], at[i + 1]};
        }
    }
    return SVMS_OK;
}

/* For a bracket a few numbers wide: the last before the greatest change. */
static svms_status last_before_jump(const struct function_line *line, struct interval bracket,
                                    double *corner)
{
    double at[ZOOM_PARTS + 1], values[ZOOM_PARTS + 1], greatest = 0;
    SVMS_TRY(sample_evenly(line, bracket, ZOOM_PARTS, at, values));
    for (size_t i = 0; i < ZOOM_PARTS; i++) {
        if (fabs(values[i + 1] - values[i]) > greatest) {
            greatest = fabs(values[i + 1] - values[i]);
            *corner = at[i];
        }
    }
    return SVMS_OK;
}

/* Gives NaN if it finds none. A level counts only while its D stands well above the noise. */
static svms_status find_corner(const struct line_samples *samples, struct interval bracket,
                               double *corner)
{
    const struct function_line *line = samples->line;
    const double span = line->within.high - line->within.low;
    double kink = 0; /* D / h */
    int levels_kept = 0;
    bool jumps = true;
    for (int level = 0; level < MOST_ZOOMS; level++) {
        const double width = bracket.high - bracket.low;
        if (width <= ZOOM_PARTS * DBL_EPSILON * fmax(greatest_size(bracket), 1e-6 * span))
            break;
        struct interval narrower = bracket;
        double bend = 0;
        SVMS_TRY(zoom(line, &narrower, &bend));
        const double noise = NOISE * samples->size;
        jumps = bend > MISFIT * samples->size;
        if (bend <= noise)
            break;
        levels_kept = level > 0 && bend / width > kink / 8 ? levels_kept + 1 : 0;
        kink = bend / width;
        bracket = narrower;
    }
    *corner = levels_kept >= 2 ? shortest_within(bracket) : NAN;
    return levels_kept >= 2 && jumps && line->before_jump ? last_before_jump(line, bracket, corner)
                                                          : SVMS_OK;
}

/* ---- The line ---- */

/* Gives NaN for a panel that needs no cut. */
static svms_status find_cut(struct line_samples *samples, struct interval panel,
                            struct partition *partition, double *cut)
{
    const double margin = samples->resolution;
    bool smooth = panel.high - panel.low < 64 * margin;
    *cut = NAN;
    if (!smooth)
        SVMS_TRY(test_panel(samples, panel, &smooth));
    if (smooth)
        return SVMS_OK;
    SVMS_TRY(find_corner(samples, (struct interval){panel.low + margin, panel.high - margin}, cut));
    if (*cut > panel.low + 4 * margin && *cut < panel.high - 4 * margin)
        SVMS_TRY(numbers_append(&partition->corners, *cut));
    else
        *cut = panel.low + SPLIT * (panel.high - panel.low);
    return numbers_append(&partition->cuts, *cut);
}

/* `ends` is a stack of the upper ends of the panels that wait. */
static svms_status cut_panels(struct function_line *line, struct line_samples *samples,
                              struct numbers *ends, struct partition *partition)
{
    SVMS_TRY(sample_evenly(line, line->within, line->samples, samples->at, samples->values));
    for (size_t i = 0; i <= line->samples; i++)
        if (isfinite(samples->values[i]))
            samples->size = fmax(samples->size, fabs(samples->values[i]));
    SVMS_TRY(numbers_append(ends, line->within.high));
    for (double low = line->within.low; ends->count > 0 && --line->panels_left >= 0;) {
        double cut = NAN;
        const struct interval panel = {low, ends->values[ends->count - 1]};
        SVMS_TRY(find_cut(samples, panel, partition, &cut));
        if (isnan(cut))
            low = ends->values[--ends->count];
        else
            SVMS_TRY(numbers_append(ends, cut));
    }
    return SVMS_OK;
}

svms_status function_line_partition(struct function_line *line, struct partition *partition)
{
    struct line_samples *samples = svms_allocate(1, sizeof *samples);
    if (!samples)
        return SVMS_ERROR_MEMORY;
    samples->line = line;
    samples->resolution = function_line_resolution(line->within);
    struct numbers ends = {0};
    const svms_status status = cut_panels(line, samples, &ends, partition);
    free(ends.values);
    free(samples);
    return status;
}
