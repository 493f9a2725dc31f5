/* The queries of --grid: one for each pixel of a raster, row by row from the top left. */
#include "driver/job/read/steps.h"

typedef struct raster {
    double low[2], high[2];
    size_t size[2];
} raster;

static bool find_extent(const job_inputs *inputs, raster *r, failure *why)
{
    const length_list *domain = &inputs->given->domain;
    const length_list *periods = &inputs->given->periods;
    const rf_index_info *saved = rf_index_describe(inputs->saved);
    rf_array points = inputs->points.data.coordinates;
    if (domain->count && (domain->count != 4 || !(domain->values[0] < domain->values[2] &&
                                                  domain->values[1] < domain->values[3])))
        return FAIL_USAGE(why, "the --domain of a grid is two lows, then two highs above them");
    for (size_t axis = 0; axis < 2; axis++) {
        size_t upper = inputs->boxes ? 2 + axis : axis;
        double low = saved ? saved->low[axis] : INFINITY;
        double high = saved ? saved->high[upper] : -INFINITY;
        for (size_t row = 0; !domain->count && row < points.rows; row++) {
            double x = array_at(points, row, axis);
            low = x < low ? x : low;
            x = array_at(points, row, upper);
            high = x > high ? x : high;
        }
        double period =
            saved ? saved->periods[axis] : periods->values[periods->count > 1 ? axis : 0];
        r->low[axis] = domain->count ? domain->values[axis] : period > 0 || low > high ? 0 : low;
        r->high[axis] = domain->count ? domain->values[2 + axis]
                        : period > 0  ? period
                        : low > high  ? 1
                                      : high;
        /* A half-open cell at the edge must still hold the last point. */
        if (!domain->count && period == 0 && inputs->form.shape->shape == RF_SHAPE_BOX)
            r->high[axis] = nextafter(r->high[axis], INFINITY);
    }
    return true;
}

/* The edge before a pixel, or with a half its centre. */
static double place_in(const raster *r, size_t axis, double pixel)
{
    double fraction = pixel / (double)r->size[axis];
    return fraction < 1
               ? fmin(r->low[axis] + (r->high[axis] - r->low[axis]) * fraction, r->high[axis])
               : r->high[axis];
}

/* A row is a centre and, for cells, their lows and highs. */
static void fill_rows(const raster *r, double *rows, size_t width)
{
    for (size_t y = r->size[1]; y-- > 0;)
        for (size_t x = 0; x < r->size[0]; x++)
            for (size_t i = 0; i < width; i++)
                *rows++ = place_in(r, i % 2,
                                   (double)(i % 2 ? y : x) + (i < 2   ? 0.5
                                                              : i < 4 ? 0
                                                                      : 1));
}

static bool read_centres(table *input, const table_request *request, table_data *data, failure *why)
{
    (void)why;
    const rf_array *rows = input->state;
    data->rows = rows->rows;
    for (size_t i = 0; i < request->values.count + request->copies.count; i++) {
        bool copy = i >= request->values.count;
        size_t at = copy ? i - request->values.count : i;
        column *centres = copy ? &data->copies[at] : &data->values[at];
        centres->data =
            (const double *)rows->data + (copy ? request->copies : request->values).positions[at];
        centres->stride = rows->columns;
    }
    return true;
}

static const table_format grid_format = {.read = read_centres};

bool make_grid(job_inputs *inputs, failure *why)
{
    raster r = {.size = {inputs->given->grid.width, inputs->given->grid.height}};
    if (range_dimensions(inputs) != 2)
        return FAIL(why, "%s: --grid needs points of two dimensions, not %zu",
                    inputs->points.contents.file.name, range_dimensions(inputs));
    if (!find_extent(inputs, &r, why))
        return false;
    size_t width = inputs->form.shape->shape == RF_SHAPE_BOX ? 6 : 2;
    double *numbers =
        pool_allocate(inputs->memory, r.size[0] * r.size[1], width * sizeof *numbers, why);
    rf_array *rows = pool_allocate(inputs->memory, 1, sizeof *rows, why);
    table *grid = &inputs->queries.contents;
    *grid = (table){.format = &grid_format,
                    .file.name = "the grid",
                    .memory = inputs->memory,
                    .has_names = true,
                    .state = rows};
    if (!numbers || !rows || !table_set_columns(grid, 2, why))
        return false;
    fill_rows(&r, numbers, width);
    *rows = rf_doubles(numbers, r.size[0] * r.size[1], width);
    for (size_t axis = 0; axis < 2; axis++) {
        const char *name = inputs->points.contents.columns[inputs->axes.positions[axis]].name;
        grid->columns[axis].name = *name && !inputs->boxes ? name : axis ? "y" : "x";
    }
    inputs->ranges.rows = *rows;
    inputs->ranges.rows.data = width > 2 ? numbers + 2 : numbers;
    inputs->ranges.rows.columns = width > 2 ? 4 : 2;
    column_list kept;
    return request_kept(inputs, &inputs->queries, &kept, why) && read_input(&inputs->queries, why);
}
