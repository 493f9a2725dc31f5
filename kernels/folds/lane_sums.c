/* Sums and counts for the lanes of a shared walk. */
#include "kernels/vector/isa.h"

RF_INLINE void add_to_lanes(rf_lane_sums *own, uint32_t lanes, rf_number sum, uint32_t count,
                            bool integers)
{
    if (!(lanes & (lanes - 1))) {
        own->in_cells[rf_lowest(lanes)] = rf_add(own->in_cells[rf_lowest(lanes)], sum, integers);
        own->counts[rf_lowest(lanes)] += count;
        return;
    }
    for (int i = 0; i < RF_PACKET; i += RF_SUM_LANES)
        vn_store(own->in_cells + i,
                 vn_add(vn_load(own->in_cells + i), vn_where(lanes >> i, vn_all(sum)), integers));
    for (int i = 0; i < RF_PACKET; i += RF_WIDTH)
        vu_store(own->counts + i,
                 vu_add_where(vu_load(own->counts + i), lanes >> i, vu_all(count)));
}

RF_INLINE void take_cells(rf_lane_sums *own, const rf_whole_cells *cells, bool integers)
{
    const rf_number *sums = own->sums.cells + (size_t)cells->index * RF_WIDTH;
    rf_number sum = {0};
    uint32_t count = 0;
    for (unsigned rest = cells->common; rest; rest &= rest - 1) {
        sum = rf_add(sum, sums[rf_lowest(rest)], integers);
        count += cells->node->count[rf_lowest(rest)];
    }
    if (cells->common)
        add_to_lanes(own, cells->lanes, sum, count, integers);
    for (unsigned rest = cells->mixed; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        add_to_lanes(own, cells->takers[slot], sums[slot], cells->node->count[slot], integers);
    }
}

RF_INLINE void take_points(rf_lane_sums *own, const rf_hit *hits, size_t count, bool integers)
{
    const rf_number *weights = own->sums.points;
    for (const rf_hit *hit = hits; hit < hits + count; hit++) {
        rf_hit one = *hit;
        vn run = vn_sum_of_run(one.mask, weights + one.first, integers);
        vn_store(own->in_leaves[one.lane],
                 vn_add(vn_load(own->in_leaves[one.lane]), run, integers));
        own->counts[one.lane] += (uint32_t)__builtin_popcount(one.mask);
    }
}

static void real_cells(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    take_cells((rf_lane_sums *)sink, cells, false);
}

static void real_points(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    take_points((rf_lane_sums *)sink, hits, count, false);
}

static void integer_cells(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    take_cells((rf_lane_sums *)sink, cells, true);
}

static void integer_points(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    take_points((rf_lane_sums *)sink, hits, count, true);
}

const rf_lane_sink RF_SYMBOL(real_sums) = {.cells = real_cells, .points = real_points};
const rf_lane_sink RF_SYMBOL(integer_sums) = {.cells = integer_cells, .points = integer_points};
