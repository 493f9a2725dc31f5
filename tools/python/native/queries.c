/* Running a batch without the GIL, while listening for Ctrl-C. */
#include "native.h"

#include <time.h>

enum { ROWS, RADII, VERTICES, RINGS, PARTS, POLYGONS, RESULTS, IDS, LOWER, UPPER, VIEWS };

typedef struct call {
    const char *name;
    rf_index *index;
    rf_weights *weights;
    rf_ranges ranges;
    rf_query_options options;
    Py_ssize_t k;
    axis_names space;
    view views[VIEWS];
    rf_members *members;
    PyThreadState *thread;
    double next_check;
} call;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* Taking the GIL may mean waiting for another thread, so it is done seldom. */
static bool check_signals(void *context, size_t done, size_t total)
{
    call *c = context;
    if (done == total || now() < c->next_check)
        return true;
    PyEval_RestoreThread(c->thread);
    bool quiet = PyErr_CheckSignals() == 0;
    c->thread = PyEval_SaveThread();
    c->next_check = now() + 0.1;
    return quiet;
}

static rf_result_type type_of(const view *results)
{
    if (results->buffer.itemsize == sizeof(bool))
        return RF_RESULT_BOOL;
    return results->array.type == RF_INT64 ? RF_RESULT_INT64 : RF_RESULT_FLOAT64;
}

static rf_status run(call *c)
{
    rf_results results = rf_results_of(type_of(&c->views[RESULTS]), c->views[RESULTS].buffer.buf);
    results.ids = c->views[IDS].buffer.buf;
    const rf_ranges *ranges = &c->ranges;
    const rf_query_options *options = &c->options;
    if (strcmp(c->name, "list") == 0)
        return rf_list(c->index, ranges, options, &c->members);
    if (strcmp(c->name, "nearest") == 0)
        return rf_nearest(c->index, ranges, (size_t)c->k, options, results.values, results.ids);
    if (strcmp(c->name, "kth") == 0)
        return rf_kth(c->index, ranges, (size_t)c->k, options, results.values, results.ids);
    return rf_ask(c->index, rf_fold_named(c->name), c->weights, ranges, options, &results);
}

static void free_members(void *members)
{
    rf_members_free(members);
}

PyObject *lend_members(rf_members *members)
{
    rf_members list = members ? *members : (rf_members){0};
    PyObject *owner =
        members ? capsule_or_raise(RF_OK, members, free_members, NULL) : Py_NewRef(Py_None);
    return Py_BuildValue("(NKKL)", owner, (unsigned long long)(uintptr_t)list.offsets,
                         (unsigned long long)(uintptr_t)list.ids, (long long)list.total);
}

void review_ranges(range_batch batch, axis_names *space, notes *kept)
{
    adviser advice = start_notes(kept);
    batch.title = batch.ranges->polygons ? "polygons" : "ranges";
    batch.from_zero = true;
    /* As for a geometry, the family is given, and need not be read from the names again. */
    space->from_geometry = true;
    note_misplaced_ranges(&batch, rf_index_describe(batch.index), space, &advice);
}

static void review(call *c, notes *kept)
{
    range_batch batch = {.index = c->index,
                         .ranges = &c->ranges,
                         .vertices = c->views[VERTICES].array,
                         .rings = c->views[RINGS].array,
                         .parts = c->views[PARTS].array,
                         .polygons = c->views[POLYGONS].array};
    review_ranges(batch, &c->space, kept);
}

/* Returns the notes, and what lend_members makes of any list. */
static PyObject *answer(call *c)
{
    c->ranges.rows = c->views[ROWS].array;
    c->ranges.radii = c->views[RADII].array;
    c->ranges.around_points = !c->views[ROWS].buffer.obj && !c->ranges.polygons;
    c->options.lower = c->views[LOWER].buffer.buf;
    c->options.upper = c->views[UPPER].buffer.buf;
    c->options.progress = check_signals;
    c->options.progress_context = c;
    c->next_check = now() + 0.1;
    c->thread = PyEval_SaveThread();
    rf_status status = run(c);
    notes kept;
    if (status == RF_OK)
        review(c, &kept);
    PyEval_RestoreThread(c->thread);
    if (status != RF_OK)
        return raise_status();
    return Py_BuildValue("(y#N)", kept.text, (Py_ssize_t)kept.bytes, lend_members(c->members));
}

static PyObject *query(PyObject *module, PyObject *arguments)
{
    (void)module;
    call c = {.ranges = rf_ranges_of(RF_SHAPE_BALL, (rf_array){0}), .options = rf_query_defaults()};
    view *v = c.views;
    int exclude_self = 0;
    PyObject *result = NULL;
    if (PyArg_ParseTuple(arguments, "sO&O&(iO&O&(O&O&O&O&O&))(ddiip)n(O&O&O&O&)O&i", &c.name,
                         to_pointer, &c.index, to_pointer, &c.weights, &c.ranges.shape, to_view,
                         &v[ROWS], to_view, &v[RADII], to_pointer, &c.ranges.polygons, to_view,
                         &v[VERTICES], to_view, &v[RINGS], to_view, &v[PARTS], to_view,
                         &v[POLYGONS], &c.options.eps, &c.options.abs_eps, &c.options.side,
                         &c.options.boundary, &exclude_self, &c.k, to_view, &v[RESULTS], to_view,
                         &v[IDS], to_view, &v[LOWER], to_view, &v[UPPER], to_axes, &c.space,
                         &c.space.declared)) {
        c.options.exclude_self = exclude_self;
        result = answer(&c);
    }
    release_views(v, VIEWS);
    return result;
}

static void free_polygons(void *own)
{
    rf_polygons_free(own);
}

static PyObject *polygons(PyObject *module, PyObject *arguments)
{
    (void)module;
    view v[4] = {0};
    PyObject *result = NULL;
    if (PyArg_ParseTuple(arguments, "O&O&O&O&", to_view, &v[0], to_view, &v[1], to_view, &v[2],
                         to_view, &v[3])) {
        rf_polygons *made = NULL;
        rf_status status = RF_OK;
        WITHOUT_GIL(status = rf_polygons_build_parts(v[0].array, v[1].array, v[2].array, v[3].array,
                                                     NULL, &made));
        result = capsule_or_raise(status, made, free_polygons, NULL);
    }
    release_views(v, 4);
    return result;
}

PyMethodDef query_functions[] = {
    {"query", query, METH_VARARGS, NULL}, {"polygons", polygons, METH_VARARGS, NULL}, {0}};
