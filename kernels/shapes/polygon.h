/* The polygon's float test, for a shape that is built on it. */
#ifndef RF_KERNELS_SHAPES_POLYGON_H
#define RF_KERNELS_SHAPES_POLYGON_H

#include "kernels/geometry/outline.h"
#include "kernels/walks/shape.h"

/* Sorts boxes in a node's frame, or points, whose highs are their lows, by a polygon in the plane.
 * Those that are inside are clear of the rings of a part that holds them. */
sifted RF_SYMBOL(sift_by_polygon)(const rf_outline *outline, const rf_node *node, int dims,
                                  const float *const *low, const float *const *high,
                                  uint64_t lanes);

#endif
