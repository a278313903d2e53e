/* From the text of each key, taken alone, to its number, word, list, formula or file. */
#ifndef SVMS_PROBLEM_INTERPRET_H
#define SVMS_PROBLEM_INTERPRET_H

#include "online/problem/settings.h"

/* Interprets the fields that were edited or that use a changed parameter, and marks them as
 * changed. A field with no text is the number 0, or an empty list. */
svms_status meaning_update(struct settings *settings);
/* Gives the field a new revision. */
void field_mark_changed(struct field *field);

#endif
