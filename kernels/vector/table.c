#include "kernels/vector/isa.h"

#define SET_NAMED(isa) RF_SET_##isa
#define SET_OF(isa) SET_NAMED(isa)

const rf_kernels RF_SYMBOL(kernels) = {
    .set = SET_OF(RF_ISA),
    .real_sum = &RF_SYMBOL(real_sum),
    .integer_sum = &RF_SYMBOL(integer_sum),
    .real_sums = &RF_SYMBOL(real_sums),
    .integer_sums = &RF_SYMBOL(integer_sums),
    .sort_few = RF_SYMBOL(sort_few),
    .combine_runs = RF_SYMBOL(combine_runs),
    .walk_range_tree = RF_SYMBOL(walk_range_tree),
    .cones = &RF_SYMBOL(cones),
    .lists = &RF_SYMBOL(lists),
};
