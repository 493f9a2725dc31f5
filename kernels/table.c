#include "kernels/isa.h"

const rf_kernels RF_SYMBOL(kernels) = {
    .shapes = {[RF_BALL] = &RF_SYMBOL(ball),
               [RF_BOX] = &RF_SYMBOL(box),
               [RF_CUBE] = &RF_SYMBOL(cube),
               [RF_POLYTOPE] = &RF_SYMBOL(polytope),
               [RF_SIMPLEX] = &RF_SYMBOL(simplex),
               [RF_POLYGON] = &RF_SYMBOL(polygon),
               [RF_CUSTOM] = &RF_SYMBOL(custom),
               [RF_CAP] = &RF_SYMBOL(cap),
               [RF_PERIODIC_BALL] = &RF_SYMBOL(periodic_ball),
               [RF_WRAPPED_BOX] = &RF_SYMBOL(wrapped_box),
               [RF_WRAPPED_CUBE] = &RF_SYMBOL(wrapped_cube)},
    .real_sum = &RF_SYMBOL(real_sum),
    .integer_sum = &RF_SYMBOL(integer_sum),
    .sort_few = RF_SYMBOL(sort_few),
    .combine_runs = RF_SYMBOL(combine_runs),
    .walk_range_tree = RF_SYMBOL(walk_range_tree),
    .cones = &RF_SYMBOL(cones),
};
