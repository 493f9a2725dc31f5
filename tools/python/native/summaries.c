/* Several statistics from one walk, and the categories that split them. */
#include "native.h"

static void free_categories(void *categories)
{
    rf_categories_free(categories);
}

static PyObject *attach_categories(PyObject *module, PyObject *arguments)
{
    (void)module;
    PyObject *owner = NULL;
    PyObject *result = NULL;
    rf_index *index = NULL;
    view labels = {0};
    Py_ssize_t count = 0;
    if (PyArg_ParseTuple(arguments, "OO&n", &owner, to_view, &labels, &count) &&
        to_pointer(owner, &index)) {
        rf_categories *made = NULL;
        rf_status status = RF_OK;
        WITHOUT_GIL(status = rf_categories_attach(index, labels.array, (size_t)count, &made));
        result = capsule_or_raise(status, made, free_categories, owner);
    }
    release_views(&labels, 1);
    return result;
}

typedef struct summarising {
    size_t count;
    rf_summary_column *columns;
    view *views; /* the values and then the ids of each column */
    rf_categories *by;
} summarising;

/* From a tuple that has for each column its statistic, its weights, its values and its ids. */
static int to_columns(PyObject *object, void *place)
{
    summarising *job = place;
    Py_ssize_t count = PyTuple_Size(object);
    if (count < 0)
        return 0;
    job->columns = PyMem_Calloc((size_t)count, sizeof *job->columns);
    job->views = PyMem_Calloc(2 * (size_t)count, sizeof *job->views);
    if (!job->columns || !job->views) {
        PyErr_NoMemory();
        return 0;
    }
    job->count = (size_t)count;
    for (Py_ssize_t i = 0; i < count; i++) {
        view *own = &job->views[2 * i];
        int statistic = 0;
        rf_weights *weights = NULL;
        if (!PyArg_ParseTuple(PyTuple_GetItem(object, i), "iO&O&O&", &statistic, to_pointer,
                              &weights, to_view, &own[0], to_view, &own[1]))
            return 0;
        job->columns[i] = rf_column_of((rf_statistic)statistic, weights, own[0].buffer.buf);
        job->columns[i].ids = own[1].buffer.buf;
    }
    return 1;
}

static rf_status call_summary(const request *asked, void *context)
{
    const summarising *job = context;
    return rf_summary(asked->index, job->columns, job->count, job->by, &asked->ranges,
                      &asked->options);
}

static PyObject *summary(PyObject *module, PyObject *arguments)
{
    (void)module;
    request asked = {0};
    summarising job = {0};
    PyObject *said = NULL;
    if (PyArg_ParseTuple(arguments, "O&O&O&", to_request, &asked, to_columns, &job, to_pointer,
                         &job.by))
        said = answer_request(&asked, call_summary, &job);
    release_views(job.views, 2 * job.count);
    PyMem_Free(job.views);
    PyMem_Free(job.columns);
    release_request(&asked);
    return notes_alone(said);
}

PyMethodDef summary_functions[] = {{"attach_categories", attach_categories, METH_VARARGS, NULL},
                                   {"summary", summary, METH_VARARGS, NULL},
                                   {0}};
