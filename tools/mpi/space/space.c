/* Making a space: sharing out the points, and indexing each region. */
#include "mpi/space/bisection.h"
#include "mpi/space/coordinates.h"
#include "mpi/space/moves.h"

#include <stdlib.h>

/* The library answers a batch faster the more ranges it has for each point. A round takes a fixed
 * part of the memory that a region's index does, within these limits. */
enum { ROUND_BYTES_PER_POINT = 16, LEAST_ROUND_BYTES = 16 << 20, MOST_ROUND_BYTES = 1 << 30 };

_Static_assert(sizeof(size_t) == sizeof(uint64_t), "sizes are reduced as MPI_UINT64_T");

static rf_status check_points(space *all, const space_points *points)
{
    rf_array given = points->coordinates;
    rf_status status =
        from_library(rf_index_build(rows_of(given, 0, 0), &all->options, &all->empty));
    if (status != RF_OK)
        return status;
    memcpy(all->options.periods, rf_index_describe(all->empty)->periods,
           sizeof all->options.periods);
    /* The first flawed row is given to the library alone, as a share may be too large for it. */
    bool is_valid = are_plainly_valid(&all->options, &given, all->options.boxes);
    for (size_t row = 0; !is_valid && status == RF_OK && row < given.rows; row++) {
        rf_array one = rows_of(given, row, 1);
        if (are_plainly_valid(&all->options, &one, all->options.boxes))
            continue;
        rf_index *index = NULL;
        status = from_library(rf_index_build(one, &all->options, &index));
        rf_index_free(index);
        if (status == RF_ERROR_DATA)
            space_record_row((int64_t)row);
    }
    return status;
}

static rf_status make_tables(space *all)
{
    size_t ranks = (size_t)all->team.size;
    all->owners = space_allocate(all->read, sizeof *all->owners);
    all->to_owner = calloc(ranks, sizeof *all->to_owner);
    all->from_reader = calloc(ranks, sizeof *all->from_reader);
    all->populations = calloc(ranks, sizeof *all->populations);
    all->cuts = calloc(ranks, sizeof *all->cuts);
    all->boxes = calloc(ranks, 2 * all->dimensions * sizeof *all->boxes);
    return all->owners && all->to_owner && all->from_reader && all->populations && all->cuts &&
                   all->boxes
               ? RF_OK
               : space_out_of_memory();
}

static rf_status count_owned(space *all, size_t total, size_t limit)
{
    for (size_t row = 0; row < all->read; row++)
        all->to_owner[all->owners[row]]++;
    team_swap_counts(&all->team, all->to_owner, all->from_reader);
    for (int rank = 0; rank < all->team.size; rank++)
        all->owned += all->from_reader[rank];
    team_gather(&all->team, &all->owned, sizeof all->owned, all->populations);
    if (all->owned <= limit)
        return RF_OK;
    /* Shares are only nearly equal. */
    size_t enough = (total + total / 32) / limit + 1;
    size_t more = (size_t)all->team.size + 1;
    return space_fail(RF_ERROR_LIMIT,
                      "a rank would own %zu of the %zu points, and its index holds at most %zu; "
                      "run on %zu ranks or more",
                      all->owned, total, limit, enough > more ? enough : more);
}

static size_t usual_round_bytes(size_t share)
{
    size_t bytes = share * ROUND_BYTES_PER_POINT;
    return bytes < LEAST_ROUND_BYTES  ? LEAST_ROUND_BYTES
           : bytes > MOST_ROUND_BYTES ? MOST_ROUND_BYTES
                                      : bytes;
}

static rf_status share(space *all, const space_points *points)
{
    rf_status status = check_points(all, points);
    status = team_agree(&all->team, status == RF_OK ? make_tables(all) : status);
    if (status != RF_OK)
        return status;
    size_t total = all->read;
    team_reduce(&all->team, &total, 1, MPI_UINT64_T, MPI_SUM);
    all->round_bytes = points->round_bytes ? points->round_bytes
                                           : usual_round_bytes(total / (size_t)all->team.size);
    team_reduce(&all->team, &all->round_bytes, 1, MPI_UINT64_T, MPI_MIN);
    status = bisect(all, points, total);
    if (status != RF_OK)
        return status;
    status = count_owned(all, total, points->region_limit ? points->region_limit : RF_MAX_ROWS);
    if (status == RF_OK) {
        all->ids = space_allocate(all->owned, sizeof *all->ids);
        all->points = space_allocate(all->owned, all->dimensions * sizeof *all->points);
        status = all->ids && all->points ? RF_OK : space_out_of_memory();
    }
    return send_points(all, status, points);
}

rf_status space_share(MPI_Comm ranks, const space_points *points, const rf_build_options *options,
                      space **all)
{
    *all = NULL;
    space_team team;
    rf_status status = team_open(&team, ranks);
    space *made = calloc(1, sizeof *made);
    status = team_agree(&team, status == RF_OK && !made ? space_out_of_memory() : status);
    if (status != RF_OK) {
        team_close(&team);
        free(made);
        return status;
    }
    *made = (space){.team = team,
                    .options = rf_build_defaults(),
                    .dimensions = points->coordinates.columns,
                    .are_centres = points->are_centres,
                    .read = points->coordinates.rows};
    if (options) {
        made->options.sphere_radius = options->sphere_radius;
        made->options.boxes = options->boxes;
        made->options.threads = options->threads;
        memcpy(made->options.periods, options->periods, sizeof options->periods);
    }
    team_begin(&made->team, SPACE_BUILDING);
    status = team_end(&made->team, share(made, points));
    if (status == RF_OK)
        *all = made;
    else
        space_free(made);
    return status;
}

static void gather_boxes(space *all)
{
    size_t axes = all->dimensions;
    all->whole = *rf_index_describe(all->index);
    double own[2 * RF_MAX_DIMENSIONS];
    for (size_t axis = 0; axis < axes; axis++) {
        own[axis] = all->owned ? all->whole.low[axis] : INFINITY;
        own[axes + axis] = all->owned ? all->whole.high[axis] : -INFINITY;
    }
    team_gather(&all->team, own, 2 * axes * sizeof *own, all->boxes);
    all->whole.points = 0;
    for (size_t rank = 0; rank < (size_t)all->team.size; rank++) {
        const double *box = all->boxes + 2 * axes * rank;
        for (size_t axis = 0; axis < axes; axis++) {
            own[axis] = fmin(own[axis], box[axis]);
            own[axes + axis] = fmax(own[axes + axis], box[axes + axis]);
        }
        all->whole.points += all->populations[rank];
    }
    all->whole.next_id = all->whole.points;
    if (all->whole.points) {
        memcpy(all->whole.low, own, axes * sizeof *own);
        memcpy(all->whole.high, own + axes, axes * sizeof *own);
    }
}

rf_status space_build(space *all, const rf_build_options *options)
{
    team_begin(&all->team, SPACE_BUILDING);
    rf_array points = rf_doubles(all->points, all->owned, all->dimensions);
    rf_status status =
        all->index || !all->points
            ? space_fail(RF_ERROR_ARGUMENT, "a space is built only once")
            : from_library(rf_index_build(points, options ? options : &all->options, &all->index));
    if (!all->are_centres) {
        free(all->points);
        all->points = NULL;
    }
    status = team_agree(&all->team, status);
    if (status == RF_OK) {
        gather_boxes(all);
        fit_cuts(all);
    }
    return team_end(&all->team, status);
}

void space_free(space *all)
{
    if (!all)
        return;
    rf_index_free(all->index);
    rf_index_free(all->empty);
    free(all->ids);
    free(all->points);
    free(all->from_reader);
    free(all->owners);
    free(all->to_owner);
    free(all->cuts);
    free(all->boxes);
    free(all->populations);
    team_close(&all->team);
    free(all);
}

size_t space_owned(const space *all)
{
    return all->owned;
}

const rf_index *space_index(const space *all)
{
    return all->index;
}

const rf_index_info *space_describe(const space *all)
{
    return &all->whole;
}

const space_counters *space_count_work(const space *all)
{
    return &all->team.counters;
}
