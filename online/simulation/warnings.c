/* A step is judged only if it is the longest so far: one that a stop cut short says nothing about
 * the user's choice. */
#include "online/simulation/warnings.h"

#include <math.h>
#include <stdio.h>

/* The share of the sub-grid part that may outlive a step of a method that then forgets it. */
static const double MOST_RETENTION = 0.25;
static const double MOST_DISCREPANCY = 1e-3;

void diagnostics_watch(struct diagnostics *diagnostics, const struct model *model, bool finished)
{
    const svms_solver *solver = model->solver;
    const double throughput = finished ? solver_figure(solver, SVMS_MASS_THROUGHPUT) : 0;
    if (throughput > 0)
        diagnostics->discrepancy = solver_figure(solver, SVMS_MASS_DISCREPANCY) / throughput;
    if (model->leg.step < diagnostics->longest_step)
        return;
    if (model->leg.step > diagnostics->longest_step)
        diagnostics->retention = 0;
    diagnostics->longest_step = model->leg.step;
    if (!model->keeps_subgrid)
        diagnostics->retention =
            fmax(diagnostics->retention, solver_figure(solver, SVMS_RETENTION));
    diagnostics->modes_needed =
        fmax(diagnostics->modes_needed, solver_figure(solver, SVMS_MODES_NEEDED));
}

bool diagnostics_warn(const struct diagnostics *diagnostics, enum warning warning,
                      const svms_options *options, char text[WARNING_SIZE])
{
    const double discrepancy = diagnostics->discrepancy;
    if (warning == WARNING_SHORT_STEP && diagnostics->retention > MOST_RETENTION)
        snprintf(text, WARNING_SIZE,
                 "the step %g is too small for this mesh: %.0f%% of the sub-grid part outlives a "
                 "step, and %s forgets it, which memory does not. " USE_A_TOLERANCE,
                 diagnostics->longest_step, 100 * diagnostics->retention, options->method);
    else if (warning == WARNING_FEW_MODES && diagnostics->modes_needed > options->modes)
        snprintf(text, WARNING_SIZE,
                 "%d modes are too few for this Peclet number and step: %s needs about "
                 "%.0f. " USE_A_TOLERANCE,
                 options->modes, options->method, diagnostics->modes_needed);
    else if (warning == WARNING_MASS && fabs(discrepancy) > MOST_DISCREPANCY)
        snprintf(text, WARNING_SIZE,
                 "the mass budget does not close: %s has %s %.3g%% of the "
                 "throughput%s. " USE_A_TOLERANCE,
                 options->method, discrepancy > 0 ? "gained" : "lost", 100 * fabs(discrepancy),
                 svms_method_traits(options->method) & SVMS_TRAIT_KEEPS_SUBGRID
                     ? ""
                     : ", which memory does not");
    else
        return false;
    return true;
}
