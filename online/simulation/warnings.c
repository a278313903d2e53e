/* A step is judged only if it is the longest so far: one that a stop cut short says nothing about
 * the user's choice. */
#include "online/simulation/warnings.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* The share of the sub-grid part that may outlive a feasible step, which then forgets it. */
static const double MOST_RETENTION = 0.25;
static const double MOST_DISCREPANCY = 1e-3;

void doubts_watch(struct doubts *doubts, const struct model *model)
{
    if (model->leg.step < doubts->longest_step)
        return;
    if (model->leg.step > doubts->longest_step)
        doubts->measures[DOUBT_SHORT_STEP] = 0;
    doubts->longest_step = model->leg.step;
    doubts->measures[DOUBT_SHORT_STEP] =
        fmax(doubts->measures[DOUBT_SHORT_STEP], solver_figure(model->solver, SVMS_RETENTION));
    doubts->measures[DOUBT_FEW_MODES] =
        fmax(doubts->measures[DOUBT_FEW_MODES], solver_figure(model->solver, SVMS_MODES_NEEDED));
}

void doubts_conclude(struct doubts *doubts, const struct model *model)
{
    const double throughput = solver_figure(model->solver, SVMS_MASS_THROUGHPUT);
    if (throughput > 0)
        doubts->measures[DOUBT_MASS] =
            solver_figure(model->solver, SVMS_MASS_DISCREPANCY) / throughput;
}

bool doubt_holds(const struct doubts *doubts, enum doubt doubt, const svms_options *options)
{
    const double measure = doubts->measures[doubt];
    switch (doubt) {
    case DOUBT_SHORT_STEP:
        return measure > MOST_RETENTION && strcmp(options->method, "feasible") == 0;
    case DOUBT_FEW_MODES:
        return measure > options->modes;
    default:
        return fabs(measure) > MOST_DISCREPANCY;
    }
}

void doubt_describe(const struct doubts *doubts, enum doubt doubt, const svms_options *options,
                    char text[DOUBT_TEXT_SIZE])
{
    const double measure = doubts->measures[doubt];
    const bool conservative = strcmp(options->method, "memory") == 0;
    if (doubt == DOUBT_SHORT_STEP)
        snprintf(
            text, DOUBT_TEXT_SIZE,
            "the step %g is too small for this mesh: %.0f%% of the sub-grid part outlives a "
            "step, and feasible forgets it. Use method.name = memory, a finer mesh or a longer "
            "step",
            doubts->longest_step, 100 * measure);
    else if (doubt == DOUBT_FEW_MODES)
        snprintf(text, DOUBT_TEXT_SIZE,
                 "%d modes are too few for this Peclet number and step: spectral needs about %.0f. "
                 "Raise method.modes, or use method.name = memory",
                 options->modes, measure);
    else
        snprintf(text, DOUBT_TEXT_SIZE,
                 "the mass budget does not close: %s has %s %.3g%% of the throughput. Use %s",
                 options->method, measure > 0 ? "gained" : "lost", 100 * fabs(measure),
                 conservative ? "method.coefficients = exact"
                              : "method.name = memory, which conserves mass");
}
