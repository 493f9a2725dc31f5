#include "driver/job.h"

static result_table after_kept(const job *work, const result_table *results, const int64_t *queries)
{
    for (size_t i = 0; i < work->kept_count; i++) {
        work->written[i] = work->kept[i];
        work->written[i].rows = queries;
    }
    memcpy(work->written + work->kept_count, results->columns,
           results->column_count * sizeof(column));
    return (result_table){results->rows, work->kept_count + results->column_count, work->written};
}

/* Such as "sum of population within 100km". */
static const char *title_of(const job *work, const result_table *layout, failure *why)
{
    const settings *given = work->given;
    const char *weight =
        work->weight_source == &work->points ? work->points.data.values[0].name : NULL;
    span radius = given->radii.count ? given->radii.labels[0] : span_of("");
    char title[256];
    (void)snprintf(title, sizeof title, "%.40s%s%.80s%s%.*s", layout->columns[0].name,
                   weight ? " of " : "", weight ? weight : "", given->radii.count ? " within " : "",
                   (int)(span_length(radius) % 64), radius.begin);
    return pool_string(work->memory, title, strlen(title), why);
}

void job_name_points(const job *work, int64_t *ids, size_t count)
{
    for (size_t i = 0; work->points.kept.rows && i < count; i++)
        ids[i] = ids[i] < 0 ? ids[i] : work->points.kept.rows[ids[i]];
}

bool job_begin_output(job *work, const result_table *layout, failure *why)
{
    work->written =
        pool_allocate(work->memory, work->kept_count + layout->column_count, sizeof(column), why);
    if (!work->written)
        return false;
    result_table all = after_kept(work, layout, NULL);
    const settings *given = work->given;
    writer_options options = {given->tables.threads, given->raw_text, given->grid.width,
                              given->grid.height,    given->scale,    title_of(work, layout, why)};
    return options.title && writer_open(&work->sink, given->output, &all, options, why);
}

bool job_append(job *work, const result_table *piece, const int64_t *queries, failure *why)
{
    double start = seconds_now();
    result_table all = after_kept(work, piece, queries);
    bool done = writer_append(&work->sink, &all, why);
    work->seconds.write += seconds_now() - start;
    return done;
}

/* Neither file is put in place until both are written. */
bool job_end_output(job *work, failure *why)
{
    const settings *given = work->given;
    run_stats figures = {work->seconds,
                         work->index,
                         work->query_count,
                         given->tables.threads,
                         (double)work->tabled /
                             fmax((double)(work->query_count * work->radius_count), 1),
                         work->ranks};
    return save_stats(given->stats, &figures, why) && output_commit(&work->sink.file, why);
}

bool job_write(job *work, result_table *results, failure *why)
{
    results->rows = work->range_source->data.rows;
    for (size_t i = 0; i < results->column_count; i++) {
        results->columns[i].rows = work->range_source->kept.places;
        results->columns[i].has_gaps = results->columns[i].rows != NULL;
    }
    return job_begin_output(work, results, why) && job_append(work, results, NULL, why) &&
           job_end_output(work, why);
}
