/* The window grows from the places where mass starts or enters, by the distances that the greatest
 * velocity and diffusion there would carry it. */
#include "online/problem/window.h"

#include "online/problem/settings.h"

#include <math.h>

/* Data are searched for features up to this |x|. */
#define FARTHEST 1e12
/* A change this small, as a share of a field's range, is no feature. */
#define FLAT 1e-3
enum { BISECTIONS = 100 };

static struct interval join(struct interval a, struct interval b)
{
    return (struct interval){fmin(a.low, b.low), fmax(a.high, b.high)};
}

static struct interval point(double x)
{
    return (struct interval){x, x};
}

static double width(struct interval interval)
{
    return interval.high - interval.low;
}

/* The place nearest `inner` from which the field is flat all the way to `outer`. */
static double start_of_tail(struct field *field, double inner, double outer, struct interval t,
                            double flat)
{
    const struct interval end = point(outer);
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = inner / 2 + outer / 2;
        if (width(field_bounds(field, join(point(middle), end), t)) <= flat)
            outer = middle;
        else
            inner = middle;
    }
    return outer;
}

/* Adds the stretch outside which a field is flat. One that never settles, as sin(x), adds nothing.
 */
static struct interval add_features(struct interval seeds, struct field *field,
                                    struct interval domain, struct interval t)
{
    const struct interval all = {fmax(domain.low, -FARTHEST), fmin(domain.high, FARTHEST)};
    if (!field_varies_in_x(field) || !(all.low < all.high))
        return seeds;
    const double flat = FLAT * width(field_bounds(field, all, t));
    if (!isfinite(flat) || flat == 0)
        return seeds;
    const double edges[] = {start_of_tail(field, all.high, all.low, t, flat),
                            start_of_tail(field, all.low, all.high, t, flat)};
    for (size_t i = 0; i < 2; i++)
        if (fabs(edges[i]) < FARTHEST / 2)
            seeds = join(seeds, point(edges[i]));
    return seeds;
}

static struct interval find_seeds(const struct problem *problem)
{
    const struct interval domain = problem->domain, run = {problem->start, problem->end};
    struct interval seeds = {INFINITY, -INFINITY};
    if (isfinite(domain.low) || isfinite(domain.high))
        seeds = point(isfinite(domain.low) ? domain.low : domain.high);
    for (size_t i = 0; i < problem->field_count; i++) {
        const struct field_use *use = &problem->fields[i];
        if (use->role == ROLE_AT_POINT)
            seeds = join(seeds, point(use->position));
        else if (use->role != ROLE_COEFFICIENT)
            seeds = add_features(seeds, use->field, domain,
                                 use->role == ROLE_INITIAL ? point(run.low) : run);
    }
    return seeds;
}

/* With velocity a towards the end, diffusion m, capacity R and decay k: in a time T a front moves
 * a T / R, and 5 sqrt(m T / R) ahead of it a step is down to erfc(2.5) / 2 = 2e-4. A steady state
 * falls by e in each length (sqrt(a^2 + 4 m k) + a) / 2k, so to 1e-3 in seven of them. */
static double reach(const struct problem *problem, struct interval near, svms_side side)
{
    const struct interval run = {problem->start, problem->end};
    const struct interval flow =
        field_sampled_range(problem->coefficients[SVMS_VELOCITY], near, run);
    const double a = side == SVMS_LEFT ? -flow.low : flow.high;
    const double m =
        fmax(field_sampled_range(problem->coefficients[SVMS_DIFFUSION], near, run).high, 0);
    double farthest = 0;
    for (size_t i = 0; i < problem->species_count; i++) {
        const struct species *species = &problem->species[i];
        double distance = 0;
        if (problem->steady) {
            const double k = fmax(field_sampled_range(species->decay, near, run).high, 0);
            const double root = sqrt(a * a + 4 * m * k);
            distance = 7 * (a < 0 ? 2 * m / (root - a) : (root + a) / (2 * k));
        } else {
            const double time = width(run) / field_sampled_range(species->capacity, near, run).low;
            distance = fmax(a, 0) * time + 5 * sqrt(m * time);
        }
        if (isfinite(distance))
            farthest = fmax(farthest, distance);
    }
    return farthest;
}

/* The largest of 1, 2 and 5 times a power of ten that is no more than `size`. */
static double neat_below(double size)
{
    const double power = pow(10, floor(log10(size)));
    return power * (size >= 5 * power ? 5 : size >= 2 * power ? 2 : 1);
}

struct interval window_choose(const struct problem *problem, struct interval points)
{
    const struct interval domain = problem->domain;
    struct interval seeds = find_seeds(problem);
    if (seeds.low > seeds.high)
        seeds = points.low > points.high ? point(0) : points;
    const struct interval near = join(seeds, points);
    struct interval window =
        join(near, (struct interval){seeds.low - reach(problem, near, SVMS_LEFT),
                                     seeds.high + reach(problem, near, SVMS_RIGHT)});
    window = (struct interval){fmax(window.low, domain.low), fmin(window.high, domain.high)};
    if (width(window) == 0)
        window =
            (struct interval){fmax(window.low - 1, domain.low), fmin(window.high + 1, domain.high)};
    const double unit = neat_below(width(window) / 5);
    const double zero = isfinite(domain.low) ? domain.low : isfinite(domain.high) ? domain.high : 0;
    return join(window, (struct interval){zero + unit * floor((window.low - zero) / unit),
                                          zero + unit * ceil((window.high - zero) / unit)});
}
