#include "comparison.h"

#include <math.h>

static rf_array view(point_set points)
{
    return rf_doubles(points.coordinates, points.rows, (size_t)points.dimensions);
}

static void *build(point_set points, const build_settings *settings)
{
    rf_build_options own = rf_build_defaults();
    own.threads = settings->threads;
    own.leaf_size = settings->leaf_size;
    own.isa = settings->isa;
    rf_index *index = NULL;
    return succeeded(rf_index_build(view(points), &own, &index)) ? index : NULL;
}

static void release(void *index)
{
    rf_index_free(index);
}

static bool count(const void *index, const batch *ranges, int64_t *results)
{
    rf_ranges balls = rf_balls(view(ranges->centres), ranges->radius);
    balls.around_points = ranges->around_points;
    balls.radii = rf_doubles(ranges->radii, ranges->centres.rows, ranges->radii != NULL);
    rf_query_options own = rf_query_defaults();
    own.eps = ranges->eps;
    own.threads = ranges->threads;
    return succeeded(rf_count(index, &balls, &own, results));
}

static bool list(const void *index, const batch *ranges, int64_t *results)
{
    rf_ranges balls = rf_balls(view(ranges->centres), ranges->radius);
    rf_members *members = NULL;
    bool done = succeeded(rf_list(index, &balls, NULL, &members));
    if (done) {
        read_members(ranges, members->offsets, members->ids, results);
    }
    rf_members_free(members);
    return done;
}

static bool nearest(const void *index, const batch *ranges, int64_t *results)
{
    (void)results;
    rf_ranges balls = rf_balls(view(ranges->centres), INFINITY);
    return succeeded(rf_nearest(index, &balls, NEIGHBOURS, NULL, ranges->distances, ranges->ids));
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
    .answer = {[OPERATION_COUNT] = count, [OPERATION_LIST] = list, [OPERATION_NEAREST] = nearest},
    .measure = measure,
};
