#include "kernels/shapes/ball.h"

#include "kernels/walks/distances.h"
#include "kernels/walks/nearest.h"
#include "kernels/walks/walk.h"

const rf_shape_kernels RF_SYMBOL(ball) = {RF_WALKS,
                                          .packet = RF_SYMBOL(ball_packet),
                                          .shells = RF_SYMBOL(ball_shells),
                                          .distances = measure_distances,
                                          .nearest = find_nearest,
                                          .shell = walk_shell,
                                          .nearest_in_lanes = find_nearest_in_lanes};
