/* svms.fit: a fit into an archive. One that is stopped still leaves its best point there. */
#include "online/python/job.h"

#include "common/error.h"
#include "online/output/fit_file.h"

static svms_status solve(struct python_job *job, struct fit *fit, const char *output,
                         const char *save)
{
    SVMS_TRY(fit_open(fit, &job->context, job->problem));
    SVMS_TRY(fit_check_outputs(fit, output, save));
    SVMS_TRY(fit_solve(fit));
    fit_warn(fit);
    if (fit->result.accuracy.warning == WARNING_TOLERANCE)
        job_tell(job, "tolerance", 0, fit->result.accuracy.text);
    if (save)
        SVMS_TRY(fit_save_problem(fit, save));
    return fit_file_write(&job->file.result.archive, output, fit);
}

static svms_status solve_and_close(struct python_job *job, const char *output, const char *save)
{
    struct fit fit = {0};
    const svms_status status = solve(job, &fit, output, save);
    fit_close(&fit);
    return status;
}

static PyObject *fit_problem(PyObject *module, PyObject *arguments)
{
    (void)module;
    struct python_job *job = NULL;
    const char *output = NULL, *save = NULL;
    if (!PyArg_ParseTuple(arguments, "O&O&O&", job_convert, &job, text_convert, &output,
                          text_convert, &save))
        return NULL;
    svms_status status;
    WITHOUT_GIL(status, solve_and_close(job, output, save));
    return job_outcome(status);
}

PyMethodDef fit_methods[] = {{"fit", fit_problem, METH_VARARGS, NULL}, {0}};
