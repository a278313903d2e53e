/* Probes at every step, without a call of the library for each: it logs those of a whole leg, and
 * they are reported afterwards. For methods without a degree. */
#ifndef SVMS_SIMULATION_PROBE_LOG_H
#define SVMS_SIMULATION_PROBE_LOG_H

#include "online/simulation/march.h"

bool logs_probes(const struct march_setup *setup);
/* The most steps of a leg whose probes fit a member's log. */
uint64_t probe_log_steps(const struct march_setup *setup);
/* Gives every member's solver an empty log for the leg that has been chosen. */
svms_status probe_log_open(struct march *march);
/* The probes of a member after that step of the latest leg which ends at `time`; NULL if none does.
 * They are NaN if the member failed before. */
const double *probe_log_at(const struct march *march, size_t member, double time);
/* Whether a reading's member failed before it got there. */
bool probe_log_has_ended(const struct march *march, const struct reading *reading);

#endif
