/* From settings to a problem: the checks that involve more than one key. */
#ifndef SVMS_PROBLEM_RESOLVE_H
#define SVMS_PROBLEM_RESOLVE_H

#include "online/problem/problem.h"
#include "online/problem/settings.h"

struct problem_origin {
    struct settings settings;
    struct numbers nodes; /* of an even mesh */
    struct numbers stops, positions, probe_times;
    struct field zero; /* stands in for what an end does not use */
    char place[SVMS_MESSAGE_SIZE];
};

/* Brings the problem up to date with its settings, redoing only what depends on edited ones. */
svms_status problem_resolve(struct problem *problem);

#endif
