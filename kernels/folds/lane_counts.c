/* Counts by category for the lanes of a shared walk. */
#include "kernels/folds/summary.h"
#include "kernels/vector/isa.h"

#include <string.h>

RF_INLINE void add_to_lanes(const rf_lane_groups *own, uint32_t lanes, const uint32_t *counts)
{
    char *groups = own->groups;
    size_t bytes = own->group_bytes;
    for (size_t i = 0; i < own->by.count; i += RF_WIDTH) {
        vu more = vu_load(counts + i);
        for (uint32_t rest = lanes; rest; rest &= rest - 1) {
            uint32_t *group = (uint32_t *)(groups + (size_t)rf_lowest(rest) * bytes) + i;
            vu_store(group, vu_add_where(vu_load(group), 0xFFFF, more));
        }
    }
}

RF_INLINE void take_cell(const rf_lane_groups *own, const rf_whole_cells *cells, int slot,
                         uint32_t lanes)
{
    uint32_t count = cells->node->count[slot];
    if (!own->by.labels) {
        for (; lanes; lanes &= lanes - 1)
            *(uint32_t *)rf_group_of(own, (size_t)rf_lowest(lanes)) += count;
        return;
    }
    uint32_t row = own->by.rows[(size_t)cells->index * RF_WIDTH + (size_t)slot];
    if (row != RF_NO_ROW) {
        add_to_lanes(own, lanes, (const uint32_t *)(own->table + row * own->group_bytes));
        return;
    }
    const uint16_t *labels = own->by.labels + cells->node->first[slot];
    for (; lanes; lanes &= lanes - 1) {
        uint32_t *group = rf_group_of(own, (size_t)rf_lowest(lanes));
        for (uint32_t i = 0; i < count; i++)
            group[labels[i]]++;
    }
}

static void take_cells(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    const rf_lane_groups *own = (rf_lane_groups *)sink;
    unsigned slots = cells->common | cells->mixed;
    if (rf_gathers_common(own, cells)) {
        rf_lane_groups spare = *own;
        spare.groups = memset(rf_group_of(own, RF_PACKET), 0, own->group_bytes);
        for (unsigned rest = cells->common; rest; rest &= rest - 1)
            take_cell(&spare, cells, rf_lowest(rest), 1);
        add_to_lanes(own, cells->lanes, rf_group_of(&spare, 0));
        slots = cells->mixed;
    }
    for (; slots; slots &= slots - 1) {
        int slot = rf_lowest(slots);
        take_cell(own, cells, slot, cells->mixed >> slot & 1 ? cells->takers[slot] : cells->lanes);
    }
}

/* Spelled out, since most vector instruction sets have no population count. The last step is not
 * the usual one, which compilers turn into a scalar instruction. */
RF_INLINE uint32_t bits_in(uint32_t x)
{
    x -= x >> 1 & 0x55555555;
    x = (x & 0x33333333) + (x >> 2 & 0x33333333);
    x = (x + (x >> 4)) & 0x0F0F0F0F;
    return x * 0x02020202 >> 25;
}

/* A hit lies in two words of each bitmap, at bits that do not overlap, so both are counted as one.
 */
RF_INLINE void count_in_bitmaps(const rf_lane_groups *own, const rf_hit *hits, size_t count,
                                size_t width)
{
    rf_lane_groups local = *own;
    for (const rf_hit *hit = hits; hit < hits + count; hit++) {
        uint32_t *group = rf_group_of(&local, hit->lane);
        const uint32_t *words = local.by.bitmaps + hit->first / RF_RUN * width;
        uint64_t mask = (uint64_t)hit->mask << hit->first % RF_RUN;
        uint32_t low = (uint32_t)mask;
        uint32_t high = (uint32_t)(mask >> RF_RUN);
#pragma omp simd
        for (size_t i = 0; i < width; i++)
            group[i] += bits_in((words[i] & low) | (words[width + i] & high));
    }
}

static void take_points(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    const rf_lane_groups *own = (rf_lane_groups *)sink;
    if (own->by.bitmaps) {
        size_t width = rf_bitmap_count(own->by.count);
        if (width == RF_WIDTH / 2)
            count_in_bitmaps(own, hits, count, RF_WIDTH / 2);
        else if (width == RF_WIDTH)
            count_in_bitmaps(own, hits, count, RF_WIDTH);
        else
            count_in_bitmaps(own, hits, count, width);
        return;
    }
    const uint16_t *labels = own->by.labels;
    for (const rf_hit *hit = hits; hit < hits + count; hit++) {
        uint32_t *group = rf_group_of(own, hit->lane);
        const uint32_t first = hit->first;
        if (!labels)
            *group += (uint32_t)__builtin_popcount(hit->mask);
        for (uint32_t rest = labels ? hit->mask : 0; rest; rest &= rest - 1)
            group[labels[first + (uint32_t)rf_lowest(rest)]]++;
    }
}

const rf_lane_sink RF_SYMBOL(category_counts) = {.cells = take_cells, .points = take_points};
