/* The distances of points that a walk has found, by the shape_distance that also ranks neighbours.
 * Included by a shape's file, after its tests; defines measure_distances. */
#ifndef RF_KERNELS_WALKS_DISTANCES_H
#define RF_KERNELS_WALKS_DISTANCES_H

#include "kernels/walks/shape.h"

RF_INLINE void measure_each(const rf_tree *tree, const rf_range *range, const uint32_t *positions,
                            size_t count, double *restrict distances, int dims)
{
    shape s;
    shape_prepare(&s, tree, &(rf_rule){0}, range, dims);
    const double *axes = tree->points.axes;
    size_t stride = tree->points.stride;
    for (size_t i = 0; i < count; i++)
        distances[i] = shape_distance(&s, axes + positions[i], stride, dims);
}

static void measure_distances(const rf_tree *tree, const rf_range *range, const uint32_t *positions,
                              size_t count, double *distances)
{
    RF_BY_DIMENSION(tree, measure_each, tree, range, positions, count, distances);
}

#endif
