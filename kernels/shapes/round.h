/* The rest of a round shape's tests. Before it includes this header, the shape's file defines
 * shape_distance and extent_of_children, and its structs have the members used here. */
#ifndef RF_KERNELS_SHAPES_ROUND_H
#define RF_KERNELS_SHAPES_ROUND_H

#include "kernels/walks/radii.h"

RF_INLINE verdict shape_classify(const framed *f, const rf_node *node, int dims)
{
    extent children = extent_of_children(f, node, dims);
    return (verdict){vf_less(children.farthest, vf_all(f->radii.take2)),
                     vf_less(vf_all(f->radii.reach2), children.nearest)};
}

RF_INLINE vf shape_gaps(const framed *f, const rf_node *node, int dims)
{
    return extent_of_children(f, node, dims).nearest;
}

RF_INLINE float shape_reach(const framed *f)
{
    return f->radii.reach2;
}

RF_INLINE float shape_band(const framed *f)
{
    return f->radii.band;
}

RF_INLINE bool shape_contains(const shape *s, const double *point, size_t stride, int dims)
{
    double distance = shape_distance(s, point, stride, dims);
    return s->open ? distance < s->radii.exact : distance <= s->radii.exact;
}

#endif
