#include "kernels/isa.h"

const rf_kernels RF_SYMBOL(kernels) = {
    .ball = &RF_SYMBOL(ball),
    .cube = &RF_SYMBOL(cube),
    .box = &RF_SYMBOL(box),
    .real_sum = &RF_SYMBOL(real_sum),
    .integer_sum = &RF_SYMBOL(integer_sum),
};
