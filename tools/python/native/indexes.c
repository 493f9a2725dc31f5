/* Making, changing and describing indexes. */
#include "native.h"

void free_index(void *index)
{
    rf_index_free(index);
}

static void free_weights(void *weights)
{
    rf_weights_free(weights);
}

int to_limits(PyObject *object, void *place)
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

PyMethodDef index_functions[] = {
    {"build", build, METH_VARARGS, NULL},   {"sketch", sketch, METH_VARARGS, NULL},
    {"attach", attach, METH_VARARGS, NULL}, {"update", update, METH_VARARGS, NULL},
    {"describe", describe, METH_O, NULL},   {0}};
