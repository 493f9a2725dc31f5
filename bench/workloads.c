#include "workloads.h"

#include "allocate.h"
#include "comparison.h"

enum { SEED = 1 };

#define WORKLOADS(...)              \
    .workloads = (const workload[]) \
    {                               \
        __VA_ARGS__,                \
        {                           \
            0                       \
        }                           \
    }

/* Among 4M uniform points, a ball clear of the border holds about 30, 1,000 or 100,000. */
static const workload unit_square[] = {
    {"small", .radius = 0.00155},
    {"medium", .radius = 0.00892},
    {"large", .radius = 0.08921},
    {"slack", .radius = 0.08921, .eps = 0.1},
    {"list", OPERATION_LIST, .radius = 0.00155},
    {"nearest", .operation = OPERATION_NEAREST},
    {0},
};

static const workload unit_cube[] = {
    {"small", .radius = 0.01214},
    {"medium", .radius = 0.03908},
    {"large", .radius = 0.18139},
    {"slack", .radius = 0.18139, .eps = 0.1},
    {"list", OPERATION_LIST, .radius = 0.01214},
    {"nearest", .operation = OPERATION_NEAREST},
    {0},
};

static const data_set standard[] = {
    {"2d", 2, .workloads = unit_square},
    {"3d", 3, .workloads = unit_cube},
    {0},
};

static const data_set sorted[] = {
    {"2d", 2, .workloads = unit_square, .twist = TWIST_SORTED},
    {"3d", 3, .workloads = unit_cube, .twist = TWIST_SORTED},
    {0},
};

/* For 1M points. */
static const workload few_hits[] = {
    {"count", .radius = 0.0031}, {"nearest", .operation = OPERATION_NEAREST}, {0}};

static const data_set cliffs[] = {
    {"2d", 2,
     WORKLOADS({"mixed", .radius = 0.001, .spread = 100},
               {"by 1", .radius = 0.0031, .batch_size = 1},
               {"by 100", .radius = 0.0031, .batch_size = 100},
               {"by 10000", .radius = 0.0031, .batch_size = 10000})},
    {"clustered", 2, .workloads = few_hits, DISTRIBUTION_CLUSTERED},
    {"laplacian", 2, .workloads = few_hits, DISTRIBUTION_LAPLACIAN},
    {"outlier", 2, .workloads = few_hits, .twist = TWIST_OUTLIER},
    {"utm", 2, WORKLOADS({"count", .radius = 31}), .twist = TWIST_UTM},
    {"4d", 4, WORKLOADS({"count", .radius = 0.05}, {"nearest", .operation = OPERATION_NEAREST})},
    {"8d", 8, WORKLOADS({"count", .radius = 0.25}, {"nearest", .operation = OPERATION_NEAREST})},
    {0},
};

static const data_set lidar[] = {
    {"autzen", WORKLOADS({"3.3", .radius = 3.3}, {"20", .radius = 20}), .file = "autzen_1.8M.ply"},
    {0},
};

const suite suites[] = {
    {"standard", .data_sets = standard},
    {"sorted", .data_sets = sorted, .with_textbook = true},
    {"cliffs", .data_sets = cliffs, .points = 1000000, .queries = 200000},
    {"lidar", .data_sets = lidar},
    {"folds", .comparisons = compare_folds},
    {"polygons", .comparisons = compare_polygons},
    {"scaling", .comparisons = compare_scaling},
    {"orthogonal", .comparisons = compare_orthogonal},
    {"sketches", .comparisons = compare_sketches},
    {"tradeoff", .comparisons = compare_tradeoff},
    {"updates", .comparisons = compare_updates, .points = 1000000},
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
