/* Residuals whose neighbours correlate by r carry the information of (1 - r) / (1 + r) as many
 * independent ones. Without any correlation, r scatters by 1 / sqrt(points). */
#include "online/study/fit/fit_warnings.h"

#include "online/study/fit/fit_optimum.h"

static const double HARMLESS_CORRELATION = 0.3, SIGNIFICANT = 3;
/* Residuals below this many times the solver's error may be little else. */
static const double ABOVE_ERROR = 10;

static svms_status warn_of_parameter(struct fit *fit, size_t j)
{
    const struct fit_parameter *given = &fit->objective.parameters.items[j];
    const struct fitted_parameter *found = &fit->result.parameters[j];
    struct string *out = &fit->result.warnings;
    const size_t m = fit->descent.m;
    const double *column = fit->descent.jacobian + j * m;
    if (dot_product(column, column, m) == 0)
        return string_print(
            out, "the data cannot determine %s: near %.6g it has no effect at any measured point\n",
            given->name, found->estimate);
    if (isinf(found->standard_error) && m > fit->descent.n)
        SVMS_TRY(string_print(
            out,
            "the data cannot determine %s: values far from %.6g fit as well. Give it a value "
            "from elsewhere, or simplify the model\n",
            given->name, found->estimate));
    const double bound = found->at_bound < 0 ? given->bounds.low : given->bounds.high;
    if (found->at_bound && found->estimate == bound)
        SVMS_TRY(string_print(out,
                              "%s is held at its %s bound, %.6g, so the limits are only a guide\n",
                              given->name, found->at_bound < 0 ? "lower" : "upper", bound));
    else if (found->at_bound)
        SVMS_TRY(string_print(out,
                              "%s is held at %.6g, since %s values make no valid problem; so the "
                              "limits are only a guide\n",
                              given->name, found->estimate,
                              found->at_bound < 0 ? "lower" : "higher"));
    if (fit->result.stop != STOP_CONVERGED || !(fit_shift_excess(fit, j) > 1))
        return SVMS_OK;
    return string_print(out,
                        "the solver's error may move %s by %.2g, which is %.2g of its standard "
                        "error, and could not be made smaller\n",
                        given->name, found->solver_shift,
                        found->solver_shift / found->standard_error);
}

static svms_status warn_of_correlation(struct fit *fit)
{
    const struct curves *curves = &fit->objective.curves;
    size_t count = 0, worst = 0;
    for (size_t c = 0; c < curves->count; c++) {
        const double r = fit->result.scores[c].autocorrelation;
        if (r <= HARMLESS_CORRELATION || r * sqrt((double)curves->items[c].count) <= SIGNIFICANT)
            continue;
        if (count++ == 0 || r > fit->result.scores[worst].autocorrelation)
            worst = c;
    }
    if (count == 0 || sqrt(fit->result.ssr) <= ABOVE_ERROR * fit->error_norm)
        return SVMS_OK;
    const double r = fit->result.scores[worst].autocorrelation;
    struct string *out = &fit->result.warnings;
    SVMS_TRY(string_print(out, "the residuals of '%s' are correlated, by %.2f between neighbours",
                          curves->items[worst].name, r));
    if (count > 1)
        SVMS_TRY(
            string_print(out, ", as are those of %zu more curve%s", count - 1, plural(count - 1)));
    return string_print(out,
                        ". The model misses something, or the noise drifts: the limits are too "
                        "narrow, perhaps by a factor of %.2g\n",
                        sqrt((1 + r) / (1 - r)));
}

svms_status fit_find_warnings(struct fit *fit)
{
    struct fit_result *result = &fit->result;
    struct string *out = &result->warnings;
    SVMS_TRY(string_set(out, ""));
    if (result->stop != STOP_CONVERGED)
        SVMS_TRY(string_print(out, "the fit did not converge (%s): %s\n",
                              fit_stop_words(result->stop).name,
                              fit_stop_words(result->stop).reason));
    if (result->stop == STOP_INTERRUPTED)
        return SVMS_OK;
    if (fit->descent.m == fit->descent.n)
        SVMS_TRY(string_print(
            out, "there are no more points than parameters, so no error can be given\n"));
    for (size_t j = 0; j < fit->descent.n; j++)
        SVMS_TRY(warn_of_parameter(fit, j));
    if (result->agreed == 1 && fit->search.count > 2)
        SVMS_TRY(string_print(out,
                              "only one of %zu starts reached this optimum, so there may be a "
                              "better one. Start from it, or raise fit.starts\n",
                              fit->search.count));
    return warn_of_correlation(fit);
}
