/* A problem's text for a file in another folder. */
#ifndef SVMS_PROBLEM_RELOCATION_H
#define SVMS_PROBLEM_RELOCATION_H

#include "online/problem/problem.h"

/* As problem_text, with the names of data files leading to the same files from the folder of
 * `path`, which must exist. Names that were relative stay so. */
svms_status problem_text_for(const struct problem *problem, const char *path, char **text);

#endif
