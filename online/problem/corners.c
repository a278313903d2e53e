/* Formulas are searched at the start of the run; one that changes in time is judged at its middle
 * and end too. */
#include "online/problem/corners.h"

#include "online/formula/switches.h"
#include "online/problem/settings.h"

#include <float.h>
#include <math.h>

#define FEWEST_SAMPLES 256
#define MOST_SAMPLES 4e6
/* A jump this near a node, as a share of the element, is on it. */
#define ON_NODE 1e-4

static double last_node(const struct list *nodes)
{
    return nodes->values[nodes->count - 1];
}

/* The width of the element that has `position` well inside it, or 0. */
static double enclosing_width(const struct list *nodes, double position)
{
    const size_t right = count_below(nodes->values, nodes->count, position);
    if (right == 0 || right == nodes->count)
        return 0;
    const double from = nodes->values[right - 1], to = nodes->values[right];
    return fmin(position - from, to - position) > ON_NODE * (to - from) ? to - from : 0;
}

static svms_status warn_of_jump(struct field *field, const struct list *nodes, double position)
{
    const size_t right = count_below(nodes->values, nodes->count, position);
    const double from = nodes->values[right - 1], to = nodes->values[right];
    return field_warn(field, ABOUT_SPACE,
                      "its jump at x = %.12g lies inside an element, from %.12g to %.12g, and acts "
                      "as if it were at a node; put a node on the jump",
                      position, from, to);
}

static svms_status check_file(struct field *field, const struct list *nodes, bool coefficient)
{
    const struct series *series = field->series;
    const double first = series->at.values[0], last = series->at.values[series->at.count - 1];
    const double slack = 1e-6 * (last_node(nodes) - nodes->values[0]);
    if (first > nodes->values[0] + slack || last < last_node(nodes) - slack)
        SVMS_TRY(field_warn(field, ABOUT_SPACE,
                            "the mesh, from x = %.12g to %.12g, reaches beyond %s, whose rows go "
                            "from %.12g to %.12g; beyond them the nearest value is held",
                            nodes->values[0], last_node(nodes), series->path.text, first, last));
    for (size_t i = 0; coefficient && i < series->jumps.count; i++)
        if (enclosing_width(nodes, series->jumps.values[i]) > 0)
            return warn_of_jump(field, nodes, series->jumps.values[i]);
    return SVMS_OK;
}

/* Across a kink the difference shrinks with the distance; across a jump it stays. */
static bool jumps_at(struct field *field, double x, double width, double t)
{
    const double near = 1e-9 * width + 64 * DBL_EPSILON * fabs(x), far = 1000 * near;
    const double left = field_value_at(field, x - near, t);
    const double across = field_value_at(field, x + near, t) - left;
    const double wider = field_value_at(field, x + far, t) - field_value_at(field, x - far, t);
    return fabs(across) > 0.5 * fabs(wider) && fabs(across) > 1e-6 * fabs(left);
}

/* Runs take coefficients at midpoints, and would miss one that is negative only near a node. A
 * value that is below zero by rounding alone does not count. */
static svms_status check_nodes(struct field *field, const struct list *nodes, double time)
{
    if (field->key->sign == ANY_SIGN || field->form == FORM_FUNCTION)
        return SVMS_OK;
    double least = 0, largest = 0;
    size_t where = 0;
    for (size_t i = 0; i < nodes->count; i++) {
        const double value = formula_value(field->formula, nodes->values[i], time);
        if (isfinite(value) && value > largest)
            largest = value;
        if (value < least) {
            least = value;
            where = i;
        }
    }
    if (least >= -1e-12 * largest)
        return SVMS_OK;
    return field_values(field, &nodes->values[where], 1, time, &least);
}

static svms_status search_at(struct field *field, const struct list *nodes, double time,
                             bool coefficient, bool only_time)
{
    struct search search = {
        .axis = AXIS_X,
        .from = nodes->values[0],
        .to = last_node(nodes),
        .samples = (size_t)fmin(fmax(2 * (double)(nodes->count - 1), FEWEST_SAMPLES), MOST_SAMPLES),
        .held = {time, time},
        .held_only = only_time};
    SVMS_TRY(field_switches(field, &search, &field->corners));
    for (size_t i = 0; coefficient && i < field->corners.count; i++) {
        const double corner = field->corners.values[i], width = enclosing_width(nodes, corner);
        if (width > 0 && jumps_at(field, corner, width, time))
            return warn_of_jump(field, nodes, corner);
    }
    return SVMS_OK;
}

svms_status corners_find(const struct field_use *use, const struct problem *problem)
{
    struct field *field = use->field;
    const bool coefficient = use->role == ROLE_COEFFICIENT && problem->tolerance == 0;
    const struct list *nodes = &problem->nodes;
    field->corners.count = 0;
    string_clear(&field->warnings[ABOUT_SPACE]);
    if (!field_varies_in_x(field))
        return SVMS_OK;
    if (field->form == FORM_FILE)
        return check_file(field, nodes, coefficient);
    if (field->form == FORM_FUNCTION && use->role != ROLE_COEFFICIENT &&
        use->role != ROLE_AT_POINT && !isfinite(problem->domain.high - problem->domain.low))
        return field_refuse(field, "samples cannot show where a function of x has its features on "
                                   "an infinite domain; give a formula or an array");
    if (coefficient)
        SVMS_TRY(check_nodes(field, nodes, problem->start));
    if (coefficient && field_varies_in_t(field)) {
        SVMS_TRY(search_at(field, nodes, problem->end, true, false));
        SVMS_TRY(search_at(field, nodes, problem->start / 2 + problem->end / 2, true, false));
    }
    return search_at(field, nodes, problem->start, coefficient, use->role == ROLE_INITIAL);
}
