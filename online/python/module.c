/* The module svms._native. It uses only Python's stable ABI, so one build serves 3.10 and later. */
#include "online/python/job.h"

PyObject *failure_class;

PyObject *text_to_python(const char *text)
{
    return PyUnicode_DecodeUTF8(text, (Py_ssize_t)strlen(text), "replace");
}

int text_convert(PyObject *bytes, void *text)
{
    *(char **)text = NULL;
    return bytes == Py_None || PyBytes_AsStringAndSize(bytes, text, NULL) == 0;
}

void list_take(PyObject **list, PyObject *item)
{
    if (!item || (*list && PyList_Append(*list, item) != 0))
        Py_CLEAR(*list);
    Py_XDECREF(item);
}

PyMODINIT_FUNC PyInit__native(void);

PyMODINIT_FUNC PyInit__native(void)
{
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "svms._native", .m_size = -1};
    PyMethodDef *const groups[] = {job_methods,   reading_methods, run_methods,
                                   sweep_methods, fit_methods,     contents_methods};
    PyObject *module = PyModule_Create(&definition);
    if (!module)
        return NULL;
    svms_hdf5_start_hosted();
    failure_class = PyErr_NewException("svms._native.Failure", NULL, NULL);
    bool whole = PyModule_AddObjectRef(module, "Failure", failure_class) == 0;
    for (size_t i = 0; whole && i < sizeof groups / sizeof(PyMethodDef *); i++)
        whole = PyModule_AddFunctions(module, groups[i]) == 0;
    if (!whole)
        Py_CLEAR(module);
    return module;
}
