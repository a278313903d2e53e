/* Hands whatever an archive in memory holds to Python. Numbers are not copied: a capsule takes over
 * each array's memory, and NumPy keeps the capsule. */
#include "online/python/job.h"

static const char CAPSULE[] = "svms array";

static void release_memory(PyObject *capsule)
{
    free(PyCapsule_GetPointer(capsule, CAPSULE));
}

/* (NumPy's code of the type, address, owner) */
static PyObject *take_numbers(struct array *array)
{
    static const char *const codes[] = {
        [ITEM_DOUBLE] = "f8", [ITEM_INTEGER] = "i8", [ITEM_BYTE] = "u1"};
    void *memory = array->memory;
    PyObject *owner = PyCapsule_New(memory, CAPSULE, release_memory);
    if (!owner)
        return NULL;
    array->memory = NULL;
    return Py_BuildValue("sNN", codes[array->item], PyLong_FromVoidPtr(memory), owner);
}

static PyObject *list_texts(const struct array *array)
{
    char *const *texts = array->memory;
    PyObject *list = PyList_New(0);
    for (uint64_t i = 0; list && i < array->axes[0]->length; i++)
        list_take(&list, text_to_python(texts[i] ? texts[i] : ""));
    return list;
}

static PyObject *take_array(struct array *array)
{
    PyObject *axes = PyList_New(0);
    for (int i = 0; axes && i < array->rank; i++)
        list_take(&axes, Py_BuildValue("sK", array->axes[i]->name,
                                       (unsigned long long)array->axes[i]->length));
    if (!axes)
        return NULL;
    return Py_BuildValue("ssNN", array->name, array->meaning, axes,
                         array->item == ITEM_TEXT ? list_texts(array) : take_numbers(array));
}

static PyObject *attribute_value(const struct attribute *attribute)
{
    if (attribute->item == ITEM_TEXT)
        return text_to_python(attribute->text);
    return attribute->item == ITEM_INTEGER ? PyLong_FromLongLong(attribute->integer)
                                           : PyFloat_FromDouble(attribute->number);
}

static PyObject *take_contents(PyObject *module, PyObject *capsule)
{
    (void)module;
    struct python_job *job = NULL;
    if (!job_convert(capsule, &job))
        return NULL;
    const struct archive *archive = &job->file.result.archive;
    if (!archive->attributes)
        return PyErr_Format(PyExc_RuntimeError, "the job has no result in memory");
    PyObject *arrays = PyList_New(0);
    for (struct array *array = archive->arrays; arrays && array; array = array->next)
        list_take(&arrays, take_array(array));
    if (!arrays)
        return NULL;
    PyObject *attributes = PyList_New(0);
    for (const struct attribute *each = archive->attributes->next; attributes && each;
         each = each->next)
        list_take(&attributes, Py_BuildValue("sN", each->name, attribute_value(each)));
    return Py_BuildValue("NN", arrays, attributes);
}

PyMethodDef contents_methods[] = {{"take_contents", take_contents, METH_O, NULL}, {0}};
