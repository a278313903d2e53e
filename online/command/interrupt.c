#include "online/command/interrupt.h"

#include "common/error.h"
#include "common/stop_signal.h"

void interrupt_catch(void)
{
    svms_stop_signal_catch();
}

bool interrupt_requested(void)
{
    return svms_stop_signal_caught();
}

svms_status interrupt_check(void)
{
    return interrupt_requested() ? svms_fail(INTERRUPTED, "interrupted") : SVMS_OK;
}

void interrupt_pass_on(void)
{
    svms_stop_signal_pass_on();
}
