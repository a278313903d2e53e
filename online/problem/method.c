/* Only ACCURATE_METHOD solves every problem. find_demand() is the one list of what the others lack.
 */
#include "online/problem/method.h"

#include "online/problem/checks.h"
#include "online/problem/domain.h"

#include <math.h>
#include <stdio.h>

static const double USUAL_TOLERANCE = 1e-4;
enum { USUAL_DEGREE = 5, USUAL_HIGH_ORDER = 4 };
/* The most growth in one step that the other methods take. An implicit step of length h weighs u by
 * capacity / h + decay, which thus keeps at least half of its size without decay. */
static const double MILD_GROWTH = 0.5;

svms_status method_resolve_accuracy(struct problem *problem)
{
    const struct field *tolerance = field_of(problem, ACCURACY_TOLERANCE);
    const bool has_mesh = field_of(problem, MESH_NODES)->given ||
                          (field_of(problem, MESH_ELEMENTS)->given && !infinite_end(problem));
    const bool has_grid = has_mesh && (problem->steady || field_of(problem, TIME_STEP)->given);
    problem->tolerance = tolerance->given ? tolerance->number : has_grid ? 0 : USUAL_TOLERANCE;
    problem->absolute = field_of(problem, ACCURACY_ABSOLUTE)->number;
    problem->check = (enum check)field_of(problem, ACCURACY_CHECK)->number;
    if (problem->tolerance >= 1)
        return field_refuse(tolerance, "it is a share of the solution's range, such as 1e-4, so it "
                                       "must be below 1; accuracy.absolute has the units of u");
    return SVMS_OK;
}

svms_status problem_use_tolerance(struct problem *problem)
{
    if (problem->tolerance > 0)
        return SVMS_OK;
    char text[16];
    snprintf(text, sizeof text, "%.0e", USUAL_TOLERANCE);
    return problem_vary(problem, &keys[ACCURACY_TOLERANCE].name, &(const char *){text}, 1,
                        problem_file(problem, 0));
}

/* A decay that is below zero by rounding alone does not count. */
static double find_growth(const struct problem *problem)
{
    struct field *decay = problem->coefficients[SVMS_DECAY];
    const struct interval span = problem->origin->span, run = {problem->start, problem->end};
    if (field_bounds(decay, span, run).low >= 0)
        return 0;
    const struct interval range = field_sampled_range(decay, span, run);
    if (range.low >= -1e-12 * fmax(range.high, 0))
        return 0;
    const double capacity =
        field_sampled_range(problem->coefficients[SVMS_CAPACITY], span, run).low;
    return capacity > 0 ? -range.low / capacity : INFINITY;
}

/* Something that needs ACCURATE_METHOD, and the key that asks for it; NULL if there is none. */
struct demand {
    const struct field *field;
    const char *what;
};

static struct demand find_demand(const struct problem *problem)
{
    if (problem->zone_count > 0)
        return (struct demand){problem->zones[0].exchange, "a storage zone"};
    if (problem->species_count > 1)
        return (struct demand){problem->origin->species_sections[1]->fields, "several species"};
    for (size_t i = 0; i < problem->origin->settings.section_count; i++) {
        const struct section *section = problem->origin->settings.sections[i];
        if (section->kind == &section_kinds[SECTION_RELEASE])
            return (struct demand){&section->fields[RELEASE_POSITION], "a release"};
    }
    if (problem->conservative)
        return (struct demand){field_of(problem, EQUATION_FORM), "the conservative form"};
    if (problem->periodic)
        return (struct demand){field_of(problem, LEFT_TYPE), "periodic ends"};
    if (infinite_end(problem))
        return (struct demand){infinite_end(problem), "an end at infinity"};
    if (problem->steady)
        return (struct demand){field_of(problem, TIME_END), "a steady state"};
    if (problem->flux_concentration)
        return (struct demand){field_of(problem, OUTPUT_CONCENTRATION), "flux concentration"};
    if (problem->growth * problem->step > MILD_GROWTH)
        return (struct demand){problem->coefficients[SVMS_DECAY],
                               "a decay below -capacity / (2 time.step)"};
    return (struct demand){0};
}

svms_status problem_check_method(const struct problem *problem, const char *method)
{
    const struct demand demand = find_demand(problem);
    if (!demand.field || (svms_method_traits(method) & SVMS_TRAIT_HAS_DEGREE))
        return SVMS_OK;
    return field_refuse(demand.field,
                        "the method %s does not take %s; set method.name = " ACCURATE_METHOD
                        ", or give accuracy.tolerance",
                        method, demand.what);
}

static svms_status check_order(const struct problem *problem)
{
    const struct field *order = field_of(problem, TIME_ORDER);
    if (problem->order > 1 && problem->order % 2)
        return field_refuse(order, "it must be 1, 2 or 4, or for legendre 6 or 8");
    if (problem->tolerance > 0 || problem->order <= svms_method_max_order(problem->method))
        return SVMS_OK;
    return field_refuse(culprit(order, field_of(problem, METHOD_NAME)),
                        "time.order = %d needs the method %slegendre, not %s", problem->order,
                        problem->order > 4 ? "" : "memory or spectral, or ", problem->method);
}

static svms_status choose_method(struct problem *problem)
{
    const struct field *name = field_of(problem, METHOD_NAME),
                       *order = field_of(problem, TIME_ORDER);
    const char *named = svms_method_name((size_t)name->number);
    const bool demanding = find_demand(problem).field != NULL;
    problem->origin->needs_accurate_method = demanding;
    problem->method = problem->tolerance > 0 || demanding ? ACCURATE_METHOD : named;
    problem->order = demanding && !order->given ? USUAL_HIGH_ORDER : (int)order->number;
    if (demanding && name->given && !field_of(problem, ACCURACY_TOLERANCE)->given)
        return problem_check_method(problem, named);
    return SVMS_OK;
}

svms_status method_resolve(struct problem *problem)
{
    const struct field *degree = field_of(problem, METHOD_DEGREE);
    problem->growth = find_growth(problem);
    SVMS_TRY(choose_method(problem));
    problem->use_table = field_of(problem, METHOD_COEFFICIENTS)->number == 0;
    problem->modes = (int)field_of(problem, METHOD_MODES)->number;
    problem->degree = degree->given ? (int)degree->number : USUAL_DEGREE;
    problem->project_initial = field_of(problem, INITIAL_SUBGRID)->number == 0;
    SVMS_TRY(check_order(problem));
    const double element_modes = domain_count_elements(problem) * problem->modes;
    if ((svms_method_traits(problem->method) & SVMS_TRAIT_HAS_MODES) &&
        element_modes > SVMS_MAX_ELEMENT_MODES)
        return field_refuse(field_of(problem, METHOD_MODES),
                            "elements times modes is %.0f, past the limit of %d", element_modes,
                            SVMS_MAX_ELEMENT_MODES);
    return SVMS_OK;
}
