/* The library's tables of shapes, folds, statistics, metrics and kernels. */
#include "native.h"

static const char *name_of_form(rf_row_form form)
{
    switch (form) {
    case RF_ROW_CENTRE:
        return "centre";
    case RF_ROW_CORNERS:
        return "corners";
    case RF_ROW_PLANE:
        return "plane";
    case RF_ROW_PLANES:
        return "planes";
    case RF_ROW_VERTICES:
        return "vertices";
    case RF_ROW_OUTLINE:
        return "outline";
    case RF_ROW_PATHS:
        return "paths";
    case RF_ROW_FREE:
        break;
    }
    return "free";
}

/* As NumPy names it. */
static const char *name_of_type(rf_result_type type)
{
    switch (type) {
    case RF_RESULT_INT64:
        return "int64";
    case RF_RESULT_BOOL:
        return "bool";
    case RF_RESULT_FLOAT64:
        break;
    }
    return "float64";
}

static PyObject *shape_at(PyObject *module, PyObject *arguments)
{
    (void)module;
    int number = 0;
    if (!PyArg_ParseTuple(arguments, "i", &number))
        return NULL;
    const rf_shape_info *shape = rf_shape_describe((rf_shape)number);
    if (!shape)
        Py_RETURN_NONE;
    return Py_BuildValue("(sisN)", shape->name, number, name_of_form(shape->form),
                         PyBool_FromLong(shape->has_radius));
}

static PyObject *fold_at(PyObject *module, PyObject *arguments)
{
    (void)module;
    int number = 0;
    if (!PyArg_ParseTuple(arguments, "i", &number))
        return NULL;
    const rf_fold_info *fold = rf_fold_at((size_t)number);
    if (!fold)
        Py_RETURN_NONE;
    return Py_BuildValue("(sNI(ss))", fold->name, PyBool_FromLong(fold->needs_weights), fold->keep,
                         name_of_type(rf_result_type_of(fold, false)),
                         name_of_type(rf_result_type_of(fold, true)));
}

static PyObject *statistic_at(PyObject *module, PyObject *arguments)
{
    (void)module;
    int number = 0;
    if (!PyArg_ParseTuple(arguments, "i", &number))
        return NULL;
    rf_statistic statistic = (rf_statistic)number;
    if (!rf_statistic_name(statistic))
        Py_RETURN_NONE;
    bool needs_weights = statistic != RF_STAT_COUNT && statistic != RF_STAT_ANY;
    return Py_BuildValue("(siN(ss))", rf_statistic_name(statistic), number,
                         PyBool_FromLong(needs_weights),
                         name_of_type(rf_statistic_type(statistic, false)),
                         name_of_type(rf_statistic_type(statistic, true)));
}

static PyObject *metric_at(PyObject *module, PyObject *arguments)
{
    (void)module;
    int number = 0;
    if (!PyArg_ParseTuple(arguments, "i", &number))
        return NULL;
    const char *name = rf_metric_name((size_t)number);
    return name ? Py_BuildValue("(s)", name) : Py_NewRef(Py_None);
}

static PyObject *kernel_at(PyObject *module, PyObject *arguments)
{
    (void)module;
    int number = 0;
    if (!PyArg_ParseTuple(arguments, "i", &number))
        return NULL;
    const char *name = rf_kernel_name((rf_kernel_form)number);
    return name ? Py_BuildValue("(s)", name) : Py_NewRef(Py_None);
}

int to_shape(PyObject *object, void *place)
{
    const char *name = PyUnicode_AsUTF8AndSize(object, NULL);
    const rf_shape_info *shape = name ? rf_shape_named(name) : NULL;
    if (name && !shape)
        PyErr_Format(PyExc_ValueError, "no shape is named %R", object);
    *(const rf_shape_info **)place = shape;
    return shape != NULL;
}

static PyObject *row_length(PyObject *module, PyObject *arguments)
{
    (void)module;
    const rf_shape_info *shape = NULL;
    Py_ssize_t dimensions = 0;
    if (!PyArg_ParseTuple(arguments, "O&n", to_shape, &shape, &dimensions))
        return NULL;
    return PyLong_FromSize_t(rf_row_length(shape->form, (size_t)dimensions, 0));
}

PyMethodDef table_functions[] = {{"shape_at", shape_at, METH_VARARGS, NULL},
                                 {"fold_at", fold_at, METH_VARARGS, NULL},
                                 {"statistic_at", statistic_at, METH_VARARGS, NULL},
                                 {"metric_at", metric_at, METH_VARARGS, NULL},
                                 {"kernel_at", kernel_at, METH_VARARGS, NULL},
                                 {"row_length", row_length, METH_VARARGS, NULL},
                                 {0}};
