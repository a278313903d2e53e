/* Doubles as short decimal text that reads back to the same bits, in any locale. */
#ifndef SVMS_TEXT_DECIMAL_H
#define SVMS_TEXT_DECIMAL_H

#include <stddef.h>

enum { DECIMAL_LONGEST = 24, DECIMAL_SIZE = 40 };

/* Writes the number, without a closing null, and returns its length. It may scribble on the rest
 * of `text`. For one thread only. */
size_t decimal_format(double value, char text[DECIMAL_SIZE]);

#endif
