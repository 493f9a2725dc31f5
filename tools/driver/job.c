#include "driver/job.h"

#include "io/saved.h"

#include <math.h>

/* The file that a library error is about, and in it the column, if it names one. */
static const input_file *culprit(const job *work, const rf_error *error, size_t *position)
{
    *position = NO_COLUMN;
    bool overflow = error->status == RF_ERROR_LIMIT && error->input == RF_INPUT_NONE;
    if ((error->input == RF_INPUT_WEIGHTS || overflow) && work->weight_source) {
        *position = work->weight_source->request.values.positions[work->attached];
        return work->weight_source;
    }
    const input_file *input =
        error->input == RF_INPUT_POINTS || !work->range_source ? &work->points : work->range_source;
    column_list columns = input->request.coordinates;
    if (error->input == RF_INPUT_RADII && work->ranges.radii.columns > 0 && columns.count > 0)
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
        table_blame(&input->contents, selected_row(&input->kept, (size_t)error->row), position,
                    error->cause, why);
    else if (input)
        failure_set(why, EXIT_BAD_RUN, "%s: %s", input->contents.file.name, error->cause);
    else
        failure_set(why, EXIT_BAD_RUN, "%s", error->message);
    if (status == RF_ERROR_DATA && strstr(error->cause, "NaN") && !work->given->skip_invalid &&
        !(input && input->request.polygons))
        failure_append(why, SKIP_ADVICE);
    if (status == RF_ERROR_MEMORY && work->memory->limit)
        failure_append(why, " (the input and the results hold another %zu bytes of --max-memory)",
                       work->memory->used);
    return false;
}

static bool build_index(job *work, failure *why)
{
    rf_array points = work->points.data.coordinates;
    rf_build_options options = work->space;
    options.boxes = work->boxes;
    options.isa = work->given->tables.isa;
    options.numa = work->given->tables.numa;
    options.threads = work->given->tables.threads;
    job_choose_kind(work, &options);
    if (work->memory->limit) {
        size_t bytes = rf_build_bytes(points.rows, (int)points.columns, &options);
        if (!pool_has_room(work->memory, bytes + 1, why))
            return false;
        options.max_memory = work->memory->limit - work->memory->used;
    }
    return job_check(work, rf_index_build(points, &options, &work->index), why);
}

/* Weights that are only to be saved are attached too, one by one, which checks them. */
bool job_build(job *work, failure *why)
{
    double start = seconds_now();
    column *weights = pool_allocate(work->memory, work->weight_count, sizeof *weights, why);
    bool built = weights != NULL;
    for (size_t i = 0; built && i < work->weight_count; i++) {
        weights[i] = work->weight_source->data.values[i];
        built = gather_column(&work->points.kept, &weights[i], work->memory, why);
    }
    built = built && (work->index || build_index(work, why));
    for (size_t i = 0; built && i < work->weight_count; i++) {
        rf_type type = weights[i].type == COLUMN_INTEGER ? RF_INT64 : RF_FLOAT64;
        work->integers = type == RF_INT64;
        work->attached = i;
        rf_weights_free(work->weights);
        built =
            job_check(work,
                      rf_weights_attach(
                          work->index, rf_packed(weights[i].data, type, work->points.kept.count, 1),
                          &work->weights),
                      why);
    }
    if (work->sketch)
        work->integers = rf_index_describe(work->index)->integer_weights;
    work->seconds.build += seconds_now() - start;
    return built;
}

rf_query_options job_start_query(job *work)
{
    const settings *given = work->given;
    work->bar = progress_start(work->plan.name);
    rf_query_options options = rf_query_defaults();
    options.eps = isnan(given->eps) ? 0 : given->eps;
    options.abs_eps = given->abs_eps.values[0];
    options.side = given->side;
    bool cells = given->grid.width && work->ranges.shape == RF_SHAPE_BOX;
    options.boundary = given->open ? RF_OPEN : given->half_open || cells ? RF_HALF_OPEN : RF_CLOSED;
    options.exclude_self = given->exclude_self;
    options.tabled = &work->tabled;
    options.progress = work->bar.enabled ? progress_update : NULL;
    options.progress_context = &work->bar;
    return options;
}

static rf_array offsets_of(polygon_level level)
{
    return rf_integers(level.offsets, level.count + 1, 1);
}

void job_note_misplaced(const job *work, const rf_index_info *points)
{
    range_batch batch = {.title = work->queries.contents.file.name, .ranges = &work->ranges};
    if (work->ranges.shape == RF_SHAPE_POLYGON) {
        const polygon_set *all = &work->queries.data.polygons;
        batch.vertices = rf_doubles(all->vertices.data, all->vertices.count, 2);
        batch.rings = offsets_of(all->ring_ends);
        batch.parts = offsets_of(all->part_ends);
        batch.polygons = offsets_of(all->row_ends);
    }
    note_misplaced_ranges(&batch, points, &work->names, &driver_advice);
}

bool job_end_query(job *work, rf_status status, failure *why)
{
    work->seconds.query = seconds_now() - work->bar.start - work->seconds.write;
    progress_finish(&work->bar);
    if (status == RF_OK)
        job_note_misplaced(work, rf_index_describe(work->index));
    return job_check(work, status, why);
}

void job_close(job *work)
{
    output_close(&work->sink.file);
    rf_polygons_free(work->polygons);
    rf_weights_free(work->weights);
    if (!saved_of(&work->points.contents))
        rf_index_free(work->index);
    table_close(&work->points.contents);
    table_close(&work->queries.contents);
    table_close(&work->weight_file.contents);
}

bool job_run(const settings *given, job_plan plan, pool *memory, failure *why)
{
    if (given->radii.count > 1 && (plan.is_search || plan.has_pairs))
        return FAIL_USAGE(why, "%s takes one --radius", plan.name);
    job work = {.given = given, .plan = plan, .memory = memory};
    bool done = job_read(&work, why) && plan.answer(&work, plan.context, why);
    job_close(&work);
    return done;
}
