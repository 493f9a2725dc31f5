/* Euclidean balls: the tests that their single and shared walks have in common. */
#ifndef RF_KERNELS_SHAPES_BALL_H
#define RF_KERNELS_SHAPES_BALL_H

#include "kernels/walks/radii.h"

struct shape {
    const double *centre;
    radii radii;
    bool open;
};

struct framed {
    framed_radii radii;
    float centre[RF_AXES];
};

RF_INLINE void shape_prepare(shape *s, const rf_tree *tree, const rf_rule *rule,
                             const rf_range *range, int dims)
{
    (void)tree;
    (void)dims;
    *s = (shape){range->numbers, radii_of(rule, range->radius), rule->boundary == RF_BOUNDARY_OPEN};
}

RF_INLINE void shape_frame(framed *f, const shape *s, const rf_node *node, int dims)
{
    for (int axis = 0; axis < dims; axis++)
        f->centre[axis] = rf_to_frame(node, axis, s->centre[axis]);
    f->radii = frame_radii(s->radii, node->scale, doubt_in(node, UNDERFLOW_DISTANCE, dims));
}

RF_INLINE extent extent_of_children(const framed *f, const rf_node *node, int dims)
{
    extent sum = {vf_all(0), vf_all(0)};
    for (int axis = 0; axis < dims; axis++)
        sum = add_spread(sum, spread_of(vf_all(f->centre[axis]),
                                        vf_load(rf_child_lows(node, axis, dims)),
                                        vf_load(rf_child_highs(node, axis, dims))));
    return sum;
}

RF_INLINE vf shape_excess(const framed *f, const float *points, size_t stride, int dims)
{
    vf excess = vf_all(-f->radii.sure2);
    for (int axis = 0; axis < dims; axis++) {
        vf offset = vf_sub(vf_all(f->centre[axis]), vf_load(points + axis * stride));
        excess = vf_fma(offset, offset, excess);
    }
    return excess;
}

RF_INLINE double shape_distance(const shape *s, const double *point, size_t stride, int dims)
{
    double squared = 0;
    for (int axis = 0; axis < dims; axis++) {
        double offset = point[axis * stride] - s->centre[axis];
        squared += offset * offset;
    }
    return sqrt(squared);
}

#include "kernels/shapes/round.h"

/* Rounding is monotone, so the formula puts no point of the box nearer than the nearest one. */
RF_INLINE bool shape_misses(const shape *s, const double *low, const double *high, int dims)
{
    double nearest[RF_AXES];
    for (int axis = 0; axis < dims; axis++)
        nearest[axis] = rf_lesser(rf_greater(s->centre[axis], low[axis]), high[axis]);
    return !shape_contains(s, nearest, 1, dims);
}

rf_packet_walk RF_SYMBOL(ball_packet);
rf_shells_walk RF_SYMBOL(ball_shells);

#endif
