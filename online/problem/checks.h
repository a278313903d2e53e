/* What the parts of problem_resolve share: access to the keys, and checks that word a message. */
#ifndef SVMS_PROBLEM_CHECKS_H
#define SVMS_PROBLEM_CHECKS_H

#include "online/problem/resolve.h"

static inline struct field *field_of(const struct problem *problem, size_t key)
{
    return &problem->origin->settings.fields[key];
}

static inline bool any_changed(const struct problem *problem, size_t first, size_t last)
{
    bool changed = false;
    for (size_t key = first; key <= last; key++)
        changed |= field_of(problem, key)->changed;
    return changed;
}

static inline struct list list_of(const struct numbers *numbers)
{
    return (struct list){numbers->values, numbers->count};
}

static inline struct field *end_type_of(const struct problem *problem, svms_side side)
{
    return field_of(problem, side == SVMS_LEFT ? LEFT_TYPE : RIGHT_TYPE);
}

/* mesh.start or mesh.end if it is infinite, or else NULL. */
const struct field *infinite_end(const struct problem *problem);

/* Fails unless the key is given. `reason` follows "is missing" in the message. */
svms_status require(const struct field *field, const char *reason);
/* Of two keys that contradict each other, a message goes to an override if there is one. */
const struct field *culprit(const struct field *usual, const struct field *other);
svms_status refuse_both(const struct field *field, const struct field *other);
svms_status check_interval(const struct field *start, const struct field *end);

/* Fail unless the field's items[count] are in the run, or where the problem can be solved. Those
 * outside by rounding alone move onto the nearer end. */
svms_status keep_in_run(const struct problem *problem, const struct field *field, double *items,
                        size_t count);
svms_status keep_in_domain(const struct problem *problem, const struct field *field, double *items,
                           size_t count);

/* Warns that the key has no effect `where` if it is given and `cause` is not NULL, and withdraws
 * that warning otherwise. An override of the cause may leave the file's key behind; that deserves
 * no warning. */
svms_status warn_if_unused(struct field *field, const struct field *cause, const char *where);
/* The same for a value at an end. */
svms_status warn_unless_end_uses(const struct problem *problem, svms_side side, struct field *field,
                                 bool used);

#endif
