/* Each function's values, its shape for bounds, and the scale on which it is smooth. */
#include "online/formula/functions.h"

#include <math.h>
#include <string.h>

/* exp(x^2) erfc(x). From 20 on, the tenth term of the asymptotic series is below 1e-17. */
static double erfcx(double x)
{
    if (x < -27)
        return INFINITY;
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

/* ---- Scales ----
 * A function with a singular point, real or complex, has its distance from that point as its scale.
 * The error of a 12-point Gauss rule is then about 4^-24 or less. */

static double exponential_scale(struct interval u)
{
    (void)u;
    return 3;
}

/* That of exp(-u^2). */
static double gaussian_scale(struct interval u)
{
    return 1.5 / fmax(1, greatest_size(u));
}

static double from_imaginary_unit(struct interval u)
{
    return fmax(1, least_size(u));
}

static double from_one(struct interval u)
{
    return fmax(0, fmax(1 - greatest_size(u), u.low - 1));
}

static double erfcx_scale(struct interval u)
{
    return u.low < 0 ? gaussian_scale(u) : from_imaginary_unit(u);
}

static double tanh_scale(struct interval u)
{
    return fmax(1.2, least_size(u) / 2);
}

static double tan_scale(struct interval u)
{
    const double left = cos(u.low), right = cos(u.high);
    return u.high - u.low < 3 && left * right > 0 ? fmin(fabs(left), fabs(right)) : 0;
}

#define ALL                                                                                        \
    {                                                                                              \
        -INFINITY, INFINITY                                                                        \
    }
#define FROM(low)                                                                                  \
    {                                                                                              \
        low, INFINITY                                                                              \
    }
#define UNIT                                                                                       \
    {                                                                                              \
        -1, 1                                                                                      \
    }

static const struct function functions[] = {
    {"exp", .one = exp, MONOTONE, ALL, FROM(0), exponential_scale},
    {"sqrt", .one = sqrt, MONOTONE, FROM(0), FROM(0), least_size},
    {"log", .one = log, MONOTONE, FROM(0), ALL, least_size},
    {"ln", .one = log, MONOTONE, FROM(0), ALL, least_size},
    {"log2", .one = log2, MONOTONE, FROM(0), ALL, least_size},
    {"log10", .one = log10, MONOTONE, FROM(0), ALL, least_size},
    {"pow", .operation = OP_POWER},
    {"sin", .one = sin, SINE, ALL, UNIT, exponential_scale},
    {"cos", .one = cos, COSINE, ALL, UNIT, exponential_scale},
    {"tan", .one = tan, TANGENT, ALL, ALL, tan_scale},
    {"asin", .one = asin, MONOTONE, UNIT, ALL, from_one},
    {"acos", .one = acos, MONOTONE, UNIT, FROM(0), from_one},
    {"atan", .one = atan, MONOTONE, ALL, ALL, from_imaginary_unit},
    {"atan2", .operation = OP_ANGLE},
    {"sinh", .one = sinh, MONOTONE, ALL, ALL, exponential_scale},
    {"cosh", .one = cosh, EVEN, ALL, FROM(1), exponential_scale},
    {"tanh", .one = tanh, MONOTONE, ALL, UNIT, tanh_scale},
    {"asinh", .one = asinh, MONOTONE, ALL, ALL, from_imaginary_unit},
    {"acosh", .one = acosh, MONOTONE, FROM(1), FROM(0), from_one},
    {"atanh", .one = atanh, MONOTONE, UNIT, ALL, from_one},
    {"erf", .one = erf, MONOTONE, ALL, UNIT, gaussian_scale},
    {"erfc", .one = erfc, MONOTONE, ALL, {0, 2}, gaussian_scale},
    {"erfcx", .one = erfcx, MONOTONE, ALL, FROM(0), erfcx_scale},
    {"sum", .operation = OP_ADD, .many = true},
    {"avg", .operation = OP_ADD, .many = true, .mean = true},
    {"abs", .one = fabs, EVEN, ALL, FROM(0), .piece = sign},
    {"sign", .one = sign, MONOTONE, ALL, UNIT, .piece = sign},
    {"floor", .one = floor, MONOTONE, ALL, ALL, .piece = floor},
    {"ceil", .one = ceil, MONOTONE, ALL, ALL, .piece = ceil},
    {"round", .one = round, MONOTONE, ALL, ALL, .piece = round},
    {"rint", .one = round, MONOTONE, ALL, ALL, .piece = round},
    {"mod", .operation = OP_MODULO},
    {"min", .operation = OP_MINIMUM, .many = true},
    {"max", .operation = OP_MAXIMUM, .many = true},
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
