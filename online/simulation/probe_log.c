/* The members' logs lie one after the other in march->log. */
#include "online/simulation/probe_log.h"

#include "common/memory.h"

#include <math.h>

enum { LOG_ROOM = 1 << 14 }; /* numbers, for each member */

static size_t probe_count(const struct march_setup *setup)
{
    return setup->reports.positions[READING_PROBES].count;
}

/* While coefficients change, each step is watched for warnings. */
bool logs_probes(const struct march_setup *setup)
{
    return setup->steps.probes_every_step && probe_count(setup) > 0 && !setup->options.degree &&
           !setup->single_steps && setup->substeps == 1 &&
           !coefficients_vary_in_t(*setup->problems);
}

uint64_t probe_log_steps(const struct march_setup *setup)
{
    return 1 + LOG_ROOM / probe_count(setup);
}

static double *log_of(const struct march *march, size_t member)
{
    return march->log + member * probe_log_steps(&march->setup) * probe_count(&march->setup);
}

svms_status probe_log_open(struct march *march)
{
    const size_t probes = probe_count(&march->setup);
    if (!march->log)
        march->log =
            svms_allocate(march->solvers * probe_log_steps(&march->setup), probes * sizeof(double));
    if (!march->log)
        return SVMS_ERROR_MEMORY;
    for (size_t i = 0; i < march->solvers; i++)
        SVMS_TRY(svms_solver_log_probes(march->members[i].model.solver, log_of(march, i),
                                        march->leg.count * probes));
    return SVMS_OK;
}

/* Both the leg's start and `time` may be off the grid by the slack. */
const double *probe_log_at(const struct march *march, size_t member, double time)
{
    const struct leg *leg = &march->leg;
    const uint64_t steps = (uint64_t)((time - leg->from) / leg->step + 0.5);
    const double miss = fabs(leg->from + (double)steps * leg->step - time);
    if (steps == 0 || steps > leg->count || miss > 3 * march->setup.steps.slack)
        return NULL;
    return log_of(march, member) + (steps - 1) * probe_count(&march->setup);
}

bool probe_log_has_ended(const struct march *march, const struct reading *reading)
{
    const double *logged = probe_log_at(march, reading->member, reading->time);
    for (size_t i = 0; logged && i < probe_count(&march->setup); i++)
        if (!isfinite(logged[i]))
            return true;
    return false;
}
