/* For programs: signals as a request to stop, which the work honours when it can. They are SIGINT,
 * SIGTERM and SIGHUP, and SIGXCPU, SIGUSR1 and SIGUSR2, by which batch schedulers announce the end
 * of a job's time. One that the program inherited as ignored stays ignored. */
#ifndef SVMS_STOP_SIGNAL_H
#define SVMS_STOP_SIGNAL_H

#include <stdbool.h>

/* Call it before the first output is created; until then a signal simply ends the program. */
void svms_stop_signal_catch(void);
/* Any thread may ask. */
bool svms_stop_signal_caught(void);
/* Ends the program by the signal that was caught, if any, so that a calling script stops too. */
void svms_stop_signal_pass_on(void);

#endif
