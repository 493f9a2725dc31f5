#include "kernels/shapes/cap.h"

#include "kernels/metric.h"
#include "kernels/walk.h"

const rf_shape_kernels RF_SYMBOL(cap) = {.count = count_range,
                                         .walk = walk_range,
                                         .packet = RF_SYMBOL(cap_packet),
                                         .nearest = find_nearest,
                                         .shell = walk_shell};
