/* One ball around one plainly given centre. Converting such a query in Python would take far longer
 * than answering it. Whatever is not plain is declined, and takes the way of any batch. */
#include "native.h"

/* Up to this many ids or neighbours are returned as a copy. */
enum { MOST_COPIED = 4096 };

enum { INDEX, AXES, FAMILY, ARRAY_TYPE, SCALAR_TYPE }; /* the items of a target */
enum { NAME, TARGET, CENTRE, RADIUS, EPS, K, ARGUMENTS };

typedef struct single {
    rf_index *index;
    PyTypeObject *array_type, *scalar_type; /* NumPy's ndarray and float64 */
    Py_ssize_t dimensions;
    double centre[RF_MAX_DIMENSIONS], radius;
    bool is_row; /* the centre is a batch of one row, so the results keep that axis */
    rf_ranges ball;
    rf_query_options options;
    bool has_hits;
} single;

/* ---- Input. Subclasses may carry names, masks or units, so only the types themselves pass. ----
 */

static bool read_integer(long long given, double *value)
{
    *value = (double)given;
    return given >= -(1LL << 53) && given <= 1LL << 53;
}

static bool read_number(const single *s, PyObject *given, double *value)
{
    if (PyFloat_CheckExact(given) || Py_IS_TYPE(given, s->scalar_type)) {
        *value = PyFloat_AsDouble(given);
        return true;
    }
    int overflow = 0;
    return PyLong_CheckExact(given) &&
           read_integer(PyLong_AsLongLongAndOverflow(given, &overflow), value) && !overflow;
}

static bool read_cell(const char *cell, const Py_buffer *array, double *value)
{
    if (strcmp(array->format, "d") == 0) {
        memcpy(value, cell, sizeof *value);
        return true;
    }
    if (strcmp(array->format, "f") == 0) {
        float narrow = 0;
        memcpy(&narrow, cell, sizeof narrow);
        *value = narrow;
        return true;
    }
    long whole = 0;
    if (strcmp(array->format, "l") != 0)
        return false;
    memcpy(&whole, cell, sizeof whole);
    return read_integer(whole, value);
}

static bool read_array(single *s, PyObject *given)
{
    Py_buffer array;
    if (PyObject_GetBuffer(given, &array, PyBUF_RECORDS_RO) != 0) {
        PyErr_Clear();
        return false;
    }
    int last = array.ndim - 1;
    s->is_row = array.ndim == 2 && array.shape[0] == 1;
    bool plain = (array.ndim == 1 || s->is_row) && array.shape[last] == s->dimensions;
    for (Py_ssize_t axis = 0; plain && axis < s->dimensions; axis++)
        plain = read_cell((const char *)array.buf + axis * array.strides[last], &array,
                          &s->centre[axis]);
    PyBuffer_Release(&array);
    return plain;
}

static Py_ssize_t length_of(PyObject *given)
{
    return PyList_CheckExact(given)    ? PyList_Size(given)
           : PyTuple_CheckExact(given) ? PyTuple_Size(given)
                                       : -1;
}

static PyObject *item_of(PyObject *given, Py_ssize_t at)
{
    return PyList_CheckExact(given) ? PyList_GetItem(given, at) : PyTuple_GetItem(given, at);
}

static bool read_centre(single *s, PyObject *given)
{
    if (Py_IS_TYPE(given, s->array_type))
        return read_array(s, given);
    s->is_row = length_of(given) == 1 && length_of(item_of(given, 0)) >= 0;
    PyObject *row = s->is_row ? item_of(given, 0) : given;
    bool plain = length_of(row) == s->dimensions;
    for (Py_ssize_t axis = 0; plain && axis < s->dimensions; axis++)
        plain = read_number(s, item_of(row, axis), &s->centre[axis]);
    return plain;
}

/* ---- Answers ---- */

static PyObject *count(single *s)
{
    int64_t found = 0;
    rf_status status = RF_OK;
    WITHOUT_GIL(status = rf_count(s->index, &s->ball, &s->options, &found));
    s->has_hits = found > 0;
    return status == RF_OK ? PyLong_FromLongLong(found) : raise_status();
}

/* The offsets and then the ids in a bytearray, or for a long list what lend_members gives; and the
 * limit of the ids. */
static PyObject *list(single *s)
{
    rf_members *members = NULL;
    rf_status status = RF_OK;
    WITHOUT_GIL(status = rf_list(s->index, &s->ball, &s->options, &members));
    if (status != RF_OK)
        return raise_status();
    unsigned long long limit = rf_index_describe(s->index)->next_id;
    s->has_hits = members->total > 0;
    if (members->total > MOST_COPIED)
        return Py_BuildValue("(NK)", lend_members(members), limit);
    size_t head = 2 * sizeof(int64_t);
    size_t tail = (size_t)members->total * sizeof(int64_t);
    PyObject *copy = PyByteArray_FromStringAndSize(NULL, (Py_ssize_t)(head + tail));
    if (copy)
        memcpy(PyByteArray_AsString(copy), members->offsets, head);
    if (copy && tail)
        memcpy(PyByteArray_AsString(copy) + head, members->ids, tail);
    rf_members_free(members);
    return Py_BuildValue("(NK)", copy, limit);
}

/* The distances and the ids, in a bytearray each. */
static PyObject *nearest(single *s, Py_ssize_t k)
{
    PyObject *distances = PyByteArray_FromStringAndSize(NULL, k * (Py_ssize_t)sizeof(double));
    PyObject *ids = PyByteArray_FromStringAndSize(NULL, k * (Py_ssize_t)sizeof(int64_t));
    PyObject *both = NULL;
    if (distances && ids) {
        void *first = PyByteArray_AsString(distances);
        void *second = PyByteArray_AsString(ids);
        rf_status status = RF_OK;
        WITHOUT_GIL(status = rf_nearest(s->index, &s->ball, (size_t)k, &s->options, first, second));
        both = status == RF_OK ? PyTuple_Pack(2, distances, ids) : raise_status();
    }
    Py_XDECREF(distances);
    Py_XDECREF(ids);
    return both;
}

/* The notes say that a ball misses the points, or that its longitudes do. An exact ball with a
 * point in it, on axes that are not angles, has earned neither. */
static PyObject *notes_on(single *s, PyObject *target)
{
    axis_family family = (axis_family)PyLong_AsLong(PyTuple_GetItem(target, FAMILY));
    if (s->has_hits && s->options.eps == 0 && family <= AXES_PLANE)
        return PyBytes_FromStringAndSize("", 0);
    axis_names space;
    if (!to_axes(PyTuple_GetItem(target, AXES), &space))
        return NULL;
    space.declared = family;
    notes kept;
    review_ranges((range_batch){.index = s->index, .ranges = &s->ball}, &space, &kept);
    return PyBytes_FromStringAndSize(kept.text, (Py_ssize_t)kept.bytes);
}

/* Returns the notes, whether the centre was a row of a batch, and the answer; or None. */
static PyObject *query_single(PyObject *module, PyObject *const *arguments, Py_ssize_t given)
{
    (void)module;
    if (given != ARGUMENTS)
        return PyErr_Format(PyExc_TypeError, "query_single takes %d arguments", ARGUMENTS);
    PyObject *target = arguments[TARGET];
    PyObject *scalar_type = PyTuple_GetItem(target, SCALAR_TYPE);
    const char *name = scalar_type ? PyUnicode_AsUTF8AndSize(arguments[NAME], NULL) : NULL;
    single s = {.scalar_type = (PyTypeObject *)scalar_type};
    if (!name || !to_pointer(PyTuple_GetItem(target, INDEX), &s.index))
        return NULL;
    s.array_type = (PyTypeObject *)PyTuple_GetItem(target, ARRAY_TYPE);
    s.dimensions = rf_index_describe(s.index)->dimensions;
    s.options = rf_query_defaults();
    double k = 0;
    if (!read_centre(&s, arguments[CENTRE]) || !read_number(&s, arguments[RADIUS], &s.radius) ||
        !read_number(&s, arguments[EPS], &s.options.eps) || !PyLong_CheckExact(arguments[K]) ||
        !read_number(&s, arguments[K], &k) || k < 1 || k > MOST_COPIED)
        Py_RETURN_NONE;
    s.ball = rf_ranges_of(RF_SHAPE_BALL, rf_doubles(s.centre, 1, (size_t)s.dimensions));
    s.ball.radii = rf_doubles(&s.radius, 1, 1);
    PyObject *answer = strcmp(name, "count") == 0  ? count(&s)
                       : strcmp(name, "list") == 0 ? list(&s)
                                                   : nearest(&s, (Py_ssize_t)k);
    PyObject *said = answer ? notes_on(&s, target) : NULL;
    /* In one dimension a flat sequence is a column of centres. */
    PyObject *is_row = s.is_row || s.dimensions == 1 ? Py_True : Py_False;
    PyObject *all = said ? PyTuple_Pack(3, said, is_row, answer) : NULL;
    Py_XDECREF(said);
    Py_XDECREF(answer);
    return all;
}

PyMethodDef single_functions[] = {
    {"query_single", (PyCFunction)(void (*)(void))query_single, METH_FASTCALL, NULL}, {0}};
