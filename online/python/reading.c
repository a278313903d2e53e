/* Reading a job's problem, with the arrays and functions that Python gives for its keys. */
#include "online/python/job.h"

#include "common/error.h"
#include "common/memory.h"
#include "online/problem/problem_data.h"
#include "online/problem/sections.h"

/* `self` takes and gives the bytes of doubles. After an exception it keeps that, stops the job and
 * gives None. */
static svms_status evaluate(void *self, const double *x, const double *t, size_t count,
                            double *values)
{
    const Py_ssize_t size = (Py_ssize_t)(count * sizeof(double));
    const PyGILState_STATE state = PyGILState_Ensure();
    PyObject *answer =
        PyObject_CallFunction(self, "y#y#", (const char *)x, size, (const char *)t, size);
    const bool whole = answer && PyBytes_Check(answer) && PyBytes_Size(answer) == size;
    if (whole)
        memcpy(values, PyBytes_AsString(answer), (size_t)size);
    if (!answer)
        PyErr_WriteUnraisable(self);
    Py_XDECREF(answer);
    PyGILState_Release(state);
    return whole ? SVMS_OK : svms_fail(INTERRUPTED, "a function of Python failed");
}

/* From (key, axes, function or None, axis, values, sigmas, kind of times, zone). Axes of 0 are
 * unnamed. The bytes of a bytes object are aligned for doubles. */
static bool take_supply(PyObject *tuple, struct supply *supply)
{
    PyObject *function = NULL;
    const char *at = NULL, *values = NULL, *sigmas = NULL;
    Py_ssize_t size = 0, values_size = 0, sigmas_size = 0;
    int axes = 0, kind = 0;
    double zone = 0;
    if (!PyArg_ParseTuple(tuple, "siOy#y#y#id", &supply->key, &axes, &function, &at, &size, &values,
                          &values_size, &sigmas, &sigmas_size, &kind, &zone))
        return false;
    if (function != Py_None)
        supply->function = (struct host_function){evaluate, function, (unsigned)axes};
    supply->arrays =
        (struct data_arrays){.name = "<array>",
                             .count = (size_t)size / sizeof(double),
                             .x = axes == AXIS_X ? (const void *)at : NULL,
                             .t = axes != AXIS_X ? (const void *)at : NULL,
                             .values = values_size == size ? (const void *)values : NULL,
                             .sigmas = size && sigmas_size == size ? (const void *)sigmas : NULL,
                             .unnamed = axes == 0,
                             .kind = (enum stamp_kind)kind,
                             .zone = zone};
    return true;
}

static svms_status read_and_warn(struct python_job *job, const struct problem_source *source)
{
    SVMS_TRY(problem_read_source(source, &job->problem));
    for (size_t i = 0; problem_warning(job->problem, i); i++)
        context_warn(&job->context, "%s", problem_warning(job->problem, i));
    return SVMS_OK;
}

static PyObject *list_files(const struct problem *problem)
{
    PyObject *list = PyList_New(0);
    for (size_t i = 0; list && problem_file(problem, i); i++)
        list_take(&list, PyBytes_FromString(problem_file(problem, i)));
    return list;
}

/* `texts` and `supplies` have room for the source's counts. */
static PyObject *read_from(struct python_job *job, struct problem_source source,
                           PyObject *overrides, const char **texts, struct supply *supplies)
{
    for (size_t i = 0; i < source.override_count; i++)
        if (!text_convert(PyTuple_GetItem(overrides, (Py_ssize_t)i), (void *)&texts[i]))
            return NULL;
    for (size_t i = 0; i < source.supply_count; i++)
        if (!take_supply(PyTuple_GetItem(job->supplies, (Py_ssize_t)i), &supplies[i]))
            return NULL;
    source.overrides = texts;
    source.supplies = supplies;
    svms_status status;
    WITHOUT_GIL(status, read_and_warn(job, &source));
    return status == SVMS_OK ? list_files(job->problem) : job_outcome(status);
}

static PyObject *read_problem(PyObject *module, PyObject *arguments)
{
    (void)module;
    struct python_job *job = NULL;
    struct problem_source source = {0};
    PyObject *overrides = NULL, *supplied = NULL;
    if (!PyArg_ParseTuple(arguments, "O&yO&O&O!O!", job_convert, &job, &source.path, text_convert,
                          &source.text, text_convert, &source.root, &PyTuple_Type, &overrides,
                          &PyTuple_Type, &supplied))
        return NULL;
    job->supplies = Py_NewRef(supplied);
    source.override_count = (size_t)PyTuple_Size(overrides);
    source.supply_count = (size_t)PyTuple_Size(supplied);
    const char **texts = svms_allocate(source.override_count, sizeof *texts);
    struct supply *supplies = svms_allocate(source.supply_count, sizeof *supplies);
    PyObject *files =
        texts && supplies ? read_from(job, source, overrides, texts, supplies) : PyErr_NoMemory();
    free(supplies);
    free((void *)texts);
    return files;
}

static const struct key *key_named(const char *name)
{
    const struct address address = address_of_key(name);
    if (address.kind) {
        const size_t index = address_key_index(&address);
        return index < address.kind->key_count ? &address.kind->keys[index] : NULL;
    }
    for (size_t i = 0; i < KEY_COUNT; i++)
        if (text_is(name, strlen(name), keys[i].name))
            return &keys[i];
    return NULL;
}

static PyObject *key_form(PyObject *module, PyObject *arguments)
{
    (void)module;
    const char *name = NULL;
    if (!PyArg_ParseTuple(arguments, "s", &name))
        return NULL;
    const struct key *key = key_named(name);
    if (!key)
        return Py_BuildValue("si", "unknown", AXIS_X);
    const struct key *measured = section_kinds[SECTION_MEASURED].keys;
    const char *form = key == &measured[MEASURED_VALUE]   ? "points"
                       : key == &measured[MEASURED_SIGMA] ? "sigmas"
                       : key->kind == KIND_FIELD          ? "field"
                       : key->kind == KIND_NODES          ? "nodes"
                                                          : "text";
    return Py_BuildValue("sI", form, key->file_axes);
}

PyMethodDef reading_methods[] = {
    {"read", read_problem, METH_VARARGS, NULL}, {"key_form", key_form, METH_VARARGS, NULL}, {0}};
