/* The limits on input, besides those of svms.h. docs/problem-file.md states them. */
#ifndef SVMS_TEXT_INPUT_LIMITS_H
#define SVMS_TEXT_INPUT_LIMITS_H

#define MAX_PROBLEM_BYTES 16e6
#define MAX_DATA_BYTES 4e9
#define MAX_STEPS 1e10

enum {
    MAX_LINE_BYTES = 1000000,
    MAX_ROWS = 100000001,
    MAX_COLUMNS = 2000,
    MAX_LIST_LENGTH = 100000,
    MAX_PARAMETERS = 1000,
    MAX_ZONES = 16,
    MAX_SPECIES = 32,
    MAX_RELEASES = 1000,
    MAX_MEASURED = 1000,
    MAX_STARTS = 10000,
    MAX_ITERATIONS = 1000000,
    MAX_NAME_LENGTH = 60,
    MAX_FORMULA_LENGTH = 4000,
    MAX_NESTING = 100,
    MAX_SWITCHES = 1000000,    /* of one formula during the run */
    MAX_CLOSE_SWITCHES = 10000 /* between two samples */
};

#endif
