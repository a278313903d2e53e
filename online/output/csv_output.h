/* Rows of t,x,u and the other components, to standard output or safely to a file. */
#ifndef SVMS_OUTPUT_CSV_OUTPUT_H
#define SVMS_OUTPUT_CSV_OUTPUT_H

#include "common/safe_file.h"
#include "online/problem/problem.h"

struct csv_output {
    struct svms_safe_file file;
    int descriptor;
    size_t count, components;
    char *positions; /* of each, a byte with its length and then its text */
    char *buffer;    /* NULL unless the output is open */
    size_t held;
    uint64_t written; /* bytes */
};

/* Without a path it writes to the descriptor `stream`. Call csv_output_close even after a failure.
 */
svms_status csv_output_open(struct csv_output *output, const char *path, int stream,
                            struct list positions, const struct problem *problem);
/* values[component][position] */
svms_status csv_output_write(struct csv_output *output, double time, const double *values);

/* These three accept a zeroed output. */
svms_status csv_output_flush(struct csv_output *output);
svms_status csv_output_commit(struct csv_output *output);
/* Removes a file that was not committed. */
void csv_output_close(struct csv_output *output);

/* Carries on after `bytes` of earlier text, which the caller has put into the file. */
svms_status csv_output_continue(struct csv_output *output, uint64_t bytes);

#endif
