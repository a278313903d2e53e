/* svms.sweep: a sweep into an archive. Its members are solved here, or else elsewhere as sweeps of
 * their own, whose numbers and warnings are then stored here. */
#include "online/python/job.h"

#include "common/error.h"
#include "online/output/overwrite.h"

#include <math.h>
#include <omp.h>

static void tell_failure(void *user, uint64_t row, const char *message)
{
    job_tell(user, "failure", row, message);
}

static PyObject *open_rows(PyObject *module, PyObject *arguments)
{
    (void)module;
    struct python_job *job = NULL;
    const char *path = NULL;
    if (!PyArg_ParseTuple(arguments, "O&y", job_convert, &job, &path))
        return NULL;
    job->sweep.on_failure = tell_failure;
    svms_status status;
    WITHOUT_GIL(status, sweep_open(&job->sweep, &job->context, job->problem, path, 1, SIZE_MAX));
    if (status != SVMS_OK)
        return job_outcome(status);
    return Py_BuildValue("KN", (unsigned long long)job->sweep.members,
                         PyBool_FromLong(sweep_may_read_table(&job->sweep)));
}

/* OpenMP's count of threads belongs to the calling thread, which ends with the call. */
static svms_status start(struct python_job *job, const char *output, int threads)
{
    if (threads > 0)
        omp_set_num_threads(threads);
    SVMS_TRY(check_spares_problem(output, job->problem));
    SVMS_TRY(sweep_result_create(&job->file, output, &job->sweep));
    return sweep_start(&job->sweep, sweep_result_sink(&job->file), 0);
}

static PyObject *start_sweep(PyObject *module, PyObject *arguments)
{
    (void)module;
    struct python_job *job = NULL;
    const char *output = NULL;
    int threads = 0;
    unsigned long long preceding = 0, whole = 0;
    if (!PyArg_ParseTuple(arguments, "O&O&iKK", job_convert, &job, text_convert, &output, &threads,
                          &preceding, &whole))
        return NULL;
    job->sweep.shared.preceding = preceding;
    job->sweep.shared.members = whole;
    svms_status status;
    WITHOUT_GIL(status, start(job, output, threads));
    if (status != SVMS_OK)
        return job_outcome(status);
    unsigned long long member_bytes = 0;
    for (const struct array *array = job->file.result.archive.arrays; array; array = array->next)
        member_bytes += array->axes[0] == job->file.result.member ? array_row_size(array) : 0;
    return Py_BuildValue("nK", (Py_ssize_t)job->sweep.shared.block_size, member_bytes);
}

static svms_status solve(struct python_job *job)
{
    for (uint64_t done = 0; done < job->sweep.members;) {
        SVMS_TRY(sweep_next(&job->sweep, INFINITY, &done));
        SVMS_TRY(context_poll(&job->context));
    }
    return SVMS_OK;
}

static PyObject *solve_members(PyObject *module, PyObject *capsule)
{
    (void)module;
    struct python_job *job = NULL;
    if (!job_convert(capsule, &job))
        return NULL;
    svms_status status;
    WITHOUT_GIL(status, solve(job));
    return job_outcome(status);
}

static PyObject *list_warnings(PyObject *module, PyObject *capsule)
{
    (void)module;
    struct python_job *job = NULL;
    PyObject *list = job_convert(capsule, &job) ? PyList_New(0) : NULL;
    for (int kind = 0; list && kind < WARNING_COUNT; kind++) {
        const struct warning_count *each = &job->sweep.warnings[kind];
        if (each->count > 0)
            list_take(&list,
                      Py_BuildValue("iKKN", kind, (unsigned long long)each->first,
                                    (unsigned long long)each->count, text_to_python(each->text)));
    }
    return list;
}

static PyObject *add_warning(PyObject *module, PyObject *arguments)
{
    (void)module;
    struct python_job *job = NULL;
    int kind = 0;
    unsigned long long first = 0, count = 0;
    const char *text = NULL;
    if (!PyArg_ParseTuple(arguments, "O&iKKs", job_convert, &job, &kind, &first, &count, &text))
        return NULL;
    if (kind < 0 || kind >= WARNING_COUNT)
        return job_outcome(svms_fail(SVMS_ERROR_FORMAT, "a block has an unknown kind of warning"));
    warning_count_add(&job->sweep.warnings[kind], first, count, text);
    Py_RETURN_NONE;
}

/* Every array of numbers has items of eight bytes. */
static svms_status store(struct python_job *job, const char *name, uint64_t first,
                         const char *bytes, size_t size)
{
    const struct result *result = &job->file.result;
    const struct array *array = result->archive.arrays;
    while (array && strcmp(array->name, name) != 0)
        array = array->next;
    const uint64_t row = array && array->axes[0] == result->member ? array_row_size(array) : 0;
    if (!row || array->item == ITEM_TEXT || size % row || first + size / row > job->sweep.members)
        return svms_fail(SVMS_ERROR_FORMAT, "a block's '%s' does not fit the sweep", name);
    return archive_write(&result->archive, array, first * row / sizeof(double), bytes,
                         size / sizeof(double));
}

static PyObject *store_block(PyObject *module, PyObject *arguments)
{
    (void)module;
    struct python_job *job = NULL;
    const char *name = NULL, *bytes = NULL;
    unsigned long long first = 0;
    Py_ssize_t size = 0;
    if (!PyArg_ParseTuple(arguments, "O&sKy#", job_convert, &job, &name, &first, &bytes, &size))
        return NULL;
    svms_status status;
    WITHOUT_GIL(status, store(job, name, first, bytes, (size_t)size));
    return job_outcome(status);
}

/* A missed tolerance is told apart from the other warnings. */
static svms_status finish(struct python_job *job)
{
    SVMS_TRY(archive_commit(&job->file.result.archive));
    struct warning_count *warnings = job->sweep.warnings;
    const uint64_t missed = warnings[WARNING_TOLERANCE].count;
    warnings[WARNING_TOLERANCE].count = 0;
    sweep_warn(&job->sweep);
    for (int kind = 0; kind < WARNING_COUNT; kind++)
        warnings[kind].count = kind == WARNING_TOLERANCE ? missed : 0;
    job->warning_kind = "tolerance";
    sweep_warn(&job->sweep);
    return SVMS_OK;
}

static PyObject *finish_sweep(PyObject *module, PyObject *capsule)
{
    (void)module;
    struct python_job *job = NULL;
    if (!job_convert(capsule, &job))
        return NULL;
    svms_status status;
    WITHOUT_GIL(status, finish(job));
    return job_outcome(status);
}

PyMethodDef sweep_methods[] = {{"sweep_open", open_rows, METH_VARARGS, NULL},
                               {"sweep_start", start_sweep, METH_VARARGS, NULL},
                               {"sweep_solve", solve_members, METH_O, NULL},
                               {"sweep_warnings", list_warnings, METH_O, NULL},
                               {"sweep_add_warning", add_warning, METH_VARARGS, NULL},
                               {"sweep_store", store_block, METH_VARARGS, NULL},
                               {"sweep_finish", finish_sweep, METH_O, NULL},
                               {0}};
