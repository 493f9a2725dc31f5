/* Saving and opening indexes, with their columns as tools/io/attachments.c lays them out. */
#include "native.h"

#include "io/attachments.h"

/* ---- Saving ---- */

/* Only measures while `next` is NULL. */
typedef struct copier {
    char *next;
    size_t bytes;
} copier;

static bool copy_out(void *context, const void *bytes, size_t count)
{
    copier *own = context;
    if (own->next)
        memcpy(own->next + own->bytes, bytes, count);
    own->bytes += count;
    return true;
}

static PyObject *write_index(const rf_index *index, const rf_attachment *all, size_t count,
                             const char *path)
{
    rf_status status = RF_OK;
    copier sink = {0};
    WITHOUT_GIL(status = path ? rf_index_save(index, all, count, path)
                              : rf_index_write(index, all, count, copy_out, &sink));
    if (path || status != RF_OK)
        return none_or_raise(status);
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)sink.bytes);
    if (!bytes)
        return NULL;
    sink = (copier){PyBytes_AsString(bytes), 0};
    WITHOUT_GIL(status = rf_index_write(index, all, count, copy_out, &sink));
    if (status == RF_OK)
        return bytes;
    Py_DECREF(bytes);
    return raise_status();
}

/* `names` has one for each axis, and then the weights' if there are any. */
static PyObject *write_columns(const rf_index *index, saved_columns columns, PyObject *names,
                               const char *path)
{
    const rf_index_info *info = rf_index_describe(index);
    const char *own[RF_MAX_DIMENSIONS + 1];
    columns.names = own;
    for (size_t i = 0; i < (size_t)info->dimensions + columns.weight_count; i++) {
        PyObject *name = PyTuple_GetItem(names, (Py_ssize_t)i);
        own[i] = name ? PyUnicode_AsUTF8AndSize(name, NULL) : NULL;
        if (!own[i])
            return NULL;
    }
    char *text = PyMem_Malloc(packed_text_bytes(&columns, info));
    if (!text)
        return PyErr_NoMemory();
    rf_attachment all[FIXED_ATTACHMENTS + 1];
    PyObject *result = write_index(index, all, pack_columns(&columns, info, text, all), path);
    PyMem_Free(text);
    return result;
}

/* Writes to the path, or without one returns bytes. The arrays are packed columns, or None. */
static PyObject *save(PyObject *module, PyObject *arguments)
{
    (void)module;
    enum { WEIGHTS, KEPT_ROWS, VIEWS };
    rf_index *index = NULL;
    PyObject *names = NULL;
    view v[VIEWS] = {0};
    unsigned long long rows = 0;
    saved_columns columns = {0};
    const char *path = NULL;
    PyObject *result = NULL;
    if (PyArg_ParseTuple(arguments, "O&(O!O&O&Ks#)|y", to_pointer, &index, &PyTuple_Type, &names,
                         to_view, &v[WEIGHTS], to_view, &v[KEPT_ROWS], &rows, &columns.crs,
                         &columns.crs_bytes, &path)) {
        rf_array values = v[WEIGHTS].array;
        saved_weight weight = {values.data, values.type == RF_INT64};
        columns.weights = &weight;
        columns.weight_count = array_or_null(&v[WEIGHTS]) != NULL;
        columns.kept_rows = v[KEPT_ROWS].array.data;
        columns.by_id = columns.weight_count && values.rows != rows;
        columns.rows = columns.by_id ? values.rows : rows;
        result = write_columns(index, columns, names, path);
    }
    release_views(v, VIEWS);
    return result;
}

/* ---- Opening ---- */

/* The bytes are a path, or else the saved index itself. */
static PyObject *load(PyObject *module, PyObject *arguments)
{
    (void)module;
    PyObject *given = NULL;
    int is_path = 0;
    rf_build_options options;
    char *bytes = NULL;
    Py_ssize_t size = 0;
    if (!PyArg_ParseTuple(arguments, "SpO&", &given, &is_path, to_limits, &options) ||
        PyBytes_AsStringAndSize(given, &bytes, is_path ? NULL : &size) != 0)
        return NULL;
    rf_index *index = NULL;
    rf_status status = RF_OK;
    WITHOUT_GIL(status = is_path ? rf_index_open(bytes, &options, &index)
                                 : rf_index_view(bytes, (size_t)size, &options, &index));
    return capsule_or_raise(status, index, free_index, given);
}

/* The names, each weight column's bytes and whether it has integers, the kept rows' bytes or None,
 * the number of rows, and the CRS. */
static PyObject *describe_columns(const saved_columns *columns, const rf_index_info *info)
{
    size_t count = (size_t)info->dimensions + columns->weight_count;
    PyObject *names = PyList_New((Py_ssize_t)count);
    for (size_t i = 0; names && i < count; i++) {
        PyObject *name = PyBytes_FromString(columns->names[i]);
        if (!name || PyList_SetItem(names, (Py_ssize_t)i, name) != 0)
            Py_CLEAR(names);
    }
    PyObject *weights = PyList_New((Py_ssize_t)columns->weight_count);
    for (size_t i = 0; weights && i < columns->weight_count; i++) {
        const saved_weight *own = &columns->weights[i];
        PyObject *pair = Py_BuildValue("(y#i)", own->data ? own->data : "",
                                       (Py_ssize_t)(columns->rows * sizeof(double)), own->integers);
        if (!pair || PyList_SetItem(weights, (Py_ssize_t)i, pair) != 0)
            Py_CLEAR(weights);
    }
    return Py_BuildValue("(NNy#Ky#)", names, weights, columns->kept_rows,
                         (Py_ssize_t)(info->points * sizeof(int64_t)),
                         (unsigned long long)columns->rows, columns->crs ? columns->crs : "",
                         (Py_ssize_t)columns->crs_bytes);
}

static PyObject *read_columns(PyObject *module, PyObject *capsule)
{
    (void)module;
    rf_index *index = NULL;
    if (!to_pointer(capsule, &index))
        return NULL;
    const rf_index_info *info = rf_index_describe(index);
    size_t room = info->attachment_count + RF_MAX_DIMENSIONS;
    saved_columns columns = {.names = (const char **)PyMem_Calloc(room, sizeof *columns.names),
                             .weights = PyMem_Calloc(room, sizeof *columns.weights)};
    PyObject *result = NULL;
    if (!columns.names || !columns.weights)
        PyErr_NoMemory();
    else if (unpack_columns(info, &columns) == COLUMNS_DAMAGED)
        PyErr_SetString(PyExc_ValueError, DAMAGED_COLUMNS);
    else
        result = describe_columns(&columns, info);
    PyMem_Free((void *)columns.names);
    PyMem_Free(columns.weights);
    return result;
}

PyMethodDef saved_functions[] = {{"save", save, METH_VARARGS, NULL},
                                 {"load", load, METH_VARARGS, NULL},
                                 {"read_columns", read_columns, METH_O, NULL},
                                 {0}};
