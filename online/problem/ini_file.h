/* The lines of a problem file. */
#ifndef SVMS_PROBLEM_INI_FILE_H
#define SVMS_PROBLEM_INI_FILE_H

#include "online/problem/settings.h"

/* Defines each key of the text, or if that is NULL, of the file that the settings name. */
svms_status ini_file_read(struct settings *settings, const char *text);

#endif
