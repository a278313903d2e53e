/* svms-online --points FILE AXIS UNIT ORIGIN DATES prints the measured points of a data file. It is
 * for svms-plot alone, which then needs no reader of its own, and is no public interface.
 *
 * AXIS, x or t, is that of a file that names none. The other three are the texts of time.unit,
 * time.origin and time.dates, and may be empty. Each curve is a line with the lengths of its x, t
 * and values and its name, and then those three arrays as this machine's doubles. */
#ifndef SVMS_COMMAND_POINTS_H
#define SVMS_COMMAND_POINTS_H

#include "svms.h"

#include <stdbool.h>

/* words[count] lack the program's name. */
bool points_are_asked(char **words, size_t count);
svms_status points_print(char **words);

#endif
