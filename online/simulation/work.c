/* The counts of the methods without a degree decide how their steps are grouped into calls, which
 * shows in the last bits of released results. */
#include "online/simulation/work.h"

#include "online/simulation/model.h"

enum { CALL_WORK = 200, ASSEMBLY_WORK = 10, FORMULA_WORK = 50, MOMENTS_WORK = 300, MODE_WORK = 4 };
/* With a degree, per element and moment. */
enum {
    STAGE_WORK = 4,
    DENSE_STAGE_WORK = 7,
    FACTOR_WORK = 15,
    DENSE_FACTOR_WORK = 50,
    PROJECTION_WORK = 120
};
enum { CREATION_WORK = 30000, DATUM_WORK = 300 };

static bool varies_in_both(const struct field *field)
{
    return field_varies_in_x(field) && field_varies_in_t(field);
}

static int count_coefficients(const struct problem *problem, bool (*test)(const struct field *))
{
    int count = 0;
    for (int which = 0; which < COEFFICIENT_COUNT; which++)
        count += test(problem->coefficients[which]);
    return count;
}

static double factor_work(const struct problem *problem)
{
    return count_coefficients(problem, field_varies_in_x) ? DENSE_FACTOR_WORK : FACTOR_WORK;
}

static double step_work_with_degree(const struct problem *problem, const svms_options *options,
                                    size_t nodes)
{
    double per_moment =
        count_coefficients(problem, field_varies_in_x) ? DENSE_STAGE_WORK : STAGE_WORK;
    if (coefficients_vary_in_t(problem))
        per_moment +=
            factor_work(problem) + FORMULA_WORK * count_coefficients(problem, varies_in_both);
    if (varies_in_both(problem->source))
        per_moment += PROJECTION_WORK;
    const int data = field_varies_in_t(problem->ends[SVMS_LEFT].value) +
                     field_varies_in_t(problem->ends[SVMS_RIGHT].value);
    return (options->order + 1) *
           (per_moment * (options->degree + 1) * (double)nodes + CALL_WORK + data * DATUM_WORK);
}

double step_work(const struct problem *problem, const svms_options *options, size_t nodes)
{
    if (options->degree)
        return step_work_with_degree(problem, options, nodes);
    double per_node =
        1 + MODE_WORK * options->modes + FORMULA_WORK * count_coefficients(problem, varies_in_both);
    if (coefficients_vary_in_t(problem))
        per_node += ASSEMBLY_WORK;
    if (varies_in_both(problem->source))
        per_node += svms_method_traits(options->method) & SVMS_TRAIT_KEEPS_SUBGRID ? MOMENTS_WORK
                                                                                   : FORMULA_WORK;
    return options->order * (per_node * (double)nodes + CALL_WORK);
}

double setup_work(const struct problem *problem, const svms_options *options, size_t nodes,
                  size_t lengths)
{
    const int projected = field_varies_in_x(problem->initial) + field_varies_in_x(problem->source);
    const double per_moment = PROJECTION_WORK * projected + factor_work(problem) * (double)lengths;
    return CREATION_WORK + per_moment * (options->degree + 1) * (double)nodes;
}
