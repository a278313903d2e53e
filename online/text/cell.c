/* The words that stand in tables in place of numbers. Letter case never counts. */
#include "online/text/cell.h"

#include "online/text/text.h"

#include <string.h>

bool cell_is_gap(const char *cell)
{
    if (is_digit(*cell))
        return false;
    if (!cell[strspn(cell, "-*?")] || strcmp(cell, ".") == 0 || strcmp(cell, "\u2014") == 0)
        return true;
    cell += *cell == '-' || *cell == '+';
    return text_among(cell, strlen(cell),
                      "nan nat na n/a n.a. #n/a #na #nv <na> null none missing nodata "
                      "eqp ice ssn dis mnt bkw rat fld dry");
}

enum summary cell_as_summary(const char *cell)
{
    if (!is_letter(*cell))
        return NO_SUMMARY;
    size_t length = strlen(cell);
    while (strchr(" :=.", cell[length - 1]))
        length--;
    if (text_is(cell, length, "grand total") ||
        text_among(cell, length, "total totals subtotal sum summe gesamt somme suma totale totaal"))
        return SUMMARY_TOTAL;
    if (text_is(cell, length, "std. dev") || text_is(cell, length, "std dev") ||
        text_is(cell, length, "standard deviation") ||
        text_among(cell, length,
                   "mean average avg median sd std stdev stddev count mittelwert moyenne"))
        return SUMMARY_AVERAGE;
    return text_among(cell, length, "min max minimum maximum") ? SUMMARY_EXTREME : NO_SUMMARY;
}

bool cell_is_words(const char *cell)
{
    for (const char *at = cell; *at; at++) {
        if (!is_digit(*at) || (*at == '1' && at[1] == '/' && is_letter(at[2])))
            continue;
        const char *before = at - (at > cell && at[-1] == '-');
        if (before == cell || !(is_name_part(before[-1]) || before[-1] == '^'))
            return false;
    }
    return true;
}
