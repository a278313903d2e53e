/* The figures that sum up a run. */
#ifndef SVMS_COMMAND_SUMMARY_H
#define SVMS_COMMAND_SUMMARY_H

#include "online/command/job.h"
#include "online/study/run.h"

void summary_print(const struct job *job, const struct run *run);

#endif
