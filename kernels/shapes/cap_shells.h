/* The walk by shells for great-circle balls, in chords; a part of cap_packet.c. */
#ifndef RF_KERNELS_SHAPES_CAP_SHELLS_H
#define RF_KERNELS_SHAPES_CAP_SHELLS_H

RF_INLINE radii radii_for_shells(const rf_tree *tree, const rf_rule *rule, double radius)
{
    shape s;
    shape_prepare(&s, tree, rule, &(rf_range){.numbers = (double[]){0, 0}, .radius = radius}, 2);
    return (radii){2 * s.sines.exact, 2 * s.sines.take, 2 * s.sines.reach};
}

RF_INLINE double scale_for_shells(const rf_node *node)
{
    (void)node;
    return 1;
}

/* The reach of a ball of radius 0 is its lane's error. The lanes share the largest. */
RF_INLINE float_doubt frame_for_shells(framed_lanes *f, const lanes_common *w, const rf_node *node,
                                       uint32_t lanes, int dims)
{
    frame_lanes(f, &(lanes_common){.packet = w->packet}, node, dims);
    memset(f->sure2, 0, sizeof f->sure2);
    float error = 0;
    for (; lanes; lanes &= lanes - 1)
        error = f->reach[rf_lowest(lanes)] > error ? f->reach[rf_lowest(lanes)] : error;
    return (float_doubt){0x1p-20F, error};
}

RF_INLINE extent extent_for_shells(const framed_lanes *f, const rf_node *node, int slot, int first,
                                   int dims)
{
    (void)node;
    (void)dims;
    float chords[RF_WIDTH];
    for (int i = 0; i < RF_WIDTH; i++) {
        float squared = 0;
        for (int axis = 0; axis < 3; axis++) {
            float offset = f->centre[axis][first + i] - f->children[axis][slot];
            squared += offset * offset;
        }
        chords[i] = sqrtf(squared);
    }
    /* The factors cover the rounding of the root. */
    float radius = f->child_radii[slot];
    vf gap = vf_max(vf_fma(vf_load(chords), vf_all(1 - 0x1p-21F), vf_all(-radius)), vf_all(0));
    vf span = vf_fma(vf_load(chords), vf_all(1 + 0x1p-21F), vf_all(radius));
    return (extent){vf_mul(gap, gap), vf_mul(span, span)};
}

#include "kernels/walks/shells.h"

#endif
