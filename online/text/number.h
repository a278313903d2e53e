/* Numbers as people write them, whatever the locale: 0.5, 0,5, 1.0D-3, 1,234.5, 1 234,5. */
#ifndef SVMS_TEXT_NUMBER_H
#define SVMS_TEXT_NUMBER_H

#include "svms.h"

#include <stdbool.h>

/* What the spelling of a number shows. */
enum {
    IS_NUMBER = 1,
    DECIMAL_POINT = 2,   /* 0.5 or 1,234,567 */
    DECIMAL_COMMA = 4,   /* 0,5 or 1.234.567 */
    DOUBTFUL_POINT = 8,  /* 1.234 */
    DOUBTFUL_COMMA = 16, /* 1,234 */
    GROUPED = 32         /* thousands are certainly set apart */
};

/* Those flags for text[length], or 0 if it is no number. */
unsigned number_marks(const char *text, size_t length);
/* How many numbers stand between the spaces of the text; 0 if anything else does. */
size_t number_count_spaced(const char *text);
/* Rewrites a number in place as C writes it, given its decimal mark. */
void number_respell(char *text, char decimal_mark);
/* A fast way for the commonest numbers: whether the text is at most 15 digits, with a point or a
 * minus sign or neither, and its value if so. */
bool number_short(const char *text, double *value);
/* The value of a number as C writes it; infinite if it is too large. */
double number_value(const char *text);
/* Reads text[length], a number on its own with nothing around it to settle a doubt. Fails on one
 * that is too large, or whose comma may set thousands apart (1,234). */
svms_status number_read(const char *text, size_t length, double *value);

#endif
