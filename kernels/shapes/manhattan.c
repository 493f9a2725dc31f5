/* Balls of the Manhattan metric. One copy of each walk serves the plane and periodic boxes. */
#define NORM MANHATTAN
#include "kernels/shapes/periodic_ball.h"

#include "kernels/walks/distances.h"
#include "kernels/walks/nearest.h"
#include "kernels/walks/walk.h"

extern const rf_shape_kernels RF_SYMBOL(manhattan);
#define SINGLE_KERNELS RF_SYMBOL(manhattan)
enum { WRAPS = true };

#include "kernels/shapes/ball_lanes.h"

/* On a grid whole rows of points lie on a ball's faces, so this test is often needed. */
#define LANES_KEEP_RANGES
RF_INLINE bool lane_contains(const lanes_common *w, int lane, const double *point, size_t stride)
{
    const rf_packet *packet = w->packet;
    double centre[RF_AXES];
    for (size_t axis = 0; axis < packet->length; axis++)
        centre[axis] = packet->numbers[axis * packet->stride + (size_t)lane];
    shape ball = {centre, w->periods, .radii.exact = packet->radii[lane], .open = w->open};
    return shape_contains(&ball, point, stride, (int)packet->length);
}

#include "kernels/walks/packet.h"

static void share_balls(const rf_tree *tree, const rf_rule *rule, const rf_packet *packet,
                        rf_lane_sink *sink, uint32_t *counts)
{
    share_walk(tree, rule, packet, sink, counts);
}

const rf_shape_kernels RF_SYMBOL(manhattan) = {RF_WALKS,
                                               .packet = share_balls,
                                               .distances = measure_distances,
                                               .nearest = find_nearest,
                                               .shell = walk_shell,
                                               .nearest_in_lanes = find_nearest_in_lanes};
