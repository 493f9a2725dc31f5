/* Errors and notes that point into the input files. */
#include "driver/job/read/inputs.h"
#include "driver/job/read/units.h"

/* The file that a library error is about, and in it the column, if it names one. */
static const input_file *culprit(const job_inputs *inputs, size_t weight, const rf_error *error,
                                 size_t *position)
{
    *position = NO_COLUMN;
    bool overflow = error->status == RF_ERROR_LIMIT && error->input == RF_INPUT_NONE;
    if ((error->input == RF_INPUT_WEIGHTS || overflow) && inputs->weight_source) {
        *position = inputs->weight_source->request.values.positions[weight];
        return inputs->weight_source;
    }
    const input_file *input = error->input == RF_INPUT_POINTS || !inputs->range_source
                                  ? &inputs->points
                                  : inputs->range_source;
    column_list columns = input->request.coordinates;
    if (error->input == RF_INPUT_RADII && inputs->ranges.radii.columns > 0 && columns.count > 0)
        *position = columns.positions[columns.count - 1];
    else if (!input->request.polygons && error->column >= 0 &&
             (size_t)error->column < columns.count)
        *position = columns.positions[error->column];
    return error->input == RF_INPUT_NONE ? NULL : input;
}

bool explain_error(const job_inputs *inputs, size_t weight, const rf_error *error, failure *why)
{
    rf_status status = error->status;
    if (error->input == RF_INPUT_RADII && inputs->given->radii.count)
        return FAIL(why, "--radius: %s", error->cause);
    size_t position = NO_COLUMN;
    const input_file *input = culprit(inputs, weight, error, &position);
    if (input && error->row >= 0)
        table_blame(&input->contents, selected_row(&input->kept, (size_t)error->row), position,
                    error->cause, why);
    else if (input)
        failure_set(why, EXIT_BAD_RUN, "%s: %s", input->contents.file.name, error->cause);
    else
        failure_set(why, EXIT_BAD_RUN, "%s", error->message);
    if (status == RF_ERROR_DATA && strstr(error->cause, "NaN") && !inputs->given->skip_invalid &&
        !(input && input->request.polygons && error->input != RF_INPUT_RADII))
        failure_append(why, SKIP_ADVICE);
    if (status == RF_ERROR_MEMORY && inputs->memory->limit)
        failure_append(why, " (the input and the results hold another %zu bytes of --max-memory)",
                       inputs->memory->used);
    return false;
}

bool check_weight_status(const job_inputs *inputs, size_t weight, rf_status status, failure *why)
{
    return status == RF_OK || explain_error(inputs, weight, rf_last_error(), why);
}

bool check_status(const job_inputs *inputs, rf_status status, failure *why)
{
    return check_weight_status(inputs, 0, status, why);
}

static rf_array offsets_of(polygon_level level)
{
    return rf_integers(level.offsets, level.count + 1, 1);
}

typedef struct comparing {
    const peers *all;
    failure *why;
    bool done;
} comparing;

static void find_least(void *context, double *values, size_t count)
{
    comparing *own = context;
    own->done = own->done && peers_least(own->all, values, count, own->why);
}

bool note_misplaced(const job_inputs *inputs, const rf_index *index, const rf_index_info *points,
                    failure *why)
{
    comparing ranks = {peers_of(inputs->given), why, true};
    range_batch batch = {.title = inputs->queries.contents.file.name,
                         .index = index,
                         .ranges = &inputs->ranges,
                         .least = ranks.all ? find_least : NULL,
                         .context = &ranks};
    size_t count = inputs->query_count;
    if (!peers_add(ranks.all, &count, &batch.rows_before, why))
        return false;
    if (count == 0)
        batch.least = NULL;
    if (inputs->ranges.polygons || inputs->ranges.lines) {
        const polygon_set *all = &inputs->outlines;
        batch.vertices = rf_doubles(all->vertices.data, all->vertices.count, 2);
        batch.rings = offsets_of(all->ring_ends);
        batch.parts = offsets_of(all->part_ends);
        batch.polygons = offsets_of(all->row_ends);
    }
    note_misplaced_ranges(&batch, points, &inputs->names, &driver_advice);
    if (inputs->map_unit > 0 && points->points > 0 && is_first_rank(inputs->given))
        note_scale(inputs->points.contents.file.name, inputs->points.contents.crs, points->low,
                   points->high + (points->boxes ? inputs->names.count : 0));
    return ranks.done;
}
