/* The bounds hold the values as the evaluator rounds them. Rounding to nearest is monotone, so
 * + - * / need no outward rounding. The C library's functions are monotone only to a few units in
 * the last place, so their bounds are widened, unless they are flat across the whole interval. */
#include "online/formula/bounds.h"

#include <float.h>

#define WIDENING (8 * DBL_EPSILON)

static const struct enclosure nothing = {.values = {INFINITY, -INFINITY}, .decided = true};
static const struct interval whole_line = {-INFINITY, INFINITY};

static bool is_empty(struct interval u)
{
    return u.low > u.high;
}

static bool holds(struct interval u, double value)
{
    return u.low <= value && value <= u.high;
}

static bool is_unbounded(struct interval u)
{
    return isinf(u.low) || isinf(u.high);
}

static void include(struct enclosure *out, double value)
{
    out->nan |= isnan(value) != 0;
    out->values.low = value < out->values.low ? value : out->values.low;
    out->values.high = value > out->values.high ? value : out->values.high;
}

static void include_all(struct enclosure *out, struct interval u)
{
    if (is_empty(u))
        return;
    include(out, u.low);
    include(out, u.high);
}

static struct interval intersect(struct interval a, struct interval b)
{
    return (struct interval){a.low > b.low ? a.low : b.low, a.high < b.high ? a.high : b.high};
}

/* It keeps signs and zeros. */
static struct interval widen(struct interval u)
{
    if (!(u.low < u.high))
        return u;
    return (struct interval){u.low * (u.low > 0 ? 1 - WIDENING : 1 + WIDENING),
                             u.high * (u.high > 0 ? 1 + WIDENING : 1 - WIDENING)};
}

static struct interval sizes(struct interval u)
{
    return (struct interval){least_size(u), greatest_size(u)};
}

/* ---- Functions of one argument ---- */

/* The zeros of the slope are pi apart, so a part shorter than 3 has at most one. */
static void include_crests(struct enclosure *out, enum function_shape shape, struct interval u)
{
    if (!(u.high - u.low < 6) || greatest_size(u) > 1e14) {
        include_all(out, (struct interval){-1, 1});
        return;
    }
    const double at[] = {u.low, u.high - u.low < 3 ? u.high : u.low / 2 + u.high / 2, u.high};
    bool rose = false;
    for (int i = 0; i < 3 && (i == 0 || at[i - 1] < u.high); i++) {
        const bool rises = (shape == SINE ? cos(at[i]) : -sin(at[i])) > 0;
        if (i > 0 && rises != rose)
            include(out, rose ? 1 : -1);
        rose = rises;
    }
}

static void bound_call(struct enclosure *out, const struct function *function, struct interval all)
{
    struct interval u = intersect(all, function->domain);
    out->nan |= u.low != all.low || u.high != all.high;
    if (is_empty(u))
        return;
    if (function->piece) {
        out->piece = function->piece(u.low);
        out->decided = !out->nan && out->piece == function->piece(u.high);
    }
    u = function->shape == EVEN ? sizes(u) : u;
    include(out, function->one(u.low));
    include(out, function->one(u.high));
    if (function->shape == SINE || function->shape == COSINE)
        include_crests(out, function->shape, u);
    if (function->shape == TANGENT && function->scale(u) == 0)
        out->values = whole_line;
    if (!function->piece && function->one != sqrt)
        out->values = intersect(widen(out->values), function->image);
}

/* ---- Operations on two ---- */

static inline void include_corners(struct enclosure *out, enum operation operation,
                                   struct interval a, struct interval b)
{
    const struct node node = {.operation = operation};
    include(out, operate(operation, &node, a.low, b.low, 0));
    include(out, operate(operation, &node, a.low, b.high, 0));
    include(out, operate(operation, &node, a.high, b.low, 0));
    include(out, operate(operation, &node, a.high, b.high, 0));
}

static void bound_product(struct enclosure *out, struct interval a, struct interval b)
{
    include_corners(out, OP_MULTIPLY, a, b);
    if ((holds(a, 0) && is_unbounded(b)) || (holds(b, 0) && is_unbounded(a))) {
        include(out, 0);
        include(out, NAN);
    }
}

/* A zero in an interval may have either sign. */
static void bound_quotient(struct enclosure *out, struct interval a, struct interval b)
{
    include_corners(out, OP_DIVIDE, a, b);
    if (is_unbounded(b))
        include(out, 0);
    if (holds(b, 0)) {
        out->values = whole_line;
        out->nan |= holds(a, 0);
    }
}

static void bound_power(struct enclosure *out, struct interval a, struct interval b)
{
    if (b.low == b.high && isfinite(b.low)) {
        include(out, pow(a.low, b.low));
        include(out, pow(a.high, b.low));
        if (holds(a, 0))
            include_corners(out, OP_POWER, (struct interval){-0.0, 0}, b);
        out->nan |= a.low < 0 && b.low != floor(b.low);
    } else if (a.low > 0 || (a.low == 0 && b.low >= 0)) {
        include_corners(out, OP_POWER, a, b);
    } else {
        out->values = whole_line;
        out->nan = true;
    }
    out->values = widen(out->values);
}

/* atan2(a, b) jumps where a is 0 and b is not positive. */
static void bound_angle(struct enclosure *out, struct interval a, struct interval b)
{
    if (holds(a, 0) && b.low <= 0)
        out->values = (struct interval){-M_PI, M_PI};
    else
        include_corners(out, OP_ANGLE, a, b);
    out->values = widen(out->values);
}

static double whole_periods(double x, double period)
{
    return round((x - modulo(x, period)) / period);
}

/* On the piece k, mod(a, b) is a - k b. Both k and that are monotone in a and in b. */
static void bound_modulo(struct enclosure *out, struct interval a, struct interval b)
{
    out->nan |= is_unbounded(a) || holds(b, 0);
    out->piece = whole_periods(a.low, b.low);
    out->decided = !out->nan && fabs(out->piece) < 1e15 &&
                   out->piece == whole_periods(a.high, b.high) &&
                   (b.low == b.high || (out->piece == whole_periods(a.low, b.high) &&
                                        out->piece == whole_periods(a.high, b.low)));
    if (out->decided)
        include_corners(out, OP_MODULO, a, b);
    else
        out->values = (struct interval){fmin(b.low, 0), fmax(b.high, 0)};
}

/* The piece of min or max counts the arguments after the one that is taken. */
static void bound_extreme(struct enclosure *out, const struct node *node, bool first_is_partial,
                          const struct enclosure *a, const struct enclosure *b)
{
    const bool least = node->operation == OP_MINIMUM;
    const struct interval p = least ? a->values : b->values, q = least ? b->values : a->values;
    const bool second = is_empty(b->values) || (!a->nan && q.high < p.low);
    const bool first = !b->nan && (p.high <= q.low || node->operands[0] == node->operands[1]);
    out->decided = second || (first && (!first_is_partial || a->decided));
    out->piece = second ? 0 : 1 + (first_is_partial ? a->piece : 0);
    if (!is_empty(p) && !is_empty(q))
        include_corners(out, node->operation, a->values, b->values);
}

static void bound_comparison(struct enclosure *out, const struct node *node, struct interval a,
                             struct interval b)
{
    const enum operation operation = node->operation;
    const bool comparable = !is_empty(a) && !is_empty(b);
    const bool distinct = comparable && node->operands[0] != node->operands[1];
    if (out->nan)
        include(out, operation == OP_UNEQUAL);
    if (distinct && a.low < b.high)
        include(out, operate(operation, node, 0, 1, 0));
    if (distinct && a.high > b.low)
        include(out, operate(operation, node, 1, 0, 0));
    if (comparable && !is_empty(intersect(a, b)))
        include(out, operate(operation, node, 0, 0, 0));
    out->nan = false;
    out->decided = is_constant(out);
    out->piece = out->values.low;
}

static void bound_arithmetic(struct enclosure *out, const struct node *node, struct interval a,
                             struct interval b)
{
    switch (node->operation) {
    case OP_NEGATE:
        out->values = (struct interval){-a.high, -a.low};
        break;
    case OP_SQUARE:
        include_corners(out, OP_SQUARE, sizes(a), a);
        break;
    case OP_CALL:
        bound_call(out, node->function, a);
        break;
    case OP_ADD:
        include_corners(out, OP_ADD, a, b);
        break;
    case OP_SUBTRACT:
        if (node->operands[0] == node->operands[1] && !is_unbounded(a))
            include(out, 0);
        else
            include_corners(out, OP_SUBTRACT, a, b);
        break;
    case OP_MULTIPLY:
        bound_product(out, a, b);
        break;
    case OP_DIVIDE:
        bound_quotient(out, a, b);
        break;
    case OP_POWER:
        bound_power(out, a, b);
        break;
    case OP_ANGLE:
        bound_angle(out, a, b);
        break;
    case OP_MODULO:
        bound_modulo(out, a, b);
        break;
    default:
        include_corners(out, node->operation, a, b); /* && and || of 0 and 1 */
    }
}

/* ---- Any node ---- */

static double constant_value(const struct enclosure *enclosure)
{
    return enclosure->nan ? NAN : enclosure->values.low;
}

static void bound_constant(struct enclosure *out, const struct node *node,
                           const struct enclosure *all)
{
    const double a = constant_value(&all[node->operands[0]]);
    const double b = constant_value(&all[node->operands[1]]);
    include(out, operate(node->operation, node, a, b, constant_value(&all[node->operands[2]])));
    if (node->operation == OP_MODULO)
        out->piece = whole_periods(a, b);
    else if (node->operation == OP_CALL && node->function->piece)
        out->piece = node->function->piece(a);
    else
        out->piece = out->values.low;
}

static void bound_choice(struct enclosure *out, const struct node *node,
                         const struct enclosure *all)
{
    for (int branch = 1; branch <= 2; branch++)
        if (holds(all[node->operands[0]].values, branch == 1)) {
            include_all(out, all[node->operands[branch]].values);
            out->nan |= all[node->operands[branch]].nan;
        }
}

static void bound_varying(struct enclosure *out, const struct node *node, const struct enclosure *a,
                          const struct enclosure *b)
{
    out->nan = a->nan || b->nan;
    if (is_comparison(node->operation))
        bound_comparison(out, node, a->values, b->values);
    else if (is_empty(a->values) || is_empty(b->values))
        out->piece = NAN;
    else
        bound_arithmetic(out, node, a->values, b->values);
    /* NaN^0 and 1^NaN are 1. */
    if (node->operation == OP_POWER &&
        ((a->nan && holds(b->values, 0)) || (b->nan && holds(a->values, 1))))
        include(out, 1);
}

static struct enclosure bound_node(const struct program *program, const struct node *node,
                                   const struct enclosure *all, unsigned varying)
{
    struct enclosure out = nothing;
    const struct enclosure *a = &all[node->operands[0]];
    const struct enclosure *b = operand_count(node->operation) > 1 ? &all[node->operands[1]] : a;
    if (node->operation == OP_MINIMUM || node->operation == OP_MAXIMUM) {
        const struct node *first = &program->nodes[node->operands[0]];
        out.nan = a->nan || b->nan;
        bound_extreme(&out, node, first->partial, a, b);
    } else if (node->operation == OP_CHOOSE) {
        bound_choice(&out, node, all);
    } else if (!(node->axes & varying) ||
               (is_constant(a) && is_constant(b) && a->values.low != 0 && b->values.low != 0)) {
        bound_constant(&out, node, all);
    } else {
        bound_varying(&out, node, a, b);
    }
    return out;
}

void bounds_compute(const struct program *program, struct box box, struct enclosure *all)
{
    const unsigned varying = (box.sides[0].low < box.sides[0].high ? AXIS_X : 0) |
                             (box.sides[1].low < box.sides[1].high ? AXIS_T : 0);
    for (size_t i = 0; i < program->count; i++) {
        const struct node *node = &program->nodes[i];
        if (operand_count(node->operation) > 0) {
            all[i] = bound_node(program, node, all, varying);
            continue;
        }
        all[i] = nothing;
        if (node->axes)
            all[i].values = box.sides[node->operation == OP_T];
        else
            include(&all[i], operate(node->operation, node, 0, 0, 0));
    }
}

static bool is_exactly(const struct enclosure *enclosure, double value)
{
    return is_constant(enclosure) && constant_value(enclosure) == value;
}

bool bounds_reach(const struct program *program, const struct enclosure *all, size_t index,
                  int operand)
{
    const struct node *node = &program->nodes[index];
    const struct enclosure *own = &all[index];
    const struct enclosure *other = &all[node->operands[operand == 0]];
    switch (node->operation) {
    case OP_CHOOSE:
        return operand == 0 || holds(other->values, operand == 1);
    case OP_MULTIPLY:
        return !is_exactly(other, 0);
    case OP_AND:
    case OP_OR:
        return !is_constant(own);
    case OP_MINIMUM:
    case OP_MAXIMUM:
        return !own->decided || (own->piece == 0) == (operand == 1);
    case OP_CALL:
        return node->function->piece != node->function->one || !own->decided;
    default:
        return !is_comparison(node->operation) || !own->decided;
    }
}

void bounds_mark_live(const struct program *program, struct enclosure *all)
{
    all[program->count - 1].live = true;
    for (size_t i = program->count; i-- > 0;)
        for (int k = 0; all[i].live && k < operand_count(program->nodes[i].operation); k++)
            all[program->nodes[i].operands[k]].live |= bounds_reach(program, all, i, k);
}
