/* Pair counts, clusters and densities, which fill the caller's arrays. */
#include "native.h"

/* ---- Pairs ---- */

enum { COUNTS, LOWER, UPPER, OUTPUTS };

typedef struct pairing {
    rf_weights *weights;
    view centre_weights, products, outputs[OUTPUTS];
} pairing;

static rf_status call_pairs(const request *asked, void *context)
{
    const pairing *job = context;
    rf_query_options options = asked->options;
    options.lower = job->outputs[LOWER].buffer.buf;
    options.upper = job->outputs[UPPER].buffer.buf;
    int64_t *counts = job->outputs[COUNTS].buffer.buf;
    if (!job->products.buffer.obj)
        return rf_pairs(asked->index, &asked->ranges, &options, counts);
    return rf_pairs_weighted(asked->index, job->weights, &asked->ranges,
                             array_or_null(&job->centre_weights), &options, counts,
                             job->products.buffer.buf);
}

static PyObject *pairs(PyObject *module, PyObject *arguments)
{
    (void)module;
    request asked = {0};
    pairing job = {0};
    view *v = job.outputs;
    PyObject *said = NULL;
    if (PyArg_ParseTuple(arguments, "O&O&O&O&(O&O&O&)", to_request, &asked, to_pointer,
                         &job.weights, to_view, &job.centre_weights, to_view, &job.products,
                         to_view, &v[COUNTS], to_view, &v[LOWER], to_view, &v[UPPER]))
        said = answer_request(&asked, call_pairs, &job);
    release_views(v, OUTPUTS);
    release_views(&job.products, 1);
    release_views(&job.centre_weights, 1);
    release_request(&asked);
    return notes_alone(said);
}

/* ---- Clusters ---- */

typedef struct clustering {
    Py_ssize_t min_points;
    view labels, core;
} clustering;

static rf_status call_cluster(const request *asked, void *context)
{
    const clustering *job = context;
    return rf_cluster(asked->index, &asked->ranges, (size_t)job->min_points, &asked->options,
                      job->labels.buffer.buf, job->core.buffer.buf);
}

static PyObject *cluster(PyObject *module, PyObject *arguments)
{
    (void)module;
    request asked = {0};
    clustering job = {0};
    PyObject *said = NULL;
    if (PyArg_ParseTuple(arguments, "O&nO&O&", to_request, &asked, &job.min_points, to_view,
                         &job.labels, to_view, &job.core))
        said = answer_request(&asked, call_cluster, &job);
    release_views(&job.labels, 1);
    release_views(&job.core, 1);
    release_request(&asked);
    return notes_alone(said);
}

/* ---- Densities and kernel means ---- */

typedef struct smoothing {
    int is_mean;
    rf_kernel kernel;
    rf_weights *weights;
    view results;
} smoothing;

static rf_status call_smooth(const request *asked, void *context)
{
    const smoothing *job = context;
    return (job->is_mean ? rf_kernel_mean : rf_density)(asked->index, job->weights, &job->kernel,
                                                        &asked->ranges, &asked->options,
                                                        job->results.buffer.buf);
}

static PyObject *smooth(PyObject *module, PyObject *arguments)
{
    (void)module;
    request asked = {0};
    smoothing job = {.kernel = rf_kernel_of(RF_KERNEL_QUARTIC)};
    PyObject *said = NULL;
    if (PyArg_ParseTuple(arguments, "O&p(idd)O&O&", to_request, &asked, &job.is_mean,
                         &job.kernel.form, &job.kernel.bandwidth, &job.kernel.power, to_pointer,
                         &job.weights, to_view, &job.results))
        said = answer_request(&asked, call_smooth, &job);
    release_views(&job.results, 1);
    release_request(&asked);
    return notes_alone(said);
}

PyMethodDef analysis_functions[] = {{"pairs", pairs, METH_VARARGS, NULL},
                                    {"cluster", cluster, METH_VARARGS, NULL},
                                    {"smooth", smooth, METH_VARARGS, NULL},
                                    {0}};
