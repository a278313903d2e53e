/* A message first wipes the line of progress, if one is on the screen. */
#include "online/command/report.h"

#include "common/error.h"
#include "common/printable.h"
#include "online/simulation/context.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define WIPE "\r\033[K"

static const double SECONDS_BETWEEN_UPDATES = 0.2;

static bool is_quiet;
static atomic_bool on_screen;
static struct {
    const char *unit; /* NULL: nothing is shown */
    uint64_t first, total;
    double began, updated;
} progress;

/* Were a standard stream closed, an output file would take its descriptor and its text. */
static void occupy_standard_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0)
            return;
}

void report_start(bool quiet)
{
    occupy_standard_streams();
    is_quiet = quiet;
    signal(SIGPIPE, SIG_IGN);
}

__attribute__((format(printf, 2, 0))) static void say(const char *prefix, const char *format,
                                                      va_list values)
{
    char text[2 * SVMS_MESSAGE_SIZE];
    vsnprintf(text, sizeof text, format, values);
    fprintf(stderr, "%s%s%s\n", atomic_exchange(&on_screen, false) ? WIPE : "", prefix,
            SVMS_PRINTABLE(text));
}

void report_note(const char *format, ...)
{
    if (is_quiet)
        return;
    va_list values;
    va_start(values, format);
    say("", format, values);
    va_end(values);
}

void report_warning(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    say("svms-online: warning: ", format, values);
    va_end(values);
}

void report_error(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    say("svms-online: ", format, values);
    va_end(values);
}

void report_begin(const char *unit, uint64_t done, uint64_t total)
{
    progress.unit = !is_quiet && isatty(STDERR_FILENO) ? unit : NULL;
    progress.first = done;
    progress.total = total;
    progress.began = progress.updated = seconds_now();
}

void report_progress(uint64_t done)
{
    if (!progress.unit || done <= progress.first)
        return;
    const double now = seconds_now();
    if (now < progress.updated + SECONDS_BETWEEN_UPDATES)
        return;
    progress.updated = now;
    const double pace = (now - progress.began) / (double)(done - progress.first);
    const uint64_t left = (uint64_t)(pace * (double)(progress.total - done) + 1);
    fprintf(stderr, WIPE "%s %" PRIu64 " of %" PRIu64 " (%d%%), %" PRIu64 ":%02d:%02d left",
            progress.unit, done, progress.total, (int)(100 * (double)done / (double)progress.total),
            left / 3600, (int)(left / 60 % 60), (int)(left % 60));
    on_screen = true;
}

void report_end(void)
{
    progress.unit = NULL;
    if (atomic_exchange(&on_screen, false))
        fputs(WIPE, stderr);
}

svms_status report_flush_output(void)
{
    if (fflush(stdout) == 0 && !ferror(stdout))
        return SVMS_OK;
    return svms_fail(SVMS_ERROR_FILE, "cannot write standard output: %s", strerror(errno));
}
