/* Standard output has no timings, so the same fit prints the same text. */
#include "online/command/fit_report.h"

#include "online/command/report.h"
#include "online/text/decimal.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static void print_csv(const struct fit *fit)
{
    puts("name,estimate,standard_error,low,high");
    for (size_t j = 0; j < fit->objective.parameters.count; j++) {
        const struct fitted_parameter *found = &fit->result.parameters[j];
        const double figures[] = {found->estimate, found->standard_error, found->low, found->high};
        fputs(fit->objective.parameters.items[j].name, stdout);
        for (size_t i = 0; i < sizeof figures / sizeof *figures; i++) {
            char text[DECIMAL_SIZE];
            const size_t length = decimal_format(figures[i], text);
            printf(",%.*s", (int)length, text);
        }
        putchar('\n');
    }
}

static int wider(int width, const char *text)
{
    return (int)strlen(text) > width ? (int)strlen(text) : width;
}

static void print_estimates(const struct fit *fit, int width)
{
    printf("%-*s  %13s  %14s  %13s  %13s\n", width, "parameter", "estimate", "standard error",
           "95% low", "95% high");
    for (size_t j = 0; j < fit->objective.parameters.count; j++) {
        const struct fitted_parameter *found = &fit->result.parameters[j];
        printf("%-*s  %13.7g  %14.3g  %13.6g  %13.6g%s%s\n", width,
               fit->objective.parameters.items[j].name, found->estimate, found->standard_error,
               found->low, found->high, isinf(found->standard_error) ? "  not determined" : "",
               found->at_bound < 0   ? "  at its lower bound"
               : found->at_bound > 0 ? "  at its upper bound"
                                     : "");
    }
}

static void print_correlations(const struct fit *fit, int width)
{
    const struct fit_parameter *given = fit->objective.parameters.items;
    const size_t n = fit->objective.parameters.count;
    printf("\n%-*s", width, "correlation");
    for (size_t k = 0; k + 1 < n; k++)
        printf("  %6s", given[k].name);
    for (size_t j = 1; j < n; j++) {
        printf("\n%-*s", width, given[j].name);
        for (size_t k = 0; k < j; k++)
            printf("  %*.3f", wider(6, given[k].name), fit->result.correlations[j * n + k]);
    }
    putchar('\n');
}

static void print_curves(const struct fit *fit, int width)
{
    const struct curves *curves = &fit->objective.curves;
    for (size_t c = 0; c < curves->count; c++)
        width = wider(width, curves->items[c].name);
    printf("\n%-*s  %8s  %11s  %15s\n", width, "curve", "points", "RMSE", "autocorrelation");
    for (size_t c = 0; c < curves->count; c++)
        printf("%-*s  %8zu  %11.5g  %15.2f\n", width, curves->items[c].name, curves->items[c].count,
               fit->result.scores[c].rmse, fit->result.scores[c].autocorrelation);
}

static void print_report(const struct fit *fit)
{
    const struct fit_result *result = &fit->result;
    int width = wider(0, "correlation");
    for (size_t j = 0; j < fit->objective.parameters.count; j++)
        width = wider(width, fit->objective.parameters.items[j].name);
    print_estimates(fit, width);
    if (fit->objective.parameters.count > 1 && result->stop != STOP_INTERRUPTED)
        print_correlations(fit, width);
    print_curves(fit, width);
    printf("\nsum of squares %.7g, RMSE %.5g, AIC %.2f\n", result->ssr, result->rmse, result->aic);
    printf("%s: %s; %zu of %zu start%s agreed\n", fit_stop_words(result->stop).name,
           fit_stop_words(result->stop).reason, result->agreed, fit->search.count,
           plural(fit->search.count));
}

static void print_summary(const struct fit *fit, double seconds)
{
    const struct curves *curves = &fit->objective.curves;
    const struct fit_result *result = &fit->result;
    char gaps[64] = "";
    if (curves->gaps > 0)
        snprintf(gaps, sizeof gaps, " (%zu gap%s left out)", curves->gaps, plural(curves->gaps));
    report_note("%zu point%s%s fitted by %" PRIu64 " solves on %d thread%s, in %.3f s",
                curves->point_count, plural(curves->point_count), gaps, result->solves,
                fit->search.threads, plural((uint64_t)fit->search.threads), seconds);
    if (result->stop == STOP_INTERRUPTED)
        return;
    double share = 0;
    for (size_t j = 0; j < fit->objective.parameters.count; j++)
        share =
            fmax(share, result->parameters[j].solver_shift / result->parameters[j].standard_error);
    report_note(
        "the solver's error is %s, and moves no estimate by more than %.1g of its standard error",
        accuracy_words(&result->accuracy).text, share);
}

void fit_report(const struct fit *fit, bool as_csv, double seconds)
{
    (as_csv ? print_csv : print_report)(fit);
    fflush(stdout);
    print_summary(fit, seconds);
}
