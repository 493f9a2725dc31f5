/* Balls in a periodic box. In a node, two images of the centre can matter on each axis. A ball that
 * stays clear of the box's faces is a plain one, and goes to those kernels. */
#include "kernels/walks/radii.h"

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
    f->radii = frame_radii(s->radii, node->scale, doubt_in(node, s->error, dims));
}

RF_INLINE extent extent_of_children(const framed *f, const rf_node *node, int dims)
{
    extent sum = {vf_all(0), vf_all(0)};
    for (int axis = 0; axis < dims; axis++) {
        vf lows = vf_load(rf_child_lows(node, axis, dims));
        vf highs = vf_load(rf_child_highs(node, axis, dims));
        sum = add_spread(sum, nearer_spread(spread_of(vf_all(f->centre[axis]), lows, highs),
                                            spread_of(vf_all(f->image[axis]), lows, highs)));
    }
    return sum;
}

RF_INLINE vf shape_excess(const framed *f, const float *points, size_t stride, int dims)
{
    vf excess = vf_all(-f->radii.sure2);
    for (int axis = 0; axis < dims; axis++) {
        vf direct = vf_sub(vf_all(f->centre[axis]), vf_load(points + axis * stride));
        vf around = vf_sub(vf_all(f->image[axis]), vf_load(points + axis * stride));
        excess = vf_add(excess, vf_min(vf_mul(direct, direct), vf_mul(around, around)));
    }
    return excess;
}

RF_INLINE double offset_on(const shape *s, int axis, double coordinate)
{
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): shape_prepare set the centre. */
    double offset = fabs(coordinate - s->centre[axis]);
    return s->periods[axis] > 0 ? rf_lesser(offset, s->periods[axis] - offset) : offset;
}

RF_INLINE double shape_distance(const shape *s, const double *point, size_t stride, int dims)
{
    double squared = 0;
    for (int axis = 0; axis < dims; axis++) {
        double offset = offset_on(s, axis, point[axis * stride]);
        squared += offset * offset;
    }
    return sqrt(squared);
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

#include "kernels/walks/nearest.h"
#include "kernels/walks/walk.h"

extern const rf_shape_kernels RF_SYMBOL(ball), RF_SYMBOL(periodic_ball);
#define SINGLE_KERNELS RF_SYMBOL(periodic_ball)
enum { WRAPS = true };

#include "kernels/shapes/ball_lanes.h"
#include "kernels/walks/packet.h"

/* This builds on the shared walk. */
#include "kernels/shapes/ball_shells.h"

static bool stays_inside(const rf_tree *tree, const double *centre, size_t stride, double radius)
{
    for (int axis = 0; axis < tree->dimensions; axis++) {
        double period = tree->periods[axis];
        double reach = radius + period * 0x1p-40 + UNDERFLOW_DISTANCE;
        if (period > 0 && (centre[axis * stride] < reach || centre[axis * stride] > period - reach))
            return false;
    }
    return true;
}

static bool is_plain(const rf_tree *tree, const rf_rule *rule, const rf_range *range)
{
    return stays_inside(tree, range->numbers, 1, radii_of(rule, range->radius).take);
}

static int64_t count_either(const rf_tree *tree, const rf_rule *rule, const rf_range *range)
{
    return (is_plain(tree, rule, range) ? RF_SYMBOL(ball).count : count_range)(tree, rule, range);
}

static void walk_either(const rf_tree *tree, const rf_rule *rule, const rf_range *range,
                        rf_sink *sink)
{
    (is_plain(tree, rule, range) ? RF_SYMBOL(ball).walk : walk_range)(tree, rule, range, sink);
}

static size_t nearest_either(const rf_tree *tree, const rf_rule *rule, const rf_range *range,
                             const rf_search *search)
{
    return (is_plain(tree, rule, range) ? RF_SYMBOL(ball).nearest : find_nearest)(tree, rule, range,
                                                                                  search);
}

static bool are_plain(const rf_tree *tree, const rf_rule *rule, const rf_packet *packet)
{
    bool plain = true;
    for (int lane = 0; plain && lane < packet->size; lane++)
        plain = stays_inside(tree, packet->numbers + lane, packet->stride,
                             radii_of(rule, packet->radii[lane]).take);
    return plain;
}

static void shells_either(const rf_tree *tree, const rf_rule *rule, const rf_packet *packet,
                          rf_shells *shells)
{
    if (are_plain(tree, rule, packet))
        RF_SYMBOL(ball).shells(tree, rule, packet, shells);
    else
        walk_shells(tree, rule, packet, shells);
}

static void packet_either(const rf_tree *tree, const rf_rule *rule, const rf_packet *packet,
                          rf_lane_sink *sink, uint32_t *counts)
{
    if (are_plain(tree, rule, packet))
        RF_SYMBOL(ball).packet(tree, rule, packet, sink, counts);
    else
        share_walk(tree, rule, packet, sink, counts);
}

const rf_shape_kernels RF_SYMBOL(periodic_ball) = {.count = count_either,
                                                   .walk = walk_either,
                                                   .meet = meet_boxes,
                                                   .packet = packet_either,
                                                   .shells = shells_either,
                                                   .nearest = nearest_either,
                                                   .nearest_in_lanes = find_nearest_in_lanes,
                                                   .shell = walk_shell};
