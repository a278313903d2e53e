/* A share of the range is given in percent where people would say it so. */
#include "online/study/accuracy.h"

#include <stdio.h>

static const double MOST_SHARE = 0.01;

double accuracy_error(const struct accuracy *accuracy)
{
    const bool known = accuracy->knowledge == ERROR_ABOUT || accuracy->knowledge == ERROR_AT_MOST;
    return known ? accuracy->estimate.error : NAN;
}

struct accuracy_words accuracy_words(const struct accuracy *accuracy)
{
    static const char *const bounds[] = {
        [ERROR_ABOUT] = "about", [ERROR_AT_MOST] = "at most", [ERROR_AT_LEAST] = "at least"};
    struct accuracy_words words = {"unknown"};
    const double error = accuracy->estimate.error, share = error / accuracy->estimate.range;
    if (accuracy->knowledge < ERROR_ABOUT)
        return words;
    const char *bound = bounds[accuracy->knowledge];
    if (share < 1e-3)
        snprintf(words.text, sizeof words.text, "%s %.2g (%.1e of the range)", bound, error, share);
    else if (share < 100)
        snprintf(words.text, sizeof words.text, "%s %.2g (%.*f%% of the range)", bound, error,
                 (share < 0.1) + (share < 0.01), 100 * share);
    else
        snprintf(words.text, sizeof words.text, "%s %.2g", bound, error);
    return words;
}

void accuracy_of_plan(struct accuracy *accuracy, const struct planner *planner)
{
    static const char *const reasons[] = {
        [VERDICT_ROUNDING] = "rounding allows no less, for values of this size. Ask for less, or "
                             "give accuracy.absolute",
        [VERDICT_NO_DIFFUSION] = "the solution has a jump or a kink there, and no diffusion to "
                                 "smooth it. Give some diffusion, or report away from it",
        [VERDICT_WORK] = "resolving all of the solution would pass the limit of work and memory. "
                         "Ask for less, or report fewer times or positions",
        [VERDICT_INTRICATE] = "a formula is too intricate to be searched for narrow pulses, so "
                              "that may be too low. Simplify the formula"};
    const struct estimate estimate = planner->progress.estimate;
    *accuracy = (struct accuracy){ERROR_ABOUT, estimate, WARNING_COUNT, ""};
    if (planner_verdict(planner) == VERDICT_MET)
        return;
    accuracy->warning = WARNING_TOLERANCE;
    snprintf(accuracy->text, sizeof accuracy->text,
             "the tolerance %g cannot be met: the error is %s, at x = %.6g, t = %.6g; %s",
             planner->goal.tolerance, accuracy_words(accuracy).text, estimate.x, estimate.t,
             reasons[planner_verdict(planner)]);
}

void accuracy_judge(struct accuracy *accuracy, const struct problem *problem)
{
    const struct estimate estimate = accuracy->estimate;
    if ((accuracy->knowledge != ERROR_ABOUT && accuracy->knowledge != ERROR_AT_LEAST) ||
        !(estimate.error > fmax(MOST_SHARE * estimate.range, problem->absolute)))
        return;
    accuracy->warning = WARNING_ERROR;
    snprintf(accuracy->text, sizeof accuracy->text,
             "on this mesh and step the error is %s, at x = %.6g, t = %.6g. " USE_A_TOLERANCE,
             accuracy_words(accuracy).text, estimate.x, estimate.t);
}
