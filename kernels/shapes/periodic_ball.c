/* Euclidean balls in a periodic box. A ball that stays clear of the box's faces is a plain one, and
 * goes to those kernels. */
#include "kernels/shapes/periodic_ball.h"

#include "kernels/walks/distances.h"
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
                                                   .distances = measure_distances,
                                                   .nearest = nearest_either,
                                                   .nearest_in_lanes = find_nearest_in_lanes,
                                                   .shell = walk_shell};
