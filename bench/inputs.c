#include "inputs.h"

#include "allocate.h"
#include "comparison.h"

#include "driver/job/read/selection.h"
#include "driver/options/columns.h"
#include "io/input/open.h"

static point_set read_file(const char *path, int threads)
{
    pool memory = {0};
    failure why = {0};
    table input;
    table_request request = {0};
    table_data data;
    if (!table_open(&input, path, &(table_options){.threads = threads}, &memory, &why) ||
        !choose_coordinates(&input, NULL, (column_list){0}, &driver_advice, &request.coordinates,
                            &why) ||
        !table_read(&input, &request, &data, &why) ||
        !(data.rows || FAIL(&why, "%s: has no rows", path))) {
        (void)fprintf(stderr, "%s\n", why.message);
        exit(EXIT_FAILURE);
    }
    size_t dimensions = data.coordinates.columns;
    double *coordinates = allocate(data.rows, dimensions * sizeof *coordinates);
    for (size_t i = 0; i < data.rows * dimensions; i++) {
        coordinates[i] = array_at(data.coordinates, i / dimensions, i % dimensions);
    }
    table_close(&input);
    pool_release(&memory);
    return (point_set){coordinates, data.rows, (int)dimensions};
}

static int morton_dimensions;

/* For points in the unit cube: by the axis on which they part first. */
static int by_morton_key(const void *left, const void *right)
{
    uint32_t deciding = 0;
    int order = 0;
    for (int axis = 0; axis < morton_dimensions; axis++) {
        uint32_t a = (uint32_t)(((const double *)left)[axis] * 0x1p31);
        uint32_t b = (uint32_t)(((const double *)right)[axis] * 0x1p31);
        if (deciding < (a ^ b) && deciding < (deciding ^ a ^ b)) {
            deciding = a ^ b;
            order = a < b ? -1 : 1;
        }
    }
    return order;
}

static point_set draw(const data_set *data, sample which, size_t rows)
{
    double *coordinates = data_set_draw(data, which, rows);
    size_t dimensions = (size_t)data->dimensions;
    if (data->twist == TWIST_OUTLIER && which == SAMPLE_POINTS) {
        coordinates[0] = 1e12;
    }
    for (size_t i = 0; data->twist == TWIST_UTM && i < rows * dimensions; i++) {
        coordinates[i] = 1e4 * coordinates[i] + (i % dimensions ? 5e6 : 5e5);
    }
    if (data->twist == TWIST_SORTED && which == SAMPLE_CENTRES) {
        morton_dimensions = data->dimensions;
        qsort(coordinates, rows, dimensions * sizeof *coordinates, by_morton_key);
    }
    return (point_set){coordinates, rows, data->dimensions};
}

bool inputs_load(const options *chosen, const data_set *data, inputs *made)
{
    if (!data->file) {
        *made = (inputs){draw(data, SAMPLE_POINTS, chosen->points),
                         draw(data, SAMPLE_CENTRES, chosen->queries)};
        return true;
    }
    const char *path = chosen->input ? chosen->input : data_file(chosen, data->file);
    if (!path) {
        return false;
    }
    made->points = read_file(path, chosen->threads);
    made->centres = chosen->centres ? read_file(chosen->centres, chosen->threads) : made->points;
    if (made->centres.dimensions != made->points.dimensions) {
        (void)fprintf(stderr, "The points and the centres differ in their dimensions.\n");
        exit(EXIT_FAILURE);
    }
    return true;
}

void inputs_free(const inputs *made)
{
    if (made->centres.coordinates != made->points.coordinates) {
        free((void *)made->centres.coordinates);
    }
    free((void *)made->points.coordinates);
}

double *inputs_radii(const workload *work, size_t rows)
{
    double *radii = work->spread > 0 ? allocate(rows, sizeof *radii) : NULL;
    generator random = generator_seeded(1, 2);
    for (size_t row = 0; radii && row < rows; row++) {
        radii[row] = work->radius * pow(work->spread, generator_uniform(&random));
    }
    return radii;
}
