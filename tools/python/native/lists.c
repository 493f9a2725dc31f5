/* Lists, whose arrays the library lends to NumPy. */
#include "native.h"

static void free_members(void *members)
{
    rf_members_free(members);
}

static unsigned long long address_of(const void *array)
{
    return (uintptr_t)array;
}

PyObject *lend_members(rf_members *members)
{
    rf_members list = *members; /* a capsule that cannot be made frees the original */
    return Py_BuildValue("(NLKKKK)", capsule_or_raise(RF_OK, members, free_members, NULL),
                         (long long)list.total, address_of(list.offsets), address_of(list.ids),
                         address_of(list.distances), address_of(list.displacements));
}

typedef struct listing {
    int distances, displacements, once, ordered;
    rf_members *members;
} listing;

static rf_status call_list(const request *asked, void *context)
{
    listing *job = context;
    rf_list_options wanted = rf_list_defaults();
    wanted.distances = job->distances;
    wanted.displacements = job->displacements;
    wanted.once = job->once;
    wanted.unordered = !job->ordered;
    return rf_list_with(asked->index, &asked->ranges, &asked->options, &wanted, &job->members);
}

static PyObject *members(PyObject *module, PyObject *arguments)
{
    (void)module;
    request asked = {0};
    listing job = {0};
    PyObject *said = NULL;
    if (PyArg_ParseTuple(arguments, "O&pppp", to_request, &asked, &job.distances,
                         &job.displacements, &job.once, &job.ordered))
        said = answer_request(&asked, call_list, &job);
    release_request(&asked);
    if (said)
        return Py_BuildValue("(NN)", said, lend_members(job.members));
    rf_members_free(job.members);
    return NULL;
}

PyMethodDef list_functions[] = {{"members", members, METH_VARARGS, NULL}, {0}};
