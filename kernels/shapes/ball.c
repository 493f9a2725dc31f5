#include "kernels/shapes/ball.h"

RF_INLINE vf shape_gaps(const framed *f, const rf_node *node, int dims)
{
    vf nearest;
    vf farthest;
    reach_children(f, node, &nearest, &farthest, dims);
    return nearest;
}

RF_INLINE float shape_reach(const framed *f)
{
    return f->reach2;
}

#include "kernels/metric.h"
#include "kernels/walk.h"

const rf_shape_kernels RF_SYMBOL(ball) = {.count = count_range,
                                          .walk = walk_range,
                                          .packet = RF_SYMBOL(ball_packet),
                                          .nearest = find_nearest,
                                          .shell = walk_shell};
