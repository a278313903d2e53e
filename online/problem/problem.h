/* A problem file, read and checked: everything the commands know about what to solve.
 * Bad input fails with SVMS_ERROR_ARGUMENT and a message that names the file, line and key. */
#ifndef SVMS_PROBLEM_PROBLEM_H
#define SVMS_PROBLEM_PROBLEM_H

#include "online/problem/field.h"
#include "svms.h"

#include <stdbool.h>

enum { COEFFICIENT_COUNT = 4 };

/* The method that meets a tolerance. */
#define ACCURATE_METHOD "legendre"

struct problem_end {
    svms_end_type type;
    struct field *value;    /* zero for an outflow end */
    struct field *transfer; /* zero unless the end is Robin */
};

struct list {
    double *values;
    size_t count;
};

/* Whether a run on its own mesh and step measures its error. */
enum check { CHECK_AUTO, CHECK_ALWAYS, CHECK_NEVER };

/* With a tolerance, the mesh and the step only say where and when to report; a problem that lacks
 * them has a tolerance, and usual ones. */
struct problem {
    struct list nodes;
    struct field *coefficients[COEFFICIENT_COUNT]; /* by svms_coefficient */
    struct field *source;
    struct field *initial;
    bool project_initial;
    struct problem_end ends[2]; /* by svms_side */

    double start, end, step;
    int order;
    /* Times strictly inside the run that steps must end on, ascending: the breaks, the jumps of
     * files and formulas, and the rows of files that a step would otherwise cut across. */
    struct list stops;

    const char *method; /* as svms_method_name() returns it */
    bool use_table;
    int modes, degree;

    double tolerance; /* a share of the range; 0 for none */
    double absolute;  /* an error that is always small enough */
    enum check check;

    uint64_t every;        /* steps between profiles; 0 if not given */
    struct list times;     /* of profiles, ascending, within the run; empty if not given */
    struct list positions; /* of profiles, ascending; the very list `nodes` if not given */
    struct list probes;
    struct list probe_times; /* ascending; empty for the start and the end of every step */

    struct field *exact; /* for comparisons; NULL if not given */

    struct problem_origin *origin; /* private */
};

/* overrides[count] are "section.key=value", as given to --set. They may add named sections,
 * whose keys are "section NAME.key" or "section.NAME.key". */
svms_status problem_read(const char *path, const char *const *overrides, size_t count,
                         struct problem **problem);
/* The same for the text of a problem. Messages call it `name`, and its data files are looked for in
 * `folder`, which may be "" for the current one. */
svms_status problem_read_text(const char *text, const char *name, const char *folder,
                              const char *const *overrides, size_t count, struct problem **problem);
/* An independent twin for another thread. No file is read again. */
svms_status problem_copy(const struct problem *problem, struct problem **copy);
/* Accepts NULL. */
void problem_destroy(struct problem *problem);

/* Fails unless `name` is "section.key" of a known key, or of one of this problem's parameters. */
svms_status problem_check_name(const struct problem *problem, const char *name);
/* Gives names[count] the texts values[count] and checks the whole again; `place` names their
 * origin in messages. It redoes only what depends on them, so plain numbers cost about a
 * microsecond. After a failure, only another call with the same names makes the problem usable.
 * It adds no section, and renames no component. */
svms_status problem_vary(struct problem *problem, const char *const *names,
                         const char *const *values, size_t count, const char *place);

/* "file:line: section.key", for a message about that key. It lives until the next call. */
const char *problem_place(struct problem *problem, const char *name);
/* What is legal but probably not meant, one message each; NULL past the last. */
const char *problem_warning(const struct problem *problem, size_t index);
/* The files that were read, the problem file first; NULL past the last. */
const char *problem_file(const struct problem *problem, size_t index);
/* The problem as a problem file, with overrides and defaults filled in. The caller frees it. */
svms_status problem_text(const struct problem *problem, char **text);
/* Differs for problems that differ in a setting or in the numbers of a data file. */
uint64_t problem_fingerprint(const struct problem *problem);

#endif
