/* svms.solve: a run into an archive. */
#include "online/python/job.h"

#include "common/error.h"
#include "online/output/overwrite.h"

static svms_status record(struct python_job *job, struct run *run, struct recorder *recorder)
{
    SVMS_TRY(recorder_create(recorder, &job->file.result, 1));
    SVMS_TRY(run_create(run, &job->context, job->problem, recorder_observer(recorder)));
    SVMS_TRY(run_start(run, 0, (const struct bytes[RUN_STATE_PARTS]){{0}}));
    while (!run->finished) {
        SVMS_TRY(run_next(run));
        SVMS_TRY(context_poll(&job->context));
    }
    SVMS_TRY(recorder_flush(recorder));
    SVMS_TRY(result_commit(&job->file.result, run));
    run_warn(run);
    if (run->accuracy.warning == WARNING_TOLERANCE)
        job_tell(job, "tolerance", 0, run->accuracy.text);
    return SVMS_OK;
}

static svms_status solve(struct python_job *job, const char *output)
{
    SVMS_TRY(check_spares_problem(output, job->problem));
    SVMS_TRY(result_create(&job->file.result, output, &job->context, job->problem));
    struct run run = {0};
    struct recorder recorder = {0};
    const svms_status status = record(job, &run, &recorder);
    recorder_destroy(&recorder);
    run_destroy(&run);
    return status;
}

static PyObject *reads_table(PyObject *module, PyObject *capsule)
{
    (void)module;
    struct python_job *job = NULL;
    if (!job_convert(capsule, &job))
        return NULL;
    return PyBool_FromLong(method_reads_table(job->problem, job->problem->method));
}

static PyObject *run_problem(PyObject *module, PyObject *arguments)
{
    (void)module;
    struct python_job *job = NULL;
    const char *output = NULL;
    if (!PyArg_ParseTuple(arguments, "O&O&", job_convert, &job, text_convert, &output))
        return NULL;
    svms_status status;
    WITHOUT_GIL(status, solve(job, output));
    return job_outcome(status);
}

PyMethodDef run_methods[] = {
    {"run_reads_table", reads_table, METH_O, NULL}, {"run", run_problem, METH_VARARGS, NULL}, {0}};
