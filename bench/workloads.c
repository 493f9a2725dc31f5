#include "workloads.h"

#include "allocate.h"
#include "duel.h"

enum { SEED = 1 };

/* Among 4M uniform points, a ball clear of the border holds about 30, 1,000 or 100,000. */
static const workload unit_square[] = {
    {"small", OPERATION_COUNT, 0.00155, 0},
    {"medium", OPERATION_COUNT, 0.00892, 0},
    {"large", OPERATION_COUNT, 0.08921, 0},
    {"slack", OPERATION_COUNT, 0.08921, 0.1},
    {"list", OPERATION_LIST, 0.00155, 0},
    {"nearest", OPERATION_NEAREST, 0, 0},
    {0},
};

static const workload unit_cube[] = {
    {"small", OPERATION_COUNT, 0.01214, 0},
    {"medium", OPERATION_COUNT, 0.03908, 0},
    {"large", OPERATION_COUNT, 0.18139, 0},
    {"slack", OPERATION_COUNT, 0.18139, 0.1},
    {"list", OPERATION_LIST, 0.01214, 0},
    {"nearest", OPERATION_NEAREST, 0, 0},
    {0},
};

static const data_set standard[] = {
    {"2d", DISTRIBUTION_UNIFORM, 2, unit_square},
    {"3d", DISTRIBUTION_UNIFORM, 3, unit_cube},
    {0},
};

const suite suites[] = {
    {"standard", standard, NULL},
    {"folds", NULL, duel_folds},
    {"polygons", NULL, duel_polygons},
    {0},
};

row_name name_row(const data_set *data, const char *row)
{
    row_name name;
    (void)snprintf(name.text, sizeof name.text, "%s/%s", data->name, row);
    return name;
}

double *data_set_draw(const data_set *data, sample which, size_t rows)
{
    distribution source = {data->distribution, data->dimensions, SEED};
    double *coordinates = allocate(rows, (size_t)data->dimensions * sizeof *coordinates);
    distribution_draw(&source, which, 0, rows, coordinates);
    return coordinates;
}
