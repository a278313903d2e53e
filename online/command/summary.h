/* The figures that sum up a run. */
#ifndef SVMS_COMMAND_SUMMARY_H
#define SVMS_COMMAND_SUMMARY_H

#include "online/output/archive.h"
#include "online/simulation/model.h"

svms_status summary_store(const struct archive *archive, const svms_solver *solver, uint64_t steps);
void summary_print(const struct job *job, const struct model *model, uint64_t steps);

#endif
