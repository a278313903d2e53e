/* The command line of svms-offline. Options are spelt in full, so a later one breaks no script. */
#ifndef SVMS_OFFLINE_ARGUMENTS_H
#define SVMS_OFFLINE_ARGUMENTS_H

#include "common/table_format.h"
#include "svms.h"

#include <stdbool.h>

enum command { COMMAND_GENERATE, COMMAND_INFO, COMMAND_VERIFY, COMMAND_HELP, COMMAND_VERSION };

struct offline_arguments {
    enum command command;
    const char *path; /* of the table to write or read */
    struct svms_grid grid;
    int digits, threads;
    const char *kernel; /* NULL: the fastest */
    bool quiet;
};

extern const char arguments_help[];

/* A failure is SVMS_ERROR_ARGUMENT. `words` ends with NULL, and lacks the program's name. */
svms_status arguments_parse(char **words, struct offline_arguments *arguments);

#endif
