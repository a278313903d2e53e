/* The corners and cuts of a host's function along one line of the (x, t) plane. */
#ifndef SVMS_PROBLEM_FUNCTION_LINE_H
#define SVMS_PROBLEM_FUNCTION_LINE_H

#include "online/problem/function.h"

enum { MOST_LINE_SAMPLES = 4096 };

struct function_line {
    const struct host_function *function;
    enum axis axis;
    struct interval within;
    double held;      /* the other axis */
    size_t samples;   /* even parts, up to MOST_LINE_SAMPLES */
    bool before_jump; /* a jump is put at the last number before it, and not as it was typed */
    int panels_left;  /* that may still be tried; it goes below zero if they were too few */
};

/* Appends to both lists, in no order. */
svms_status function_line_partition(struct function_line *line, struct partition *partition);
/* Places that are no farther apart count as one. */
double function_line_resolution(struct interval within);

#endif
