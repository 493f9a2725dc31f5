/* The float tests of a convex shape, given as the planes that matter in a node. */
#ifndef RF_KERNELS_SHAPES_PLANES_H
#define RF_KERNELS_SHAPES_PLANES_H

#include "kernels/doubles.h"
#include "kernels/walks/shape.h"

/* Enough for a simplex in any dimension. */
enum { PLANE_FLOATS = (RF_AXES + 1) * (RF_AXES + 2) };

#define FAR 1e30F

/* A plane is its unit normal and then two heights of the frame's origin above it: at most, and at
 * least, what exact arithmetic and the shape's own test would give. */
typedef struct plane_set {
    int count;
    float top_floor;    /* raised if the node is outside, or the shape has no planes */
    float bottom_floor; /* raised if the node is outside */
    float outward, inward, band;
    float planes[PLANE_FLOATS];
} plane_set;

/* The values of a . (x - base) over a node's box, summed as a halfspace's test sums them. Rounding
 * is monotone, so no point of the box gives less than `least` or more than `most`. */
typedef struct heights {
    double least, most, at_origin;
    double error;     /* of any of them, against exact arithmetic */
    double steepness; /* at least the normal's length */
} heights;

RF_INLINE heights heights_over(const rf_node *node, const double *a, const double *base, int dims)
{
    heights h = {0};
    for (int axis = 0; axis < dims; axis++) {
        double low = a[axis] * (base ? node->box[axis] - base[axis] : node->box[axis]);
        double high =
            a[axis] * (base ? node->box[dims + axis] - base[axis] : node->box[dims + axis]);
        h.least += rf_lesser(low, high);
        h.most += rf_greater(low, high);
        h.at_origin += low;
        h.error += rf_greater(fabs(low), fabs(high));
        h.steepness += fabs(a[axis]);
    }
    h.error = h.error * (dims + 3) * 0x1p-52 + 0x1p-1022;
    return h;
}

/* Rounded down. */
RF_INLINE float slack_in_frame(double slack, const rf_node *node)
{
    return (float)rf_lesser(slack * node->scale * (1 - 0x1p-20), 1e20);
}

RF_INLINE void start_planes(plane_set *set, const rf_node *node, slack_pair slack)
{
    set->count = 0;
    set->top_floor = set->bottom_floor = -3 * FAR;
    set->band = 0;
    set->outward = slack_in_frame(slack.outward, node);
    set->inward = slack_in_frame(slack.inward, node);
}

RF_INLINE void rule_out(plane_set *set)
{
    set->count = 0;
    set->band = 0;
    set->top_floor = set->bottom_floor = FAR;
}

/* Nothing in the node can then be found inside by floats. */
RF_INLINE void do_without_planes(plane_set *set)
{
    set->top_floor = 0;
}

/* Writes the plane a . (x - base) = b, where `a` is not zero, in the node's frame. Returns its
 * band: a point is surely outside if its greater height is more than that. */
RF_INLINE float frame_plane(float *plane, const rf_node *node, const double *a, double b, heights h,
                            int dims)
{
    double unit[RF_AXES];
    double squared = 0;
    for (int axis = 0; axis < dims; axis++) {
        unit[axis] = a[axis] / h.steepness;
        squared += unit[axis] * unit[axis];
    }
    double spread = 1 / sqrt(squared);
    for (int axis = 0; axis < dims; axis++)
        plane[axis] = (float)(unit[axis] * spread);
    double height = (h.at_origin - b) / h.steepness * spread * node->scale;
    double error = float_error(dims) * (spread + fabs(height)) +
                   (h.error / h.steepness + 0x1p-1022) * spread * node->scale;
    plane[dims] = (float)rf_greater(rf_lesser(height + error, FAR), -FAR);
    plane[dims + 1] = (float)rf_lesser(rf_greater(height - error, -FAR), FAR);
    return plane[dims] + spread > 0 ? plane[dims] - plane[dims + 1] : 0;
}

/* The set must have room for it. */
RF_INLINE void add_plane(plane_set *set, const rf_node *node, const double *a, double b, heights h,
                         int dims)
{
    float *plane = set->planes + (size_t)set->count++ * (size_t)(dims + 2);
    set->band = (float)rf_greater(set->band, frame_plane(plane, node, a, b, h, dims));
}

/* For each child, bounds on its heights above one plane. */
typedef struct height_span {
    vf least, most;
} height_span;

RF_INLINE height_span children_above(const float *plane, const rf_node *node, int dims)
{
    height_span span = {vf_all(plane[dims + 1]), vf_all(plane[dims])};
    for (int axis = 0; axis < dims; axis++) {
        const float *lows = rf_child_lows(node, axis, dims);
        int falls = plane[axis] < 0 ? RF_WIDTH : 0;
        span.most = vf_fma(vf_all(plane[axis]), vf_load(lows + RF_WIDTH - falls), span.most);
        span.least = vf_fma(vf_all(plane[axis]), vf_load(lows + falls), span.least);
    }
    return span;
}

/* For each child, over the planes so far: the two greatest of its most heights, and the greatest of
 * its least ones. */
typedef struct height_record {
    vf highest, second, bottom;
} height_record;

RF_INLINE height_record record_span(height_record so_far, height_span span)
{
    return (height_record){vf_max(so_far.highest, span.most),
                           vf_max(so_far.second, vf_min(so_far.highest, span.most)),
                           vf_max(so_far.bottom, span.least)};
}

/* Being within the slack of every plane is not enough near a sharp corner. A cell is taken if it
 * rises less than the slack above one plane and stays at least as far below all others: dropping
 * any of its points onto that plane then lands in the range. */
RF_INLINE verdict verdict_on(height_record all, float outward, float inward)
{
    vf overhang = vf_max(vf_sub(all.highest, vf_all(outward)), vf_add(all.highest, all.second));
    return (verdict){vf_less(overhang, vf_all(0)), vf_less(vf_all(-inward), all.bottom)};
}

RF_INLINE verdict classify_by_planes(const plane_set *set, const rf_node *node, int dims)
{
    height_record all = {vf_all(set->top_floor), vf_all(set->top_floor), vf_all(set->bottom_floor)};
    for (int i = 0; i < set->count; i++)
        all = record_span(all,
                          children_above(set->planes + (size_t)i * (size_t)(dims + 2), node, dims));
    return verdict_on(all, set->outward, set->inward);
}

/* The greater heights of 16 points. */
RF_INLINE vf points_above(const float *plane, const float *points, size_t stride, int dims)
{
    vf height = vf_all(plane[dims]);
    for (int axis = 0; axis < dims; axis++)
        height = vf_fma(vf_all(plane[axis]), vf_load(points + axis * stride), height);
    return height;
}

RF_INLINE vf excess_over_planes(const plane_set *set, const float *points, size_t stride, int dims)
{
    vf excess = vf_all(set->top_floor);
    for (int i = 0; i < set->count; i++)
        excess = vf_max(excess, points_above(set->planes + (size_t)i * (size_t)(dims + 2), points,
                                             stride, dims));
    return excess;
}

#endif
