/* A run to standard output has no checkpoints, since what it has printed cannot be taken back. */
#include "online/command/checkpoint.h"

#include "common/error.h"
#include "common/stop_signal.h"
#include "online/command/report.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Checkpoints grow with the output, so they are spaced to take at most a tenth of the time. */
enum { LEAST_WORK_PER_WRITE = 9 };

svms_status checkpoint_begin(struct checkpoint *checkpoint, const struct job *job)
{
    const struct arguments *arguments = job->arguments;
    checkpoint->content.context = &job->context;
    checkpoint->content.problem = job->problem;
    checkpoint->content.command = action_names[arguments->action];
    checkpoint->interval = arguments->checkpoint_seconds;
    checkpoint->due = INFINITY;
    if (!arguments->output.path || arguments->probes.destination == TO_STANDARD_OUTPUT)
        return SVMS_OK;
    if (snprintf(checkpoint->path, PATH_MAX, "%s.checkpoint", arguments->output.path) >= PATH_MAX)
        return svms_fail(SVMS_ERROR_FILE, "cannot write %s: %s", arguments->output.path,
                         strerror(ENAMETOOLONG));
    checkpoint->due = seconds_now() + checkpoint->interval;
    if (access(checkpoint->path, F_OK) != 0)
        return arguments->resume ? svms_fail(SVMS_ERROR_FILE, "cannot resume from %s: %s",
                                             checkpoint->path, strerror(errno))
                                 : SVMS_OK;
    SVMS_TRY(job_check_output(job, checkpoint->path));
    if (arguments->resume)
        return checkpoint_file_read(checkpoint->path, &checkpoint->content);
    report_warning("starting afresh, so %s will be replaced; --resume would continue from it",
                   checkpoint->path);
    return SVMS_OK;
}

static svms_status keep_and_stop(const struct checkpoint *checkpoint, const char *where)
{
    if (!checkpoint->path[0] ||
        (checkpoint->content.done == 0 && !checkpoint->content.state[RUN_STATE_PLAN].size))
        return svms_fail(INTERRUPTED, "interrupted %s", where);
    if (checkpoint_file_write(checkpoint->path, &checkpoint->content) != SVMS_OK)
        return svms_fail(INTERRUPTED, "interrupted %s, and %s", where, svms_last_error());
    return svms_fail(INTERRUPTED,
                     "interrupted %s; %s holds the work so far, and --resume continues it", where,
                     checkpoint->path);
}

svms_status checkpoint_keep(struct checkpoint *checkpoint, const char *where)
{
    if (svms_stop_signal_caught())
        return keep_and_stop(checkpoint, where);
    const double began = seconds_now();
    if (checkpoint_file_write(checkpoint->path, &checkpoint->content) != SVMS_OK) {
        report_warning("going on without further checkpoints: %s", svms_last_error());
        checkpoint->due = INFINITY;
        return SVMS_OK;
    }
    const double now = seconds_now();
    checkpoint->due = now + fmax(checkpoint->interval, LEAST_WORK_PER_WRITE * (now - began));
    return SVMS_OK;
}

void checkpoint_retire(const struct checkpoint *checkpoint)
{
    if (checkpoint->path[0])
        unlink(checkpoint->path);
}
