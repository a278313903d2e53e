/* A problem file, read and checked: everything the commands know about what to solve.
 * Bad input fails with SVMS_ERROR_ARGUMENT and a message that names the file, line and key. */
#ifndef SVMS_PROBLEM_PROBLEM_H
#define SVMS_PROBLEM_PROBLEM_H

#include "online/problem/field.h"
#include "online/text/input_limits.h"
#include "svms.h"

#include <stdbool.h>

enum { COEFFICIENT_COUNT = 4 };

/* The method that meets a tolerance. */
#define ACCURATE_METHOD "legendre"

/* An end at infinity, a centre and a periodic end have the type SVMS_END_OUTFLOW. */
struct problem_end {
    svms_end_type type;
    struct field *value;    /* zero for an outflow end */
    struct field *transfer; /* zero unless the end is Robin */
};

struct list {
    double *values;
    size_t count;
};

/* The value is the power of the radius in the area of the surface at x. */
enum geometry { GEOMETRY_SLAB, GEOMETRY_CYLINDER, GEOMETRY_SPHERE };

#define NO_SPECIES SIZE_MAX

/* Species share the velocity, the diffusion, and the type and transfer of each end. */
struct species {
    const char *name;
    size_t parent; /* an earlier species, or NO_SPECIES */
    double yield;  /* with a parent, it gains yield times the parent's decay times the parent's u */
    struct field *capacity, *decay, *source, *initial;
    struct field *end_values[2]; /* by svms_side */
};

/* capacity s_t = exchange (u - s) - decay s, and u loses exchange (u - s). All are fields of x.
 * Where the exchange is 0, the capacity may be too. */
struct zone {
    const char *name; /* may be empty */
    struct field *capacity, *exchange, *decay;
    struct field *initial; /* the very field problem.initial if not given */
};

/* It is never on an end of type value. */
struct release {
    const char *name; /* may be empty */
    size_t species;
    double position;
    double mass, time;  /* at once; but for rounding, the time is the start, a stop or the end */
    struct field *rate; /* of t; zero if not given */
};

/* Something that is reported. */
struct component {
    const char *name;                  /* of the species or zone */
    char dataset[MAX_NAME_LENGTH + 3]; /* u, u_NAME, s or s_NAME */
};

enum field_role {
    ROLE_COEFFICIENT, /* of a species or a zone, or shared */
    ROLE_SOURCE,
    ROLE_INITIAL, /* wanted only at the start */
    ROLE_AT_POINT /* wanted only at one position: the data of an end, or the rate of a release */
};

struct field_use {
    struct field *field;
    enum field_role role;
    double position; /* NaN unless the role is ROLE_AT_POINT */
};

/* Whether a run on its own mesh and step measures its error. */
enum check { CHECK_AUTO, CHECK_ALWAYS, CHECK_NEVER };

/* With a tolerance, the mesh and the step only say where and when to report; a problem that lacks
 * them has a tolerance, and usual ones. */
struct problem {
    struct interval domain; /* either end may be infinite */
    /* On an infinite domain they are mesh.nodes, or else an even window to report on; problem_vary
     * moves that only with the mesh, the run, the probes or the positions. With a tolerance,
     * probes, positions and releases may lie beyond them. */
    struct list nodes;
    enum geometry geometry;
    bool conservative; /* the flow's term is (velocity u)_x */
    bool periodic;

    /* Those of the first species; species[0] points to the same fields. */
    struct field *coefficients[COEFFICIENT_COUNT]; /* by svms_coefficient */
    struct field *source;
    struct field *initial;
    bool project_initial;
    struct problem_end ends[2]; /* by svms_side */

    /* The most that -decay / capacity of the first species reaches on the nodes' span, from
     * samples; 0 if its decay is never negative. */
    double growth;

    struct species *species; /* at least one; parents come before their products */
    struct zone *zones;      /* none if there are several species */
    struct release *releases;
    struct component *components; /* the species, then the zones, each in its order */
    struct field_use *fields;     /* every field that the solution depends on, once each */
    size_t species_count, zone_count, release_count, component_count, field_count;

    bool steady; /* then end = start, step = 0, and no field but an initial one varies in t */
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
    struct list positions; /* of profiles, ascending; usually the very list `nodes` */
    struct list probes;
    struct list probe_times; /* ascending; empty for the start and the end of every step */

    bool flux_concentration; /* species are reported as u - diffusion u_x / velocity */

    struct field *exact; /* for comparisons; NULL if not given */

    struct problem_origin *origin; /* private */
};

/* overrides[count] are "section.key=value", as given to --set. They may add named sections,
 * whose keys are "section NAME.key" or "section.NAME.key". */
svms_status problem_read(const char *path, const char *const *overrides, size_t count,
                         struct problem **problem);
/* Adds the keys that size a problem to this thread's message, if memory ran out. Gives `status`. */
svms_status problem_explain_memory(svms_status status);
/* An independent twin for another thread. No file is read again. */
svms_status problem_copy(const struct problem *problem, struct problem **copy);
/* Accepts NULL. */
void problem_destroy(struct problem *problem);

/* Gives names[count] the texts values[count] and checks the whole again; `place` names their
 * origin in messages. It redoes only what depends on them, so plain numbers cost about a
 * microsecond. After a failure, only another call with the same names makes the problem usable.
 * It adds no section, and renames no component. */
svms_status problem_vary(struct problem *problem, const char *const *names,
                         const char *const *values, size_t count, const char *place);

/* Gives a problem that has no tolerance the usual one. */
svms_status problem_use_tolerance(struct problem *problem);
/* Fails, naming the key and the remedy, unless the method can solve this problem. */
svms_status problem_check_method(const struct problem *problem, const char *method);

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
