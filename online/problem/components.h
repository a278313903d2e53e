/* The species, storage zones and releases of a problem, and the list of all its fields. */
#ifndef SVMS_PROBLEM_COMPONENTS_H
#define SVMS_PROBLEM_COMPONENTS_H

#include "online/problem/problem.h"

/* Needs the run, the domain, the ends and the fields of [equation]. `layout_changed` says that the
 * ends may have other types than before. */
svms_status components_resolve(struct problem *problem, bool layout_changed);
/* Fails if a zone exchanges at a place of problem_origin.span where it can hold nothing. */
svms_status components_check_zones(const struct problem *problem, bool span_changed);

#endif
