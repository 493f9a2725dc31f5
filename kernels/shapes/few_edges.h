/* Short cuts for a small line or polygon in the plane. Most nodes are far larger than it, and its
 * box decides those. In the others, testing every edge costs less than choosing among them. */
#ifndef RF_KERNELS_SHAPES_FEW_EDGES_H
#define RF_KERNELS_SHAPES_FEW_EDGES_H

#include "kernels/shapes/capsule_lanes.h"

enum {
    FEW_CHAINS = 15,
    FEW_EDGES = 32,
    MOST_FRAMES_AWAY = 16 /* floats would blur an edge whose ends are farther from the node */
};

typedef struct few_edges {
    int count; /* 0 if there are too many */
    double from[2][FEW_EDGES], length[FEW_EDGES];
    float along[2][FEW_EDGES];
} few_edges;

typedef struct framed_edges {
    float from[2][FEW_EDGES], length[FEW_EDGES];
    double margin; /* of a distance in the frame */
} framed_edges;

RF_INLINE void collect_edges(few_edges *edges, const rf_outlines *all, uint32_t row)
{
    edges->count = 0;
    if (all->roots[row + 1] - all->roots[row] > FEW_CHAINS)
        return;
    int count = 0;
    for (uint32_t index = all->roots[row]; index < all->roots[row + 1]; index++) {
        const rf_chain *chain = &all->chains[index];
        if (count + chain->edges > FEW_EDGES)
            return;
        for (uint32_t i = chain->link; i < chain->link + chain->edges; i++, count++) {
            rf_capsule edge = rf_spine_between(all->vertices[i], all->vertices[i + 1], 2);
            edges->length[count] = edge.length;
            for (int axis = 0; axis < 2; axis++) {
                edges->from[axis][count] = edge.from[axis];
                edges->along[axis][count] = (float)edge.along[axis];
            }
        }
    }
    edges->count = count;
}

/* False if the edges, whose box is that of `whole`, do not suit the node's frame. */
RF_INLINE bool frame_edges(framed_edges *framed, const few_edges *edges, const rf_chain *whole,
                           const rf_node *node)
{
    double away = 0;
    for (int axis = 0; axis < 2; axis++)
        away += rf_greater(whole->high[axis] - node->box[axis], node->box[axis] - whole->low[axis]);
    if (!edges->count || !(away * node->scale < MOST_FRAMES_AWAY))
        return false;
    framed->margin = FLOAT_ROUNDING * (2 + away * node->scale) + RF_UNDERFLOW * node->scale;
    for (int i = 0; i < edges->count; i++) {
        framed->from[0][i] = rf_to_frame(node, 0, edges->from[0][i]);
        framed->from[1][i] = rf_to_frame(node, 1, edges->from[1][i]);
        framed->length[i] = (float)(edges->length[i] * node->scale);
    }
    return true;
}

/* The squared distances of 16 places from the nearest edge. */
RF_INLINE vf squared_from_edges(const framed_edges *framed, const few_edges *edges, vf x, vf y)
{
    vf least = vf_all(INFINITY);
    for (int i = 0; i < edges->count; i++) {
        vf dx = vf_sub(vf_all(framed->from[0][i]), x);
        vf dy = vf_sub(vf_all(framed->from[1][i]), y);
        vf ex = vf_all(edges->along[0][i]);
        vf ey = vf_all(edges->along[1][i]);
        vf along = vf_sub(vf_all(0), vf_fma(dx, ex, vf_mul(dy, ey)));
        along = vf_min(vf_max(along, vf_all(0)), vf_all(framed->length[i]));
        dx = vf_fma(along, ex, dx);
        dy = vf_fma(along, ey, dy);
        least = vf_min(least, vf_fma(dx, dx, vf_mul(dy, dy)));
    }
    return least;
}

/* Those of up to 64 boxes in a node's frame that may meet a box in doubles. Floats order their
 * doubles, so this has no error. */
RF_INLINE uint64_t meeting_box(const rf_node *node, const double *box_low, const double *box_high,
                               const float *const *low, const float *const *high, uint64_t lanes)
{
    uint64_t apart = 0;
    for (int axis = 0; axis < 2; axis++) {
        vf least = vf_all(rf_to_frame(node, axis, box_low[axis]));
        vf most = vf_all(rf_to_frame(node, axis, box_high[axis]));
        for (int i = 0; i < RF_LEAF_POINTS && lanes >> i; i += RF_WIDTH)
            apart |= (uint64_t)(vf_less(vf_load(high[axis] + i), least) |
                                vf_less(most, vf_load(low[axis] + i)))
                     << i;
    }
    return lanes & ~apart;
}

#endif
