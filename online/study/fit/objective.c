/* The typical size of a parameter that starts at 0 is the one that would change the model by a
 * tenth of the measured range. */
#include "online/study/fit/objective.h"

#include "common/memory.h"

#include <stdlib.h>

static const double MOST_COORDINATE = 60;
/* Sizes are tried from the first upwards, until the change is well above rounding. */
static const double FIRST_SIZE = 1e-30, LARGER = 1e3, LEAST_CHANGE = 1e-7, TYPICAL_CHANGE = 0.1;
enum { MOST_SIZES = 20 };

double coordinate_of(const struct objective *objective, size_t j, double value)
{
    return clipped(asinh(value / objective->units[j]),
                   (struct interval){-MOST_COORDINATE, MOST_COORDINATE});
}

struct interval limits_of(const struct objective *objective, size_t j)
{
    const struct interval bounds = objective->parameters.items[j].bounds;
    return (struct interval){coordinate_of(objective, j, bounds.low),
                             coordinate_of(objective, j, bounds.high)};
}

double value_of(const struct objective *objective, size_t j, double coordinate)
{
    const struct fit_parameter *parameter = &objective->parameters.items[j];
    const struct interval limits = limits_of(objective, j);
    if (coordinate <= limits.low && limits.low > -MOST_COORDINATE)
        return parameter->bounds.low;
    if (coordinate >= limits.high && limits.high < MOST_COORDINATE)
        return parameter->bounds.high;
    return clipped(objective->units[j] * sinh(clipped(coordinate, limits)), parameter->bounds);
}

double degrees_of_freedom(const struct objective *objective)
{
    return fmax((double)(objective->curves.point_count - objective->parameters.count), 1);
}

/* ---- Units ---- */

struct size_search {
    const struct objective *objective;
    struct predictor *predictor;
    double *values, *at_start, *model; /* [n], [m] and [m] */
};

static svms_status predict(const struct size_search *search, double *model)
{
    SVMS_TRY(predictor_set(search->predictor, search->values));
    return predictor_predict(search->predictor, false, model);
}

/* The greatest, as a share of the curve's range. */
static double change_of(const struct size_search *search)
{
    const struct curves *curves = &search->objective->curves;
    double most = 0;
    for (const struct curve *curve = curves->items; curve < curves->items + curves->count; curve++)
        for (size_t i = curve->first; i < curve->first + curve->count; i++)
            most = fmax(most, fabs(search->model[i] - search->at_start[i]) / curve->range);
    return most;
}

/* Leaves `size` as it is if the model does not respond. */
static svms_status find_size(const struct size_search *search, size_t j, double *size)
{
    const struct interval bounds = search->objective->parameters.items[j].bounds;
    svms_status status = SVMS_OK;
    double change = 0;
    for (int i = 0; i < MOST_SIZES && status == SVMS_OK && change < LEAST_CHANGE; i++) {
        search->values[j] =
            clipped(FIRST_SIZE * pow(LARGER, i) * (bounds.high > 0 ? 1 : -1), bounds);
        status = predict(search, search->model);
        change = status == SVMS_OK ? change_of(search) : 0;
    }
    /* A change at the first size is a jump at 0, which tells nothing. */
    if (change >= LEAST_CHANGE && fabs(search->values[j]) > FIRST_SIZE)
        *size = fmin(fabs(search->values[j]) * TYPICAL_CHANGE / change, bounds.high - bounds.low);
    search->values[j] = 0;
    return failure_is_local(status) ? SVMS_OK : status;
}

static svms_status find_sizes(const struct size_search *search, double *sizes)
{
    const struct fit_parameters *parameters = &search->objective->parameters;
    for (size_t j = 0; j < parameters->count; j++)
        search->values[j] = parameters->items[j].start;
    SVMS_TRY(predictor_set(search->predictor, search->values));
    SVMS_TRY(predictor_plan(search->predictor, ROUGH_GOAL));
    SVMS_TRY(predict(search, search->at_start));
    for (size_t j = 0; j < parameters->count; j++)
        if (parameters->items[j].start == 0)
            SVMS_TRY(find_size(search, j, &sizes[j]));
    return SVMS_OK;
}

svms_status objective_find_units(struct objective *objective, struct predictor *predictor)
{
    const size_t m = objective->curves.point_count, n = objective->parameters.count;
    bool any_zero = false;
    for (size_t j = 0; j < n; j++) {
        const struct fit_parameter *parameter = &objective->parameters.items[j];
        any_zero |= parameter->start == 0;
        objective->units[j] = parameter->start != 0
                                  ? fabs(parameter->start)
                                  : fmin(1, parameter->bounds.high - parameter->bounds.low);
    }
    svms_status status = SVMS_OK;
    if (any_zero) {
        double *all = svms_allocate(n + 2 * m, sizeof *all);
        status =
            all ? find_sizes(&(struct size_search){objective, predictor, all, all + n, all + n + m},
                             objective->units)
                : SVMS_ERROR_MEMORY;
        free(all);
    }
    for (size_t j = 0; j < n; j++)
        objective->units[j] /= TYPICAL_UNITS;
    return failure_is_local(status) ? SVMS_OK : status;
}
