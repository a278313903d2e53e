/* Where the table is. */
#ifndef SVMS_COMMAND_TABLE_SEARCH_H
#define SVMS_COMMAND_TABLE_SEARCH_H

#include "svms.h"

#include <limits.h>

/* The first of `given` (which may be NULL), SVMS_TABLES, and the table installed or built with this
 * program. One that was named but is missing is an error, and no other takes its place. `path` is
 * filled only on success. */
svms_status table_search(const char *given, char path[PATH_MAX]);

#endif
