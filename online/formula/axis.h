/* What a quantity may depend on, and which values it may take. */
#ifndef SVMS_FORMULA_AXIS_H
#define SVMS_FORMULA_AXIS_H

#include <math.h>
#include <stdbool.h>

/* Sets of axes are sums of these. */
enum axis { AXIS_X = 1, AXIS_T = 2 };
enum { BOTH_AXES = AXIS_X | AXIS_T };
enum sign { ANY_SIGN, NOT_NEGATIVE, POSITIVE };

/* Both ends belong to it. They may be equal, or infinite. */
struct interval {
    double low, high;
};

/* Of the absolute values in an interval. */
static inline double least_size(struct interval u)
{
    return u.low > 0 ? u.low : u.high < 0 ? -u.high : 0;
}

static inline double greatest_size(struct interval u)
{
    return -u.low > u.high ? fabs(u.low) : fabs(u.high);
}

static inline bool sign_allows(enum sign sign, double value)
{
    return sign == ANY_SIGN || value > 0 || (sign == NOT_NEGATIVE && value == 0);
}

static inline const char *sign_demand(enum sign sign)
{
    return sign == POSITIVE ? "must be positive" : "must not be negative";
}

static inline const char *axis_name(unsigned axis)
{
    return axis == AXIS_X ? "x" : "t";
}

#endif
