#include "driver/columns.h"
#include "driver/job.h"
#include "driver/shapes.h"
#include "io/writer.h"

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

static bool check_settings(const settings *given, failure *why)
{
    if (!isnan(given->eps) && !isnan(given->abs_eps))
        return FAIL_USAGE(why, "give --eps or --abs-eps, not both");
    if (given->weight && given->weights)
        return FAIL_USAGE(why, "give --weight or --weights, not both");
    if (!queries_path(given) && isnan(given->radius))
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

static bool read_queries(job *work, const row_form *form, failure *why)
{
    column_list coordinates = work->points.request.coordinates;
    axes space = {.count = coordinates.count};
    for (size_t i = 0; i < space.count; i++)
        space.names[i] = work->points.contents.columns[coordinates.positions[i]].name;

    input_file *queries = &work->queries;
    if (!open_input(work, queries, queries_path(work->given), why))
        return false;
    if (queries->contents.column_count == 0) {
        work->ranges = rf_balls(rf_doubles(NULL, 0, space.count), 0);
        return true;
    }
    column_list kept;
    if (!request_kept(work, queries, &kept, why) ||
        !choose_range_columns(&queries->contents, form, &space, work->given->query_columns, kept,
                              &queries->request.coordinates, why) ||
        !read_input(queries, why))
        return false;
    work->ranges = ranges_from_rows(form, queries->data.coordinates);
    return true;
}

static bool read_ranges(job *work, failure *why)
{
    const settings *given = work->given;
    const row_form *form = isnan(given->radius) ? &given->shape->alone : &given->shape->with_radius;
    work->ranges = rf_ranges_of(form->shape, rf_doubles(NULL, 0, 0));
    work->ranges.around_points = !queries_path(given);
    work->range_source = work->ranges.around_points ? &work->points : &work->queries;
    if (!work->ranges.around_points && !read_queries(work, form, why))
        return false;
    if (!isnan(given->radius))
        work->ranges.radius = given->radius;

    const input_file *input = work->range_source;
    work->query_count = input->data.rows;
    work->kept = input->data.copies;
    if (!work->keeps_text && work->kept_count > 0)
        work->kept = input->data.values + (input->request.values.count - work->kept_count);
    return true;
}

bool job_read(job *work, const settings *given, pool *memory, failure *why)
{
    double start = seconds_now();
    *work = (job){.given = given, .memory = memory};
    const writer_format *format = writer_format_for(given->output, why);
    if (!format || !check_settings(given, why) || !check_paths(given, why))
        return false;
    work->keeps_text = format->holds_text;
    bool done = read_points(work, why) && (!given->weights || read_weight_file(work, why)) &&
                read_ranges(work, why);
    work->seconds.read = seconds_now() - start;
    return done;
}
