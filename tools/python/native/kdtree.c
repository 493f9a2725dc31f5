/* KDTree's build, the arguments of its queries, and the queries that fill arrays of numbers. */
#include "kdtree.h"

#include <math.h>

/* Up to this many points, and pairs of a centre and a point, a scan is quicker than the index. */
enum { MOST_SCANNED_POINTS = 200, MOST_SCANNED_PAIRS = 200 * 200 };

/* A search among this many pairs ends too soon to be worth watching for Ctrl-C. */
enum { MOST_UNWATCHED_PAIRS = 10000000 };

/* The Python half passes packed arrays of the right type and length, or None. */
static bool borrow(PyObject *array, Py_buffer *buffer, int flags)
{
    return array == Py_None || PyObject_GetBuffer(array, buffer, flags) == 0;
}

static bool check_coordinates(const Py_buffer *array, const char *name)
{
    const double *values = array->buf;
    for (size_t i = 0; i < (size_t)array->len / sizeof *values; i++) {
        if (fabs(values[i]) <= RF_MAX_COORDINATE)
            continue;
        PyErr_Format(PyExc_ValueError,
                     isfinite(values[i]) ? "%s must be at most 1e150 in magnitude"
                                         : "%s must be finite, but has a NaN or an infinity",
                     name);
        return false;
    }
    return true;
}

/* ---- The tree ---- */

static void free_tree(void *pointer)
{
    kd_tree *tree = pointer;
    rf_index_free(tree->index);
    PyBuffer_Release(&tree->points);
    PyBuffer_Release(&tree->periods);
    PyMem_Free(tree->columns);
    PyMem_Free(tree);
}

static bool copy_columns(kd_tree *tree)
{
    if (tree->size > MOST_SCANNED_POINTS && tree->dimensions <= RF_MAX_DIMENSIONS)
        return true;
    tree->columns = PyMem_Malloc((size_t)tree->points.len);
    if (!tree->columns) {
        PyErr_NoMemory();
        return false;
    }
    const double *points = tree->points.buf;
    for (size_t id = 0; id < tree->size; id++)
        for (size_t axis = 0; axis < tree->dimensions; axis++)
            tree->columns[axis * tree->size + id] = points[id * tree->dimensions + axis];
    return true;
}

static rf_status index_points(kd_tree *tree)
{
    rf_build_options options = rf_build_defaults();
    if (tree->dimensions > RF_MAX_DIMENSIONS)
        return RF_OK;
    if (tree->periods.buf)
        memcpy(options.periods, tree->periods.buf, tree->dimensions * sizeof(double));
    rf_array points = rf_doubles(tree->points.buf, tree->size, tree->dimensions);
    return rf_index_build(points, &options, &tree->index);
}

static PyObject *kd_build(PyObject *module, PyObject *arguments)
{
    (void)module;
    PyObject *points = NULL;
    PyObject *periods = NULL;
    if (!PyArg_ParseTuple(arguments, "OO", &points, &periods))
        return NULL;
    kd_tree *tree = PyMem_Calloc(1, sizeof *tree);
    if (!tree)
        return PyErr_NoMemory();
    rf_status status = RF_ERROR_DATA;
    if (PyObject_GetBuffer(points, &tree->points, PyBUF_ND) == 0 &&
        borrow(periods, &tree->periods, PyBUF_SIMPLE) && check_coordinates(&tree->points, "data")) {
        tree->size = (size_t)tree->points.shape[0];
        tree->dimensions = (size_t)tree->points.shape[1];
        if (copy_columns(tree))
            WITHOUT_GIL(status = index_points(tree));
    }
    if (status == RF_OK)
        return capsule_or_raise(status, tree, free_tree, NULL);
    free_tree(tree);
    return raise_status();
}

static PyObject *kd_nodes(PyObject *module, PyObject *capsule)
{
    (void)module;
    const kd_tree *tree = NULL;
    if (!to_pointer(capsule, (void *)&tree))
        return NULL;
    const rf_index_info *info = rf_index_describe(tree->index);
    return PyLong_FromSize_t(info && info->points ? info->nodes + info->leaves : 1);
}

/* ---- Searches ---- */

static bool read_norm(kd_search *s, PyObject *given)
{
    double p = PyFloat_AsDouble(given);
    if (p == 1 || p == 2 || p == INFINITY) {
        s->norm = p == 2 ? NORM_EUCLIDEAN : p == 1 ? NORM_MANHATTAN : NORM_CHEBYSHEV;
        s->asked.ranges.metric = rf_metric_name(s->norm);
        return true;
    }
    if (!PyErr_Occurred())
        PyErr_Format(PyExc_ValueError, "p must be 1, 2 or infinity, not %S", given);
    return false;
}

static bool read_options(kd_search *s, PyObject *eps, PyObject *threads)
{
    rf_query_options *options = &s->asked.options;
    options->size = sizeof *options;
    options->eps = PyFloat_AsDouble(eps);
    if (!(options->eps >= 0)) {
        if (!PyErr_Occurred())
            PyErr_Format(PyExc_ValueError, "eps must be at least 0, not %S", eps);
        return false;
    }
    /* Less slack than was allowed is always right. */
    options->eps = options->eps < 1 ? options->eps : 1;
    long asked = PyLong_AsLong(threads);
    options->threads = asked > 1 && asked >= rf_default_threads() ? 0 : (int)asked;
    return asked >= 0;
}

static bool read_centres(kd_search *s, PyObject *given)
{
    const kd_tree *tree = s->tree;
    const kd_tree *owner = given == Py_None ? tree : NULL;
    if (PyCapsule_CheckExact(given) && !to_pointer(given, (void *)&owner))
        return false;
    Py_buffer *array = &s->asked.rows.buffer;
    if (!owner && !(borrow(given, array, PyBUF_SIMPLE) && check_coordinates(array, "x")))
        return false;
    const Py_buffer *centres = owner ? &owner->points : array;
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): every search is given a tree. */
    size_t rows = owner ? owner->size : (size_t)array->len / sizeof(double) / tree->dimensions;
    s->asked.ranges.size = sizeof s->asked.ranges;
    s->asked.ranges.shape = RF_SHAPE_BALL;
    s->asked.ranges.rows = rf_doubles(centres->buf, rows, tree->dimensions);
    s->asked.ranges.around_points = given == Py_None;
    s->scans = !tree->index || (tree->columns && rows * tree->size <= MOST_SCANNED_PAIRS);
    return true;
}

static bool read_radii(kd_search *s, PyObject *given)
{
    rf_ranges *balls = &s->asked.ranges;
    if (PyFloat_Check(given)) {
        double radius = PyFloat_AsDouble(given);
        /* No distance is within a negative radius or NaN, and none is in an open ball of 0. */
        balls->radius = radius >= 0 ? radius : 0;
        s->asked.options.boundary = radius >= 0 ? RF_CLOSED : RF_OPEN;
        return true;
    }
    Py_buffer *radii = &s->asked.radii.buffer;
    if (!borrow(given, radii, PyBUF_SIMPLE))
        return false;
    balls->radii = rf_doubles(radii->buf, (size_t)radii->len / sizeof(double), 1);
    return true;
}

bool open_search(kd_search *s, PyObject *const *arguments, Py_ssize_t given, Py_ssize_t more)
{
    if (given != KD_COMMON + more) {
        PyErr_Format(PyExc_TypeError, "the search takes %zd arguments", KD_COMMON + more);
        return false;
    }
    return to_pointer(arguments[KD_TREE], (void *)&s->tree) &&
           read_centres(s, arguments[KD_CENTRES]) && read_norm(s, arguments[KD_P]) &&
           read_options(s, arguments[KD_EPS], arguments[KD_THREADS]) &&
           read_radii(s, arguments[KD_RADII]);
}

void close_search(kd_search *s)
{
    if (s->asked.rows.buffer.obj || s->asked.radii.buffer.obj)
        release_request(&s->asked);
}

/* SciPy's eps allows any answer between the balls of r / (1 + eps) and r (1 + eps). Users also give
 * it to catch the points of a grid that rounding puts just beyond r, so the radius grows by a hair,
 * and the rest of the slack points outwards. */
void loosen_balls(kd_search *s)
{
    rf_query_options *options = &s->asked.options;
    if (options->eps == 0)
        return;
    s->asked.ranges.radius *= 1 + fmin(options->eps / 4, 1e-9);
    options->eps /= 2;
    options->side = RF_SIDE_OUTER;
}

bool run_search(kd_search *s, library_call *call, void *context)
{
    rf_status status = RF_OK;
    if (s->scans && s->tree->index)
        status = call(&s->asked, context);
    else if ((double)s->asked.ranges.rows.rows * (double)s->tree->size <= MOST_UNWATCHED_PAIRS)
        WITHOUT_GIL(status = call(&s->asked, context));
    else
        status = run_request(&s->asked, call, context);
    if (status == RF_ERROR_MEMORY && s->scans)
        PyErr_NoMemory();
    else if (status != RF_OK)
        raise_status();
    return status == RF_OK;
}

/* ---- Queries into arrays ---- */

enum { MOST_ARRAYS = 4 };

/* Runs a call whose further arguments are all arrays, which it gets as its context. */
static PyObject *fill_arrays(PyObject *const *arguments, Py_ssize_t given, Py_ssize_t count,
                             void (*prepare)(kd_search *), library_call *call)
{
    kd_search s = {0};
    Py_buffer arrays[MOST_ARRAYS] = {0};
    bool sound = open_search(&s, arguments, given, count);
    for (Py_ssize_t i = 0; sound && i < count; i++)
        sound = borrow(arguments[KD_COMMON + i], &arrays[i], PyBUF_SIMPLE);
    if (sound) {
        prepare(&s);
        sound = run_search(&s, call, arrays);
    }
    for (Py_ssize_t i = 0; i < count; i++)
        PyBuffer_Release(&arrays[i]);
    close_search(&s);
    return sound ? Py_NewRef(Py_None) : NULL;
}

/* A neighbour at exactly distance_upper_bound is missing. */
static void open_balls(kd_search *s)
{
    if (s->asked.ranges.radius < INFINITY)
        s->asked.options.boundary = RF_OPEN;
}

static rf_status call_nearest(const request *asked, void *context)
{
    const kd_search *s = search_of(asked);
    const Py_buffer *arrays = context;
    double *distances = arrays[0].buf;
    int64_t *ids = arrays[1].buf;
    size_t results = (size_t)arrays[1].len / sizeof *ids;
    if (results == 0)
        return RF_OK;
    size_t k = results / asked->ranges.rows.rows;
    rf_status status =
        s->scans ? scan_nearest(s, k, distances, ids)
                 : rf_nearest(s->tree->index, &asked->ranges, k, &asked->options, distances, ids);
    /* Missing neighbours end their rows. */
    for (size_t end = k; status == RF_OK && end <= results; end += k)
        for (size_t at = end; at > end - k && ids[at - 1] < 0; at--) {
            distances[at - 1] = INFINITY;
            ids[at - 1] = (int64_t)s->tree->size;
        }
    return status;
}

/* Fills the distances and the ids, whose length gives k. */
static PyObject *kd_nearest(PyObject *module, PyObject *const *arguments, Py_ssize_t given)
{
    (void)module;
    return fill_arrays(arguments, given, 2, open_balls, call_nearest);
}

static rf_status call_count(const request *asked, void *context)
{
    const kd_search *s = search_of(asked);
    int64_t *counts = ((const Py_buffer *)context)->buf;
    return s->scans ? scan_counts(s, counts)
                    : rf_count(s->tree->index, &asked->ranges, &asked->options, counts);
}

static PyObject *kd_count(PyObject *module, PyObject *const *arguments, Py_ssize_t given)
{
    (void)module;
    return fill_arrays(arguments, given, 1, loosen_balls, call_count);
}

static void share_radii(kd_search *s)
{
    rf_array *radii = &s->asked.ranges.radii;
    *radii = rf_doubles(radii->data, 1, radii->rows);
}

static rf_status call_pairs(const request *asked, void *context)
{
    enum { CENTRE_WEIGHTS, WEIGHTS, COUNTS, PRODUCTS };
    const kd_search *s = search_of(asked);
    const Py_buffer *arrays = context;
    if (s->scans)
        return scan_pairs(s, arrays[CENTRE_WEIGHTS].buf, arrays[WEIGHTS].buf, arrays[COUNTS].buf,
                          arrays[PRODUCTS].buf);
    const rf_index *index = s->tree->index;
    rf_array of_centres = rf_doubles(arrays[CENTRE_WEIGHTS].buf, asked->ranges.rows.rows, 1);
    rf_array of_points = rf_doubles(arrays[WEIGHTS].buf, s->tree->size, 1);
    rf_weights *weights = NULL;
    rf_status status = of_points.data ? rf_weights_attach(index, of_points, &weights) : RF_OK;
    if (status == RF_OK)
        status =
            rf_pairs_weighted(index, weights, &asked->ranges, of_centres.data ? &of_centres : NULL,
                              &asked->options, arrays[COUNTS].buf, arrays[PRODUCTS].buf);
    rf_weights_free(weights);
    return status;
}

/* Takes the weights of the centres and of the points, and fills zeros as rf_pairs_weighted does. */
static PyObject *kd_pairs(PyObject *module, PyObject *const *arguments, Py_ssize_t given)
{
    (void)module;
    return fill_arrays(arguments, given, MOST_ARRAYS, share_radii, call_pairs);
}

PyMethodDef kdtree_functions[] = {
    {"kd_build", kd_build, METH_VARARGS, NULL},
    {"kd_nodes", kd_nodes, METH_O, NULL},
    {"kd_nearest", (PyCFunction)(void (*)(void))kd_nearest, METH_FASTCALL, NULL},
    {"kd_count", (PyCFunction)(void (*)(void))kd_count, METH_FASTCALL, NULL},
    {"kd_pairs", (PyCFunction)(void (*)(void))kd_pairs, METH_FASTCALL, NULL},
    {0}};
