/* The tests of a ball in any norm of norm.h, on axes that may be periodic. In a node, two images of
 * the centre can matter on each axis. Where the period is 0 they are the same. */
#ifndef RF_KERNELS_SHAPES_PERIODIC_BALL_H
#define RF_KERNELS_SHAPES_PERIODIC_BALL_H

#include "kernels/shapes/norm.h"

struct shape {
    const double *centre;
    const double *periods;
    double error;
    radii radii;
    bool open;
};

struct framed {
    framed_radii radii;
    float centre[RF_AXES], image[RF_AXES];
};

RF_INLINE void shape_prepare(shape *s, const rf_tree *tree, const rf_rule *rule,
                             const rf_range *range, int dims)
{
    *s = (shape){range->numbers, tree->periods, UNDERFLOW_DISTANCE, radii_of(rule, range->radius),
                 rule->boundary == RF_BOUNDARY_OPEN};
    for (int axis = 0; axis < dims; axis++)
        s->error += tree->periods[axis] * 0x1p-50;
}

RF_INLINE void shape_frame(framed *f, const shape *s, const rf_node *node, int dims)
{
    for (int axis = 0; axis < dims; axis++) {
        /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): shape_prepare set the centre. */
        double centre = s->centre[axis];
        double towards = node->box[axis] + node->box[dims + axis] - 2 * centre;
        f->centre[axis] = rf_to_frame(node, axis, centre);
        f->image[axis] = rf_to_frame(node, axis, centre + copysign(s->periods[axis], towards));
    }
    f->radii = frame_radii(s->radii, node->scale, doubt_in(node, s->error, rounded_axes(dims)));
}

RF_INLINE extent extent_of_children(const framed *f, const rf_node *node, int dims)
{
    extent zero = {vf_all(0), vf_all(0)};
    extent sum = zero;
    for (int axis = 0; axis < dims; axis++) {
        vf lows = vf_load(rf_child_lows(node, axis, dims));
        vf highs = vf_load(rf_child_highs(node, axis, dims));
        sum = extent_add(sum, nearer_spread(spread_of(vf_all(f->centre[axis]), lows, highs),
                                            spread_of(vf_all(f->image[axis]), lows, highs)));
    }
    return extent_square(sum, zero);
}

RF_INLINE vf shape_excess(const framed *f, const float *points, size_t stride, int dims)
{
    vf bias = vf_all(-f->radii.sure2);
    vf excess = norm_start(bias);
    for (int axis = 0; axis < dims; axis++) {
        vf direct = vf_sub(vf_all(f->centre[axis]), vf_load(points + axis * stride));
        vf around = vf_sub(vf_all(f->image[axis]), vf_load(points + axis * stride));
        excess = norm_add_shorter(excess, direct, around);
    }
    return norm_square(excess, bias);
}

RF_INLINE double offset_on(const shape *s, int axis, double coordinate)
{
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): shape_prepare set the centre. */
    double offset = fabs(coordinate - s->centre[axis]);
    return s->periods[axis] > 0 ? rf_lesser(offset, s->periods[axis] - offset) : offset;
}

RF_INLINE double shape_distance(const shape *s, const double *point, size_t stride, int dims)
{
    double total = 0;
    for (int axis = 0; axis < dims; axis++)
        total = distance_add(total, offset_on(s, axis, point[axis * stride]));
    return distance_finish(total);
}

#include "kernels/shapes/round.h"

/* On each axis the nearest point is the centre or an end of the box. */
RF_INLINE bool shape_misses(const shape *s, const double *low, const double *high, int dims)
{
    double nearest[RF_AXES];
    for (int axis = 0; axis < dims; axis++) {
        double centre = s->centre[axis];
        bool lower = offset_on(s, axis, low[axis]) < offset_on(s, axis, high[axis]);
        nearest[axis] = centre >= low[axis] && centre <= high[axis] ? centre
                        : lower                                     ? low[axis]
                                                                    : high[axis];
    }
    return !shape_contains(s, nearest, 1, dims);
}

#endif
