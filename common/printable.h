/* Printing text that came from outside, such as an argument, a file's name or a cell, so that a
 * terminal shows it and does not obey it. */
#ifndef SVMS_PRINTABLE_H
#define SVMS_PRINTABLE_H

#include "common/error.h"

struct svms_printable {
    char text[4 * SVMS_MESSAGE_SIZE];
};

/* The text as one line of valid UTF-8. A C0 control, DEL or a byte that is not UTF-8 becomes \xNN,
 * and a C1 control \u00NN. What does not fit is left out. Applying it twice changes nothing. */
struct svms_printable svms_printable(const char *text);

/* printf("%s\n", SVMS_PRINTABLE(name)); the text lasts to the end of the statement. */
#define SVMS_PRINTABLE(string) (svms_printable(string).text)

#endif
