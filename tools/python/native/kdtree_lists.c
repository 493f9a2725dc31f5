/* KDTree's lists, in the containers that SciPy gives them in. */
#include "kdtree.h"

#include <stdlib.h>

enum { PYTHONS_OWN_NUMBERS = 256 }; /* Python keeps one object for each integer up to this */
enum { FEW_ENTRIES = 500 };

/* A list, from the library or from a scan, on its way into Python's objects. */
typedef struct listing {
    rf_list_options wanted;
    rf_members *members;
    scanned_list scanned;
    rf_members list;    /* a view of either */
    bool transposed;    /* an entry is an id and then a row */
    PyObject **numbers; /* NULL, or the integers made so far, by value */
    size_t limit;       /* of the rows and the ids */
} listing;

static rf_status call_list(const request *asked, void *context)
{
    const kd_search *s = search_of(asked);
    listing *job = context;
    if (!s->scans) {
        rf_status status = rf_list_with(s->tree->index, &asked->ranges, &asked->options,
                                        &job->wanted, &job->members);
        if (status == RF_OK)
            job->list = *job->members;
        return status;
    }
    size_t rows = asked->ranges.rows.rows;
    rf_status status = scan_list(s, &job->scanned);
    if (status == RF_OK)
        job->list = (rf_members){.ranges = rows,
                                 .offsets = job->scanned.offsets,
                                 .ids = job->scanned.ids,
                                 .total = job->scanned.offsets[rows],
                                 .distances = job->scanned.distances};
    return status;
}

/* ---- Python's objects ---- */

/* Where each id comes up many times, one object for each saves time and three quarters of the
 * memory. Without room for the table, every id gets an object of its own. */
static void share_numbers(listing *job)
{
    if (job->limit > PYTHONS_OWN_NUMBERS && (size_t)job->list.total > 2 * job->limit)
        job->numbers = (PyObject **)PyMem_Calloc(job->limit, sizeof(void *));
}

static PyObject *number_of(listing *job, int64_t value)
{
    if (!job->numbers)
        return PyLong_FromLongLong(value);
    if (!job->numbers[value])
        job->numbers[value] = PyLong_FromLongLong(value);
    return Py_XNewRef(job->numbers[value]);
}

static void release_listing(listing *job)
{
    for (size_t i = 0; job->numbers && i < job->limit; i++)
        Py_XDECREF(job->numbers[i]);
    if (job->numbers)
        PyMem_Free((void *)job->numbers);
    if (job->members)
        rf_members_free(job->members);
    free(job->scanned.offsets);
}

static PyObject *list_of_row(listing *job, size_t row)
{
    int64_t first = job->list.offsets[row];
    Py_ssize_t length = job->list.offsets[row + 1] - first;
    PyObject *list = PyList_New(length);
    for (Py_ssize_t at = 0; list && at < length; at++) {
        PyObject *id = number_of(job, job->list.ids[first + at]);
        if (!id || PyList_SetItem(list, at, id) != 0)
            Py_CLEAR(list);
    }
    return list;
}

static PyObject *make_lists(listing *job, PyObject *unused)
{
    (void)unused;
    share_numbers(job);
    PyObject *lists = PyList_New((Py_ssize_t)job->list.ranges);
    for (size_t row = 0; lists && row < job->list.ranges; row++) {
        PyObject *list = list_of_row(job, row);
        if (!list || PyList_SetItem(lists, (Py_ssize_t)row, list) != 0)
            Py_CLEAR(lists);
    }
    return lists;
}

/* `array` is a packed array of objects, with a cell for each row. */
static PyObject *fill_cells(listing *job, PyObject *array)
{
    Py_buffer buffer;
    if (PyObject_GetBuffer(array, &buffer, PyBUF_WRITABLE) != 0)
        return NULL;
    share_numbers(job);
    PyObject **cells = (PyObject **)buffer.buf;
    size_t row = 0;
    for (; row < job->list.ranges; row++) {
        PyObject *list = list_of_row(job, row);
        if (!list)
            break;
        Py_XDECREF(cells[row]);
        cells[row] = list;
    }
    PyBuffer_Release(&buffer);
    return row == job->list.ranges ? Py_NewRef(array) : NULL;
}

static bool add_entry(listing *job, PyObject *entries, PyObject *row, int64_t at)
{
    PyObject *id = number_of(job, job->list.ids[at]);
    bool transposed = job->transposed;
    PyObject *key = id ? PyTuple_Pack(2, transposed ? id : row, transposed ? row : id) : NULL;
    Py_XDECREF(id);
    if (!key)
        return false;
    /* Two integers are in no cycle, so the collector is spared a long result's tuples. */
    if (job->list.total > FEW_ENTRIES)
        PyObject_GC_UnTrack(key);
    PyObject *value = job->wanted.distances ? PyFloat_FromDouble(job->list.distances[at]) : NULL;
    bool added = job->wanted.distances ? value && PyDict_SetItem(entries, key, value) == 0
                                       : PySet_Add(entries, key) == 0;
    Py_DECREF(key);
    Py_XDECREF(value);
    return added;
}

/* A set of pairs, or a dict from pairs to their distances. */
static PyObject *make_entries(listing *job, PyObject *unused)
{
    (void)unused;
    share_numbers(job);
    const int64_t *offsets = job->list.offsets;
    PyObject *entries = job->wanted.distances ? PyDict_New() : PySet_New(NULL);
    for (size_t row = 0; entries && row < job->list.ranges; row++) {
        PyObject *number = number_of(job, (int64_t)row);
        for (int64_t at = offsets[row]; number && entries && at < offsets[row + 1]; at++)
            if (!add_entry(job, entries, number, at))
                Py_CLEAR(entries);
        if (!number)
            Py_CLEAR(entries);
        Py_XDECREF(number);
    }
    return entries;
}

/* `allocate` makes an array of so many records: two integers, and the distance if that is wanted.
 */
static PyObject *make_records(listing *job, PyObject *allocate)
{
    const rf_members *list = &job->list;
    PyObject *array = PyObject_CallFunction(allocate, "L", (long long)list->total);
    Py_buffer buffer;
    if (!array || PyObject_GetBuffer(array, &buffer, PyBUF_WRITABLE) != 0) {
        Py_XDECREF(array);
        return NULL;
    }
    int64_t *record = buffer.buf;
    bool transposed = job->transposed;
    bool measured = job->wanted.distances;
    for (size_t row = 0; row < list->ranges; row++)
        for (int64_t at = list->offsets[row]; at < list->offsets[row + 1]; at++) {
            record[transposed] = (int64_t)row;
            record[!transposed] = list->ids[at];
            if (measured)
                memcpy(&record[2], &list->distances[at], sizeof(double));
            record += 2 + measured;
        }
    PyBuffer_Release(&buffer);
    return array;
}

/* ---- Calls ---- */

typedef PyObject *container(listing *job, PyObject *argument);

/* The last of the call's `more` arguments, unless it is None, goes to `with_argument`. */
static PyObject *list_into(listing *job, PyObject *const *arguments, Py_ssize_t given,
                           Py_ssize_t more, container *plain, container *with_argument)
{
    kd_search s = {0};
    PyObject *result = NULL;
    job->wanted.size = sizeof job->wanted;
    bool sound = open_search(&s, arguments, given, more);
    if (sound) {
        size_t rows = s.asked.ranges.rows.rows;
        job->limit = rows > s.tree->size ? rows : s.tree->size;
        job->wanted.once = s.asked.ranges.around_points;
        loosen_balls(&s);
        sound = run_search(&s, call_list, job);
    }
    if (sound) {
        /* The collector would go through the growing result again and again, and find nothing. */
        PyObject *last = arguments[given - 1];
        int was_collecting = PyGC_Disable();
        result = (last == Py_None ? plain : with_argument)(job, last);
        if (was_collecting)
            PyGC_Enable();
    }
    release_listing(job);
    close_search(&s);
    return result;
}

/* A sorted list for each centre, in a list or in the given array of objects. */
static PyObject *kd_lists(PyObject *module, PyObject *const *arguments, Py_ssize_t given)
{
    (void)module;
    return list_into(&(listing){0}, arguments, given, 1, make_lists, fill_cells);
}

/* The pairs of a row and an id, in a set or in records. */
static PyObject *kd_links(PyObject *module, PyObject *const *arguments, Py_ssize_t given)
{
    (void)module;
    listing job = {.wanted.unordered = true};
    return list_into(&job, arguments, given, 1, make_entries, make_records);
}

/* The same with their distances, in a dict or in records. It is told whether to transpose them. */
static PyObject *kd_distances(PyObject *module, PyObject *const *arguments, Py_ssize_t given)
{
    (void)module;
    listing job = {.wanted = {.distances = true, .unordered = true},
                   .transposed = given > KD_COMMON && arguments[KD_COMMON] == Py_True};
    return list_into(&job, arguments, given, 2, make_entries, make_records);
}

PyMethodDef kdtree_list_functions[] = {
    {"kd_lists", (PyCFunction)(void (*)(void))kd_lists, METH_FASTCALL, NULL},
    {"kd_links", (PyCFunction)(void (*)(void))kd_links, METH_FASTCALL, NULL},
    {"kd_distances", (PyCFunction)(void (*)(void))kd_distances, METH_FASTCALL, NULL},
    {0}};
