/* What a cell of a table holds. */
#ifndef SVMS_TEXT_CELL_H
#define SVMS_TEXT_CELL_H

#include <stdbool.h>

/* Empty, or a word for a missing value: NaN, NA, #N/A, --, a gauge's Eqp or Ice. */
bool cell_is_gap(const char *cell);
/* What a label says of a row that sums up others, from the least sure to the surest. */
enum summary {
    NO_SUMMARY,
    SUMMARY_EXTREME, /* Min, Max */
    SUMMARY_AVERAGE, /* Mean, "Std. dev.:", Count */
    SUMMARY_TOTAL    /* Total, Sum */
};
enum summary cell_as_summary(const char *cell);
/* Whether its digits are only part of a word or a unit: "c0", "m^2", "s-1", "1/d". */
bool cell_is_words(const char *cell);

#endif
