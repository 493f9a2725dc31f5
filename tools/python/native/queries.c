/* The queries that fill the caller's arrays: folds, neighbours and tags. */
#include "native.h"

/* ---- Folds ---- */

enum { VALUES, IDS, LOWER, UPPER, OUTPUTS };

typedef struct folding {
    const char *name;
    rf_weights *weights;
    view outputs[OUTPUTS];
} folding;

static rf_result_type type_of(const view *results)
{
    if (results->buffer.itemsize == sizeof(bool))
        return RF_RESULT_BOOL;
    return results->array.type == RF_INT64 ? RF_RESULT_INT64 : RF_RESULT_FLOAT64;
}

static rf_status call_fold(const request *asked, void *context)
{
    const folding *job = context;
    const view *outputs = job->outputs;
    rf_results results = rf_results_of(type_of(&outputs[VALUES]), outputs[VALUES].buffer.buf);
    results.ids = outputs[IDS].buffer.buf;
    results.lower = outputs[LOWER].buffer.buf;
    results.upper = outputs[UPPER].buffer.buf;
    return rf_ask(asked->index, rf_fold_named(job->name), job->weights, &asked->ranges,
                  &asked->options, &results);
}

static PyObject *fold(PyObject *module, PyObject *arguments)
{
    (void)module;
    request asked = {0};
    folding job = {0};
    view *v = job.outputs;
    PyObject *said = NULL;
    if (PyArg_ParseTuple(arguments, "O&sO&(O&O&O&O&)", to_request, &asked, &job.name, to_pointer,
                         &job.weights, to_view, &v[VALUES], to_view, &v[IDS], to_view, &v[LOWER],
                         to_view, &v[UPPER]))
        said = answer_request(&asked, call_fold, &job);
    release_views(v, OUTPUTS);
    release_request(&asked);
    return notes_alone(said);
}

/* ---- Neighbours ---- */

typedef struct search {
    Py_ssize_t k;
    int only_last;
    view distances, ids;
} search;

static rf_status call_search(const request *asked, void *context)
{
    const search *job = context;
    return (job->only_last ? rf_kth : rf_nearest)(asked->index, &asked->ranges, (size_t)job->k,
                                                  &asked->options, job->distances.buffer.buf,
                                                  job->ids.buffer.buf);
}

static PyObject *neighbours(PyObject *module, PyObject *arguments)
{
    (void)module;
    request asked = {0};
    search job = {0};
    PyObject *said = NULL;
    if (PyArg_ParseTuple(arguments, "O&npO&O&", to_request, &asked, &job.k, &job.only_last, to_view,
                         &job.distances, to_view, &job.ids))
        said = answer_request(&asked, call_search, &job);
    release_views(&job.distances, 1);
    release_views(&job.ids, 1);
    release_request(&asked);
    return notes_alone(said);
}

/* ---- Tags ---- */

static rf_status call_tag(const request *asked, void *tags)
{
    return rf_tag(asked->index, &asked->ranges, &asked->options, tags);
}

static PyObject *tag(PyObject *module, PyObject *arguments)
{
    (void)module;
    request asked = {0};
    view tags = {0};
    PyObject *said = NULL;
    if (PyArg_ParseTuple(arguments, "O&O&", to_request, &asked, to_view, &tags))
        said = answer_request(&asked, call_tag, tags.buffer.buf);
    release_views(&tags, 1);
    release_request(&asked);
    return notes_alone(said);
}

/* ---- Polygons ---- */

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

PyMethodDef query_functions[] = {{"fold", fold, METH_VARARGS, NULL},
                                 {"neighbours", neighbours, METH_VARARGS, NULL},
                                 {"tag", tag, METH_VARARGS, NULL},
                                 {"polygons", polygons, METH_VARARGS, NULL},
                                 {0}};
