/* Sends the points that the ranks have read to their owners, and words the errors that come back.
 */
#include "io/input/formats.h"
#include "mpi/twins.h"
#include "mpi/world.h"

#include <sys/mman.h>

/* ---- Errors ---- */

/* A weight of --weights may have been read by another rank than the one that has its point. */
static bool blame_weight_file(const job_inputs *inputs, rf_error error, failure *why)
{
    const peers *ranks = peers_of(inputs->given);
    const input_file *points = &inputs->points;
    size_t row = (size_t)space_failed_rank() == ranks->own
                     ? points->first_row + selected_row(&points->kept, (size_t)error.row)
                     : 0;
    if (!peers_add(ranks, &row, &(size_t){0}, why))
        return false;
    size_t reader = 0;
    while (inputs->weight_file.share_ends[reader] <= row)
        reader++;
    world_blame(reader);
    error.row = (int64_t)(row - inputs->weight_file.first_row);
    return reader == ranks->own ? explain_error(inputs, 0, &error, why) : world_agree_on(true, why);
}

static bool check_weights(const job_inputs *inputs, size_t weight, rf_status status, failure *why)
{
    if (status == RF_OK)
        return true;
    if (world_has_failed())
        return world_agree_on(true, why);
    const rf_error *error = space_last_error();
    if (error->input == RF_INPUT_WEIGHTS && error->row >= 0 &&
        inputs->weight_source == &inputs->weight_file)
        return blame_weight_file(inputs, *error, why);
    size_t rank = (size_t)space_failed_rank();
    world_blame(rank);
    return rank == peers_of(inputs->given)->own ? explain_error(inputs, weight, error, why)
                                                : world_agree_on(true, why);
}

bool check_spread(const job_inputs *inputs, rf_status status, failure *why)
{
    return check_weights(inputs, 0, status, why);
}

/* ---- Building ---- */

/* Gives the whole input's row for each row that is not skipped; or NULL, if those count up from its
 * first_row. */
static bool number_kept(const input_file *input, const int64_t **rows, pool *memory, failure *why)
{
    *rows = NULL;
    if (!input->kept.rows)
        return true;
    int64_t *whole = pool_allocate(memory, input->kept.count, sizeof *whole, why);
    for (size_t place = 0; whole && place < input->kept.count; place++)
        whole[place] = (int64_t)input->first_row + input->kept.rows[place];
    *rows = whole;
    return whole != NULL;
}

static bool share_points(const job_inputs *inputs, space **all, failure *why)
{
    space_points points = {.coordinates = inputs->points.data.coordinates,
                           .first_id = (int64_t)inputs->points.first_row,
                           .are_centres = inputs->ranges.around_points};
    rf_build_options options = inputs->space;
    options.boxes = inputs->boxes;
    options.threads = inputs->given->tables.threads;
    return number_kept(&inputs->points, &points.ids, inputs->memory, why) &&
           world_agree_on(true, why) &&
           check_spread(inputs, space_share(MPI_COMM_WORLD, &points, &options, all), why);
}

/* The owners have the coordinates, and the index is about to need the room. A page of a mapped file
 * comes back if it is touched. Numbers that were parsed are wanted again only as geometries. */
static void release_coordinates(const job_inputs *inputs)
{
    const table *points = &inputs->points.contents;
    if (points->file.mapping)
        madvise((void *)points->file.bytes.begin, span_length(points->file.bytes), MADV_DONTNEED);
    const writer_format *format = writer_format_for(inputs->given->output, &(failure){0});
    if (points->format == &text_format && !points->geometry && !format->has_shapes &&
        !format->is_features)
        pool_free(inputs->memory, (void *)inputs->points.data.coordinates.data);
}

static bool attach_weights(const job_inputs *inputs, built_index *built, failure *why)
{
    spread_index *spread = built->spread;
    for (size_t i = 0; i < inputs->weight_count; i++) {
        rf_array values;
        if (!gather_weights(inputs, i, &values, why) || !world_agree_on(true, why) ||
            !check_weights(inputs, i,
                           space_weights_attach(spread->all, values, &spread->weights[i]), why))
            return false;
        built->integers = values.type == RF_INT64;
    }
    return true;
}

bool spread_points(const job_inputs *inputs, built_index *built, failure *why)
{
    pool *memory = inputs->memory;
    spread_index *spread = pool_allocate(memory, 1, sizeof *spread, why);
    space_weights **weights = (space_weights **)pool_allocate(memory, inputs->weight_count + 1,
                                                              sizeof(space_weights *), why);
    if (!spread || !weights)
        return false;
    spread->weights = weights;
    *built = (built_index){.spread = spread, .is_borrowed = true};
    rf_build_options options;
    bool tags = inputs->needs.rows == ROWS_OF_POINTS && !inputs->ranges.around_points;
    if ((tags && !number_kept(&inputs->queries, &spread->query_rows, memory, why)) ||
        !share_points(inputs, &spread->all, why) ||
        !plan_index(inputs, space_owned(spread->all), &options, why))
        return false;
    release_coordinates(inputs);
    if (!world_agree_on(true, why) ||
        !check_spread(inputs, space_build(spread->all, &options), why))
        return false;
    built->index = (rf_index *)space_index(spread->all);
    built->points = space_describe(spread->all);
    return attach_weights(inputs, built, why);
}

/* Freeing a space is collective, so a rank that has failed alone first lets the others know. */
void free_spread(built_index *built, bool has_succeeded)
{
    spread_index *spread = built->spread;
    if (!spread || !spread->all)
        return;
    world_agree(has_succeeded);
    for (space_weights **each = spread->weights; *each; each++)
        space_weights_free(*each);
    space_categories_free(spread->categories);
    space_free(spread->all);
    *built = (built_index){0};
}
