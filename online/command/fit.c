/* svms-online fit: the report on standard output, and the fit and the fitted problem in files if
 * those are named. An interrupted fit writes all three, for its best point. */
#include "common/stop_signal.h"
#include "online/command/commands.h"
#include "online/command/fit_report.h"
#include "online/command/report.h"
#include "online/output/fit_file.h"

static svms_status solve(struct job *job, struct fit *fit, struct archive *archive)
{
    const struct arguments *arguments = job->arguments;
    const char *path = arguments->output.path, *save = arguments->save;
    SVMS_TRY(job_check_output(job, path));
    SVMS_TRY(job_check_output(job, save));
    SVMS_TRY(fit_open(fit, &job->context, job->problem));
    svms_stop_signal_catch();
    SVMS_TRY(fit_check_outputs(fit, path, save));
    SVMS_TRY(fit_solve(fit));
    report_end();
    fit_report(fit, arguments->csv, seconds_now() - job->began);
    fit_warn(fit);
    job->missed = fit->result.accuracy.warning == WARNING_TOLERANCE;
    if (job->missed)
        report_error("%s", fit->result.accuracy.text);
    if (save)
        SVMS_TRY(fit_save_problem(fit, save));
    if (path)
        SVMS_TRY(fit_file_write(archive, path, fit));
    if (fit->result.stop != STOP_INTERRUPTED)
        return SVMS_OK;
    return svms_fail(INTERRUPTED, "interrupted; to go on, fit %s",
                     save ? save : "with these values in [parameters]");
}

svms_status command_fit(struct job *job)
{
    struct fit fit = {0};
    struct archive archive = {0};
    const svms_status status = solve(job, &fit, &archive);
    archive_close(&archive);
    fit_close(&fit);
    return status;
}
