/* For the sources that are compiled once for each instruction set: the vector layer, and names that
 * keep the copies apart. */
#ifndef RF_KERNELS_VECTOR_ISA_H
#define RF_KERNELS_VECTOR_ISA_H

#include "kernels/kernels.h"

#include RF_VECTOR_HEADER

#define RF_PASTE(name, isa) rf_##name##_##isa
#define RF_EXPAND(name, isa) RF_PASTE(name, isa)
#define RF_SYMBOL(name) RF_EXPAND(name, RF_ISA)

extern const rf_sink RF_SYMBOL(real_sum), RF_SYMBOL(integer_sum);
extern const rf_lane_sink RF_SYMBOL(real_sums), RF_SYMBOL(integer_sums);
extern const struct rf_cone_kernels RF_SYMBOL(cones);
extern const struct rf_list_kernels RF_SYMBOL(lists);
rf_few_sorter RF_SYMBOL(sort_few);
rf_run_combiner RF_SYMBOL(combine_runs);
rf_range_tree_walk RF_SYMBOL(walk_range_tree);

/* Calls an inline function with the tree's dimensions last, as a literal if they are 2 or 3. */
#define RF_BY_DIMENSION(tree, function, ...)              \
    ((tree)->dimensions == 2   ? function(__VA_ARGS__, 2) \
     : (tree)->dimensions == 3 ? function(__VA_ARGS__, 3) \
                               : function(__VA_ARGS__, rf_dimensions_of(tree)))

RF_INLINE int rf_dimensions_of(const rf_tree *tree)
{
    if (tree->dimensions < 1 || tree->dimensions > RF_AXES)
        __builtin_unreachable();
    return tree->dimensions;
}

RF_INLINE vn vn_add(vn a, vn b, bool integers)
{
    return integers ? vn_add_integers(a, b) : vn_add_reals(a, b);
}

/* A layer may have a quicker way. */
#ifndef VN_LOAD_WHERE
#define VN_LOAD_WHERE(mask, first, values) vn_where((mask) >> (first), vn_load((values) + (first)))
#endif

/* Lanes that add up to those of 32 numbers that the mask names. */
RF_INLINE vn vn_sum_of_run(uint32_t mask, const rf_number *values, bool integers)
{
    return vn_add(
        vn_add(VN_LOAD_WHERE(mask, 0, values), VN_LOAD_WHERE(mask, 8, values), integers),
        vn_add(VN_LOAD_WHERE(mask, 16, values), VN_LOAD_WHERE(mask, 24, values), integers),
        integers);
}

#endif
