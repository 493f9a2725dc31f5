/* Checks a job's command line, and has its inputs read in the order in which they depend on each
 * other. */
#include "driver/job_input.h"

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

static bool check_queries(job *work, failure *why)
{
    const settings *given = work->given;
    const writer_format *format = writer_format_for(given->output, why);
    if (!format)
        return false;
    work->keeps_text = format->holds_text;
    bool around_points = !queries_path(given) && !given->grid.width;
    if (format == &png_writer && (!given->grid.width || given->keep || given->bounds ||
                                  given->radii.count > 1 || work->plan.has_pairs))
        return FAIL_USAGE(why, "a picture needs --grid, and one result for each query");
    if (given->domain.count && !given->grid.width)
        return FAIL_USAGE(why, "--domain needs --grid");
    if (!around_points && given->exclude_self)
        return FAIL_USAGE(why, "--exclude-self is for a run without QUERIES or --grid");
    if (!queries_path(given) && given->shape && !given->shape->with_radius.contents)
        return FAIL_USAGE(why, "--shape %s needs a QUERIES file", given->shape->name);
    if (!queries_path(given) && given->query_columns)
        return FAIL_USAGE(why, "--query-columns needs a QUERIES file");
    return true;
}

bool open_input(const job *work, input_file *input, const char *path, bool ragged, failure *why)
{
    table_options options = work->given->tables;
    options.ragged = ragged;
    if (input == &work->queries)
        options.share = (table_share){0};
    input->request.lenient = work->given->skip_invalid;
    return table_open(&input->contents, path, &options, work->memory, why);
}

bool read_input(input_file *input, failure *why)
{
    bool done = table_read(&input->contents, &input->request, &input->data, why);
    input->kept.count = input->data.rows;
    return done;
}

bool request_kept(job *work, input_file *input, column_list *kept, failure *why)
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

void report_skipped(const input_file *input)
{
    size_t first = 0;
    while (input->kept.places && input->kept.places[first] >= 0)
        first++;
    if (input->kept.places)
        tell_user("%s: skipped %zu of %zu rows that lack a valid number; the first is row %zu",
                  input->contents.file.name, input->data.rows - input->kept.count, input->data.rows,
                  first + 1);
}

bool job_read(job *work, failure *why)
{
    double start = seconds_now();
    bool queried = !work->plan.only_builds;
    bool done = check_pairs(work->given, why) && check_kind(work, why) &&
                (!queried || check_queries(work, why)) && check_paths(work->given, why) &&
                open_points(work, why) && (!queried || open_queries(work, why)) &&
                choose_columns(work, why) && read_points(work, why) &&
                (!queried || read_ranges(work, why)) && check_crs(work, why) &&
                choose_space(work, why);
    work->seconds.read = seconds_now() - start;
    return done;
}
