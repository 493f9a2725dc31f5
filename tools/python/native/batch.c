/* Running a batch without the GIL, while listening for Ctrl-C. */
#include "native.h"

#include <time.h>

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* Taking the GIL may mean waiting for another thread, so it is done seldom. */
static bool check_signals(void *context, size_t done, size_t total)
{
    request *asked = context;
    if (done == total || now() < asked->next_check)
        return true;
    PyEval_RestoreThread(asked->thread);
    bool quiet = PyErr_CheckSignals() == 0;
    asked->thread = PyEval_SaveThread();
    asked->next_check = now() + 0.1;
    return quiet;
}

int to_request(PyObject *object, void *place)
{
    request *asked = place;
    rf_ranges *ranges = &asked->ranges;
    rf_query_options *options = &asked->options;
    *ranges = rf_ranges_of(RF_SHAPE_BALL, (rf_array){0});
    *options = rf_query_defaults();
    void *prepared = NULL;
    int exclude_self = 0;
    if (!PyArg_ParseTuple(object, "O&(iO&O&(O&O&O&O&O&))(ddiipz)O&i", to_pointer, &asked->index,
                          &ranges->shape, to_view, &asked->rows, to_view, &asked->radii, to_pointer,
                          &prepared, to_view, &asked->vertices, to_view, &asked->rings, to_view,
                          &asked->parts, to_view, &asked->polygons, &options->eps,
                          &options->abs_eps, &options->side, &options->boundary, &exclude_self,
                          &ranges->metric, to_axes, &asked->space, &asked->space.declared))
        return 0;
    const rf_shape_info *shape = rf_shape_describe(ranges->shape);
    if (shape && shape->form == RF_ROW_PATHS)
        ranges->lines = prepared;
    else
        ranges->polygons = prepared;
    ranges->rows = asked->rows.array;
    ranges->radii = asked->radii.array;
    ranges->around_points = !asked->rows.buffer.obj && !prepared;
    options->exclude_self = exclude_self;
    return 1;
}

void release_request(request *asked)
{
    PyBuffer_Release(&asked->rows.buffer);
    PyBuffer_Release(&asked->radii.buffer);
    PyBuffer_Release(&asked->vertices.buffer);
    PyBuffer_Release(&asked->rings.buffer);
    PyBuffer_Release(&asked->parts.buffer);
    PyBuffer_Release(&asked->polygons.buffer);
}

void review_ranges(range_batch batch, axis_names *space, notes *kept)
{
    adviser advice = start_notes(kept);
    batch.title = batch.ranges->polygons ? "polygons" : batch.ranges->lines ? "lines" : "ranges";
    batch.from_zero = true;
    /* As for a geometry, the family is given, and need not be read from the names again. */
    space->from_geometry = true;
    note_misplaced_ranges(&batch, rf_index_describe(batch.index), space, &advice);
}

static void review(request *asked, notes *kept)
{
    range_batch batch = {.index = asked->index,
                         .ranges = &asked->ranges,
                         .vertices = asked->vertices.array,
                         .rings = asked->rings.array,
                         .parts = asked->parts.array,
                         .polygons = asked->polygons.array};
    review_ranges(batch, &asked->space, kept);
}

static void release_gil(request *asked)
{
    asked->options.progress = check_signals;
    asked->options.progress_context = asked;
    asked->next_check = now() + 0.1;
    asked->thread = PyEval_SaveThread();
}

rf_status run_request(request *asked, library_call *call, void *context)
{
    release_gil(asked);
    rf_status status = call(asked, context);
    PyEval_RestoreThread(asked->thread);
    return status;
}

PyObject *answer_request(request *asked, library_call *call, void *context)
{
    release_gil(asked);
    rf_status status = call(asked, context);
    notes kept;
    if (status == RF_OK)
        review(asked, &kept);
    PyEval_RestoreThread(asked->thread);
    if (status != RF_OK)
        return raise_status();
    return PyBytes_FromStringAndSize(kept.text, (Py_ssize_t)kept.bytes);
}
