/* Making, changing, describing and saving indexes. */
#include "native.h"

static void free_index(void *index)
{
    rf_index_free(index);
}

static void free_weights(void *weights)
{
    rf_weights_free(weights);
}

/* A converter for the pair of threads and max_memory. */
static int to_limits(PyObject *object, void *place)
{
    rf_build_options *options = place;
    *options = rf_build_defaults();
    Py_ssize_t bytes = 0;
    int parsed = PyArg_ParseTuple(object, "in", &options->threads, &bytes);
    options->max_memory = (size_t)bytes;
    return parsed;
}

/* The view is one packed row of doubles. */
static void copy_axes(double *axes, const view *row)
{
    for (size_t axis = 0; axis < row->array.columns && axis < RF_MAX_DIMENSIONS; axis++)
        axes[axis] = ((const double *)row->array.data)[axis];
}

static PyObject *build(PyObject *module, PyObject *arguments)
{
    (void)module;
    view views[2] = {0};
    rf_build_options o;
    int boxes = 0;
    rf_index *index = NULL;
    PyObject *result = NULL;
    if (PyArg_ParseTuple(arguments, "O&O&iidO&pddddn", to_view, &views[0], to_limits, &o, &o.kind,
                         &o.leaf_size, &o.sphere_radius, to_view, &views[1], &boxes, &o.eps,
                         &o.gamma, &o.least_radius, &o.most_radius, &o.weight_columns)) {
        o.boxes = boxes;
        copy_axes(o.periods, &views[1]);
        rf_status status = RF_OK;
        WITHOUT_GIL(status = rf_index_build(views[0].array, &o, &index));
        result = capsule_or_raise(status, index, free_index, NULL);
    }
    release_views(views, 2);
    return result;
}

static PyObject *sketch(PyObject *module, PyObject *arguments)
{
    (void)module;
    view corners[2] = {0};
    rf_build_options options;
    rf_sketch_options d = rf_sketch_for(RF_SHAPE_BALL, 0, 0);
    rf_index *index = NULL;
    PyObject *result = NULL;
    if (PyArg_ParseTuple(arguments, "O&idO&O&Idd", to_limits, &options, &d.shape, &d.abs_eps,
                         to_view, &corners[0], to_view, &corners[1], &d.folds, &d.cover_radius,
                         &d.table_radius)) {
        d.dimensions = (int)corners->array.columns;
        copy_axes(d.low, &corners[0]);
        copy_axes(d.high, &corners[1]);
        rf_status status = RF_OK;
        WITHOUT_GIL(status = rf_sketch_create(&d, &options, &index));
        result = capsule_or_raise(status, index, free_index, NULL);
    }
    release_views(corners, 2);
    return result;
}

static PyObject *attach(PyObject *module, PyObject *arguments)
{
    (void)module;
    PyObject *owner = NULL;
    PyObject *result = NULL;
    rf_index *index = NULL;
    view values = {0};
    if (PyArg_ParseTuple(arguments, "OO&", &owner, to_view, &values) && to_pointer(owner, &index)) {
        rf_weights *weights = NULL;
        rf_status status = RF_OK;
        WITHOUT_GIL(status = rf_weights_attach(index, values.array, &weights));
        result = capsule_or_raise(status, weights, free_weights, owner);
    }
    release_views(&values, 1);
    return result;
}

/* The second array is the ids or the weights. */
static rf_status apply(const char *action, rf_index *index, const view *views,
                       const rf_index *other)
{
    if (strcmp(action, "insert") == 0)
        return rf_insert(index, views[0].array, views[1].array.data);
    if (strcmp(action, "remove") == 0)
        return rf_remove(index, views[1].array.data, views[1].array.rows);
    if (strcmp(action, "merge") == 0)
        return rf_sketch_merge(index, other);
    return (strcmp(action, "add") == 0 ? rf_sketch_add : rf_sketch_remove)(
        index, views[0].array, array_or_null(&views[1]));
}

static PyObject *update(PyObject *module, PyObject *arguments)
{
    (void)module;
    const char *action = NULL;
    rf_index *index = NULL;
    rf_index *other = NULL;
    view views[2] = {0};
    PyObject *result = NULL;
    if (PyArg_ParseTuple(arguments, "sO&O&O&|O&", &action, to_pointer, &index, to_view, &views[0],
                         to_view, &views[1], to_pointer, &other)) {
        rf_status status = RF_OK;
        WITHOUT_GIL(status = apply(action, index, views, other));
        result = none_or_raise(status);
    }
    release_views(views, 2);
    return result;
}

static PyObject *describe(PyObject *module, PyObject *capsule)
{
    (void)module;
    rf_index *index = NULL;
    if (!to_pointer(capsule, &index))
        return NULL;
    const rf_index_info *i = rf_index_describe(index);
    bool periodic = false;
    for (int axis = 0; axis < i->dimensions; axis++)
        periodic |= i->periods[axis] != 0;
    return Py_BuildValue("{ss si sK sK sK sN sN sN sN sd}", "kind", rf_kind_name(i->kind),
                         "dimensions", i->dimensions, "points", (unsigned long long)i->points,
                         "next_id", (unsigned long long)i->next_id, "bytes",
                         (unsigned long long)(i->sketch ? rf_sketch_bytes(i->sketch) : i->bytes),
                         "boxes", PyBool_FromLong(i->boxes), "globe",
                         PyBool_FromLong(i->sphere_radius > 0), "periodic",
                         PyBool_FromLong(periodic), "integers", PyBool_FromLong(i->integer_weights),
                         "abs_eps", i->sketch ? i->sketch->abs_eps : 0);
}

/* ---- Files ---- */

static PyObject *attachments(PyObject *module, PyObject *capsule)
{
    (void)module;
    rf_index *index = NULL;
    if (!to_pointer(capsule, &index))
        return NULL;
    const rf_index_info *info = rf_index_describe(index);
    PyObject *all = PyList_New((Py_ssize_t)info->attachment_count);
    for (size_t i = 0; all && i < info->attachment_count; i++) {
        const rf_attachment *own = &info->attachments[i];
        PyObject *pair = Py_BuildValue("(yy#)", own->name, own->data, (Py_ssize_t)own->bytes);
        if (!pair || PyList_SetItem(all, (Py_ssize_t)i, pair) != 0)
            Py_CLEAR(all);
    }
    return all;
}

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

/* Writes to the path, or without one returns bytes. */
static PyObject *save(PyObject *module, PyObject *arguments)
{
    (void)module;
    enum { MOST = 8 };
    rf_index *index = NULL;
    PyObject *pairs = NULL;
    const char *path = NULL;
    if (!PyArg_ParseTuple(arguments, "O&O!|y", to_pointer, &index, &PyTuple_Type, &pairs, &path))
        return NULL;
    rf_attachment all[MOST];
    size_t count = 0;
    for (; count < MOST && (Py_ssize_t)count < PyTuple_Size(pairs); count++)
        if (!PyArg_ParseTuple(PyTuple_GetItem(pairs, (Py_ssize_t)count), "yy#", &all[count].name,
                              &all[count].data, &all[count].bytes))
            return NULL;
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

PyMethodDef index_functions[] = {{"build", build, METH_VARARGS, NULL},
                                 {"sketch", sketch, METH_VARARGS, NULL},
                                 {"attach", attach, METH_VARARGS, NULL},
                                 {"update", update, METH_VARARGS, NULL},
                                 {"describe", describe, METH_O, NULL},
                                 {"attachments", attachments, METH_O, NULL},
                                 {"save", save, METH_VARARGS, NULL},
                                 {"load", load, METH_VARARGS, NULL},
                                 {0}};
