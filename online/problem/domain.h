/* Where a problem is solved, and where and when it is reported. The calls are in their order. */
#ifndef SVMS_PROBLEM_DOMAIN_H
#define SVMS_PROBLEM_DOMAIN_H

#include "online/problem/problem.h"

/* Sets the domain, the geometry and problem_origin.admitted. Needs the tolerance. */
svms_status domain_resolve(struct problem *problem);
/* Sets problem_origin.span. Needs the components. */
void domain_set_span(struct problem *problem);
/* It needs no mesh to have been made. */
double domain_count_elements(const struct problem *problem);
svms_status domain_set_nodes(struct problem *problem);
/* Sets all that [output] decides, but for the concentration. */
svms_status domain_resolve_output(struct problem *problem);

#endif
