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

bool job_begin_output(job *work, const result_table *layout, failure *why)
{
    work->written =
        pool_allocate(work->memory, work->kept_count + layout->column_count, sizeof(column), why);
    if (!work->written)
        return false;
    result_table all = after_kept(work, layout, NULL);
    return writer_open(&work->sink, work->given->output, &all, work->given->tables.threads, why);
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
    output stats = {0};
    run_stats figures = {work->seconds, rf_index_describe(work->index), work->query_count,
                         given->tables.threads};
    bool done = !given->stats || (output_open(&stats, given->stats, why) &&
                                  write_stats(&stats, &figures, why) && output_commit(&stats, why));
    output_close(&stats);
    return done && output_commit(&work->sink.file, why);
}

bool job_write(job *work, const result_table *results, failure *why)
{
    return job_begin_output(work, results, why) && job_append(work, results, NULL, why) &&
           job_end_output(work, why);
}
