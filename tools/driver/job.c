#include "driver/job.h"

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

rf_query_options job_start_query(job *work, const char *label)
{
    const settings *given = work->given;
    work->bar = progress_start(label);
    rf_query_options options = rf_query_defaults();
    options.eps = isnan(given->eps) ? 0 : given->eps;
    options.abs_eps = isnan(given->abs_eps) ? 0 : given->abs_eps;
    options.side = given->side;
    options.boundary = given->open ? RF_OPEN : given->half_open ? RF_HALF_OPEN : RF_CLOSED;
    options.exclude_self = given->exclude_self;
    options.progress = work->bar.enabled ? progress_update : NULL;
    options.progress_context = &work->bar;
    return options;
}

bool job_end_query(job *work, rf_status status, failure *why)
{
    work->seconds.query = seconds_now() - work->bar.start - work->seconds.write;
    progress_finish(&work->bar);
    return job_check(work, status, why);
}

bool job_run(const settings *given, job_plan plan, pool *memory, failure *why)
{
    job work = {.given = given, .plan = plan, .memory = memory};
    bool done = job_read(&work, why) && plan.answer(&work, plan.context, why);
    output_close(&work.sink.file);
    rf_polygons_free(work.polygons);
    rf_weights_free(work.weights);
    rf_index_free(work.index);
    table_close(&work.points.contents);
    table_close(&work.queries.contents);
    table_close(&work.weight_file.contents);
    return done;
}
