/* Columns and datasets have the same names. */
#include "online/command/scores.h"

#include "online/command/report.h"
#include "online/text/decimal.h"

#include <math.h>
#include <stdio.h>

/* An error is trusted if it is this many times the reference's uncertainty. */
static const double LEAST_MARGIN = 2;

static const struct {
    const char *name, *meaning;
} figures[FIGURE_COUNT] = {
    [LINF_L2] = {"linf_l2", "largest L2 norm of the error over the steps"},
    [L2_H1] = {"l2_h1", "l2 norm over the steps of the H1 seminorm of the error"},
    [OVERSHOOT] = {"overshoot", "excess over the largest value of the reference"},
    [UNDERSHOOT] = {"undershoot", "shortfall below the smallest value of the reference"},
    [SECONDS] = {"seconds", "time to set up and solve"},
};

static void print_row(const struct score *score)
{
    printf("%-9s %5d", score->method, score->order);
    if (score->status != SVMS_OK) {
        printf("  failed: %s\n", score->message);
        return;
    }
    for (int i = 0; i < FIGURE_COUNT; i++)
        printf("  %10.*e", i <= L2_H1 ? 4 : 1, score->figures[i]);
    putchar('\n');
}

static void print_csv_row(const struct score *score)
{
    printf("%s,%d,", score->method, score->order);
    for (int i = 0; i < FIGURE_COUNT; i++) {
        char text[DECIMAL_SIZE];
        const size_t length =
            score->status == SVMS_OK ? decimal_format(score->figures[i], text) : 0;
        printf("%.*s,", (int)length, length ? text : "");
    }
    putchar('"');
    for (const char *letter = score->message; *letter; letter++)
        printf(*letter == '"' ? "\"%c" : "%c", *letter);
    puts("\"");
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

void scores_print(const struct score *scores, size_t count, const struct reference *reference,
                  bool as_csv)
{
    fputs(as_csv ? "method,order" : "method    order", stdout);
    for (int i = 0; i < FIGURE_COUNT; i++)
        printf(as_csv ? ",%s" : "  %10s", figures[i].name);
    puts(as_csv ? ",message" : "");
    for (size_t i = 0; i < count; i++)
        (as_csv ? print_csv_row : print_row)(&scores[i]);
    fflush(stdout);
    describe_reference(scores, count, reference);
}

struct columns {
    struct array *order, *status, *message, *figures[FIGURE_COUNT];
};

static svms_status add_columns(struct archive *archive, struct array *methods,
                               struct columns *columns)
{
    struct array *const axes[MOST_AXES] = {methods};
    for (int i = 0; i < FIGURE_COUNT; i++)
        SVMS_TRY(archive_array(archive, figures[i].name, figures[i].meaning, ITEM_DOUBLE, axes,
                               &columns->figures[i]));
    SVMS_TRY(archive_array(archive, "order", "order in time", ITEM_INTEGER, axes, &columns->order));
    SVMS_TRY(archive_array(archive, "status", "0 if solved", ITEM_INTEGER, axes, &columns->status));
    return archive_array(archive, "message", "why it failed", ITEM_TEXT, axes, &columns->message);
}

svms_status scores_store(const struct score *scores, const struct reference *reference,
                         struct archive *archive, struct array *methods)
{
    struct columns columns;
    SVMS_TRY(add_columns(archive, methods, &columns));
    for (uint64_t row = 0; row < methods->length; row++) {
        const struct score *score = &scores[row];
        const char *message = score->message;
        SVMS_TRY(archive_write_texts(archive, methods, row, &score->method, 1));
        SVMS_TRY(archive_write_texts(archive, columns.message, row, &message, 1));
        SVMS_TRY(archive_write(archive, columns.order, row, &(const int64_t){score->order}, 1));
        SVMS_TRY(archive_write(archive, columns.status, row, &(const int64_t){score->status}, 1));
        for (int i = 0; i < FIGURE_COUNT; i++)
            SVMS_TRY(archive_write(archive, columns.figures[i], row, &score->figures[i], 1));
    }
    SVMS_TRY(archive_set_text(archive, "reference", reference_names[reference->kind]));
    SVMS_TRY(archive_set_text(archive, "reference_description", reference->description));
    return archive_set_double(archive, "reference_uncertainty", reference->uncertainty);
}
