/* The queries of --grid and --cell: one for each pixel of a raster, row by row from the top left.
 */
#include "driver/job/read/grid.h"

#include "driver/job/read/raster.h"
#include "driver/job/read/steps.h"

typedef struct grid {
    raster pixels;
    rf_array rows;
} grid;

/* A row is a centre and, for cells, their lows and highs. */
static void fill_rows(const raster *r, size_t first, size_t count, double *rows, size_t width)
{
    static const double within_pixel[] = {0.5, 0, 1};
    size_t x = first % r->size[0];
    size_t y = r->size[1] - 1 - first / r->size[0];
    for (size_t pixel = 0; pixel < count; pixel++, rows += width) {
        for (size_t i = 0; i < width; i += 2) {
            /* Each place is computed once, and copied down its column or along its row. */
            double part = within_pixel[i / 2];
            rows[i] = pixel >= r->size[0] ? (rows - r->size[0] * width)[i]
                                          : raster_place(r, 0, (double)x + part);
            rows[i + 1] =
                x > 0 && pixel > 0 ? (rows - width)[i + 1] : raster_place(r, 1, (double)y + part);
        }
        x = x + 1 < r->size[0] ? x + 1 : 0;
        y -= x == 0;
    }
}

static bool read_centres(table *input, const table_request *request, table_data *data, failure *why)
{
    (void)why;
    const rf_array *rows = &((const grid *)input->state)->rows;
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
    if (range_dimensions(inputs) != 2)
        return FAIL(why, "%s: --grid needs points of two dimensions, not %zu",
                    inputs->points.contents.file.name, range_dimensions(inputs));
    raster r;
    if (!lay_raster(inputs, &r, why))
        return false;
    size_t width = inputs->form.shape->shape == RF_SHAPE_BOX ? 6 : 2;
    size_t first = 0;
    size_t count = rows_of_share(inputs->given->tables.share, r.size[0] * r.size[1], &first);
    double *numbers = pool_allocate(inputs->memory, count, width * sizeof *numbers, why);
    grid *made = pool_allocate(inputs->memory, 1, sizeof *made, why);
    table *centres = &inputs->queries.contents;
    *centres = (table){.format = &grid_format,
                       .file.name = "the grid",
                       .memory = inputs->memory,
                       .has_names = true,
                       .state = made};
    if (!numbers || !made || !table_set_columns(centres, 2, why))
        return false;
    fill_rows(&r, first, count, numbers, width);
    *made = (grid){r, rf_doubles(numbers, count, width)};
    for (size_t axis = 0; axis < 2; axis++) {
        const char *name = inputs->points.contents.columns[inputs->axes.positions[axis]].name;
        centres->columns[axis].name = *name && !inputs->boxes ? name : axis ? "y" : "x";
    }
    inputs->ranges.rows = made->rows;
    inputs->ranges.rows.data = width > 2 ? numbers + 2 : numbers;
    inputs->ranges.rows.columns = width > 2 ? 4 : 2;
    column_list kept;
    if (!request_kept(inputs, &inputs->queries, &kept, why) || !read_input(&inputs->queries, why))
        return false;
    /* The table has this rank's pixels alone, so only their numbering involves the others. */
    centres->options.share = inputs->given->tables.share;
    centres->rows_before = first;
    return place_share(&inputs->queries, why);
}

raster_frame frame_of_grid(const job_inputs *inputs)
{
    const raster *r = &((const grid *)inputs->queries.contents.state)->pixels;
    return (raster_frame){r->size[0], r->size[1],        r->low[0],
                          r->high[1], raster_side(r, 0), raster_side(r, 1)};
}

rf_array centres_of_grid(const job_inputs *inputs)
{
    return ((const grid *)inputs->queries.contents.state)->rows;
}
