#include "native.h"

PyMODINIT_FUNC PyInit__native(void)
{
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_native", .m_size = -1,
                                     .m_methods = index_functions};
    PyObject *module = PyModule_Create(&definition);
    if (module && (PyModule_AddFunctions(module, query_functions) != 0 ||
                   PyModule_AddFunctions(module, list_functions) != 0 ||
                   PyModule_AddFunctions(module, summary_functions) != 0 ||
                   PyModule_AddFunctions(module, analysis_functions) != 0 ||
                   PyModule_AddFunctions(module, kdtree_functions) != 0 ||
                   PyModule_AddFunctions(module, kdtree_list_functions) != 0 ||
                   PyModule_AddFunctions(module, line_functions) != 0 ||
                   PyModule_AddFunctions(module, meaning_functions) != 0 ||
                   PyModule_AddFunctions(module, saved_functions) != 0 ||
                   PyModule_AddFunctions(module, single_functions) != 0 ||
                   PyModule_AddFunctions(module, table_functions) != 0 ||
                   PyModule_AddIntMacro(module, AXES_EARTH) != 0 ||
                   PyModule_AddIntMacro(module, AXES_PLANE) != 0 ||
                   PyModule_AddIntMacro(module, RF_GAUSSIAN_REACH) != 0 ||
                   PyModule_AddIntMacro(module, RF_MAX_CATEGORIES) != 0 ||
                   PyModule_AddStringConstant(module, "version", rf_version()) != 0))
        Py_CLEAR(module);
    return module;
}
