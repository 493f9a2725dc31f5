/* Each twin starts with an agreement, as a rank may have failed since the last. Its status is then
 * RF_ERROR_CANCELLED, and the failure is that rank's to tell. */
#include "mpi/twins.h"

#include "mpi/space/searches.h"
#include "mpi/world.h"

static space *space_of(const job *work)
{
    return work->built->spread->all;
}

static space_weights *weights_of(const job *work, size_t weight)
{
    return weight == NO_COLUMN ? NULL : work->built->spread->weights[weight];
}

static space_ranges ranges_of(const job *work)
{
    const job_inputs *inputs = job_inputs_of(work);
    space_ranges made = {.ranges = *work->ranges};
    const polygon_set *set = inputs->lines ? &inputs->outlines : &inputs->rings;
    if (inputs->lines || inputs->polygons)
        made.outlines = (space_outlines){set->vertices.data, set->ring_ends.offsets,
                                         inputs->lines ? NULL : set->part_ends.offsets,
                                         set->row_ends.offsets, set->row_ends.count};
    return made;
}

#define WHEN_ALL_ARE_READY(call) (world_agree(true) ? (call) : RF_ERROR_CANCELLED)

/* ---- Folds ---- */

static rf_status cover(const job *work, const rf_fold_info *fold, double radius)
{
    return WHEN_ALL_ARE_READY(
        space_weights_cover(space_of(work), weights_of(work, 0), fold->keep, radius));
}

static rf_status attach_categories(job *work, rf_array labels, size_t count)
{
    return WHEN_ALL_ARE_READY(
        space_categories_attach(space_of(work), labels, count, &work->built->spread->categories));
}

static rf_status ask(const job *work, const rf_fold_info *fold, const rf_query_options *options,
                     const rf_results *out)
{
    space_ranges ranges = ranges_of(work);
    return WHEN_ALL_ARE_READY(
        space_ask(space_of(work), fold, weights_of(work, 0), &ranges, options, out));
}

static rf_status summary(const job *work, rf_summary_column *columns, const size_t *weights,
                         size_t count, const rf_query_options *options)
{
    /* No table of results has more columns. */
    static space_column shared[TABLE_MAX_COLUMNS];
    for (size_t i = 0; i < count; i++)
        shared[i] = (space_column){columns[i].statistic, weights_of(work, weights[i]),
                                   columns[i].values, columns[i].ids};
    space_ranges ranges = ranges_of(work);
    return WHEN_ALL_ARE_READY(space_summary(space_of(work), shared, count,
                                            work->built->spread->categories, &ranges, options));
}

static rf_status density(const job *work, const rf_kernel *kernel, const rf_query_options *options,
                         double *values)
{
    space_ranges balls = ranges_of(work);
    return WHEN_ALL_ARE_READY(
        space_density(space_of(work), weights_of(work, 0), kernel, &balls, options, values));
}

static rf_status kernel_mean(const job *work, const rf_kernel *kernel,
                             const rf_query_options *options, double *values)
{
    space_ranges balls = ranges_of(work);
    return WHEN_ALL_ARE_READY(
        space_kernel_mean(space_of(work), weights_of(work, 0), kernel, &balls, options, values));
}

/* ---- Searches ---- */

static rf_status nearest(const job *work, size_t k, const rf_query_options *options,
                         double *distances, int64_t *ids)
{
    space_ranges balls = ranges_of(work);
    return WHEN_ALL_ARE_READY(space_nearest(space_of(work), &balls, k, options, distances, ids));
}

static rf_status kth(const job *work, size_t k, const rf_query_options *options, double *distances,
                     int64_t *ids)
{
    space_ranges balls = ranges_of(work);
    return WHEN_ALL_ARE_READY(space_kth(space_of(work), &balls, k, options, distances, ids));
}

typedef struct listener {
    rf_consumer *consume;
    void *context;
} listener;

/* A consumer that fails alone must meet the others in theirs, before any goes back to the search.
 */
static bool consume_together(void *context, const rf_members *piece)
{
    const listener *own = context;
    return world_agree(own->consume(own->context, piece));
}

static rf_status list(const job *work, const rf_query_options *options,
                      const rf_list_options *wanted, rf_consumer *consume, void *context)
{
    space_ranges ranges = ranges_of(work);
    listener own = {consume, context};
    return WHEN_ALL_ARE_READY(
        space_list_stream(space_of(work), &ranges, options, wanted, consume_together, &own));
}

static rf_status tag(const job *work, const rf_query_options *options, int64_t *tags)
{
    const spread_index *spread = work->built->spread;
    space_ranges ranges = ranges_of(work);
    return WHEN_ALL_ARE_READY(space_tag(spread->all, &ranges, spread->query_rows,
                                        (int64_t)work->first_query_row, options, tags));
}

static rf_status pairs(const job *work, rf_array radii, const rf_query_options *options,
                       int64_t *counts, double *products)
{
    space_ranges balls = ranges_of(work);
    balls.ranges.radii = radii;
    return WHEN_ALL_ARE_READY(space_pairs(space_of(work), weights_of(work, 0), &balls,
                                          work->query_weights, options, counts, products));
}

static rf_status cluster(const job *work, size_t min_points, const rf_query_options *options,
                         int64_t *clusters, bool *core)
{
    space_ranges balls = ranges_of(work);
    return WHEN_ALL_ARE_READY(
        space_cluster(space_of(work), &balls, min_points, options, clusters, core));
}

static const index_calls twins = {
    .build = spread_points,
    .free = free_spread,
    .check = check_spread,
    .cover = cover,
    .attach_categories = attach_categories,
    .ask = ask,
    .summary = summary,
    .density = density,
    .kernel_mean = kernel_mean,
    .nearest = nearest,
    .kth = kth,
    .list = list,
    .tag = tag,
    .pairs = pairs,
    .cluster = cluster,
};

index_calls calls_for(size_t ranks)
{
    index_calls chosen = ranks > 1 ? twins : library_calls;
    chosen.measure = measure_ranks;
    return chosen;
}
