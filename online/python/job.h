/* One call of svms.solve, svms.sweep or svms.fit: its problem, its context and its result.
 *
 * Python makes the long calls from a thread of its own, and they release the GIL. Meanwhile the
 * caller's thread asks for the progress, and for a stop after Ctrl-C. So nothing here knows of
 * signals, and only messages and a user's functions take the GIL. */
#ifndef SVMS_PYTHON_JOB_H
#define SVMS_PYTHON_JOB_H

#include <Python.h>

#include "online/output/sweep_result.h"

#include <stdatomic.h>

struct python_job {
    struct context context;
    struct problem *problem;
    PyObject *listener;       /* listener(kind, row, message) */
    const char *warning_kind; /* that the context's warnings reach it as */
    PyObject *supplies;       /* keeps the problem's functions alive */

    atomic_bool stopping;
    _Atomic(const char *) unit; /* of the progress; NULL before there is any */
    atomic_uint_least64_t done, total;

    struct sweep sweep;
    struct sweep_result file; /* a run or a fit uses only its `result` */
};

/* For the format "O&" of PyArg_ParseTuple: from a capsule to a struct python_job *. */
int job_convert(PyObject *capsule, void *job);
/* The same, from bytes or None to a const char *. */
int text_convert(PyObject *bytes, void *text);
/* None, or else NULL with the exception Failure(status, message) set. */
PyObject *job_outcome(svms_status status);
/* Bytes that are not UTF-8, as in some file names, are replaced. */
PyObject *text_to_python(const char *text);
/* Appends and releases `item`, which may be NULL. After any failure the list is released and NULL.
 */
void list_take(PyObject **list, PyObject *item);

/* Calls the listener, from any thread that does not hold the GIL. */
void job_tell(struct python_job *job, const char *kind, uint64_t row, const char *message);

/* result = call, without the GIL. */
#define WITHOUT_GIL(result, call)                                                                  \
    do {                                                                                           \
        PyThreadState *state_ = PyEval_SaveThread();                                               \
        (result) = (call);                                                                         \
        PyEval_RestoreThread(state_);                                                              \
    } while (0)

/* The module's functions, by file; _native.pyi describes them. */
extern PyMethodDef job_methods[], reading_methods[], run_methods[], sweep_methods[], fit_methods[],
    contents_methods[];
extern PyObject *failure_class;

#endif
