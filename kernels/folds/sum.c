/* Sums of real and of integer weights. */
#include "kernels/vector/isa.h"

RF_INLINE vn add_sixteen(unsigned mask, const rf_number *values, bool integers)
{
    return vn_add(vn_where(mask, vn_load(values)), vn_where(mask >> 8, vn_load(values + 8)),
                  integers);
}

RF_INLINE void take_cells(rf_sink *sink, uint32_t node, unsigned inside, bool integers)
{
    rf_sum_sink *sum = (rf_sum_sink *)sink;
    if (!inside)
        return;
    vn cells = add_sixteen(inside, sum->sums.cells + (size_t)node * RF_WIDTH, integers);
    vn_store(sum->lanes, vn_add(vn_load(sum->lanes), cells, integers));
}

RF_INLINE void take_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside,
                           bool integers)
{
    rf_sum_sink *sum = (rf_sum_sink *)sink;
    const rf_number *values = sum->sums.points + first;
    vn leaf = add_sixteen((unsigned)inside, values, integers);
    for (uint32_t i = RF_WIDTH; i < count; i += RF_WIDTH)
        leaf = vn_add(leaf, add_sixteen((unsigned)(inside >> i), values + i, integers), integers);
    vn_store(sum->lanes, vn_add(vn_load(sum->lanes), leaf, integers));
}

static unsigned real_cells(rf_sink *sink, uint32_t node, unsigned inside, unsigned crossing)
{
    take_cells(sink, node, inside, false);
    return crossing;
}

static bool real_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    take_points(sink, first, count, inside, false);
    return true;
}

static unsigned integer_cells(rf_sink *sink, uint32_t node, unsigned inside, unsigned crossing)
{
    take_cells(sink, node, inside, true);
    return crossing;
}

static bool integer_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    take_points(sink, first, count, inside, true);
    return true;
}

const rf_sink RF_SYMBOL(real_sum) = {real_cells, real_points};
const rf_sink RF_SYMBOL(integer_sum) = {integer_cells, integer_points};
