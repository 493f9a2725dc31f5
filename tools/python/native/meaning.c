/* What columns mean, as tools/io/meaning decides it, in Python's words. */
#include "native.h"

#include "io/crs.h"
#include "io/meaning/axes.h"

#define SELECTION "a choice of columns (frame[[...]], or its .to_numpy())"

static void keep_note(void *context, const char *text)
{
    notes *own = context;
    size_t bytes = strlen(text) + 1;
    if (bytes > sizeof own->text - own->bytes)
        return;
    memcpy(own->text + own->bytes, text, bytes);
    own->bytes += bytes;
}

adviser start_notes(notes *kept)
{
    kept->bytes = 0;
    return (adviser){.columns = SELECTION,
                     .query_columns = SELECTION,
                     .lonlat = "lonlat=True",
                     .note = keep_note,
                     .context = kept};
}

int to_axes(PyObject *object, void *place)
{
    axis_names *space = place;
    PyObject *names = NULL;
    int globe = 0;
    int boxes = 0;
    int swapped = 0;
    int order_noted = 0;
    if (!PyArg_ParseTuple(object, "O!pppp", &PyTuple_Type, &names, &globe, &boxes, &swapped,
                          &order_noted))
        return 0;
    *space = (axis_names){
        .globe = globe, .boxes = boxes, .swapped = swapped, .order_noted = order_noted};
    for (Py_ssize_t i = 0; i < PyTuple_Size(names) && i < RF_MAX_DIMENSIONS; i++) {
        space->names[space->count++] = PyUnicode_AsUTF8AndSize(PyTuple_GetItem(names, i), NULL);
        if (!space->names[i])
            return 0;
    }
    return 1;
}

/* One choice among a table's columns. */
typedef struct choice {
    table_heading input;
    column_info *columns;
    column_list list;
    notes kept;
    adviser advice;
    failure why;
} choice;

/* `columns` holds a name and whether it is numeric, for each. */
static bool start_choice(choice *c, PyObject *columns)
{
    size_t count = (size_t)PyTuple_Size(columns);
    c->advice = start_notes(&c->kept);
    c->input.from_zero = true;
    c->input.count = count;
    c->input.columns = c->columns = PyMem_Calloc(count + 1, sizeof *c->columns);
    c->list.positions = PyMem_Calloc(count + (size_t)2 * RF_MAX_DIMENSIONS, sizeof(size_t));
    if (!c->columns || !c->list.positions) {
        PyErr_NoMemory();
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        int numeric = 0;
        if (!PyArg_ParseTuple(PyTuple_GetItem(columns, (Py_ssize_t)i), "sp", &c->columns[i].name,
                              &numeric))
            return false;
        c->columns[i].numeric = numeric;
    }
    return true;
}

static PyObject *positions_of(column_list list)
{
    PyObject *all = PyTuple_New((Py_ssize_t)list.count);
    for (size_t i = 0; all && i < list.count; i++) {
        PyObject *position = PyLong_FromSize_t(list.positions[i]);
        if (!position || PyTuple_SetItem(all, (Py_ssize_t)i, position) != 0)
            Py_CLEAR(all);
    }
    return all;
}

/* The positions, the notes, and whether latitude and longitude were swapped; or a ValueError. */
static PyObject *finish_choice(choice *c, bool chosen, bool swapped)
{
    PyObject *result = NULL;
    if (chosen)
        result = Py_BuildValue("(Ny#N)", positions_of(c->list), c->kept.text,
                               (Py_ssize_t)c->kept.bytes, PyBool_FromLong(swapped));
    else if (!PyErr_Occurred())
        PyErr_Format(PyExc_ValueError, "%s", c->why.message);
    PyMem_Free(c->columns);
    PyMem_Free(c->list.positions);
    return result;
}

static PyObject *point_columns(PyObject *module, PyObject *arguments)
{
    (void)module;
    choice c = {0};
    PyObject *columns = NULL;
    int selection = 0;
    int globe = 0;
    int boxes = 0;
    if (!PyArg_ParseTuple(arguments, "sO!ppp", &c.input.title, &PyTuple_Type, &columns, &selection,
                          &globe, &boxes))
        return NULL;
    c.input.is_selection = selection;
    c.input.is_array = true;
    axis_names space = {0};
    point_use use = {.globe = globe, .boxes = boxes};
    bool chosen = start_choice(&c, columns) &&
                  choose_point_columns(&c.input, use, &c.advice, &c.list, &space, &c.why);
    return finish_choice(&c, chosen, space.swapped);
}

static PyObject *range_columns(PyObject *module, PyObject *arguments)
{
    (void)module;
    choice c = {.input = {.is_selection = true, .is_array = true}};
    PyObject *columns = NULL;
    const rf_shape_info *shape = NULL;
    axis_names space;
    if (!PyArg_ParseTuple(arguments, "sO!O&O&", &c.input.title, &PyTuple_Type, &columns, to_shape,
                          &shape, to_axes, &space))
        return NULL;
    row_kind kind = {shape->form, RADIUS_ABSENT,
                     shape->form == RF_ROW_CENTRE ? "one for each axis" : shape->contents};
    bool chosen = start_choice(&c, columns) &&
                  choose_row_columns(&c.input, kind, &space, &c.advice, &c.list, &c.why);
    return finish_choice(&c, chosen, false);
}

static axis_family family_of_kind(crs_kind kind)
{
    return kind == CRS_GEOGRAPHIC ? AXES_EARTH : kind == CRS_PROJECTED ? AXES_PLANE : AXES_UNKNOWN;
}

/* The family of the axes, the directions of the first two, and the notes for a query that measures
 * distance. A declared system outranks the names. */
static PyObject *read_axes(PyObject *module, PyObject *arguments)
{
    (void)module;
    axis_names space;
    const char *declared = NULL;
    if (!PyArg_ParseTuple(arguments, "O&s", to_axes, &space, &declared))
        return NULL;
    space.declared = family_of_kind(crs_summarise(declared).kind);
    notes kept;
    adviser advice = start_notes(&kept);
    note_planar_degrees(&space, "lonlat=True to Index", &advice);
    int directions[RF_MAX_DIMENSIONS] = {0, 1};
    find_directions(&space, directions);
    return Py_BuildValue("(i(ii)y#)", (int)family_of_axes(&space), directions[0], directions[1],
                         kept.text, (Py_ssize_t)kept.bytes);
}

static PyObject *upside_down(PyObject *module, PyObject *arguments)
{
    (void)module;
    const char *low = NULL;
    const char *high = NULL;
    view boxes = {0};
    PyObject *result = NULL;
    if (PyArg_ParseTuple(arguments, "ssO&", &low, &high, to_view, &boxes))
        result = PyBool_FromLong(are_upside_down(low, high, boxes.array));
    release_views(&boxes, 1);
    return result;
}

/* The system's name, and the family of its axes. */
static PyObject *read_crs(PyObject *module, PyObject *arguments)
{
    (void)module;
    const char *declared = NULL;
    if (!PyArg_ParseTuple(arguments, "s", &declared))
        return NULL;
    crs_summary summary = crs_summarise(declared);
    return Py_BuildValue("(yi)", summary.name, (int)family_of_kind(summary.kind));
}

static PyObject *same_crs(PyObject *module, PyObject *arguments)
{
    (void)module;
    const char *first = NULL;
    const char *second = NULL;
    if (!PyArg_ParseTuple(arguments, "ss", &first, &second))
        return NULL;
    return PyBool_FromLong(crs_compare(first, second) == CRS_SAME);
}

PyMethodDef meaning_functions[] = {{"point_columns", point_columns, METH_VARARGS, NULL},
                                   {"range_columns", range_columns, METH_VARARGS, NULL},
                                   {"read_axes", read_axes, METH_VARARGS, NULL},
                                   {"upside_down", upside_down, METH_VARARGS, NULL},
                                   {"read_crs", read_crs, METH_VARARGS, NULL},
                                   {"same_crs", same_crs, METH_VARARGS, NULL},
                                   {0}};
