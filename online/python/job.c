/* The life of a job, and the context that joins it to Python. */
#include "online/python/job.h"

#include "common/error.h"
#include "common/memory.h"

static const char CAPSULE[] = "svms job";

int job_convert(PyObject *capsule, void *job)
{
    *(struct python_job **)job = PyCapsule_GetPointer(capsule, CAPSULE);
    return *(struct python_job **)job != NULL;
}

PyObject *job_outcome(svms_status status)
{
    if (status == SVMS_OK)
        Py_RETURN_NONE;
    status = problem_explain_memory(status);
    PyObject *details = Py_BuildValue("iN", (int)status, text_to_python(svms_last_error()));
    if (details)
        PyErr_SetObject(failure_class, details);
    Py_XDECREF(details);
    return NULL;
}

void job_tell(struct python_job *job, const char *kind, uint64_t row, const char *message)
{
    const PyGILState_STATE state = PyGILState_Ensure();
    PyObject *answer = PyObject_CallFunction(job->listener, "sKN", kind, (unsigned long long)row,
                                             text_to_python(message));
    if (!answer)
        PyErr_WriteUnraisable(job->listener);
    Py_XDECREF(answer);
    PyGILState_Release(state);
}

static bool should_stop(void *user)
{
    struct python_job *job = user;
    return atomic_load(&job->stopping);
}

static void pass_warning(void *user, const char *message)
{
    struct python_job *job = user;
    job_tell(job, job->warning_kind, 0, message);
}

static void note_progress(void *user, const char *unit, uint64_t done, uint64_t total)
{
    struct python_job *job = user;
    atomic_store(&job->done, done);
    atomic_store(&job->total, total);
    atomic_store(&job->unit, unit);
}

static void release(struct python_job *job)
{
    sweep_close(&job->sweep);
    archive_close(&job->file.result.archive);
    svms_table_close(job->context.table);
    problem_destroy(job->problem);
    Py_XDECREF(job->supplies);
    Py_XDECREF(job->listener);
    free(job);
}

static void release_capsule(PyObject *capsule)
{
    release(PyCapsule_GetPointer(capsule, CAPSULE));
}

static PyObject *create(PyObject *module, PyObject *listener)
{
    (void)module;
    struct python_job *job = svms_allocate(1, sizeof *job);
    if (!job)
        return PyErr_NoMemory();
    job->listener = Py_NewRef(listener);
    job->warning_kind = "warning";
    job->context = (struct context){.program = "svms " SVMS_BUILD_VERSION " for Python",
                                    .user = job,
                                    .should_stop = should_stop,
                                    .warn = pass_warning,
                                    .progress = note_progress};
    const svms_status status = context_choose_kernel(&job->context, getenv("SVMS_KERNEL"));
    PyObject *capsule =
        status == SVMS_OK ? PyCapsule_New(job, CAPSULE, release_capsule) : job_outcome(status);
    if (!capsule)
        release(job);
    return capsule;
}

static PyObject *stop(PyObject *module, PyObject *capsule)
{
    (void)module;
    struct python_job *job = NULL;
    if (!job_convert(capsule, &job))
        return NULL;
    atomic_store(&job->stopping, true);
    Py_RETURN_NONE;
}

static PyObject *progress(PyObject *module, PyObject *capsule)
{
    (void)module;
    struct python_job *job = NULL;
    if (!job_convert(capsule, &job))
        return NULL;
    const char *unit = atomic_load(&job->unit);
    return Py_BuildValue("zKK", unit, (unsigned long long)atomic_load(&job->done),
                         (unsigned long long)atomic_load(&job->total));
}

static PyObject *open_table(PyObject *module, PyObject *arguments)
{
    (void)module;
    struct python_job *job = NULL;
    const char *path = NULL;
    if (!PyArg_ParseTuple(arguments, "O&y", job_convert, &job, &path))
        return NULL;
    svms_status status;
    WITHOUT_GIL(status, svms_table_open(path, &job->context.table));
    return job_outcome(status);
}

static PyObject *table_digest(PyObject *module, PyObject *capsule)
{
    (void)module;
    struct python_job *job = NULL;
    return job_convert(capsule, &job) ? text_to_python(context_table_digest(&job->context)) : NULL;
}

PyMethodDef job_methods[] = {{"table_digest", table_digest, METH_O, NULL},
                             {"create", create, METH_O, NULL},
                             {"stop", stop, METH_O, NULL},
                             {"progress", progress, METH_O, NULL},
                             {"open_table", open_table, METH_VARARGS, NULL},
                             {0}};
