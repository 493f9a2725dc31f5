#include "driver/columns.h"
#include "driver/job.h"
#include "driver/shapes.h"

#include <math.h>
#include <sys/stat.h>

static const char *queries_path(const settings *given)
{
    return given->operand_count > 1 ? given->operands[1] : NULL;
}

static bool same_file(const char *a, const char *b)
{
    struct stat first;
    struct stat second;
    if (!a || output_is_standard(b))
        return false;
    if (stat(a, &first) != 0 || stat(b, &second) != 0)
        return strcmp(a, b) == 0;
    return S_ISREG(first.st_mode) && first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

static bool check_paths(const settings *given, failure *why)
{
    const char *inputs[] = {given->operands[0], queries_path(given), given->weights};
    int from_standard_input = 0;
    for (size_t i = 0; i < sizeof inputs / sizeof *inputs; i++) {
        from_standard_input += inputs[i] && strcmp(inputs[i], "-") == 0;
        if (same_file(inputs[i], given->output) || same_file(inputs[i], given->stats))
            return FAIL_USAGE(why, "%s is an input, and would be overwritten", inputs[i]);
    }
    if (from_standard_input > 1)
        return FAIL_USAGE(why, "only one input can come from standard input");
    if (same_file(given->output, given->stats) ||
        (given->stats && output_is_standard(given->stats) && output_is_standard(given->output)))
        return FAIL_USAGE(why, "the results and --stats must go to different files");
    return output_check(given->output, why) && output_check(given->stats, why);
}

static bool check_settings(const settings *given, bool is_search, failure *why)
{
    if (!isnan(given->eps) && !isnan(given->abs_eps))
        return FAIL_USAGE(why, "give --eps or --abs-eps, not both");
    if (given->weight && given->weights)
        return FAIL_USAGE(why, "give --weight or --weights, not both");
    if (given->open && given->half_open)
        return FAIL_USAGE(why, "give --open or --half-open, not both");
    if (queries_path(given) && given->exclude_self)
        return FAIL_USAGE(why, "--exclude-self is for a run without QUERIES");
    if (!queries_path(given) && given->shape && !given->shape->with_radius.contents)
        return FAIL_USAGE(why, "--shape %s needs a QUERIES file", given->shape->name);
    if (!queries_path(given) && !given->radii.count && !is_search)
        return FAIL_USAGE(why, "give --radius to query around every point, or a QUERIES file");
    if (!queries_path(given) && given->query_columns)
        return FAIL_USAGE(why, "--query-columns needs a QUERIES file");
    if (given->isa != RF_ISA_AUTO && !rf_isa_available(given->isa))
        return FAIL(why, "--isa %s is not available here; `rangefold info` lists what is",
                    rf_isa_name(given->isa));
    return true;
}

static bool open_input(const job *work, input_file *input, const char *path, failure *why)
{
    return table_open(&input->contents, path, &work->given->tables, work->memory, why);
}

static bool read_input(input_file *input, failure *why)
{
    return table_read(&input->contents, &input->request, &input->data, why);
}

/* Gives the columns of --keep, and adds them to the request, after any weight. */
static bool request_kept(job *work, input_file *input, column_list *kept, failure *why)
{
    if (!parse_columns(&input->contents, "--keep", work->given->keep, kept, why))
        return false;
    work->kept_count = kept->count;
    column_list *list = work->keeps_text ? &input->request.copies : &input->request.values;
    size_t *joined = pool_allocate(work->memory, list->count + kept->count, sizeof *joined, why);
    if (!joined)
        return false;
    for (size_t i = 0; i < list->count; i++)
        joined[i] = list->positions[i];
    for (size_t i = 0; i < kept->count; i++) {
        if (!work->keeps_text && !input->contents.columns[kept->positions[i]].numeric)
            return FAIL(why, "%s: column %zu holds text, which %s cannot; write CSV instead",
                        input->contents.file.name, kept->positions[i] + 1, work->given->output);
        joined[list->count++] = kept->positions[i];
    }
    list->positions = joined;
    return true;
}

static bool read_points(job *work, failure *why)
{
    const settings *given = work->given;
    input_file *points = &work->points;
    table_request *request = &points->request;
    if (!open_input(work, points, given->operands[0], why))
        return false;
    if (points->contents.has_polygons && points->contents.format != &text_format)
        return FAIL(why, "%s: is %s, which is read only as polygons, in the place of QUERIES",
                    points->contents.file.name, points->contents.description);
    if (points->contents.column_count == 0)
        return FAIL(why, "%s: is empty: it has neither rows nor a header",
                    points->contents.file.name);
    if (!parse_columns(&points->contents, "--weight", given->weight, &request->values, why))
        return false;
    if (request->values.count > 1)
        return FAIL_USAGE(why, "--weight takes one column");
    work->weight_source = given->weight ? points : NULL;
    column_list kept;
    return choose_coordinates(&points->contents, given->columns, request->values,
                              &request->coordinates, why) &&
           (queries_path(given) || request_kept(work, points, &kept, why)) &&
           read_input(points, why);
}

static bool read_weight_file(job *work, failure *why)
{
    input_file *file = &work->weight_file;
    work->weight_source = file;
    if (!open_input(work, file, work->given->weights, why))
        return false;
    const char *name = file->contents.file.name;
    if (file->contents.column_count != 1)
        return FAIL(why, "%s: has %zu columns, but a file of weights must have one", name,
                    file->contents.column_count);
    if (!parse_columns(&file->contents, "--weights", "1", &file->request.values, why) ||
        !read_input(file, why))
        return false;
    if (file->data.rows != work->points.data.rows)
        return FAIL(why, "%s: has %zu weights, but %s has %zu points", name, file->data.rows,
                    work->points.contents.file.name, work->points.data.rows);
    return true;
}

static bool read_polygons(job *work, failure *why)
{
    input_file *queries = &work->queries;
    if (!queries->contents.has_polygons)
        return FAIL(why, "%s: holds no polygons: it is neither GeoJSON nor WKT",
                    queries->contents.file.name);
    if (work->given->query_columns)
        return FAIL_USAGE(why, "--query-columns does not apply to polygons");
    queries->request.polygons = true;
    if (!read_input(queries, why) ||
        !job_check(work, polygons_prepare(&queries->data.polygons, &work->polygons), why))
        return false;
    work->ranges = rf_polygon_ranges(work->polygons);
    return true;
}

static bool read_rows(job *work, const row_form *form, column_list kept, failure *why)
{
    column_list coordinates = work->points.request.coordinates;
    axes space = {.count = coordinates.count};
    for (size_t i = 0; i < space.count; i++)
        space.names[i] = work->points.contents.columns[coordinates.positions[i]].name;
    input_file *queries = &work->queries;
    return choose_range_columns(&queries->contents, form, &space, work->given->query_columns, kept,
                                &queries->request.coordinates, why) &&
           read_input(queries, why) &&
           ranges_from_rows(form, space.count, queries->data.coordinates, &work->ranges,
                            work->memory, why);
}

/* NULL if the options do not suit the shape. */
static const row_form *choose_form(const job *work, failure *why)
{
    const settings *given = work->given;
    if (work->plan.is_search)
        return given->radii.count ? &shapes[0].with_radius : &search_form;
    bool polygons = work->queries.contents.has_polygons &&
                    !(given->radii.count && work->queries.contents.format == &text_format);
    const shape *chosen = given->shape ? given->shape : shape_named(polygons ? "polygon" : "ball");
    const row_form *form = given->radii.count ? &chosen->with_radius : &chosen->alone;
    if (!form->contents)
        failure_set(why, EXIT_BAD_USAGE, "a %s takes no --radius", chosen->name);
    else if (given->half_open && !chosen->has_half_open)
        failure_set(why, EXIT_BAD_USAGE, "--half-open is for boxes and polygons, not for a %s",
                    chosen->name);
    else
        return form;
    return NULL;
}

static bool read_queries(job *work, const row_form *form, failure *why)
{
    const table *contents = &work->queries.contents;
    if (contents->column_count == 0 && !contents->has_polygons) {
        work->ranges = rf_ranges_of(work->given->half_open ? RF_SHAPE_CUBE : RF_SHAPE_BALL,
                                    rf_doubles(NULL, 0, work->points.request.coordinates.count));
        return true;
    }
    column_list kept;
    if (!request_kept(work, &work->queries, &kept, why))
        return false;
    if (form->shape == RF_SHAPE_POLYGON)
        return read_polygons(work, why);
    if (contents->format != &text_format && contents->has_polygons)
        return FAIL(why, "%s: holds polygons, but a query here is %s", contents->file.name,
                    form->contents);
    return read_rows(work, form, kept, why);
}

static bool read_ranges(job *work, failure *why)
{
    const settings *given = work->given;
    const char *path = queries_path(given);
    work->range_source = path ? &work->queries : &work->points;
    table_options options = given->tables;
    options.ragged = given->shape && given->shape->alone.shape == RF_SHAPE_POLYTOPE;
    if (path && !table_open(&work->queries.contents, path, &options, work->memory, why))
        return false;
    const row_form *form = choose_form(work, why);
    if (!form)
        return false;
    work->ranges = rf_ranges_of(form->shape, rf_doubles(NULL, 0, 0));
    work->ranges.around_points = !path;
    if (path && !read_queries(work, form, why))
        return false;
    work->ranges.radius = given->radii.count ? given->radii.values[0] : INFINITY;
    work->radius_count = given->radii.count > 1 ? given->radii.count : 1;
    if (work->radius_count > 1)
        work->ranges.radii = rf_doubles(given->radii.values, 1, work->radius_count);

    const input_file *input = work->range_source;
    work->point_count = work->points.data.rows;
    work->query_count = input->data.rows;
    work->kept = input->data.copies;
    if (!work->keeps_text && work->kept_count > 0)
        work->kept = input->data.values + (input->request.values.count - work->kept_count);
    return true;
}

bool job_read(job *work, failure *why)
{
    double start = seconds_now();
    const settings *given = work->given;
    const writer_format *format = writer_format_for(given->output, why);
    if (!format || !check_settings(given, work->plan.is_search, why) || !check_paths(given, why))
        return false;
    work->keeps_text = format->holds_text;
    bool done = read_points(work, why) && (!given->weights || read_weight_file(work, why)) &&
                read_ranges(work, why);
    work->seconds.read = seconds_now() - start;
    return done;
}
