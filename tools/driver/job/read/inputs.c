/* Checks a job's command line, and has its inputs read in the order in which they depend on each
 * other. */
#include "driver/job/read/steps.h"
#include "io/converted/converted.h"
#include "io/input/folder_listing.h"

static bool check_pairs(const settings *given, failure *why)
{
    const struct {
        bool both;
        const char *names;
    } pairs[] = {
        {!isnan(given->eps) && given->abs_eps.count, "--eps or --abs-eps"},
        {given->weight && given->weights, "--weight or --weights"},
        {given->open && given->half_open, "--open or --half-open"},
        {given->lonlat && given->periods.count, "--lonlat or --periodic"},
        {given->by && given->bounds, "--by or --bounds"},
        {given->by && !isnan(given->cover), "--by or --cover"},
        {given->grid.width && queries_path(given), "--grid or QUERIES"},
    };
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++)
        if (pairs[i].both)
            return FAIL_USAGE(why, "give %s, not both", pairs[i].names);
    if (given->tables.isa != RF_ISA_AUTO && !rf_isa_available(given->tables.isa))
        return FAIL(why, "--isa %s is not available here; `rangefold info` lists what is",
                    rf_isa_name(given->tables.isa));
    return true;
}

static bool check_kind(const job_inputs *inputs, failure *why)
{
    const settings *given = inputs->given;
    const length_list *range = &given->radius_range;
    if (given->index != RF_KIND_TRADEOFF)
        return (given->gamma == 0 && !range->count &&
                (!inputs->needs.only_builds || isnan(given->eps))) ||
               FAIL_USAGE(why, "%s goes with --index tradeoff",
                          given->gamma != 0 ? "--gamma"
                          : range->count    ? "--radius-range"
                                            : "building with --eps");
    if (!(given->eps >= 0.001 && given->eps <= 0.5))
        return FAIL_USAGE(why, "--index tradeoff needs an --eps from 0.001 to 0.5");
    if (given->gamma > 1 / given->eps * (1 + 0x1p-40))
        return FAIL_USAGE(why, "with this --eps, --gamma is at most %g", 1 / given->eps);
    if (range->count && (range->count != 2 || range->values[0] > range->values[1]))
        return FAIL_USAGE(why, "--radius-range is a least radius and then a greatest");
    return true;
}

static bool check_picture(const job_inputs *inputs, failure *why)
{
    const settings *given = inputs->given;
    if (inputs->needs.has_pairs)
        return FAIL_USAGE(
            why,
            "a picture shows one result for each pixel, and %s gives pairs; write a table instead",
            inputs->needs.name);
    if (!given->grid.width)
        return FAIL_USAGE(why, "a picture needs --grid or --cell%s",
                          queries_path(given) ? ", in place of QUERIES" : "");
    const char *surplus = given->radii.count > 1 ? "several radii"
                          : given->keep          ? "--keep"
                          : given->keep_point    ? "--keep-point"
                          : given->by            ? "--by"
                          : given->bounds        ? "--bounds"
                                                 : NULL;
    return !surplus ||
           FAIL_USAGE(
               why, "a picture shows one result for each pixel, so it cannot take %s; a table can",
               surplus);
}

static bool check_queries(job_inputs *inputs, failure *why)
{
    const settings *given = inputs->given;
    const writer_format *format = writer_format_for(given->output, why);
    if (!format)
        return false;
    inputs->keeps_text = format->holds_text;
    bool around_points = !queries_path(given) && !given->grid.width;
    if (format->is_picture && inputs->needs.draw && given->keep)
        return FAIL_USAGE(why, "--keep does not apply to a picture");
    if (format->is_picture && !inputs->needs.draw && !check_picture(inputs, why))
        return false;
    if (given->domain.count && !given->grid.width)
        return FAIL_USAGE(why, "--domain needs --grid or --cell");
    if (!around_points && given->exclude_self)
        return FAIL_USAGE(why, "--exclude-self is for a run without QUERIES or --grid");
    if (!queries_path(given) && given->shape && !shape_with_radius(given->shape))
        return FAIL_USAGE(why, "--shape %s needs a QUERIES file", given->shape->name);
    if (!queries_path(given) && given->query_columns)
        return FAIL_USAGE(why, "--query-columns needs a QUERIES file");
    return true;
}

bool open_input(const job_inputs *inputs, input_file *input, const char *path, bool ragged,
                failure *why)
{
    table_options options = inputs->given->tables;
    options.ragged = ragged;
    if (input == &inputs->queries && options.query_layer)
        options.layer = options.query_layer;
    input->request.lenient = inputs->given->skip_invalid;
    bool are_several = input == &inputs->points && inputs->given->point_path_count > 1;
    const char *const *paths = are_several ? inputs->given->point_paths : &path;
    size_t count = are_several ? inputs->given->point_path_count : 1;
    for (size_t i = 0; i < count; i++)
        if (!check_not_among(paths[i], inputs->given->output, why) ||
            !check_not_among(paths[i], inputs->given->stats, why))
            return false;
    return are_several
               ? table_open_all(&input->contents, paths, count, &options, inputs->memory, why)
               : table_open(&input->contents, path, &options, inputs->memory, why);
}

bool read_input(input_file *input, failure *why)
{
    bool done = table_read(&input->contents, &input->request, &input->data, why);
    input->kept.count = input->data.rows;
    return done && place_share(input, why);
}

bool extend_list(column_list *list, column_list more, pool *memory, failure *why)
{
    size_t *joined = pool_allocate(memory, list->count + more.count, sizeof *joined, why);
    if (!joined)
        return false;
    for (size_t i = 0; i < list->count; i++)
        joined[i] = list->positions[i];
    for (size_t i = 0; i < more.count; i++)
        joined[list->count++] = more.positions[i];
    list->positions = joined;
    return true;
}

static bool check_writable(const job_inputs *inputs, const table *contents, column_list kept,
                           failure *why)
{
    for (size_t i = 0; !inputs->keeps_text && i < kept.count; i++)
        if (!contents->columns[kept.positions[i]].numeric)
            return FAIL(why, "%s: column %zu holds text, which %s cannot; write CSV instead",
                        contents->file.name, kept.positions[i] + 1, inputs->given->output);
    return true;
}

bool request_kept(job_inputs *inputs, input_file *input, column_list *kept, failure *why)
{
    if (!parse_columns(&input->contents, "--keep", inputs->given->keep, kept, why))
        return false;
    inputs->kept_count = kept->count;
    return check_writable(inputs, &input->contents, *kept, why) &&
           extend_list(inputs->keeps_text ? &input->request.copies : &input->request.values, *kept,
                       inputs->memory, why);
}

bool request_point_copies(job_inputs *inputs, failure *why)
{
    column_list *copies = &inputs->points.request.copies;
    column_list kept;
    column_list by;
    if (!parse_point_columns(inputs, "--keep-point", inputs->given->keep_point, &kept, why) ||
        !parse_point_columns(inputs, "--by", inputs->given->by, &by, why))
        return false;
    if (by.count > 1)
        return FAIL_USAGE(why, "--by takes one column");
    inputs->first_kept_point = copies->count;
    inputs->kept_point_count = kept.count;
    return check_writable(inputs, &inputs->points.contents, kept, why) &&
           extend_list(copies, kept, inputs->memory, why) &&
           extend_list(copies, by, inputs->memory, why);
}

bool read_inputs(job_inputs *inputs, failure *why)
{
    bool queried = !inputs->needs.only_builds;
    if (!check_pairs(inputs->given, why) || !check_kind(inputs, why) ||
        (queried && !check_queries(inputs, why)) || !check_paths(inputs->given, why))
        return false;
    if (queried)
        converted_expect(queries_path(inputs->given));
    return open_points(inputs, why) && (!queried || open_queries(inputs, why)) &&
           choose_columns(inputs, why) && read_points(inputs, why) &&
           (!queried || read_ranges(inputs, why)) && check_crs(inputs, why) &&
           choose_space(inputs, why) && prepare_polygons(inputs, why);
}

void close_inputs(job_inputs *inputs)
{
    rf_polygons_free(inputs->polygons);
    rf_lines_free(inputs->lines);
    table_close(&inputs->points.contents);
    table_close(&inputs->queries.contents);
    table_close(&inputs->weight_file.contents);
}
