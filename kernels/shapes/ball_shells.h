/* The walk by shells for Euclidean balls. It follows ball_lanes.h and packet.h. */
#ifndef RF_KERNELS_SHAPES_BALL_SHELLS_H
#define RF_KERNELS_SHAPES_BALL_SHELLS_H

RF_INLINE radii radii_for_shells(const rf_tree *tree, const rf_rule *rule, double radius)
{
    (void)tree;
    return radii_of(rule, radius);
}

RF_INLINE double scale_for_shells(const rf_node *node)
{
    return node->scale;
}

RF_INLINE float_doubt frame_for_shells(framed_lanes *f, const lanes_common *w, const rf_node *node,
                                       uint32_t lanes, int dims)
{
    (void)lanes;
    frame_lanes(f, w, node, dims);
    for (int i = 0; i < RF_PACKET; i += RF_WIDTH) {
        vf_store(f->take2 + i, vf_all(0));
        vf_store(f->reach2 + i, vf_all(0));
        vf_store(f->sure2 + i, vf_all(0));
    }
    return doubt_in(node, w->error, dims);
}

RF_INLINE extent extent_for_shells(const framed_lanes *f, const rf_node *node, int slot, int first,
                                   int dims)
{
    return extent_in_lanes(f, node, slot, first, dims);
}

#include "kernels/walks/shells.h"

#endif
