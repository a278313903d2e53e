/* Moments come from the 7-point Kronrod extension of the 4-point Lobatto rule (Gander and Gautschi,
 * 2000), split at known corners and then by bisection. The rule includes its ends, so it notices a
 * jump wherever it lies, and a smooth element costs five evaluations, taken in blocks. A bump that
 * falls between the seven points is missed unless the field lists its corners. */
#include "online/simulation/sampling.h"

#include "common/error.h"

#include <float.h>
#include <math.h>

enum { POINTS = 7, INNER = POINTS - 2, BLOCK = 256, MOST_DEPTH = 48, MOST_SPLITS = 400 };
static const double TOLERANCE = 1e-9;

/* On [0, 1]: 1/2 -+ sqrt(2/3)/2 and 1/2 -+ 1/(2 sqrt 5). */
static const double abscissas[POINTS] = {
    0, 0.09175170953613698, 0.27639320225002103, 0.5, 0.72360679774997897, 0.90824829046386302, 1};
static const double kronrod[POINTS] = {11.0 / 420,  36.0 / 245, 125.0 / 588, 8.0 / 35,
                                       125.0 / 588, 36.0 / 245, 11.0 / 420};
static const double lobatto[POINTS] = {1.0 / 12, 0, 5.0 / 12, 0, 5.0 / 12, 0, 1.0 / 12};

struct corners {
    const double *next, *end;
};

struct element {
    struct field *field;
    double time;
    double left, right;
    const double *line; /* the two end values */
    double scale;       /* of the field */
};

struct subelement {
    double from, to;
};

static struct corners corners_of(const struct field *field)
{
    struct corners corners = {NULL, NULL};
    const size_t count = field_corners(field, &corners.next);
    corners.end = count ? corners.next + count : corners.next;
    return corners;
}

/* How far apart two positions in this element can be by rounding alone. */
static double slack(double left, double right)
{
    return fmin(8 * DBL_EPSILON * fmax(fabs(left), fabs(right)), (right - left) / 4);
}

/* Passes the corners up to the element's left end, and says whether the next lies inside it. */
static bool has_corner(struct corners *corners, double left, double right)
{
    if (corners->next == corners->end)
        return false;
    const double margin = slack(left, right);
    while (corners->next != corners->end && *corners->next <= left + margin)
        corners->next++;
    return corners->next != corners->end && *corners->next < right - margin;
}

/* Applies both rules to the field's values[POINTS] on a part of the element. Returns whether they
 * agree; moments[2] are the better rule's. */
static inline bool apply_rules(const struct element *element, struct subelement part,
                               const double *values, double *moments)
{
    const double width = element->right - element->left;
    const double offset = (part.from - element->left) / width,
                 share = (part.to - part.from) / width;
    double mean = 0, first = 0, mean_error = 0, first_error = 0, scale = element->scale;
    for (int i = 0; i < POINTS; i++) {
        const double xi = offset + share * abscissas[i];
        const double rest =
            values[i] - element->line[0] - xi * (element->line[1] - element->line[0]);
        mean += kronrod[i] * rest;
        first += kronrod[i] * xi * rest;
        mean_error += (kronrod[i] - lobatto[i]) * rest;
        first_error += (kronrod[i] - lobatto[i]) * xi * rest;
        scale = fabs(values[i]) > scale ? fabs(values[i]) : scale;
    }
    moments[0] = share * (mean - first);
    moments[1] = share * first;
    return share * (fabs(mean_error) + fabs(first_error)) <= TOLERANCE * scale;
}

/* Adds the moments of a part that has no known corner inside. Its ends are read from within. */
static svms_status integrate_part(const struct element *element, struct subelement whole,
                                  double *moments)
{
    struct subelement pending[MOST_DEPTH] = {whole};
    for (int count = 1, splits = 0; count > 0;) {
        const struct subelement part = pending[--count];
        double positions[POINTS], values[POINTS], found[2];
        for (int i = 0; i < POINTS; i++)
            positions[i] = part.from + (part.to - part.from) * abscissas[i];
        positions[0] += slack(part.from, part.to);
        positions[POINTS - 1] -= slack(part.from, part.to);
        SVMS_TRY(field_values(element->field, positions, POINTS, element->time, values));
        if (apply_rules(element, part, values, found) || count + 2 > MOST_DEPTH ||
            splits++ >= MOST_SPLITS) {
            moments[0] += found[0];
            moments[1] += found[1];
        } else {
            pending[count++] = (struct subelement){positions[POINTS / 2], part.to};
            pending[count++] = (struct subelement){part.from, positions[POINTS / 2]};
        }
    }
    return SVMS_OK;
}

static svms_status integrate(const struct element *element, struct corners *corners,
                             double *moments)
{
    moments[0] = moments[1] = 0;
    struct subelement part = {element->left, element->left};
    while (part.to < element->right) {
        part.from = part.to;
        part.to = has_corner(corners, part.from, element->right) ? *corners->next : element->right;
        SVMS_TRY(integrate_part(element, part, moments));
    }
    return SVMS_OK;
}

static double largest_size(const double *values, size_t count)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = fabs(values[i]) > largest ? fabs(values[i]) : largest;
    return largest;
}

static size_t block_size(struct list nodes, size_t first)
{
    return nodes.count - 1 - first < BLOCK ? nodes.count - 1 - first : BLOCK;
}

static svms_status sample_inner_points(struct field *field, const double *nodes, size_t elements,
                                       double time, double *values)
{
    double positions[BLOCK * INNER];
    for (size_t e = 0; e < elements; e++)
        for (int i = 0; i < INNER; i++)
            positions[e * INNER + i] = nodes[e] + (nodes[e + 1] - nodes[e]) * abscissas[i + 1];
    return field_values(field, positions, elements * INNER, time, values);
}

svms_status sample_moments(struct field *field, struct list nodes, double time,
                           struct element_ends ends, double *moments)
{
    struct corners corners = corners_of(field);
    const double scale = largest_size(ends.values, ends.stride * (nodes.count - 2) + 2);
    double inner[BLOCK * INNER];
    for (size_t e = 0; e + 1 < nodes.count; e++) {
        if (e % BLOCK == 0)
            SVMS_TRY(
                sample_inner_points(field, nodes.values + e, block_size(nodes, e), time, inner));
        const double left = nodes.values[e], right = nodes.values[e + 1];
        const double *line = ends.values + ends.stride * e, *own = inner + e % BLOCK * INNER;
        const struct element element = {field, time, left, right, line, scale};
        const double values[POINTS] = {line[0], own[0], own[1], own[2], own[3], own[4], line[1]};
        if (has_corner(&corners, left, right) ||
            !apply_rules(&element, (struct subelement){left, right}, values, moments + 2 * e))
            SVMS_TRY(integrate(&element, &corners, moments + 2 * e));
    }
    return SVMS_OK;
}

svms_status sample_sides(struct field *field, struct list nodes, double time, double *ends)
{
    for (size_t first = 0; first + 1 < nodes.count; first += BLOCK) {
        const double *block = nodes.values + first;
        const size_t elements = block_size(nodes, first);
        double positions[2 * BLOCK];
        for (size_t e = 0; e < elements; e++) {
            const double margin =
                fmax(slack(block[e], block[e + 1]), DBL_EPSILON * (block[e + 1] - block[e]));
            positions[2 * e] = block[e] + margin;
            positions[2 * e + 1] = block[e + 1] - margin;
        }
        SVMS_TRY(field_values(field, positions, 2 * elements, time, ends + 2 * first));
    }
    return SVMS_OK;
}

svms_status sample_corners(struct field *field, struct list nodes, double time, double *ends)
{
    struct corners corners = corners_of(field);
    const double scale = largest_size(ends, 2 * (nodes.count - 1));
    for (size_t e = 0; e + 1 < nodes.count; e++) {
        const double left = nodes.values[e], right = nodes.values[e + 1];
        if (!has_corner(&corners, left, right))
            continue;
        double *line = ends + 2 * e, moments[2];
        SVMS_TRY(
            integrate(&(struct element){field, time, left, right, line, scale}, &corners, moments));
        /* The inverse of the mass matrix [2 1; 1 2] / 6 is [4 -2; -2 4]. */
        line[0] += 4 * moments[0] - 2 * moments[1];
        line[1] += 4 * moments[1] - 2 * moments[0];
    }
    return SVMS_OK;
}
