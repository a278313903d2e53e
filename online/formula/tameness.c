/* Each node is judged on its own, so a pulse is seen however small it is beside other terms.
 *
 * A pass forwards estimates each node's variation along each axis: its greatest slope times the
 * box's width. A node is rough if the variation of its argument exceeds the scale of its function.
 * A pass backwards excuses the nodes that are negligible: flat to within a tolerance, which comes
 * from the node's own greatest size and from what the nodes that use it can bear. */
#include "online/formula/tameness.h"

#include "common/memory.h"

#define NEGLIGIBLE 1e-15
/* A product is tame if it is a polynomial of at most this degree, or if its variation is at most
 * this many times its size. */
#define TAME_DEGREE 12
#define TAME_PRODUCT 8

/* Of a node along one axis. */
struct change {
    double variation;
    double degree;    /* infinite unless it is a polynomial */
    double roughness; /* 1 at the limit of what is tame; the error grows as its 24th power */
};

struct node_traits {
    /* Over all boxes so far: the greatest absolute value, and that times the measure of a box. */
    double size, integral;
    struct change along[2];
    bool jumps;
    double tolerance; /* negative unless the node's changes can reach the formula's value */
};

svms_status tameness_start(struct tameness *tameness, struct formula *formula, unsigned varying,
                           unsigned judged)
{
    *tameness = (struct tameness){formula, varying, judged, NULL};
    tameness->traits = svms_allocate(formula_program(formula)->count, sizeof *tameness->traits);
    return tameness->traits ? SVMS_OK : SVMS_ERROR_MEMORY;
}

static double width(struct interval u)
{
    return u.high - u.low;
}

/* ---- Variations ---- */

/* A node's or an operand's bounds, with its change along the axis in hand. */
struct term {
    struct interval values;
    double variation, degree;
};

/* Where nothing varies, an infinite factor does not matter. */
static double scaled(double variation, double factor)
{
    return variation == 0 || factor == 0 ? 0 : variation * factor;
}

static struct change change_of_product(double variation, double degree, struct interval values)
{
    const double roughness = variation / greatest_size(values) / TAME_PRODUCT;
    return (struct change){variation, degree, degree <= TAME_DEGREE ? 0 : roughness};
}

/* The greatest slope is estimated from the secant, of which it is about 4 times across a turning
 * point, as for u^2 from -1 to 1, and more where the function is rough. */
static struct change change_of_call(const struct function *function, struct interval values,
                                    struct term u)
{
    if (function->piece)
        return (struct change){u.variation, u.degree, 0};
    const double scales = u.variation / function->scale(u.values);
    const bool turns = function->shape == EVEN
                           ? least_size(u.values) == 0
                           : function->shape != MONOTONE && greatest_size(values) == 1;
    const double secant = width(values) / width(u.values);
    return (struct change){u.variation * secant * fmax(turns ? 4 : 1.25, scales), INFINITY, scales};
}

static struct change change_of_power(struct interval values, struct term a, struct term b)
{
    const double n = greatest_size(b.values), size = greatest_size(values);
    if (width(b.values) == 0 && b.values.low >= 0 && n == floor(n)) {
        struct change change = change_of_product(a.variation * n * (size / greatest_size(a.values)),
                                                 n * a.degree, values);
        change.variation *= fmax(1, n / 4); /* its higher derivatives are larger still */
        return change;
    }
    /* a^b = exp(b log a) */
    const double relative = scaled(a.variation, 1 / least_size(a.values));
    const double logarithm =
        fmax(fabs(log(least_size(a.values))), fabs(log(greatest_size(a.values))));
    const double exponent = scaled(relative, n) + scaled(b.variation, logarithm);
    return (struct change){exponent * size, INFINITY, fmax(relative, exponent / 3)};
}

static struct change change_of_quotient(struct interval values, struct term a, struct term b)
{
    const double least = least_size(b.values);
    const double variation =
        scaled(a.variation + scaled(b.variation, greatest_size(values)), 1 / least);
    return (struct change){variation, b.variation == 0 ? a.degree : INFINITY,
                           scaled(b.variation, 1 / least)};
}

static struct change change_of(const struct node *node, const struct enclosure *own,
                               const struct term *in)
{
    const struct term a = in[0], b = in[1], c = in[2];
    const double degree = fmax(a.degree, b.degree);
    switch (node->operation) {
    case OP_CALL:
        return change_of_call(node->function, own->values, a);
    case OP_SQUARE:
        return change_of_product(2 * a.variation * greatest_size(a.values), 2 * a.degree,
                                 own->values);
    case OP_MULTIPLY: {
        struct change change = change_of_product(scaled(a.variation, greatest_size(b.values)) +
                                                     scaled(b.variation, greatest_size(a.values)),
                                                 a.degree + b.degree, own->values);
        if (a.variation == 0 || b.variation == 0)
            change.roughness = 0;
        return change;
    }
    case OP_DIVIDE:
        return change_of_quotient(own->values, a, b);
    case OP_POWER:
        return change_of_power(own->values, a, b);
    case OP_ANGLE: {
        const double turn =
            (a.variation + b.variation) / hypot(least_size(a.values), least_size(b.values));
        return (struct change){turn, INFINITY, width(own->values) < 2 * M_PI ? turn : INFINITY};
    }
    case OP_MODULO:
        return (struct change){a.variation + scaled(b.variation, fabs(own->piece)), degree, 0};
    case OP_CHOOSE:
        return (struct change){fmax(b.variation, c.variation), fmax(b.degree, c.degree), 0};
    default:
        return node->operation >= OP_LESS ? (struct change){0}
                                          : (struct change){a.variation + b.variation, degree, 0};
    }
}

static void find_changes(struct tameness *tameness, const struct enclosure *all, size_t index,
                         struct box box)
{
    const struct program *program = formula_program(tameness->formula);
    const struct node *node = &program->nodes[index];
    struct node_traits *own = &tameness->traits[index];
    own->along[0] = own->along[1] = (struct change){0};
    own->jumps = false;
    if (is_constant(&all[index]))
        return;
    const bool bends = node->operation == OP_MINIMUM || node->operation == OP_MAXIMUM ||
                       (node->operation == OP_CALL && node->function->one == fabs);
    own->jumps = !all[index].decided && !bends;
    for (int side = 0; side < 2; side++) {
        if (!(node->axes & tameness->judged & (AXIS_X << side)))
            continue;
        struct term in[3] = {0};
        for (int k = 0; k < operand_count(node->operation); k++) {
            const struct node_traits *operand = &tameness->traits[node->operands[k]];
            in[k].values = all[node->operands[k]].values;
            if (!bounds_reach(program, all, index, k))
                continue;
            in[k].variation = operand->along[side].variation;
            in[k].degree = operand->along[side].degree;
            own->jumps |= operand->jumps;
        }
        if (operand_count(node->operation) == 0)
            own->along[side] = (struct change){width(box.sides[side]), 1, 0};
        else if (in[0].variation != 0 || in[1].variation != 0 || in[2].variation != 0)
            own->along[side] = change_of(node, &all[index], in);
    }
}

/* ---- Tolerances ---- */

static void learn_sizes(struct tameness *tameness, const struct enclosure *all, double measure)
{
    for (size_t i = 0; i < formula_program(tameness->formula)->count; i++) {
        struct node_traits *own = &tameness->traits[i];
        const double size = least_size(all[i].values);
        if (size < INFINITY && size > own->size)
            own->size = size;
        if (size < INFINITY && size * measure > own->integral)
            own->integral = size * measure;
    }
}

/* The change of an operand that changes the node by about `tolerance`. */
static double operand_tolerance(const struct node *node, const struct enclosure *all, size_t index,
                                int operand, double tolerance)
{
    const struct interval other = all[node->operands[operand == 0]].values;
    double factor = 1;
    if (node->operation == OP_MULTIPLY)
        factor = 1 / greatest_size(other);
    else if (node->operation == OP_DIVIDE && operand == 0)
        factor = least_size(other);
    else if (node->operation == OP_SQUARE || node->operation == OP_CALL ||
             (node->operation >= OP_DIVIDE && node->operation <= OP_ANGLE))
        factor = width(all[node->operands[operand]].values) / width(all[index].values);
    return isinf(tolerance) ? tolerance : fmax(tolerance * factor, 0);
}

/* Adds to the judgement. Returns whether the node's operands need to be looked at: a sum or product
 * that is negligible may still hold a pulse, but what is inside a saturated function is moot. */
static bool judge_node(const struct node *node, const struct enclosure *enclosure,
                       struct node_traits *own, double measure, struct judgement *judgement)
{
    own->tolerance = fmin(own->tolerance, NEGLIGIBLE * fmin(own->size, own->integral / measure));
    judgement->undecided |= !enclosure->decided;
    const double change = width(enclosure->values);
    for (int side = 0; side < 2; side++) {
        const double roughness = own->along[side].roughness;
        if (roughness <= 1)
            continue;
        if (change <= own->tolerance)
            return node->operation == OP_MULTIPLY;
        /* In a tail, a larger relative error is still within the tolerance. */
        if (!(NEGLIGIBLE * pow(roughness, 24) * change <= own->tolerance))
            *(own->jumps ? &judgement->jumping : &judgement->rough) |= AXIS_X << side;
    }
    return true;
}

/* In two dimensions a factor such as sin(t) keeps 0 within the bounds of a box that is never cut
 * along t, so sizes are learnt from a point too. It is off centre, where zeros are unlikely. */
static void learn_from_point(struct tameness *tameness, struct box box, double measure)
{
    for (int side = 0; side < 2; side++)
        box.sides[side].high = box.sides[side].low += 0.41421356 * width(box.sides[side]);
    learn_sizes(tameness, formula_enclose(tameness->formula, box), measure);
}

struct judgement tameness_judge(struct tameness *tameness, struct box box)
{
    const struct program *program = formula_program(tameness->formula);
    struct node_traits *traits = tameness->traits;
    const double measure = (tameness->judged & AXIS_X ? width(box.sides[0]) : 1) *
                           (tameness->judged & AXIS_T ? width(box.sides[1]) : 1);
    if (tameness->judged == (AXIS_X | AXIS_T))
        learn_from_point(tameness, box, measure);
    const struct enclosure *all = formula_enclose(tameness->formula, box);
    learn_sizes(tameness, all, measure);
    for (size_t i = 0; i < program->count; i++) {
        find_changes(tameness, all, i, box);
        traits[i].tolerance = i + 1 == program->count ? INFINITY : -1;
    }
    struct judgement judgement = {0};
    for (size_t i = program->count; i-- > 0;) {
        const struct node *node = &program->nodes[i];
        if (traits[i].tolerance < 0 || is_constant(&all[i]))
            continue;
        if ((node->axes & tameness->varying) == tameness->judged &&
            !judge_node(node, &all[i], &traits[i], measure, &judgement))
            continue;
        for (int k = 0; k < operand_count(node->operation); k++) {
            double *tolerance = &traits[node->operands[k]].tolerance;
            const double passed = operand_tolerance(node, all, i, k, traits[i].tolerance);
            if ((*tolerance < 0 || passed < *tolerance) && bounds_reach(program, all, i, k))
                *tolerance = passed;
        }
    }
    return judgement;
}
