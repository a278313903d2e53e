/* svms-online compare: a table on standard output, a word on the reference on standard error, and
 * the solutions in a file if one is named. */
#include "common/printable.h"
#include "common/stop_signal.h"
#include "online/command/commands.h"
#include "online/command/report.h"
#include "online/output/comparison_file.h"
#include "online/text/decimal.h"

#include <math.h>
#include <stdio.h>

/* An error is trusted if it is this many times the reference's uncertainty. */
static const double LEAST_MARGIN = 2;

static void print_row(const struct score *score)
{
    printf("%-9s %5d", score->method, score->order);
    if (score->status != SVMS_OK) {
        printf("  failed: %s\n", SVMS_PRINTABLE(score->message));
        return;
    }
    for (int i = 0; i < FIGURE_COUNT; i++)
        printf("  %10.*e", i <= L2_H1 ? 4 : 1, score->figures[i]);
    putchar('\n');
}

static void print_csv_figure(double figure)
{
    char text[DECIMAL_SIZE];
    const size_t length = isnan(figure) ? 0 : decimal_format(figure, text);
    printf(",%.*s", (int)length, length ? text : "");
}

/* The true error comes after the message, so that the released columns keep their places. */
static void print_csv_row(const struct score *score)
{
    printf("%s,%d", score->method, score->order);
    for (int i = 0; i < TRUE_ERROR; i++)
        print_csv_figure(score->figures[i]);
    fputs(",\"", stdout);
    const struct svms_printable message = svms_printable(score->message);
    for (const char *letter = message.text; *letter; letter++)
        printf(*letter == '"' ? "\"%c" : "%c", *letter);
    putchar('"');
    print_csv_figure(score->figures[TRUE_ERROR]);
    putchar('\n');
}

static void describe_reference(const struct score *scores, size_t count,
                               const struct reference *reference)
{
    report_note("reference (%s): %s", reference_names[reference->kind], reference->description);
    if (isnan(reference->uncertainty))
        return;
    bool blurred = false;
    for (size_t i = 0; i < count; i++)
        blurred = blurred || scores[i].figures[LINF_L2] < LEAST_MARGIN * reference->uncertainty;
    report_note("it differs by %.1e in linf_l2 from one half as fine%s", reference->uncertainty,
                blurred ? ", so the smallest errors here may be its own" : "");
    if (!isnan(reference->step_error))
        report_note("the steps add an error of about %.1e to every method, which --reference "
                    "converged counts too",
                    reference->step_error);
}

static void print_scores(const struct score *scores, size_t count,
                         const struct reference *reference, bool as_csv)
{
    fputs(as_csv ? "method,order" : "method    order", stdout);
    for (int i = 0; i < FIGURE_COUNT; i++)
        printf(!as_csv ? "  %10s" : i == TRUE_ERROR ? ",message,%s" : ",%s", figure_names[i].name);
    putchar('\n');
    for (size_t i = 0; i < count; i++)
        (as_csv ? print_csv_row : print_row)(&scores[i]);
    fflush(stdout);
    describe_reference(scores, count, reference);
}

static svms_status solve(struct job *job, struct comparison *comparison,
                         struct comparison_file *file)
{
    const struct arguments *arguments = job->arguments;
    const char *path = arguments->output.path;
    SVMS_TRY(job_check_output(job, path));
    SVMS_TRY(comparison_open(comparison, &job->context, job->problem, arguments->methods));
    if (comparison_reads_table(comparison))
        SVMS_TRY(job_open_table(job));
    svms_stop_signal_catch();
    struct observer observer = {0};
    if (path)
        SVMS_TRY(comparison_file_create(file, path, comparison, &observer));
    SVMS_TRY(comparison_solve(comparison, arguments->reference, observer));
    report_end();
    print_scores(comparison->scores, comparison->count, &comparison->reference, arguments->csv);
    job->missed = comparison->planned.warning == WARNING_TOLERANCE;
    if (job->missed)
        report_error("%s", comparison->planned.text);
    return path ? comparison_file_commit(file, comparison) : SVMS_OK;
}

svms_status command_compare(struct job *job)
{
    struct comparison comparison = {0};
    struct comparison_file file = {0};
    const svms_status status = solve(job, &comparison, &file);
    comparison_file_close(&file);
    comparison_close(&comparison);
    return status;
}
