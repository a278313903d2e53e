/* The handler only takes note. It stays in place, since timeout(1) and batch systems may send a
 * signal twice, and the second must not cut a checkpoint short. */
#include "common/stop_signal.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>
#include <sys/resource.h>

static atomic_int caught;

static void take_note(int number)
{
    caught = number;
}

void svms_stop_signal_catch(void)
{
    static const int requests[] = {SIGINT, SIGTERM, SIGHUP, SIGXCPU, SIGUSR1, SIGUSR2};
    struct sigaction action = {.sa_handler = take_note}, inherited;
    sigset_t handled;
    sigemptyset(&action.sa_mask);
    sigemptyset(&handled);
    for (size_t i = 0; i < sizeof requests / sizeof *requests; i++) {
        if (sigaction(requests[i], NULL, &inherited) == 0 && inherited.sa_handler == SIG_IGN)
            continue;
        sigaction(requests[i], &action, NULL);
        sigaddset(&handled, requests[i]);
    }
    /* A launcher may have left them blocked, and then only kill -9 would stop the work. */
    pthread_sigmask(SIG_UNBLOCK, &handled, NULL);
}

bool svms_stop_signal_caught(void)
{
    return caught != 0;
}

void svms_stop_signal_pass_on(void)
{
    const int number = caught;
    if (!number)
        return;
    /* SIGXCPU would dump core, though nothing has crashed. */
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    signal(number, SIG_DFL);
    raise(number);
}
