/* The commands. A failure leaves its message in svms_last_error(), for main to print. */
#ifndef SVMS_COMMAND_COMMANDS_H
#define SVMS_COMMAND_COMMANDS_H

#include "online/command/job.h"

svms_status command_run(struct job *job);
svms_status command_compare(struct job *job);
svms_status command_sweep(struct job *job);
svms_status command_fit(struct job *job);

#endif
