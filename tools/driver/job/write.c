#include "driver/job/write.h"

#include "driver/job/only.h"
#include "driver/job/read/fetch.h"
#include "driver/job/read/grid.h"
#include "driver/options/paths.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

/* ---- What a format asks of a job ---- */

/* The file whose rows the results belong to. */
static const char *subject_path(const settings *given, job_needs needs)
{
    return queries_path(given) && needs.rows != ROWS_OF_POINTS ? queries_path(given)
                                                               : given->operands[0];
}

/* The converter reads the cloud again, so a pipe will not do, and is not opened here. */
static bool may_be_cloud(const char *path)
{
    struct stat status;
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return false;
    char start[4] = "";
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return true; /* Reading it says what is wrong. */
    bool is_las =
        read(file, start, sizeof start) == sizeof start && memcmp(start, "LASF", sizeof start) == 0;
    close(file);
    return is_las;
}

static bool check_cloud(const settings *given, job_needs needs, const writer_format *format,
                        failure *why)
{
    bool of_points = needs.rows == ROWS_OF_POINTS;
    bool keeps_own = given->keep && !(of_points && (queries_path(given) || given->grid.width));
    if (keeps_own || (of_points && given->keep_point))
        return FAIL_USAGE(why, "%s does not apply to %s, which keeps every field of the input",
                          keeps_own ? "--keep" : "--keep-point", format->name);
    bool of_grid = given->grid.width && !of_points;
    return (!of_grid && may_be_cloud(subject_path(given, needs))) ||
           FAIL_USAGE(why,
                      "%s is written by adding the results to the cloud that is queried, and %s is "
                      "not one LAS or LAZ file",
                      format->name, of_grid ? "a grid" : subject_path(given, needs));
}

bool check_output(const settings *given, job_needs needs, failure *why)
{
    const writer_format *format = writer_format_for(given->output, why);
    if (!format)
        return false;
    if (format->is_picture && needs.draw)
        return true;
    if (needs.rows == ROWS_OF_VERB && (given->keep || given->keep_point))
        return FAIL_USAGE(why, "the rows of %s belong to no query or point, so none can be kept",
                          needs.name);
    if ((format->is_raster && needs.rows != ROWS_OF_QUERIES) ||
        (format->is_cloud && needs.rows == ROWS_OF_VERB))
        return FAIL_USAGE(why,
                          "%s holds results for each %s, and %s gives %s; write a table instead",
                          format->name, format->is_raster ? "pixel" : "point", needs.name,
                          needs.rows == ROWS_OF_POINTS ? "a row for each point" : "totals");
    if (!format->has_types || !(format->is_raster || format->is_cloud))
        return true;
    if (needs.has_pairs)
        return FAIL_USAGE(
            why,
            "%s holds one row of results for each query, and %s gives pairs; write a table instead",
            format->name, needs.name);
    if (format->is_cloud)
        return check_cloud(given, needs, format, why);
    if (given->keep)
        return FAIL_USAGE(why, "--keep does not apply to %s, whose bands are the results",
                          format->name);
    return given->grid.width || FAIL_USAGE(why, "%s needs --grid or --cell", format->name);
}

/* ---- Opening ---- */

static bool lists_points(const job_inputs *inputs)
{
    return inputs->needs.has_pairs && !inputs->needs.is_search;
}

static const input_file *source_of_shapes(const job_inputs *inputs)
{
    return lists_points(inputs) ? &inputs->points : subject_of(inputs);
}

/* A row has the geometry of its query. A row of `list` has that of its point instead, and only
 * where it needs one, since there can be very many. */
static row_shapes shapes_of(const job_inputs *inputs, const writer_format *format)
{
    const input_file *input = source_of_shapes(inputs);
    size_t dimensions = inputs->names.count;
    row_shapes all;
    if (!(lists_points(inputs) ? format->is_features : format->has_shapes) ||
        (input == &inputs->points && inputs->saved) || inputs->needs.rows == ROWS_OF_VERB)
        return (row_shapes){0};
    if (input == &inputs->points)
        all = shapes_of_rows(inputs->boxes ? RF_ROW_CORNERS : RF_ROW_CENTRE, dimensions,
                             input->data.coordinates);
    else if (inputs->given->grid.width)
        all = shapes_of_rows(RF_ROW_CENTRE, dimensions, centres_of_grid(inputs));
    else if (inputs->polygons || inputs->lines)
        all = (row_shapes){.kind = SHAPES_POLYGONS, .axes = 2, .polygons = &inputs->outlines};
    else
        all = shapes_of_rows(inputs->form.shape->form, dimensions, inputs->ranges.rows);
    all.places = input->kept.places;
    all.on_globe = inputs->names.globe;
    return all;
}

/* Whoever reads a file that has a CRS takes its x for the longitude or the easting. */
static bool put_x_first(const job_inputs *inputs, const writer_format *format,
                        writer_options *options, failure *why)
{
    options->shapes.y_first = options->crs && has_y_first(inputs, source_of_shapes(inputs));
    return !options->shapes.y_first ||
           !(format->is_raster || options->shapes.kind == SHAPES_POLYGONS) ||
           FAIL_USAGE(why,
                      "%s needs the longitude or the easting as x, and the points have it second; "
                      "list it first in --columns%s",
                      format->name, inputs->saved ? " when building the index" : "");
}

/* The points that a rank lists may have been read by any other, so each offers the numbers of its
 * own as columns with a cell for every row. */
static bool offer_points(job_output *out, const row_shapes *shapes, failure *why)
{
    const job_inputs *inputs = out->inputs;
    if (!peers_of(inputs->given) || !lists_points(inputs) || shapes->kind == SHAPES_NONE)
        return true;
    size_t rows = inputs->points.data.rows;
    size_t width = shapes->numbers.columns;
    double *numbers = pool_allocate(inputs->memory, rows + 1, width * sizeof *numbers, why);
    for (size_t row = 0; numbers && row < rows; row++) {
        int64_t place = shapes->places ? shapes->places[row] : (int64_t)row;
        for (size_t i = 0; place >= 0 && i < width; i++)
            numbers[row * width + i] = array_at(shapes->numbers, (size_t)place, i);
    }
    out->offered = rf_doubles(numbers, rows, width);
    return numbers != NULL;
}

bool open_results(job_output *out, const job_inputs *inputs, failure *why)
{
    const settings *given = inputs->given;
    const writer_format *format = writer_format_for(given->output, why);
    out->inputs = inputs;
    if (!format)
        return false;
    const peers *all = peers_of(given);
    if (format->is_picture && inputs->needs.draw)
        return writer_open(&out->sink, given->output, (writer_options){.peers = all}, why);
    writer_options options = {.threads = given->tables.threads,
                              .raw_text = given->raw_text,
                              .is_filtered = given->only.name.begin != NULL,
                              .shapes = shapes_of(inputs, format),
                              .cloud = format->is_cloud ? subject_path(given, inputs->needs) : NULL,
                              .peers = all,
                              .first_row = subject_of(inputs)->first_row,
                              .scale = given->scale};
    if (given->grid.width)
        options.raster = frame_of_grid(inputs);
    if (format->is_raster || options.shapes.kind != SHAPES_NONE)
        options.crs = points_crs(inputs) ? points_crs(inputs) : queries_crs(inputs);
    else if (format->is_features && inputs->needs.rows != ROWS_OF_VERB &&
             subject_of(inputs)->data.rows > 0)
        tell_user("%s: the rows get no geometry, as %s", given->output,
                  inputs->saved && source_of_shapes(inputs) == &inputs->points
                      ? "a saved index gives no coordinates back"
                      : "these are neither points of two or three dimensions nor polygons");
    return put_x_first(inputs, format, &options, why) && offer_points(out, &options.shapes, why) &&
           writer_open(&out->sink, given->output, options, why);
}

/* ---- Writing ---- */

/* Such as "sum of population within 100km". */
static const char *title_of(const job_inputs *inputs, const result_table *layout, failure *why)
{
    if (layout->title)
        return pool_string(inputs->memory, layout->title, strlen(layout->title), why);
    const settings *given = inputs->given;
    const char *weight = inputs->weight_source == &inputs->points && !given->of
                             ? inputs->points.data.values[0].name
                             : NULL;
    span radius = given->radii.count ? given->radii.labels[0] : span_of("");
    char title[256];
    (void)snprintf(title, sizeof title, "%.40s%s%.80s%s%.*s", layout->columns[0].name,
                   weight ? " of " : "", weight ? weight : "", given->radii.count ? " within " : "",
                   (int)(span_length(radius) % 64), radius.begin);
    return pool_string(inputs->memory, title, strlen(title), why);
}

/* When rows are left out, the place of a row does not tell its query, or its point. */
static bool numbers_rows(const job_output *out)
{
    const writer_format *format = out->sink.format;
    job_needs needs = out->inputs->needs;
    return out->sink.options.is_filtered && !needs.has_pairs && needs.rows != ROWS_OF_VERB &&
           !format->is_raster && !format->is_cloud;
}

bool begin_results(job_output *out, const result_table *layout, failure *why)
{
    const job_inputs *inputs = out->inputs;
    size_t tested = 0;
    out->sink.options.title = title_of(inputs, layout, why);
    if (!out->sink.options.title ||
        (out->sink.options.is_filtered && !find_tested(inputs, layout, &tested, why)) ||
        !join_layout(&out->table, inputs, out->sink.format, layout, numbers_rows(out), why))
        return false;
    out->tested = out->table.first_result;
    for (size_t i = 0; i < tested; i++)
        out->tested += !is_hidden(inputs, &layout->columns[i]);
    return writer_begin(&out->sink, &out->table.layout, why);
}

static bool drop_failing(const job_output *out, result_table *all, pool *scratch, failure *why)
{
    if (!keep_passing(&out->inputs->given->only, out->tested, out->sink.format->is_raster, all,
                      scratch, why))
        return false;
    if (!numbers_rows(out))
        return true;
    int64_t *rows = pool_allocate(scratch, all->rows, sizeof *rows, why);
    for (size_t i = 0; rows && i < all->rows; i++)
        rows[i] = (int64_t)out->sink.options.first_row + all->origins[i];
    column *numbers = &all->columns[out->table.first_result - 1];
    numbers->data = rows;
    numbers->rows = NULL;
    return rows != NULL;
}

/* Collective. The writer's shapes become those of the piece's own rows. */
static bool fetch_points(job_output *out, result_table *all, pool *scratch, failure *why)
{
    size_t width = out->offered.columns;
    column *axes = pool_allocate(scratch, width, sizeof *axes, why);
    double *numbers = pool_allocate(scratch, all->rows, width * sizeof *numbers, why);
    if (!axes || !numbers)
        return false;
    for (size_t i = 0; i < width; i++)
        axes[i] = (column){
            .type = COLUMN_REAL, .data = (const double *)out->offered.data + i, .stride = width};
    if (!fetch_columns(peers_of(out->inputs->given), &out->inputs->points, all->origins, all->rows,
                       axes, width, scratch, why))
        return false;
    for (size_t row = 0; row < all->rows; row++)
        for (size_t i = 0; i < width; i++)
            numbers[row * width + i] = column_real(&axes[i], row);
    out->sink.options.shapes.numbers = rf_doubles(numbers, all->rows, width);
    out->sink.options.shapes.places = NULL;
    all->origins = NULL;
    return true;
}

bool append_results(job_output *out, const result_table *piece, const int64_t *queries,
                    failure *why)
{
    const pool *memory = out->inputs->memory;
    pool scratch = {.limit = memory->limit, .used = memory->used};
    result_table all;
    bool done = join_piece(&out->table, piece, queries, &all, &scratch, why) &&
                (!out->sink.options.is_filtered || drop_failing(out, &all, &scratch, why)) &&
                (!out->offered.data || fetch_points(out, &all, &scratch, why)) &&
                writer_append(&out->sink, &all, why);
    pool_release(&scratch);
    return done;
}

bool finish_results(job_output *out, failure *why)
{
    return writer_finish(&out->sink, &out->table.layout, why);
}
