#include "driver/job/write.h"

#include "driver/job/kept.h"
#include "driver/job/only.h"
#include "driver/job/read/grid.h"
#include "driver/options/paths.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

/* ---- What a format asks of a job ---- */

/* The file whose rows the results belong to. */
static const char *subject_path(const settings *given)
{
    return queries_path(given) ? queries_path(given) : given->operands[0];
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

bool check_output(const settings *given, job_needs needs, failure *why)
{
    const writer_format *format = writer_format_for(given->output, why);
    if (!format)
        return false;
    if (!format->has_types || !(format->is_raster || format->is_cloud))
        return true;
    if (needs.has_pairs)
        return FAIL_USAGE(
            why,
            "%s holds one row of results for each query, and %s gives pairs; write a table instead",
            format->name, needs.name);
    if (given->keep)
        return FAIL_USAGE(why, "--keep does not apply to %s, %s", format->name,
                          format->is_cloud ? "which keeps every field of the input"
                                           : "whose bands are the results");
    if (format->is_raster)
        return given->grid.width || FAIL_USAGE(why, "%s needs --grid or --cell", format->name);
    return (!given->grid.width && may_be_cloud(subject_path(given))) ||
           FAIL_USAGE(why,
                      "%s is written by adding the results to the cloud that is queried, and %s is "
                      "not one LAS or LAZ file",
                      format->name, given->grid.width ? "a grid" : subject_path(given));
}

/* ---- Opening ---- */

static bool lists_points(const job_inputs *inputs)
{
    return inputs->needs.has_pairs && !inputs->needs.is_search;
}

static const input_file *source_of_shapes(const job_inputs *inputs)
{
    return lists_points(inputs) ? &inputs->points : inputs->range_source;
}

/* A row has the geometry of its query. A row of `list` has that of its point instead, and only
 * where it needs one, since there can be very many. */
static row_shapes shapes_of(const job_inputs *inputs, const writer_format *format)
{
    const input_file *input = source_of_shapes(inputs);
    size_t dimensions = inputs->names.count;
    row_shapes all;
    if (!(lists_points(inputs) ? format->is_features : format->has_shapes) ||
        (input == &inputs->points && inputs->saved))
        return (row_shapes){0};
    if (input == &inputs->points)
        all = shapes_of_rows(inputs->boxes ? RF_ROW_CORNERS : RF_ROW_CENTRE, dimensions,
                             input->data.coordinates);
    else if (inputs->given->grid.width)
        all = shapes_of_rows(RF_ROW_CENTRE, dimensions, centres_of_grid(inputs));
    else if (inputs->polygons)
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

bool open_results(job_output *out, const job_inputs *inputs, failure *why)
{
    const settings *given = inputs->given;
    const writer_format *format = writer_format_for(given->output, why);
    out->inputs = inputs;
    if (!format)
        return false;
    writer_options options = {.threads = given->tables.threads,
                              .raw_text = given->raw_text,
                              .is_filtered = given->only.name.begin != NULL,
                              .shapes = shapes_of(inputs, format),
                              .cloud = format->is_cloud ? subject_path(given) : NULL,
                              .scale = given->scale};
    if (given->grid.width)
        options.raster = frame_of_grid(inputs);
    if (format->is_raster || options.shapes.kind != SHAPES_NONE)
        options.crs = points_crs(inputs) ? points_crs(inputs) : queries_crs(inputs);
    else if (format->is_features && inputs->range_source->data.rows > 0)
        tell_user("%s: the rows get no geometry, as %s", given->output,
                  inputs->saved && (lists_points(inputs) || inputs->ranges.around_points)
                      ? "a saved index gives no coordinates back"
                      : "these are neither points of two or three dimensions nor polygons");
    return put_x_first(inputs, format, &options, why) &&
           writer_open(&out->sink, given->output, options, why);
}

/* ---- Writing ---- */

/* Such as "sum of population within 100km". */
static const char *title_of(const job_inputs *inputs, const result_table *layout, failure *why)
{
    const settings *given = inputs->given;
    const char *weight =
        inputs->weight_source == &inputs->points ? inputs->points.data.values[0].name : NULL;
    span radius = given->radii.count ? given->radii.labels[0] : span_of("");
    char title[256];
    (void)snprintf(title, sizeof title, "%.40s%s%.80s%s%.*s", layout->columns[0].name,
                   weight ? " of " : "", weight ? weight : "", given->radii.count ? " within " : "",
                   (int)(span_length(radius) % 64), radius.begin);
    return pool_string(inputs->memory, title, strlen(title), why);
}

/* When rows are left out, the place of a row does not tell its query. */
static bool numbers_queries(const job_output *out)
{
    const writer_format *format = out->sink.format;
    return out->sink.options.is_filtered && !out->inputs->needs.has_pairs && !format->is_raster &&
           !format->is_cloud;
}

bool begin_results(job_output *out, const result_table *layout, failure *why)
{
    const job_inputs *inputs = out->inputs;
    size_t kept = inputs->kept_count;
    out->first_result = kept + numbers_queries(out);
    size_t count = out->first_result + layout->column_count;
    column *columns = pool_allocate(inputs->memory, count, 2 * sizeof *columns, why);
    out->sink.options.title = title_of(inputs, layout, why);
    if (!columns || !out->sink.options.title ||
        (out->sink.options.is_filtered && !find_tested(inputs, layout, &out->tested, why)))
        return false;
    for (size_t i = 0; i < kept; i++)
        columns[i] = inputs->kept[i];
    columns[kept] = (column){.name = "query", .type = COLUMN_INTEGER, .stride = 1};
    memcpy(columns + out->first_result, layout->columns, layout->column_count * sizeof *columns);
    out->layout = (result_table){.rows = layout->rows, .column_count = count, .columns = columns};
    out->shown = columns + count;
    return (!out->sink.format->has_types ||
            (give_types(inputs, columns, why) &&
             give_own_names(columns, kept, count, inputs->memory, why))) &&
           writer_begin(&out->sink, &out->layout, why);
}

static bool append_passing(job_output *out, result_table *all, failure *why)
{
    const pool *memory = out->inputs->memory;
    pool scratch = {.limit = memory->limit, .used = memory->used};
    bool done = keep_passing(&out->inputs->given->only, out->first_result + out->tested,
                             out->sink.format->is_raster, all, &scratch, why);
    if (done && numbers_queries(out)) {
        column *numbers = &all->columns[out->inputs->kept_count];
        numbers->data = all->origins;
        numbers->rows = NULL;
    }
    done = done && writer_append(&out->sink, all, why);
    pool_release(&scratch);
    return done;
}

bool append_results(job_output *out, const result_table *piece, const int64_t *queries,
                    failure *why)
{
    for (size_t i = 0; i < out->first_result; i++) {
        out->shown[i] = out->layout.columns[i];
        out->shown[i].rows = queries;
    }
    memcpy(out->shown + out->first_result, piece->columns, piece->column_count * sizeof(column));
    result_table all = {piece->rows, out->layout.column_count, out->shown,
                        piece->origins ? piece->origins : queries};
    return out->sink.options.is_filtered ? append_passing(out, &all, why)
                                         : writer_append(&out->sink, &all, why);
}

bool finish_results(job_output *out, failure *why)
{
    return writer_finish(&out->sink, &out->layout, why);
}
