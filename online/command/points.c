/* Dates are put on the clock of the result that they are drawn with. */
#include "online/command/points.h"

#include "common/error.h"
#include "online/command/report.h"
#include "online/problem/measured.h"

#include <stdio.h>
#include <string.h>

enum { WORD_FILE = 1, WORD_AXIS, WORD_UNIT, WORD_ORIGIN, WORD_DATES, WORD_COUNT };

bool points_are_asked(char **words, size_t count)
{
    return count == WORD_COUNT && strcmp(words[0], "--points") == 0;
}

static void print_curve(const struct measured_curve *curve)
{
    const struct numbers *arrays[] = {&curve->x, &curve->t, &curve->values};
    printf("%zu %zu %zu %s\n", curve->x.count, curve->t.count, curve->values.count,
           curve->name.length ? curve->name.text : "");
    for (size_t i = 0; i < 3; i++)
        if (arrays[i]->count > 0)
            fwrite(arrays[i]->values, sizeof(double), arrays[i]->count, stdout);
}

static svms_status print_on_clock(struct measured *measured, struct clock *clock)
{
    const bool sets_origin = measured->stamps.kind && !clock->origin.kind;
    SVMS_TRY(measured_put_on_clock(&measured, 1, clock));
    if (sets_origin)
        report_warning("the result has no time.origin, so the first date of %s is taken for t = 0",
                       measured->path.text);
    if (measured->warning.length > 0)
        report_warning("%s", measured->warning.text);
    for (size_t i = 0; i < measured->curve_count; i++)
        print_curve(&measured->curves[i]);
    return report_flush_output();
}

svms_status points_print(char **words)
{
    report_start(true);
    struct clock clock;
    SVMS_TRY(clock_start(&clock, words[WORD_UNIT], words[WORD_ORIGIN], words[WORD_DATES]));
    const struct measured_request request = {
        .axes = AXIS_X | AXIS_T,
        .unnamed_axis = strcmp(words[WORD_AXIS], "x") == 0 ? AXIS_X : AXIS_T,
        .all_columns = true,
        .order = clock_order(words[WORD_DATES])};
    struct measured *measured = NULL;
    SVMS_TRY(measured_read(NULL, words[WORD_FILE], &request, &measured));
    const svms_status status = print_on_clock(measured, &clock);
    measured_destroy(measured);
    return status;
}
