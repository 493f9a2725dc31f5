/* Polytopes of any number of planes. A frame cannot keep them, so each is put to all its uses as it
 * is framed: it is tested against the children, and then against the points of the leaves that it
 * cuts. The frame keeps only the outcome. */
#include "kernels/shapes/polytope.h"

/* Masks over a leaf's points. */
typedef struct leaf_record {
    uint64_t below_all, above_one;
} leaf_record;

struct framed {
    const rf_node *node;
    const float *filter;
    verdict children;
    leaf_record leaves[RF_WIDTH];
};

RF_INLINE void cut_leaf(framed *f, int slot, const float *plane, float band, size_t stride,
                        int dims)
{
    const float *points = f->filter + f->node->first[slot];
    uint64_t not_below = 0;
    for (uint32_t i = 0; i < f->node->count[slot]; i += RF_WIDTH) {
        vf height = points_above(plane, points + i, stride, dims);
        not_below |= (uint64_t)(uint16_t)~vf_less(height, vf_all(0)) << i;
        f->leaves[slot].above_one |= (uint64_t)vf_less(vf_all(band), height) << i;
    }
    f->leaves[slot].below_all &= ~not_below;
}

RF_INLINE void shape_frame(framed *f, const shape *s, const rf_node *node, int dims)
{
    f->node = node;
    f->filter = s->tree->filter;
    f->children = (verdict){0, 0xFFFF};
    for (int slot = 0; slot < RF_WIDTH; slot++)
        f->leaves[slot] = (leaf_record){UINT64_MAX, 0};
    float inward = slack_in_frame(s->slack.inward, node);
    height_record all = {vf_all(-3 * FAR), vf_all(-3 * FAR), vf_all(-3 * FAR)};
    for (size_t i = 0; i < s->polytope.planes; i++) {
        const double *a = s->polytope.rows + i * (size_t)(dims + 1);
        heights h = heights_over(node, a, NULL, dims);
        if (!passes(s, h.least, a[dims]))
            return;
        if (!plane_matters(s, a, h, dims))
            continue;
        float plane[RF_AXES + 2];
        float band = frame_plane(plane, node, a, a[dims], h, dims);
        height_span span = children_above(plane, node, dims);
        all = record_span(all, span);
        /* A leaf that is clear stays so, and the walk will not ask for its points. */
        unsigned spared = vf_less(span.most, vf_all(0)) | vf_less(vf_all(-inward), all.bottom);
        for (unsigned rest = node->leaves & ~spared; rest; rest &= rest - 1)
            cut_leaf(f, rf_lowest(rest), plane, band, s->tree->points.stride, dims);
    }
    f->children = verdict_on(all, slack_in_frame(s->slack.outward, node), inward);
}

RF_INLINE verdict shape_classify(const framed *f, const rf_node *node, int dims)
{
    (void)node;
    (void)dims;
    return f->children;
}

RF_INLINE sifted shape_sift(const framed *f, const float *points, size_t stride, uint32_t count,
                            int dims)
{
    (void)stride;
    (void)count;
    (void)dims;
    unsigned rest = f->node->leaves;
    while (f->filter + f->node->first[rf_lowest(rest)] != points)
        rest &= rest - 1;
    leaf_record leaf = f->leaves[rf_lowest(rest)];
    return (sifted){leaf.below_all, ~(leaf.below_all | leaf.above_one)};
}

#include "kernels/walks/walk.h"

const rf_shape_kernels RF_SYMBOL(large_polytope) = {RF_WALKS};
