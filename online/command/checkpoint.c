/* When checkpoints are written, and what the user is told. checkpoint_file.c has their content. */
#include "online/command/checkpoint.h"

#include "common/error.h"
#include "online/command/interrupt.h"
#include "online/command/report.h"
#include "online/output/checkpoint_file.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Checkpoints grow with the output, so they are spaced to take at most a tenth of the time. */
enum { LEAST_WORK_PER_WRITE = 9 };

/* FNV-1a. */
uint64_t fingerprint_add(uint64_t fingerprint, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        fingerprint = (fingerprint ^ ((const unsigned char *)bytes)[i]) * UINT64_C(0x100000001b3);
    return fingerprint;
}

svms_status checkpoint_begin(struct checkpoint *checkpoint, uint64_t *done)
{
    const struct arguments *arguments = checkpoint->job->arguments;
    *done = 0;
    checkpoint->due = INFINITY;
    if (!arguments->output.path || arguments->probes.destination == TO_STANDARD_OUTPUT)
        return SVMS_OK;
    if (snprintf(checkpoint->path, PATH_MAX, "%s.checkpoint", arguments->output.path) >= PATH_MAX)
        return svms_fail(SVMS_ERROR_FILE, "cannot write %s: %s", arguments->output.path,
                         strerror(ENAMETOOLONG));
    checkpoint->due = seconds_now() + arguments->checkpoint_seconds;
    if (access(checkpoint->path, F_OK) != 0)
        return arguments->resume ? svms_fail(SVMS_ERROR_FILE, "cannot resume from %s: %s",
                                             checkpoint->path, strerror(errno))
                                 : SVMS_OK;
    SVMS_TRY(job_check_output(checkpoint->job, checkpoint->path));
    if (arguments->resume)
        return checkpoint_file_read(checkpoint, done);
    report_warning("starting afresh, so %s will be replaced; --resume would continue from it",
                   checkpoint->path);
    return SVMS_OK;
}

bool checkpoint_is_due(const struct checkpoint *checkpoint)
{
    return seconds_now() >= checkpoint->due;
}

static svms_status keep_and_stop(const struct checkpoint *checkpoint, uint64_t done,
                                 const char *where)
{
    if (!checkpoint->path[0] || done == 0)
        return svms_fail(INTERRUPTED, "interrupted %s", where);
    if (checkpoint_file_write(checkpoint, done) != SVMS_OK)
        return svms_fail(INTERRUPTED, "interrupted %s, and %s", where, svms_last_error());
    return svms_fail(INTERRUPTED,
                     "interrupted %s; %s holds the work so far, and --resume continues it", where,
                     checkpoint->path);
}

svms_status checkpoint_keep(struct checkpoint *checkpoint, uint64_t done, const char *where)
{
    if (interrupt_requested())
        return keep_and_stop(checkpoint, done, where);
    const double began = seconds_now();
    if (checkpoint_file_write(checkpoint, done) != SVMS_OK) {
        report_warning("going on without further checkpoints: %s", svms_last_error());
        checkpoint->due = INFINITY;
        return SVMS_OK;
    }
    const double now = seconds_now();
    checkpoint->due = now + fmax(checkpoint->job->arguments->checkpoint_seconds,
                                 LEAST_WORK_PER_WRITE * (now - began));
    return SVMS_OK;
}

void checkpoint_retire(const struct checkpoint *checkpoint)
{
    if (checkpoint->path[0])
        unlink(checkpoint->path);
}
