/* Prepares lines to be ranges. */
#include "native.h"

static void free_lines(void *own)
{
    rf_lines_free(own);
}

static PyObject *lines(PyObject *module, PyObject *arguments)
{
    (void)module;
    view v[3] = {0};
    PyObject *result = NULL;
    if (PyArg_ParseTuple(arguments, "O&O&O&", to_view, &v[0], to_view, &v[1], to_view, &v[2])) {
        rf_lines *made = NULL;
        rf_status status = RF_OK;
        WITHOUT_GIL(status = rf_lines_build(v[0].array, v[1].array, v[2].array, NULL, &made));
        result = capsule_or_raise(status, made, free_lines, NULL);
    }
    release_views(v, 3);
    return result;
}

PyMethodDef line_functions[] = {{"lines", lines, METH_VARARGS, NULL}, {0}};
