/* The shared walk for Euclidean balls. */
#include "kernels/shapes/ball.h"

extern const rf_shape_kernels RF_SYMBOL(ball);
#define SINGLE_KERNELS RF_SYMBOL(ball)
enum { WRAPS = false };

#include "kernels/shapes/ball_lanes.h"
#include "kernels/walks/packet.h"

/* This builds on the shared walk. */
#include "kernels/shapes/ball_shells.h"

void RF_SYMBOL(ball_packet)(const rf_tree *tree, const rf_rule *rule, const rf_packet *packet,
                            rf_lane_sink *sink, uint32_t *counts)
{
    share_walk(tree, rule, packet, sink, counts);
}

void RF_SYMBOL(ball_shells)(const rf_tree *tree, const rf_rule *rule, const rf_packet *packet,
                            rf_shells *shells)
{
    walk_shells(tree, rule, packet, shells);
}
