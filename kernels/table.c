#include "kernels/isa.h"

const rf_kernels RF_SYMBOL(kernels) = {
    .shapes = {[RF_BALL] = &RF_SYMBOL(ball),
               [RF_BOX] = &RF_SYMBOL(box),
               [RF_CUBE] = &RF_SYMBOL(cube),
               [RF_POLYTOPE] = &RF_SYMBOL(polytope),
               [RF_SIMPLEX] = &RF_SYMBOL(simplex),
               [RF_POLYGON] = &RF_SYMBOL(polygon),
               [RF_CUSTOM] = &RF_SYMBOL(custom)},
    .real_sum = &RF_SYMBOL(real_sum),
    .integer_sum = &RF_SYMBOL(integer_sum),
    .sort_few = RF_SYMBOL(sort_few),
};
