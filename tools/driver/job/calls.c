#include "driver/job/calls.h"

static void free_alone(built_index *built, bool has_succeeded)
{
    (void)has_succeeded;
    free_index(built);
}

static rf_status cover(const job *work, const rf_fold_info *fold, double radius)
{
    return rf_weights_cover(work->built->weights, fold->keep, radius);
}

static rf_status attach_categories(job *work, rf_array labels, size_t count)
{
    return rf_categories_attach(work->index, labels, count, &work->built->categories);
}

static rf_status ask(const job *work, const rf_fold_info *fold, const rf_query_options *options,
                     const rf_results *out)
{
    return rf_ask(work->index, fold, work->built->weights, work->ranges, options, out);
}

static rf_status summary(const job *work, rf_summary_column *columns, const size_t *weights,
                         size_t count, const rf_query_options *options)
{
    const built_index *built = work->built;
    for (size_t i = 0; i < count; i++)
        if (weights[i] != NO_COLUMN)
            columns[i].weights = built->columns ? built->columns[weights[i]] : built->weights;
    return rf_summary(work->index, columns, count, built->categories, work->ranges, options);
}

static rf_status density(const job *work, const rf_kernel *kernel, const rf_query_options *options,
                         double *values)
{
    return rf_density(work->index, work->built->weights, kernel, work->ranges, options, values);
}

static rf_status kernel_mean(const job *work, const rf_kernel *kernel,
                             const rf_query_options *options, double *values)
{
    return rf_kernel_mean(work->index, work->built->weights, kernel, work->ranges, options, values);
}

static rf_status nearest(const job *work, size_t k, const rf_query_options *options,
                         double *distances, int64_t *ids)
{
    return rf_nearest(work->index, work->ranges, k, options, distances, ids);
}

static rf_status kth(const job *work, size_t k, const rf_query_options *options, double *distances,
                     int64_t *ids)
{
    return rf_kth(work->index, work->ranges, k, options, distances, ids);
}

static rf_status list(const job *work, const rf_query_options *options,
                      const rf_list_options *wanted, rf_consumer *consume, void *context)
{
    return rf_list_stream_with(work->index, work->ranges, options, wanted, consume, context);
}

static rf_status tag(const job *work, const rf_query_options *options, int64_t *tags)
{
    rf_status status = rf_tag(work->index, work->ranges, options, tags);
    if (status == RF_OK)
        places_to_rows(&work->queries, tags, rf_index_describe(work->index)->next_id);
    return status;
}

static rf_status pairs(const job *work, rf_array radii, const rf_query_options *options,
                       int64_t *counts, double *products)
{
    rf_ranges balls = *work->ranges;
    balls.radii = radii;
    if (!products)
        return rf_pairs(work->index, &balls, options, counts);
    return rf_pairs_weighted(work->index, work->built->weights, &balls, work->query_weights,
                             options, counts, products);
}

static rf_status cluster(const job *work, size_t min_points, const rf_query_options *options,
                         int64_t *clusters, bool *core)
{
    return rf_cluster(work->index, work->ranges, min_points, options, clusters, core);
}

const index_calls library_calls = {
    .build = build_index,
    .free = free_alone,
    .check = check_status,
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
