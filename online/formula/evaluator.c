/* Nodes are taken in groups, by the axes that they use. Those that use none are computed when a
 * parameter has changed, those of t once in a call, and the others in blocks of positions. If the
 * formula uses both axes, the parts in x alone are kept for the last few arrays of positions. */
#include "online/formula/evaluator.h"

#include "common/memory.h"

#include <stdlib.h>
#include <string.h>

enum {
    BLOCK = 256,
    CACHE_ENTRIES = 8,
    FEWEST_CACHED = 16,     /* positions */
    CACHE_NUMBERS = 1 << 23 /* in all entries: 64 MB */
};

struct node_list {
    node_index *items;
    size_t count;
};

/* `count` positions, and then as many values of each kept node. */
struct cache_entry {
    double *numbers;
    size_t count, capacity;
    uint64_t last_use;
};

struct evaluator {
    const struct node *nodes;
    size_t count;
    struct node_list groups[BOTH_AXES + 1], parameters;
    struct node_list uniform; /* operands without x of nodes with x */
    struct node_list kept;    /* operands in x alone of nodes with both axes, other than x itself */
    bool folded;              /* the nodes without axes have their values */
    double *scalars;          /* by node */
    double *blocks;           /* by node, BLOCK each */
    const double **columns;   /* by node: where its values for the present block are */
    struct cache_entry cache[CACHE_ENTRIES];
    uint64_t uses;
};

enum { LISTS = BOTH_AXES + 4 };

static void add_once(struct node_list *list, node_index index)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i] == index)
            return;
    list->items[list->count++] = index;
}

static void fill_lists(struct evaluator *evaluator)
{
    node_index *items = evaluator->groups[0].items;
    for (size_t axes = 1; axes <= BOTH_AXES; axes++)
        evaluator->groups[axes].items = items += evaluator->count;
    evaluator->parameters.items = items + evaluator->count;
    evaluator->uniform.items = items + 2 * evaluator->count;
    evaluator->kept.items = items + 3 * evaluator->count;
    for (size_t i = 0; i < evaluator->count; i++) {
        const struct node *node = &evaluator->nodes[i];
        struct node_list *group = &evaluator->groups[node->axes];
        group->items[group->count++] = (node_index)i;
        if (node->operation == OP_PARAMETER)
            add_once(&evaluator->parameters, (node_index)i);
        for (int k = 0; k < operand_count(node->operation) && (node->axes & AXIS_X); k++) {
            const struct node *operand = &evaluator->nodes[node->operands[k]];
            if (!(operand->axes & AXIS_X))
                add_once(&evaluator->uniform, node->operands[k]);
            else if (operand->axes != node->axes && operand->operation != OP_X)
                add_once(&evaluator->kept, node->operands[k]);
        }
    }
}

struct evaluator *evaluator_create(const struct program *program)
{
    struct evaluator *evaluator = svms_allocate(1, sizeof *evaluator);
    if (!evaluator)
        return NULL;
    const size_t count = evaluator->count = program->count;
    const bool in_blocks = program->nodes[count - 1].axes & AXIS_X;
    evaluator->nodes = program->nodes;
    evaluator->groups[0].items = svms_allocate(LISTS * count, sizeof(node_index));
    evaluator->scalars = svms_allocate(in_blocks ? (1 + BLOCK) * count : count, sizeof(double));
    evaluator->columns = svms_allocate(count, sizeof *evaluator->columns);
    if (!evaluator->groups[0].items || !evaluator->scalars || !evaluator->columns) {
        evaluator_destroy(evaluator);
        return NULL;
    }
    evaluator->blocks = evaluator->scalars + count;
    fill_lists(evaluator);
    return evaluator;
}

void evaluator_destroy(struct evaluator *evaluator)
{
    if (!evaluator)
        return;
    for (size_t i = 0; i < CACHE_ENTRIES; i++)
        free(evaluator->cache[i].numbers);
    free(evaluator->groups[0].items);
    free(evaluator->scalars);
    free((void *)evaluator->columns);
    free(evaluator);
}

/* ---- One point ---- */

/* `variable` is the value of x or t, if the group holds one. */
static void compute_scalars(struct evaluator *evaluator, unsigned axes, double variable)
{
    double *values = evaluator->scalars;
    const struct node_list group = evaluator->groups[axes];
    for (size_t i = 0; i < group.count; i++) {
        const struct node *node = &evaluator->nodes[group.items[i]];
        const node_index *in = node->operands;
        values[group.items[i]] =
            node->operation == OP_X || node->operation == OP_T
                ? variable
                : operate(node->operation, node, values[in[0]], values[in[1]], values[in[2]]);
    }
}

static void follow_parameters(struct evaluator *evaluator)
{
    for (size_t i = 0; i < evaluator->parameters.count; i++) {
        const node_index index = evaluator->parameters.items[i];
        const double now = *evaluator->nodes[index].parameter, then = evaluator->scalars[index];
        evaluator->folded &= now == then && !signbit(now) == !signbit(then);
    }
    if (evaluator->folded)
        return;
    compute_scalars(evaluator, 0, 0);
    for (size_t i = 0; i < CACHE_ENTRIES; i++)
        evaluator->cache[i].count = 0;
    evaluator->folded = true;
}

double evaluator_value(struct evaluator *evaluator, double x, double t)
{
    follow_parameters(evaluator);
    compute_scalars(evaluator, AXIS_T, t);
    compute_scalars(evaluator, AXIS_X, x);
    compute_scalars(evaluator, BOTH_AXES, 0);
    return evaluator->scalars[evaluator->count - 1];
}

/* ---- The cache ---- */

static struct cache_entry *find_entry(struct evaluator *evaluator, const double *x, size_t count)
{
    for (struct cache_entry *entry = evaluator->cache; entry < evaluator->cache + CACHE_ENTRIES;
         entry++)
        /* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): the same bits are meant */
        if (entry->count == count && memcmp(entry->numbers, x, count * sizeof *x) == 0)
            return entry;
    return NULL;
}

/* Takes the entry that has been unused the longest. NULL if there is no room, which is no error. */
static struct cache_entry *claim_entry(struct evaluator *evaluator, const double *x, size_t count)
{
    struct cache_entry *entry = evaluator->cache;
    size_t held = 0;
    for (size_t i = 0; i < CACHE_ENTRIES; i++) {
        held += evaluator->cache[i].capacity;
        if (evaluator->cache[i].last_use < entry->last_use)
            entry = &evaluator->cache[i];
    }
    const size_t needed = count * (1 + evaluator->kept.count);
    if (needed > entry->capacity) {
        const bool fits = held - entry->capacity + needed <= CACHE_NUMBERS;
        double *numbers = fits ? reallocarray(entry->numbers, needed, sizeof *numbers) : NULL;
        if (!numbers) {
            entry->last_use = ++evaluator->uses; /* the next call tries another */
            return NULL;
        }
        entry->numbers = numbers;
        entry->capacity = needed;
    }
    entry->count = count;
    memcpy(entry->numbers, x, count * sizeof *x);
    return entry;
}

/* ---- Arrays ---- */

#define LOOP_OF(operation)                                                                         \
    for (size_t i = 0; i < count; i++)                                                             \
        out[i] = operate(operation, node, a[i], b[i], c[i]);                                       \
    return

/* The cheap operations get loops of their own, which the compiler makes vector code. */
static void compute_column(const struct node *node, const double *const *columns, size_t count,
                           double *out)
{
    const int operands = operand_count(node->operation);
    const double *a = columns[node->operands[0]];
    const double *b = operands > 1 ? columns[node->operands[1]] : a;
    const double *c = operands > 2 ? columns[node->operands[2]] : a;
    switch (node->operation) {
    case OP_NEGATE:
        LOOP_OF(OP_NEGATE);
    case OP_SQUARE:
        LOOP_OF(OP_SQUARE);
    case OP_CALL:
        LOOP_OF(OP_CALL);
    case OP_ADD:
        LOOP_OF(OP_ADD);
    case OP_SUBTRACT:
        LOOP_OF(OP_SUBTRACT);
    case OP_MULTIPLY:
        LOOP_OF(OP_MULTIPLY);
    case OP_DIVIDE:
        LOOP_OF(OP_DIVIDE);
    case OP_CHOOSE:
        LOOP_OF(OP_CHOOSE);
    default:
        LOOP_OF(node->operation);
    }
}

/* The last node of the program goes to `values`. */
static void compute_block(struct evaluator *evaluator, struct node_list group, size_t count,
                          double *values)
{
    for (size_t i = 0; i < group.count; i++) {
        const size_t index = group.items[i];
        double *out = index == evaluator->count - 1 ? values : evaluator->blocks + index * BLOCK;
        compute_column(&evaluator->nodes[index], evaluator->columns, count, out);
        evaluator->columns[index] = out;
    }
}

static void spread_uniform_operands(struct evaluator *evaluator, size_t count)
{
    for (size_t i = 0; i < evaluator->uniform.count; i++) {
        const size_t index = evaluator->uniform.items[i];
        const double value = evaluator->scalars[index];
        double *block = evaluator->blocks + index * BLOCK;
        for (size_t k = 0; k < count; k++)
            block[k] = value;
        evaluator->columns[index] = block;
    }
}

void evaluator_values(struct evaluator *evaluator, const double *x, size_t count, double t,
                      double *values)
{
    const struct node *last = &evaluator->nodes[evaluator->count - 1];
    if (count <= 1 || !(last->axes & AXIS_X) || last->operation == OP_X) {
        for (size_t i = 0; i < count; i++)
            values[i] =
                i == 0 || last->axes & AXIS_X ? evaluator_value(evaluator, x[i], t) : values[0];
        return;
    }
    follow_parameters(evaluator);
    compute_scalars(evaluator, AXIS_T, t);
    spread_uniform_operands(evaluator, count < BLOCK ? count : BLOCK);

    const bool cached = evaluator->kept.count > 0 && count >= FEWEST_CACHED;
    struct cache_entry *known = cached ? find_entry(evaluator, x, count) : NULL;
    struct cache_entry *entry = cached && !known ? claim_entry(evaluator, x, count) : known;
    if (entry)
        entry->last_use = ++evaluator->uses;
    const struct node_list in_x = evaluator->groups[AXIS_X]; /* x itself is the first */
    for (size_t done = 0; done < count; done += BLOCK) {
        const size_t size = count - done < BLOCK ? count - done : BLOCK;
        evaluator->columns[in_x.items[0]] = x + done;
        if (!known)
            compute_block(evaluator, (struct node_list){in_x.items + 1, in_x.count - 1}, size,
                          values + done);
        for (size_t i = 0; entry && i < evaluator->kept.count; i++) {
            const double **column = &evaluator->columns[evaluator->kept.items[i]];
            double *stored = entry->numbers + (1 + i) * count + done;
            *column = known ? stored : memcpy(stored, *column, size * sizeof *stored);
        }
        compute_block(evaluator, evaluator->groups[BOTH_AXES], size, values + done);
    }
}
