#include "engine/query/shapes/shapes.h"
#include "kernels/sets.h"

RF_IMPORT_KERNELS(ball);
RF_IMPORT_KERNELS(cap);
RF_IMPORT_KERNELS(chebyshev);
RF_IMPORT_KERNELS(manhattan);
RF_IMPORT_KERNELS(periodic_ball);

/* The kernels are for the plane, the globe and periodic boxes. */
static const rf_metric_row metrics[] = {
    {"euclidean", {&ball, &cap, &periodic_ball}},
    {"manhattan", {&manhattan, NULL, &manhattan}},
    {"chebyshev", {&chebyshev, NULL, &chebyshev}},
};

const char *rf_metric_name(size_t number)
{
    return number < sizeof metrics / sizeof *metrics ? metrics[number].name : NULL;
}

const rf_metric_row *rf_metric_row_of(const char *name)
{
    for (size_t i = 0; rf_metric_name(i); i++)
        if (strcmp(name, metrics[i].name) == 0)
            return &metrics[i];
    return NULL;
}
