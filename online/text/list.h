/* Lists as people type them: "1, 2.5", "1 2.5", "1; 2,5", "[1, length/2]". */
#ifndef SVMS_TEXT_LIST_H
#define SVMS_TEXT_LIST_H

#include "svms.h"

/* Called with each item, trimmed. It may change the item in place. */
typedef svms_status (*list_visitor)(void *context, char *item);

/* Cuts the text into items, in place. Fails where a comma could be a decimal comma or not. */
svms_status list_split(char *text, list_visitor visit, void *context);

#endif
