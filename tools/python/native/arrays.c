#include "native.h"

int to_view(PyObject *object, void *place)
{
    view *own = place;
    if (object == Py_None)
        return 1;
    if (PyObject_GetBuffer(object, &own->buffer, PyBUF_RECORDS_RO) != 0)
        return 0;
    const Py_buffer *b = &own->buffer;
    if (b->ndim != 2) {
        PyErr_SetString(PyExc_ValueError, "the array must have two dimensions");
        return 0;
    }
    char letter = b->format[strlen(b->format) - 1];
    own->array = (rf_array){b->buf,
                            letter == 'd'   ? RF_FLOAT64
                            : letter == 'f' ? RF_FLOAT32
                                            : RF_INT64,
                            (size_t)b->shape[0],
                            (size_t)b->shape[1],
                            b->strides[0],
                            b->strides[1]};
    return 1;
}

void release_views(view *views, size_t count)
{
    for (size_t i = 0; i < count; i++)
        PyBuffer_Release(&views[i].buffer);
}

/* ---- Capsules ---- */

static const char capsule_name[] = "rangefold";

typedef struct held {
    void *pointer;
    void (*release)(void *);
    PyObject *owner;
} held;

int to_pointer(PyObject *object, void *place)
{
    const held *own = object == Py_None ? &(held){0} : PyCapsule_GetPointer(object, capsule_name);
    if (own)
        memcpy(place, &own->pointer, sizeof own->pointer);
    return own != NULL;
}

static void drop(PyObject *capsule)
{
    held *own = PyCapsule_GetPointer(capsule, capsule_name);
    own->release(own->pointer);
    Py_XDECREF(own->owner);
    PyMem_Free(own);
}

PyObject *capsule_or_raise(rf_status status, void *pointer, void (*release)(void *),
                           PyObject *owner)
{
    if (status != RF_OK)
        return raise_status();
    held *own = PyMem_Malloc(sizeof *own);
    PyObject *capsule = own ? PyCapsule_New(own, capsule_name, drop) : PyErr_NoMemory();
    if (!own || !capsule) {
        release(pointer);
        PyMem_Free(own);
        return NULL;
    }
    *own = (held){pointer, release, Py_XNewRef(owner)};
    return capsule;
}

/* ---- Errors ---- */

PyObject *raise_status(void)
{
    if (PyErr_Occurred())
        return NULL;
    const rf_error *error = rf_last_error();
    PyObject *type = error->status == RF_ERROR_MEMORY        ? PyExc_MemoryError
                     : error->status == RF_ERROR_LIMIT       ? PyExc_OverflowError
                     : error->status == RF_ERROR_UNSUPPORTED ? PyExc_NotImplementedError
                     : error->status == RF_ERROR_FILE        ? PyExc_OSError
                                                             : PyExc_ValueError;
    /* A refusal may start with the name of a C function, whose method has no prefix. */
    bool names_function = type == PyExc_ValueError && strncmp(error->message, "rf_", 3) == 0;
    PyObject *message = PyUnicode_DecodeFSDefault(error->message + (names_function ? 3 : 0));
    if (message && error->system_error)
        message = Py_BuildValue("(iN)", error->system_error, message);
    if (message)
        PyErr_SetObject(type, message);
    Py_XDECREF(message);
    return NULL;
}

PyObject *none_or_raise(rf_status status)
{
    return status == RF_OK ? Py_NewRef(Py_None) : raise_status();
}
