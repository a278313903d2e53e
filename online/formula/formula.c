/* A program, with the room that its values and bounds need. */
#include "online/formula/formula.h"

#include "common/error.h"
#include "common/memory.h"
#include "online/formula/evaluator.h"

#include <stdlib.h>

struct formula {
    struct program program;
    struct evaluator *evaluator;
    struct enclosure *enclosures;
};

static svms_status make_room(struct formula *formula)
{
    evaluator_destroy(formula->evaluator);
    free(formula->enclosures);
    formula->evaluator = evaluator_create(&formula->program);
    formula->enclosures = svms_allocate(formula->program.count, sizeof *formula->enclosures);
    return formula->evaluator && formula->enclosures ? SVMS_OK : SVMS_ERROR_MEMORY;
}

svms_status formula_set(struct formula **formula, const char *text, const struct scope *scope)
{
    if (!*formula)
        *formula = svms_allocate(1, sizeof **formula);
    struct formula *made = *formula;
    if (!made)
        return SVMS_ERROR_MEMORY;
    SVMS_TRY(syntax_compile(text, scope, &made->program));
    return make_room(made);
}

svms_status formula_factor(const struct formula *formula, unsigned axis, struct formula **factor)
{
    *factor = svms_allocate(1, sizeof **factor);
    if (!*factor)
        return SVMS_ERROR_MEMORY;
    SVMS_TRY(program_factor(&formula->program, axis, &(*factor)->program));
    return make_room(*factor);
}

void formula_destroy(struct formula *formula)
{
    if (!formula)
        return;
    evaluator_destroy(formula->evaluator);
    free(formula->enclosures);
    free(formula->program.nodes);
    free(formula);
}

unsigned formula_axes(const struct formula *formula)
{
    return formula->program.nodes[formula->program.count - 1].axes;
}

uint64_t formula_parameters(const struct formula *formula)
{
    return formula->program.parameters;
}

double formula_value(struct formula *formula, double x, double t)
{
    return evaluator_value(formula->evaluator, x, t);
}

void formula_values(struct formula *formula, const double *x, size_t count, double t,
                    double *values)
{
    evaluator_values(formula->evaluator, x, count, t, values);
}

struct interval formula_bounds(struct formula *formula, struct interval x, struct interval t)
{
    const struct interval values =
        formula_enclose(formula, (struct box){{x, t}})[formula->program.count - 1].values;
    return values.low <= values.high ? values : (struct interval){-INFINITY, INFINITY};
}

const struct program *formula_program(const struct formula *formula)
{
    return &formula->program;
}

struct enclosure *formula_enclose(struct formula *formula, struct box box)
{
    bounds_compute(&formula->program, box, formula->enclosures);
    return formula->enclosures;
}
