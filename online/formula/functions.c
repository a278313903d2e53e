/* These replace muparser's own, some of which changed meaning between its versions. A NaN among
 * the arguments always gives NaN. */
#include "online/formula/functions.h"

#include <math.h>
#include <string.h>

/* exp(x^2) erfc(x). From 20 on, the tenth term of the asymptotic series is below 1e-17. */
static double erfcx(double x)
{
    if (x < 20) {
        const double square = x * x;
        return exp(square) * erfc(x) * (1 + fma(x, x, -square));
    }
    double sum = 1;
    for (int k = 10; k > 0; k--)
        sum = 1 - (2 * k - 1) / (2 * x * x) * sum;
    return sum * M_2_SQRTPI / (2 * x);
}

static double sign(double x)
{
    return isnan(x) ? x : (x > 0) - (x < 0);
}

/* It has the sign of the period, so it is periodic through zero. */
static double modulo(double x, double period)
{
    const double rest = fmod(x, period);
    return rest != 0 && (rest < 0) != (period < 0) ? rest + period : rest;
}

static double whole_periods(double x, double period)
{
    return round((x - modulo(x, period)) / period);
}

static int extreme(const double *values, int count, double direction)
{
    int best = 0;
    for (int i = 1; i < count; i++)
        if (direction * values[i] > direction * values[best] || isnan(values[i]))
            best = i;
    return best;
}

static double minimum(const double *values, int count)
{
    return values[extreme(values, count, -1)];
}

static double maximum(const double *values, int count)
{
    return values[extreme(values, count, 1)];
}

static double which_minimum(const double *values, int count)
{
    return extreme(values, count, -1);
}

static double which_maximum(const double *values, int count)
{
    return extreme(values, count, 1);
}

static double total(const double *values, int count)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += values[i];
    return sum;
}

static double average(const double *values, int count)
{
    return total(values, count) / count;
}

static const struct function functions[] = {
    {"exp", .one = exp},
    {"sqrt", .one = sqrt},
    {"log", .one = log},
    {"ln", .one = log},
    {"log2", .one = log2},
    {"log10", .one = log10},
    {"pow", .two = pow},
    {"sin", .one = sin},
    {"cos", .one = cos},
    {"tan", .one = tan},
    {"asin", .one = asin},
    {"acos", .one = acos},
    {"atan", .one = atan},
    {"atan2", .two = atan2},
    {"sinh", .one = sinh},
    {"cosh", .one = cosh},
    {"tanh", .one = tanh},
    {"asinh", .one = asinh},
    {"acosh", .one = acosh},
    {"atanh", .one = atanh},
    {"erf", .one = erf},
    {"erfc", .one = erfc},
    {"erfcx", .one = erfcx},
    {"sum", .many = total},
    {"avg", .many = average},
    {"abs", .one = fabs, .piece = "sign"},
    {"sign", .one = sign, .piece = "sign"},
    {"floor", .one = floor, .piece = "floor"},
    {"ceil", .one = ceil, .piece = "ceil"},
    {"round", .one = round, .piece = "round"},
    {"rint", .one = round, .piece = "rint"},
    {"mod", .two = modulo, .piece = "_mod"},
    {"min", .many = minimum, .piece = "_min"},
    {"max", .many = maximum, .piece = "_max"},
    {"_mod", .two = whole_periods},
    {"_min", .many = which_minimum},
    {"_max", .many = which_maximum},
};

const struct function *function_at(size_t index)
{
    return index < sizeof functions / sizeof *functions ? &functions[index] : NULL;
}

const struct function *function_find(const char *name)
{
    for (size_t i = 0; function_at(i); i++)
        if (strcmp(name, functions[i].name) == 0)
            return &functions[i];
    return NULL;
}
