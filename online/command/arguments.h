/* The command line of svms-online. Options are spelt in full, so a later one breaks no script. */
#ifndef SVMS_COMMAND_ARGUMENTS_H
#define SVMS_COMMAND_ARGUMENTS_H

#include "online/study/reference.h"

#include <stdbool.h>

enum action { ACTION_RUN, ACTION_COMPARE, ACTION_SWEEP, ACTION_FIT, ACTION_HELP, ACTION_VERSION };

enum destination { TO_NOWHERE, TO_STANDARD_OUTPUT, TO_CSV, TO_HDF5 };

struct target {
    enum destination destination;
    const char *path; /* NULL unless it is a file */
};

struct arguments {
    enum action action;
    const char *problem, *parameters, *tables;
    const char *save;              /* where the fitted problem goes, or NULL */
    const char *tolerance, *check; /* texts for those keys; NULL if not given */
    struct target output, probes;
    const char **overrides;
    size_t override_count;
    bool quiet, resume, csv;
    double checkpoint_seconds;
    enum reference_kind reference;
    uint64_t methods;           /* bit i stands for svms_method_name(i) */
    size_t first_row, last_row; /* from 1; last_row is SIZE_MAX for "to the end" */
};

extern const char *const action_names[ACTION_FIT + 1];

/* words[count] lack the program's name. Free `overrides` afterwards, even after a failure. */
svms_status arguments_read(char **words, size_t count, struct arguments *arguments);

#endif
