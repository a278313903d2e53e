#include "tests/solver/support.h"

#include "tests/tables/random.h"

svms_table *table;
static uint64_t random_state;

void check_status(svms_status got, svms_status wanted, const char *words, const char *file,
                  int line)
{
    if (got == wanted && strstr(svms_last_error(), words))
        return;
    print_error("status %d, wanted %d with '%s': %s\n", got, wanted, words, svms_last_error());
    _fail(file, line);
    abort();
}

void check_below(double value, double bound, const char *name, const char *file, int line)
{
    if (value <= bound)
        return;
    print_error("%s: %.6g is not below %.6g\n", name, value, bound);
    _fail(file, line);
}

int open_table(void **state)
{
    (void)state;
    return (int)svms_table_open(getenv("SVMS_TABLES"), &table);
}

int close_table(void **state)
{
    (void)state;
    svms_table_close(table);
    return 0;
}

void seed(uint64_t value)
{
    random_state = value;
}

size_t pick(size_t count)
{
    return random_below(&random_state, count);
}

double uniform(double low, double high)
{
    return low + (high - low) * (double)pick(1U << 30) * 0x1p-30;
}

double log_uniform(double low, double high)
{
    return exp(uniform(log(low), log(high)));
}

const char *method_for(int trial)
{
    size_t count = 1;
    while (svms_method_name(count))
        count++;
    return svms_method_name((size_t)trial % count);
}

bool has_trait(const char *method, unsigned trait)
{
    return (svms_method_traits(method) & trait) != 0;
}

int draw_order(const char *method)
{
    const int highest = svms_method_max_order(method);
    const int order = highest > 1 ? 1 << pick(3) : 1;
    return order < highest ? order : highest;
}

static double *array_for(size_t elements)
{
    double *values = calloc(2 * elements + 1, sizeof *values);
    if (!values)
        abort();
    return values;
}

void problem_fill(struct problem *problem, svms_coefficient which, double value)
{
    for (size_t i = 0; i < problem->elements; i++)
        problem->coefficient[which][i] = value;
}

struct problem problem_make(const char *method, size_t elements, double length, double velocity,
                            double diffusion)
{
    struct problem problem = {.elements = elements,
                              .nodes = array_for(elements),
                              .initial = array_for(elements),
                              .initial_moments = array_for(elements),
                              .source = array_for(elements),
                              .source_moments = array_for(elements),
                              .options = SVMS_OPTIONS_INIT};
    problem.options.method = method;
    problem.options.table = table;
    for (size_t i = 0; i <= elements; i++)
        problem.nodes[i] = length * (double)i / (double)elements;
    const double values[4] = {velocity, diffusion, 1, 0};
    for (int which = 0; which < 4; which++) {
        problem.coefficient[which] = array_for(elements);
        problem_fill(&problem, (svms_coefficient)which, values[which]);
    }
    return problem;
}

/* Ends that keep the solution bounded: nothing piles up, and what flows in is given. */
static void draw_ends(struct problem *problem, double diffusion)
{
    const svms_end_type upstream[] = {SVMS_END_VALUE, SVMS_END_FLUX, SVMS_END_INFLOW,
                                      SVMS_END_ROBIN};
    for (int side = 0; side < 2; side++) {
        const bool enters = (problem->coefficient[SVMS_VELOCITY][0] > 0) == (side == SVMS_LEFT);
        problem->end_type[side] = enters ? upstream[pick(4)] : (svms_end_type)pick(6);
        if (!enters && problem->end_type[side] == SVMS_END_FLUX)
            problem->end_type[side] = SVMS_END_OUTFLOW;
        problem->transfer[side] = diffusion * uniform(0.5, 2);
    }
}

struct problem problem_draw(const char *method, size_t elements, double peclet, double fourier,
                            unsigned kinds)
{
    struct problem p =
        problem_make(method, elements, (double)elements, 2 * peclet * fourier, fourier);
    if (kinds & DECAYING)
        problem_fill(&p, SVMS_DECAY, uniform(0.01, 0.3));
    for (size_t i = 0; i < elements; i++) {
        if (kinds & UNEVEN)
            p.nodes[i + 1] = p.nodes[i] + uniform(0.6, 1.4);
        for (int which = 0; which < 4 && kinds & VARYING; which++)
            p.coefficient[which][i] *= uniform(0.7, 1.3);
    }
    p.has_source = kinds & SUPPLIED;
    for (size_t i = 0; i < 2 * elements; i++) {
        p.initial[i] = uniform(0, 1);
        p.initial_moments[i] = uniform(-0.01, 0.01);
        p.source[i] = uniform(-0.1, 0.2);
        p.source_moments[i] = uniform(-0.002, 0.002);
    }
    p.end_value[SVMS_LEFT] = uniform(0, 1);
    p.end_value[SVMS_RIGHT] = uniform(0, 1);
    if (kinds & ANY_ENDS)
        draw_ends(&p, fourier);
    return p;
}

void problem_free(struct problem *problem)
{
    double *arrays[] = {problem->nodes, problem->initial, problem->initial_moments, problem->source,
                        problem->source_moments};
    for (size_t i = 0; i < COUNT(arrays); i++)
        free(arrays[i]);
    for (int which = 0; which < 4; which++)
        free(problem->coefficient[which]);
}

void problem_state(const struct problem *p, svms_solver *solver)
{
    assert_ok(svms_solver_set_initial(solver, p->initial, p->elements + 1, p->initial_moments));
    for (int which = 0; which < 4; which++)
        assert_ok(svms_solver_set_coefficient(solver, (svms_coefficient)which,
                                              p->coefficient[which], p->elements));
    if (p->has_source)
        assert_ok(svms_solver_set_source(solver, p->source, 2 * p->elements, p->source_moments));
    for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++) {
        assert_ok(svms_solver_set_end(solver, side, p->end_type[side], p->end_value[side]));
        assert_ok(svms_solver_set_transfer(solver, side, p->transfer[side]));
    }
}

svms_solver *problem_solver(const struct problem *problem)
{
    svms_solver *solver = NULL;
    assert_ok(
        svms_solver_create(&problem->options, problem->nodes, problem->elements + 1, &solver));
    problem_state(problem, solver);
    return solver;
}

double *problem_solve(const struct problem *problem, double step, uint64_t count)
{
    svms_solver *solver = problem_solver(problem);
    assert_ok(svms_solver_advance(solver, step, count));
    double *u = solution_of(solver, problem->elements);
    svms_solver_destroy(solver);
    return u;
}

void project(const struct problem *problem, profile f, double t, double *values, double *moments)
{
    static const double point[] = {0.0694318442029737, 0.3300094782075719, 0.6699905217924281,
                                   0.9305681557970263};
    static const double weight[] = {0.1739274225687269, 0.3260725774312731, 0.3260725774312731,
                                    0.1739274225687269};
    const double *x = problem->nodes;
    for (size_t i = 0; i <= problem->elements; i++)
        values[i] = f(x[i], t);
    for (size_t i = 0; i < problem->elements; i++) {
        moments[2 * i] = moments[2 * i + 1] = 0;
        for (int k = 0; k < 4; k++) {
            const double xi = point[k], line = (1 - xi) * values[i] + xi * values[i + 1];
            const double rest = weight[k] * (f(x[i] + xi * (x[i + 1] - x[i]), t) - line);
            moments[2 * i] += (1 - xi) * rest;
            moments[2 * i + 1] += xi * rest;
        }
    }
}

double error_against(const struct problem *problem, const double *u, profile exact, double t)
{
    double *truth = array_for(problem->elements);
    for (size_t i = 0; i <= problem->elements; i++)
        truth[i] = exact(problem->nodes[i], t);
    const double error = distance(u, truth, problem->elements + 1);
    free(truth);
    return error;
}

double *solution_of(const svms_solver *solver, size_t elements)
{
    double *u = array_for(elements);
    assert_ok(svms_solver_solution(solver, u, elements + 1));
    return u;
}

double quantity(const svms_solver *solver, svms_quantity which)
{
    double value = NAN;
    assert_ok(svms_solver_get(solver, which, &value));
    return value;
}

double distance(const double *a, const double *b, size_t count)
{
    double worst = 0;
    for (size_t i = 0; i < count; i++) {
        const double gap = fabs(a[i] - (b ? b[i] : 0));
        if (isnan(gap))
            return gap;
        worst = fmax(worst, gap);
    }
    return worst;
}

double largest(const double *values, size_t count)
{
    return distance(values, NULL, count);
}
