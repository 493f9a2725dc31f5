/* Tells whether queries whose numbers are taken as they are could meet any point. */
#include "driver/job/read/steps.h"

typedef struct extent {
    double low[2], high[2];
} extent;

static void include(extent *box, size_t axis, double x)
{
    box->low[axis] = fmin(box->low[axis], x);
    box->high[axis] = fmax(box->high[axis], x);
}

/* A search without a radius reaches any point, so there only the centres count. */
static double longest_radius(const rf_ranges *ranges)
{
    double longest = !ranges->radii.columns && isfinite(ranges->radius) ? ranges->radius : 0;
    for (size_t row = 0; row < ranges->radii.rows; row++)
        for (size_t i = 0; i < ranges->radii.columns; i++)
            if (isfinite(array_at(ranges->radii, row, i)))
                longest = fmax(longest, array_at(ranges->radii, row, i));
    return longest;
}

static bool bound_ranges(const job_inputs *inputs, extent *found, failure *why)
{
    const polygon_set *all = &inputs->outlines;
    bool polygons = inputs->queries.request.polygons;
    rf_array rows =
        polygons ? rf_doubles(all->vertices.data, all->vertices.count, 2) : inputs->ranges.rows;
    size_t axes = polygons ? 2 : range_dimensions(inputs);
    extent box = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (size_t row = 0; row < rows.rows; row++)
        for (size_t i = 0; i < rows.columns; i++)
            if (i % axes < 2)
                include(&box, i % axes, array_at(rows, row, i));
    double radius = inputs->form.shape->has_radius ? longest_radius(&inputs->ranges) : 0;
    const peers *ranks = peers_of(inputs->given);
    if (!peers_least(ranks, box.low, 2, why) || !peers_most(ranks, box.high, 2, why) ||
        !peers_most(ranks, &radius, 1, why))
        return false;
    for (size_t axis = 0; axis < 2; axis++) {
        box.low[axis] -= radius;
        box.high[axis] += radius;
    }
    *found = box;
    return true;
}

static bool overlap(const extent *a, const extent *b)
{
    return a->low[0] <= b->high[0] && b->low[0] <= a->high[0] && a->low[1] <= b->high[1] &&
           b->low[1] <= a->high[1];
}

static bool meets_rows(const job_inputs *inputs, extent ranges)
{
    size_t upper = inputs->boxes ? range_dimensions(inputs) : 0;
    rf_array points = inputs->points.data.coordinates;
    for (size_t row = 0; row < points.rows; row++) {
        extent point = {{array_at(points, row, 0), array_at(points, row, 1)},
                        {array_at(points, row, upper), array_at(points, row, upper + 1)}};
        if (overlap(&ranges, &point))
            return true;
    }
    return false;
}

/* A map of the world has the origin within its bounds, so an index is asked for points there. */
static bool meets_saved(const job_inputs *inputs, extent ranges)
{
    const rf_index_info *info = rf_index_describe(inputs->saved);
    size_t axes = range_dimensions(inputs);
    const double *high = info->high + (inputs->boxes ? axes : 0);
    if (info->points == 0 ||
        !overlap(&ranges, &(extent){{info->low[0], info->low[1]}, {high[0], high[1]}}))
        return false;
    double box[2 * RF_MAX_DIMENSIONS];
    for (size_t axis = 0; axis < axes; axis++) {
        box[axis] = axis < 2 ? ranges.low[axis] : -INFINITY;
        box[axes + axis] = axis < 2 ? ranges.high[axis] : INFINITY;
    }
    rf_ranges query = rf_ranges_of(RF_SHAPE_BOX, rf_doubles(box, 1, 2 * axes));
    int64_t count = 0;
    return rf_count(inputs->saved, &query, NULL, &count) != RF_OK || count > 0;
}

bool could_meet_points(const job_inputs *inputs, bool *could, failure *why)
{
    extent ranges;
    if (!bound_ranges(inputs, &ranges, why))
        return false;
    *could = (inputs->saved ? meets_saved : meets_rows)(inputs, ranges);
    return peers_any(peers_of(inputs->given), could, why);
}
