/* Building a program. */
#include "online/formula/program.h"

#include "common/error.h"
#include "common/memory.h"

#include <stdlib.h>
#include <string.h>

svms_status program_start(struct program *program, size_t most_nodes)
{
    program->count = 0;
    program->parameters = 0;
    if (most_nodes <= program->capacity)
        return SVMS_OK;
    free(program->nodes);
    program->nodes = svms_allocate(most_nodes, sizeof *program->nodes);
    program->capacity = program->nodes ? most_nodes : 0;
    return program->nodes ? SVMS_OK : SVMS_ERROR_MEMORY;
}

static bool same_node(const struct node *a, const struct node *b)
{
    return a->operation == b->operation && a->number == b->number &&
           memcmp(a->operands, b->operands, sizeof a->operands) == 0 && a->partial == b->partial &&
           a->parameter == b->parameter && a->function == b->function;
}

static node_index find_or_append(struct program *program, struct node node)
{
    node.axes = node.operation == OP_X ? AXIS_X : node.operation == OP_T ? AXIS_T : 0;
    size_t index = 0;
    for (int i = 0; i < operand_count(node.operation); i++) {
        node.axes |= program->nodes[node.operands[i]].axes;
        index = node.operands[i] > index ? node.operands[i] : index;
    }
    while (index < program->count && !same_node(&program->nodes[index], &node))
        index++;
    if (index == program->count)
        program->nodes[program->count++] = node;
    return (node_index)index;
}

static node_index as_condition(struct program *program, node_index index)
{
    const enum operation operation = program->nodes[index].operation;
    if (is_comparison(operation) || operation == OP_AND || operation == OP_OR)
        return index;
    const node_index zero = find_or_append(program, (struct node){.operation = OP_NUMBER});
    return find_or_append(program,
                          (struct node){.operation = OP_UNEQUAL, .operands = {index, zero}});
}

static bool is_square(const struct program *program, const struct node *node)
{
    if (node->operation == OP_MULTIPLY)
        return node->operands[0] == node->operands[1];
    const struct node *exponent = &program->nodes[node->operands[1]];
    return node->operation == OP_POWER && exponent->operation == OP_NUMBER && exponent->number == 2;
}

node_index program_add(struct program *program, struct node node)
{
    if (is_square(program, &node))
        node = (struct node){.operation = OP_SQUARE, .operands = {node.operands[0]}};
    if (node.operation >= OP_AND)
        node.operands[0] = as_condition(program, node.operands[0]);
    if (node.operation == OP_AND || node.operation == OP_OR)
        node.operands[1] = as_condition(program, node.operands[1]);
    return find_or_append(program, node);
}

/* ---- Products of a part in x and a part in t ---- */

bool program_separates(const struct program *program)
{
    for (size_t i = 0; i < program->count; i++) {
        const enum operation operation = program->nodes[i].operation;
        if (program->nodes[i].axes == BOTH_AXES && operation != OP_MULTIPLY &&
            operation != OP_DIVIDE && operation != OP_NEGATE && operation != OP_SQUARE)
            return false;
    }
    return program->nodes[program->count - 1].axes == BOTH_AXES;
}

/* Leaves the sign and the constants of a product to the other factor. */
static void drop_constants(const struct program *program, struct node *node, node_index one)
{
    for (int k = 0; k < operand_count(node->operation); k++)
        if (!program->nodes[node->operands[k]].axes)
            node->operands[k] = one;
    if (node->operation == OP_NEGATE)
        *node = (struct node){OP_MULTIPLY, {node->operands[0], one}, .axes = node->axes};
}

/* Every node in the other axis alone becomes 1. One of them stands before any that has both. */
svms_status program_factor(const struct program *program, unsigned axis, struct program *factor)
{
    SVMS_TRY(program_start(factor, program->count));
    factor->count = program->count;
    factor->parameters = program->parameters;
    node_index one = 0;
    for (size_t i = 0; i < program->count; i++) {
        struct node node = program->nodes[i];
        if (node.axes == BOTH_AXES && axis == AXIS_T)
            drop_constants(program, &node, one);
        if (node.axes == (BOTH_AXES ^ axis)) {
            node = (struct node){.operation = OP_NUMBER, .number = 1};
            one = (node_index)i;
        }
        node.axes &= (unsigned char)axis;
        factor->nodes[i] = node;
    }
    return SVMS_OK;
}
