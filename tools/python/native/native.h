/* The native half of the Python package: the library's calls over buffers and capsules. The Python
 * half converts the input and sizes the output, and is the only caller. */
#ifndef RANGEFOLD_NATIVE_H
#define RANGEFOLD_NATIVE_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <rangefold.h>

#include "io/meaning/meaning.h"

/* A borrowed array. Zeros, or None, make one without rows or columns. */
typedef struct view {
    Py_buffer buffer;
    rf_array array;
} view;

/* Converters for "O&": a view of two dimensions, and the pointer in a capsule or NULL for None. */
int to_view(PyObject *object, void *place);
int to_pointer(PyObject *object, void *place);
/* Likewise: build options from threads and max_memory, and a shape's description from its name. */
int to_limits(PyObject *object, void *place);
int to_shape(PyObject *object, void *place);
void release_views(view *views, size_t count);

static inline const rf_array *array_or_null(const view *own)
{
    return own->buffer.obj ? &own->array : NULL;
}

/* Raises the library's latest error, unless Python has one already. Returns NULL. */
PyObject *raise_status(void);
PyObject *none_or_raise(rf_status status);

/* A capsule that keeps `owner` alive, which may be NULL, and calls `release` when it goes. */
PyObject *capsule_or_raise(rf_status status, void *pointer, void (*release)(void *),
                           PyObject *owner);

void free_index(void *index);

/* Notes for the user, each of which ends in a zero byte. */
typedef struct notes {
    size_t bytes;
    char text[4 * sizeof(failure)];
} notes;

/* Empties the notes. The adviser adds to them, and needs no GIL. */
adviser start_notes(notes *kept);

/* A converter from the Python half's Axes. The names stay that tuple's. */
int to_axes(PyObject *object, void *place);

/* Notes where the ranges lie, for a batch that needs no title. It needs no GIL. */
void review_ranges(range_batch batch, axis_names *space, notes *kept);

/* What every query is given: an index, a batch of ranges and the options. */
typedef struct request {
    rf_index *index;
    rf_ranges ranges;
    rf_query_options options;
    axis_names space;
    view rows, radii, vertices, rings, parts, polygons;
    PyThreadState *thread; /* while the GIL is released */
    double next_check;     /* for Ctrl-C */
} request;

/* A converter from the Python half's Request into zeros. Release it even if that fails. */
int to_request(PyObject *object, void *place);
void release_request(request *asked);

/* Makes the call without the GIL. Returns the notes on the ranges as bytes, or raises. */
typedef rf_status library_call(const request *asked, void *context);
PyObject *answer_request(request *asked, library_call *call, void *context);
/* The same without notes. It leaves the raising to its caller. */
rf_status run_request(request *asked, library_call *call, void *context);

/* A query returns its notes and its result, which is None if it filled the caller's arrays. */
static inline PyObject *notes_alone(PyObject *said)
{
    return said ? Py_BuildValue("(NO)", said, Py_None) : NULL;
}

/* A tuple of a capsule that owns the list, the number of its ids, and the addresses of its offsets,
 * ids, distances and displacements. */
PyObject *lend_members(rf_members *members);

#define WITHOUT_GIL(statement)                      \
    do {                                            \
        PyThreadState *saved = PyEval_SaveThread(); \
        statement;                                  \
        PyEval_RestoreThread(saved);                \
    } while (0)

extern PyMethodDef analysis_functions[], list_functions[], summary_functions[];
extern PyMethodDef kdtree_functions[], kdtree_list_functions[];
extern PyMethodDef index_functions[], meaning_functions[], query_functions[], line_functions[],
    saved_functions[], single_functions[], table_functions[];

#endif
