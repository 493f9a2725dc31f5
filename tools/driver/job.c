#include "driver/job.h"

#include "io/writer.h"

#include <math.h>

/* The file that a library error is about, and in it the column, if it names one. */
static const input_file *culprit(const job *work, const rf_error *error, size_t *position)
{
    *position = NO_COLUMN;
    bool overflow = error->status == RF_ERROR_LIMIT && error->input == RF_INPUT_NONE;
    if ((error->input == RF_INPUT_WEIGHTS || overflow) && work->weight_source) {
        *position = work->weight_source->request.values.positions[0];
        return work->weight_source;
    }
    const input_file *input = error->input == RF_INPUT_POINTS ? &work->points : work->range_source;
    column_list columns = input->request.coordinates;
    if (error->input == RF_INPUT_RADII && work->ranges.radii.columns > 0)
        *position = columns.positions[columns.count - 1];
    else if (error->column >= 0 && (size_t)error->column < columns.count)
        *position = columns.positions[error->column];
    return error->input == RF_INPUT_NONE ? NULL : input;
}

bool job_check(const job *work, rf_status status, failure *why)
{
    if (status == RF_OK)
        return true;
    const rf_error *error = rf_last_error();
    size_t position = NO_COLUMN;
    const input_file *input = culprit(work, error, &position);
    if (input && error->row >= 0)
        table_blame(&input->contents, (size_t)error->row, position, error->cause, why);
    else if (input)
        failure_set(why, EXIT_BAD_RUN, "%s: %s", input->contents.file.name, error->cause);
    else
        failure_set(why, EXIT_BAD_RUN, "%s", error->message);
    if (status == RF_ERROR_MEMORY && work->memory->limit)
        failure_append(why, " (the input and the results hold another %zu bytes of --max-memory)",
                       work->memory->used);
    return false;
}

static bool attach_weights(job *work, failure *why)
{
    const table_data *data = &work->weight_source->data;
    rf_type type = data->values[0].type == COLUMN_INTEGER ? RF_INT64 : RF_FLOAT64;
    rf_array values = rf_packed(data->values[0].data, type, data->rows, 1);
    return job_check(work, rf_weights_attach(work->index, values, &work->weights), why);
}

bool job_build(job *work, failure *why)
{
    double start = seconds_now();
    rf_array points = work->points.data.coordinates;
    rf_build_options options = rf_build_defaults();
    options.kind = work->given->index;
    options.isa = work->given->isa;
    options.threads = work->given->tables.threads;
    if (work->memory->limit) {
        size_t bytes = rf_build_bytes(points.rows, (int)points.columns, &options);
        if (!pool_has_room(work->memory, bytes + 1, why))
            return false;
        options.max_memory = work->memory->limit - work->memory->used;
    }
    bool built = job_check(work, rf_index_build(points, &options, &work->index), why) &&
                 (!work->weight_source || attach_weights(work, why));
    work->seconds.build = seconds_now() - start;
    return built;
}

rf_query_options job_query_options(const job *work, progress_bar *bar)
{
    rf_query_options options = rf_query_defaults();
    options.eps = isnan(work->given->eps) ? 0 : work->given->eps;
    options.abs_eps = isnan(work->given->abs_eps) ? 0 : work->given->abs_eps;
    options.boundary = work->given->open ? RF_OPEN : RF_CLOSED;
    options.progress = bar->enabled ? progress_update : NULL;
    options.progress_context = bar;
    return options;
}

/* Neither file is put in place until both are written. */
static bool write_files(job *work, const result_table *results, failure *why)
{
    const settings *given = work->given;
    double start = seconds_now();
    writer sink;
    output stats = {0};
    bool done = writer_open(&sink, given->output, results, given->tables.threads, why) &&
                writer_append(&sink, results, why);
    work->seconds.write = seconds_now() - start;
    if (done && given->stats) {
        run_stats figures = {work->seconds, rf_index_describe(work->index), work->query_count,
                             given->tables.threads};
        done = output_open(&stats, given->stats, why) && write_stats(&stats, &figures, why) &&
               output_commit(&stats, why);
    }
    done = done && output_commit(&sink.file, why);
    output_close(&stats);
    output_close(&sink.file);
    return done;
}

bool job_write(job *work, const column *results, size_t result_count, failure *why)
{
    result_table all = {work->query_count, work->kept_count + result_count, NULL};
    all.columns = pool_allocate(work->memory, all.column_count, sizeof *all.columns, why);
    if (!all.columns)
        return false;
    for (size_t i = 0; i < all.column_count; i++)
        all.columns[i] = i < work->kept_count ? work->kept[i] : results[i - work->kept_count];
    return write_files(work, &all, why);
}

void job_close(job *work)
{
    rf_weights_free(work->weights);
    rf_index_free(work->index);
    table_close(&work->points.contents);
    table_close(&work->queries.contents);
    table_close(&work->weight_file.contents);
}
