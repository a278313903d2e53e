/* Failures: a status travels up the calls, and its message waits in svms_last_error(). */
#ifndef SVMS_ERROR_H
#define SVMS_ERROR_H

#include "svms.h"

enum { SVMS_MESSAGE_SIZE = 2048 };

/* Sets this thread's message. An argument may be svms_last_error() itself, to add context. */
__attribute__((format(printf, 1, 2), cold)) void svms_set_message(const char *format, ...);
/* How many this thread has set, to tell whether a callback left one. */
unsigned long svms_message_count(void);

/* return svms_fail(SVMS_ERROR_FILE, "cannot open %s", path); */
#define svms_fail(status, ...) (svms_set_message(__VA_ARGS__), (svms_status)(status))

/* "s" unless count is 1. */
static inline const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

/* Returns from the calling function if `call` fails. */
#define SVMS_TRY(call)                                                                             \
    do {                                                                                           \
        const svms_status tried_ = (call);                                                         \
        if (tried_ != SVMS_OK)                                                                     \
            return tried_;                                                                         \
    } while (0)

#endif
