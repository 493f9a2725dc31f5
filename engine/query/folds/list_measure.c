/* A distance is the shape's own. A displacement depends on the space alone. */
#include "engine/query/folds/list_measure.h"

#include "engine/base/error.h"

#include <math.h>

#define RADIANS (M_PI / 180)

static rf_status check_displacements(const rf_range_source *source)
{
    const rf_index *index = source->index;
    if (source->row->info.form != RF_ROW_CENTRE)
        return rf_fail(RF_ERROR_UNSUPPORTED,
                       "a %s has no centre to take displacements from; balls and cubes do",
                       source->row->info.name);
    if (index->tree.boxes)
        return rf_fail(RF_ERROR_UNSUPPORTED,
                       "stored boxes have no displacements; index their centres as points");
    if (index->structure->gather && index->info.next_id != index->tree.size)
        return rf_fail(RF_ERROR_UNSUPPORTED,
                       "displacements in a %s need ids without gaps; list the ids, and subtract "
                       "the centres from those points",
                       index->structure->name);
    return RF_OK;
}

rf_status rf_check_list_options(const rf_range_source *source, const rf_list_options *wanted)
{
    const rf_ranges *given = &source->given;
    if (wanted->once && !given->around_points)
        return rf_fail(RF_ERROR_ARGUMENT, "listing each pair once needs ranges around the points");
    if (wanted->once && given->radii.columns && given->radii.row_stride)
        return rf_fail(RF_ERROR_ARGUMENT,
                       "listing each pair once needs one radius for all ranges, since a point "
                       "could otherwise hold another that does not hold it");
    if (wanted->distances && !source->shape->distances)
        return rf_fail(RF_ERROR_UNSUPPORTED, "a %s has no distance to its points; %s",
                       source->row->info.name,
                       given->shape == RF_SHAPE_CUBE
                           ? "a ball in the chebyshev metric is a cube that has"
                           : "balls have, and so do lines and polygons with a radius");
    return wanted->displacements ? check_displacements(source) : RF_OK;
}

size_t rf_measures_per_id(const rf_index *index, const rf_list_options *wanted)
{
    return wanted->distances + (wanted->displacements ? (size_t)index->tree.dimensions : 0);
}

rf_status rf_open_measures(rf_measures *measures, const rf_index *index,
                           const rf_list_options *wanted, size_t count, rf_heap *heap)
{
    if (wanted->distances) {
        measures->distances = rf_heap_allocate(heap, count, sizeof(double), RF_PASSING);
        if (!measures->distances)
            return rf_fail_memory(heap);
    }
    if (!wanted->displacements)
        return RF_OK;
    size_t row_bytes = (size_t)index->tree.dimensions * sizeof(double);
    measures->displacements = rf_heap_allocate(heap, count, row_bytes, RF_PASSING);
    if (!measures->displacements)
        return rf_fail_memory(heap);
    if (!index->structure->gather)
        return RF_OK;
    measures->rows = rf_heap_allocate(heap, index->tree.size, row_bytes, RF_PASSING);
    return measures->rows ? index->structure->gather(index, measures->rows) : rf_fail_memory(heap);
}

/* The way round has the magnitude that the distance is made of. At exactly half a period the offset
 * stays direct, so that the two displacements of a pair are always opposite. */
static double shorter_way(double offset, double period)
{
    return period - fabs(offset) < fabs(offset) ? offset - copysign(period, offset) : offset;
}

static void displace_in_box(const rf_query *query, const uint32_t *positions, size_t count,
                            double *displacements)
{
    const rf_tree *tree = &query->index->tree;
    size_t dims = (size_t)tree->dimensions;
    for (size_t axis = 0; axis < dims; axis++) {
        const double *coordinates = tree->points.axes + axis * tree->points.stride;
        double centre = query->range.numbers[axis];
        double period = tree->periods[axis] > 0 ? tree->periods[axis] : INFINITY;
        for (size_t i = 0; i < count; i++)
            displacements[i * dims + axis] =
                shorter_way(coordinates[positions[i]] - centre, period);
    }
}

static void displace_rows(const rf_query *query, const double *rows, const int64_t *ids,
                          size_t count, double *displacements)
{
    size_t dims = (size_t)query->index->tree.dimensions;
    for (size_t i = 0; i < count; i++)
        for (size_t axis = 0; axis < dims; axis++)
            *displacements++ = rows[(size_t)ids[i] * dims + axis] - query->range.numbers[axis];
}

/* East and north at the centre: the direction in which the great circle leaves it, at the length of
 * the distance. The northward term is written so that it does not cancel for a near point. */
static void displace_on_globe(const rf_query *query, const uint32_t *positions, size_t count,
                              double *displacements)
{
    const rf_tree *tree = &query->index->tree;
    const double *centre = query->range.numbers;
    double centre_sine = sin(centre[1] * RADIANS);
    /* The distances wait in the second half, which is overwritten only where it has been read. */
    double *distances = displacements + count;
    query->shape->distances(tree, &query->range, positions, count, distances);
    for (size_t i = 0; i < count; i++) {
        const double *point = tree->points.axes + positions[i];
        double lon = shorter_way(point[0] - centre[0], 360) * RADIANS;
        double lat = point[tree->points.stride];
        double cosine = sin((90 - fabs(lat)) * RADIANS);
        double half_sine = sin(lon / 2);
        double east = cosine * sin(lon);
        double north =
            sin((lat - centre[1]) * RADIANS) + 2 * centre_sine * cosine * half_sine * half_sine;
        double length = hypot(east, north);
        double distance = distances[i];
        displacements[2 * i] = length > 0 ? east / length * distance : 0;
        displacements[2 * i + 1] = length > 0 ? north / length * distance : distance;
    }
}

void rf_measure_points(const rf_measures *measures, const rf_query *query, size_t at,
                       const int64_t *ids, const uint32_t *positions, size_t count)
{
    const rf_tree *tree = &query->index->tree;
    if (measures->distances)
        query->shape->distances(tree, &query->range, positions, count, measures->distances + at);
    if (!measures->displacements)
        return;
    double *displacements = measures->displacements + at * (size_t)tree->dimensions;
    if (measures->rows)
        displace_rows(query, measures->rows, ids + at, count, displacements);
    else if (tree->space == RF_GLOBE)
        displace_on_globe(query, positions, count, displacements);
    else
        displace_in_box(query, positions, count, displacements);
}
