/* The signals of common/stop_signal.h as a status, which the commands honour between steps. */
#ifndef SVMS_COMMAND_INTERRUPT_H
#define SVMS_COMMAND_INTERRUPT_H

#include "svms.h"

#include <stdbool.h>

/* The status of work that was given up on request. */
#define INTERRUPTED SVMS_ERROR_CALLBACK

/* Call it before the first output is created; until then a signal simply ends the program. */
void interrupt_catch(void);
bool interrupt_requested(void);
/* Fails with INTERRUPTED after a request. */
svms_status interrupt_check(void);
/* Ends the program by the signal that was caught, if any, so that a calling script stops too. */
void interrupt_pass_on(void);

#endif
