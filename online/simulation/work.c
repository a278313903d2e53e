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

static bool is_dense(const struct problem *problem)
{
    return problem->geometry != GEOMETRY_SLAB ||
           count_fields(problem, ROLE_COEFFICIENT, field_varies_in_x);
}

static double factor_work(const struct problem *problem)
{
    return (double)problem->species_count * (is_dense(problem) ? DENSE_FACTOR_WORK : FACTOR_WORK);
}

static double step_work_with_degree(const struct problem *problem, const svms_options *options,
                                    size_t nodes)
{
    double per_moment =
        (double)problem->component_count * (is_dense(problem) ? DENSE_STAGE_WORK : STAGE_WORK);
    if (coefficients_vary_in_t(problem))
        per_moment += factor_work(problem) +
                      FORMULA_WORK * count_fields(problem, ROLE_COEFFICIENT, varies_in_both);
    per_moment += PROJECTION_WORK * count_fields(problem, ROLE_SOURCE, varies_in_both);
    const int data = count_fields(problem, ROLE_AT_POINT, field_varies_in_t);
    return (options->order + 1) *
           (per_moment * (options->degree + 1) * (double)nodes + CALL_WORK + data * DATUM_WORK);
}

double step_work(const struct problem *problem, const svms_options *options, size_t nodes)
{
    if (options->degree)
        return step_work_with_degree(problem, options, nodes);
    double per_node = 1 + MODE_WORK * options->modes +
                      FORMULA_WORK * count_fields(problem, ROLE_COEFFICIENT, varies_in_both);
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
    const int projected = count_fields(problem, ROLE_INITIAL, field_varies_in_x) +
                          count_fields(problem, ROLE_SOURCE, field_varies_in_x);
    const double per_moment =
        PROJECTION_WORK * projected + factor_work(problem) * (double)(lengths + problem->steady);
    return CREATION_WORK + per_moment * (options->degree + 1) * (double)nodes;
}
