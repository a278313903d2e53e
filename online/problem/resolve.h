/* From settings to a problem: the checks that involve more than one key. */
#ifndef SVMS_PROBLEM_RESOLVE_H
#define SVMS_PROBLEM_RESOLVE_H

#include "online/problem/problem.h"
#include "online/problem/settings.h"

struct problem_origin {
    struct settings settings;
    struct numbers nodes; /* of an even mesh */
    struct numbers stops, positions, probe_times;
    struct interval span;       /* from the first node to the last */
    struct interval admitted;   /* where probes and releases may lie */
    bool inherits_span;         /* a new copy keeps the window of its original */
    bool needs_accurate_method; /* so the defaults of method.name and time.order do not hold */
    struct section *species_sections[MAX_SPECIES]; /* in the order of the species, from 1 */
    struct field zero;                             /* stands in for what an end does not use */
    char place[SVMS_MESSAGE_SIZE];
};

/* Brings the problem up to date with its settings, redoing only what depends on edited ones. */
svms_status problem_resolve(struct problem *problem);

#endif
