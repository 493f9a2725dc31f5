#include "engine.h"

#include <stdio.h>

static bool succeeded(rf_status status)
{
    if (status != RF_OK) {
        (void)fprintf(stderr, "Rangefold: %s\n", rf_last_error()->message);
    }
    return status == RF_OK;
}

static rf_array view(point_set points)
{
    return rf_doubles(points.coordinates, points.rows, (size_t)points.dimensions);
}

static void *build(point_set points, const build_settings *settings)
{
    rf_build_options options = rf_build_defaults();
    options.threads = settings->threads;
    options.leaf_size = settings->leaf_size;
    options.isa = settings->isa;
    rf_index *index = NULL;
    return succeeded(rf_index_build(view(points), &options, &index)) ? index : NULL;
}

static void release(void *index)
{
    rf_index_free(index);
}

static bool count(const void *index, const batch *ranges, int64_t *results)
{
    rf_ranges balls = rf_balls(view(ranges->centres), ranges->radius);
    rf_query_options options = rf_query_defaults();
    options.eps = ranges->eps;
    options.threads = ranges->threads;
    return succeeded(rf_count(index, &balls, &options, results));
}

static footprint measure(const void *index)
{
    const rf_index_info *info = rf_index_describe(index);
    return (footprint){info->bytes, info->build_bytes};
}

const engine rangefold_engine = {
    .name = "Rangefold",
    .version = rf_version,
    .leaves = {1, {0}},
    .build = build,
    .release = release,
    .answer = {[OPERATION_COUNT] = count},
    .measure = measure,
};
