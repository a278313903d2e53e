/* The figures are the solver's own, as in the result's attributes. */
#include "online/command/summary.h"

#include "common/error.h"
#include "online/command/report.h"
#include "online/simulation/far_field.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { RANGES = 3, RANGE_SIZE = 64 };

/* The greatest of a range follows its least among the quantities. */
static void spell_range(const svms_solver *solver, svms_quantity least, char text[RANGE_SIZE])
{
    char most[RANGE_SIZE / 2];
    snprintf(most, sizeof most, "%.4g", solver_figure(solver, least + 1));
    const int length = snprintf(text, RANGE_SIZE, "%.4g", solver_figure(solver, least));
    if (strcmp(text, most) != 0)
        snprintf(text + length, RANGE_SIZE - (size_t)length, " to %s", most);
}

static void print_budget(const svms_solver *solver, bool steady)
{
    const double throughput = solver_figure(solver, SVMS_MASS_THROUGHPUT);
    const double discrepancy = solver_figure(solver, SVMS_MASS_DISCREPANCY);
    const double stored = solver_figure(solver, SVMS_MASS_STORED);
    if (steady)
        report_note("mass:  stored %.6g, discrepancy %.3g per time", stored, discrepancy);
    else
        report_note("mass:  initial %.6g, stored %.6g, discrepancy %.3g (%.2g of the throughput)",
                    solver_figure(solver, SVMS_MASS_INITIAL), stored, discrepancy,
                    throughput > 0 ? fabs(discrepancy) / throughput : 0);
    report_note("%s: left %.6g, right %.6g, source %.6g, decay %.6g, gain %.6g",
                steady ? "rates" : "flows", solver_figure(solver, SVMS_MASS_LEFT),
                solver_figure(solver, SVMS_MASS_RIGHT), solver_figure(solver, SVMS_MASS_SOURCE),
                solver_figure(solver, SVMS_MASS_DECAY), solver_figure(solver, SVMS_MASS_GAIN));
}

static void print_accuracy(const struct run *run)
{
    const struct accuracy *accuracy = &run->accuracy;
    if (run->problem->tolerance > 0)
        report_note("these were chosen for the tolerance %g; the estimated error is %s",
                    run->problem->tolerance, accuracy_words(accuracy).text);
    else if (accuracy->knowledge == ERROR_UNKNOWN)
        report_note(
            "the error is unknown%s",
            run->problem->check == CHECK_AUTO && run->checks
                ? ": the check's share of the work was too little; --check always lifts that limit"
                : "");
    else if (accuracy->knowledge != ERROR_UNCHECKED)
        report_note("the estimated error is %s", accuracy_words(accuracy).text);
}

static void print_solve(const struct model *model, uint64_t steps, double seconds)
{
    const size_t elements = model->nodes.count - 1;
    char degree[32] = "";
    if (model->options.degree)
        snprintf(degree, sizeof degree, " of degree %d", model->options.degree);
    if (model->problem->steady)
        report_note("%s%s: the steady state on %zu element%s, in %.3f s", model->options.method,
                    degree, elements, plural(elements), seconds);
    else
        report_note("%s%s, order %d: %zu element%s, %" PRIu64 " step%s to t = %.10g, in %.3f s",
                    model->options.method, degree, model->options.order, elements, plural(elements),
                    steps, plural(steps), model->problem->end, seconds);
    if (has_far_end(model->problem))
        report_note("the mesh goes from x = %.6g to %.6g", model_end_position(model, SVMS_LEFT),
                    model_end_position(model, SVMS_RIGHT));
}

static void print_element_numbers(const struct model *model)
{
    const svms_quantity ranges[RANGES] = {SVMS_PECLET_MIN, SVMS_FOURIER_MIN, SVMS_COURANT_MIN};
    char texts[RANGES][RANGE_SIZE];
    for (int i = 0; i < RANGES; i++)
        spell_range(model->solver, ranges[i], texts[i]);
    report_note("P = %s, S = %s, Courant number = %s", texts[0], texts[1], texts[2]);
    if (svms_method_traits(model->options.method) & SVMS_TRAIT_READS_TABLE) {
        const double percent = 100 * solver_figure(model->solver, SVMS_TABLE_SHARE);
        report_note("coefficients: %.4g%% from the table, %.4g%% from the closed form", percent,
                    100 - percent);
    }
}

void summary_print(const struct job *job, const struct run *run)
{
    const struct model *model = &run->march.members->model;
    if (job->arguments->quiet)
        return;
    print_solve(model, run->march.steps, seconds_now() - job->began);
    print_accuracy(run);
    if (!model->problem->steady)
        print_element_numbers(model);
    print_budget(model->solver, model->problem->steady);
}
