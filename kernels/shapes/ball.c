#include "kernels/shapes/ball.h"

#include "kernels/metric.h"
#include "kernels/walk.h"

const rf_shape_kernels RF_SYMBOL(ball) = {.count = count_range,
                                          .walk = walk_range,
                                          .packet = RF_SYMBOL(ball_packet),
                                          .nearest = find_nearest,
                                          .shell = walk_shell};
