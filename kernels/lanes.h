/* One lane of a packet on its own: its range, and a sink for a single walk that feeds the packet's.
 */
#ifndef RF_KERNELS_LANES_H
#define RF_KERNELS_LANES_H

#include "kernels/kernels.h"

/* `numbers` is the storage of its row. */
RF_INLINE rf_range rf_range_in_lane(const rf_packet *packet, int lane, double numbers[RF_AXES])
{
    for (size_t i = 0; i < packet->length; i++)
        numbers[i] = packet->numbers[i * packet->stride + (size_t)lane];
    return (rf_range){.numbers = numbers, .length = packet->length, .radius = packet->radii[lane]};
}

/* The mask, cleared of a position if that lies in the run. */
RF_INLINE uint32_t rf_without(uint32_t mask, uint32_t first, uint32_t position)
{
    return position - first < RF_RUN ? mask & ~(1U << (position - first)) : mask;
}

typedef struct rf_lane_adapter {
    rf_sink sink;
    rf_lane_sink *next;
    const rf_tree *tree;
    uint32_t lane;
    uint32_t self; /* the position to leave out, or RF_NO_POSITION */
} rf_lane_adapter;

static inline unsigned rf_adapt_cells(rf_sink *sink, uint32_t index, unsigned inside,
                                      unsigned crossing)
{
    const rf_lane_adapter *own = (rf_lane_adapter *)sink;
    rf_lane_sink *next = own->next;
    rf_whole_cells cells;
    cells.node = rf_node_at(own->tree, index, own->tree->dimensions);
    cells.index = index;
    cells.lanes = 1U << own->lane;
    cells.common = inside;
    cells.mixed = 0;
    /* The child that holds the lane's own point is entered, and not taken whole. */
    for (unsigned rest = own->self == RF_NO_POSITION ? 0 : inside; rest; rest &= rest - 1)
        if (own->self - cells.node->first[rf_lowest(rest)] < cells.node->count[rf_lowest(rest)])
            cells.common &= ~(1U << rf_lowest(rest));
    crossing |= inside & ~cells.common;
    if (cells.common)
        next->cells(next, &cells);
    for (unsigned rest = next->wants ? crossing : 0; rest; rest &= rest - 1)
        if (!next->wants(next, index, rf_lowest(rest), cells.lanes))
            crossing &= ~(1U << rf_lowest(rest));
    return next->done & cells.lanes ? RF_STOP : crossing;
}

static inline bool rf_adapt_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    (void)count;
    const rf_lane_adapter *own = (rf_lane_adapter *)sink;
    rf_hit hits[2];
    size_t found = 0;
    for (int run = 0; run < 2; run++, first += RF_RUN, inside >>= RF_RUN) {
        hits[found] = (rf_hit){first, rf_without((uint32_t)inside, first, own->self), own->lane};
        found += hits[found].mask != 0;
    }
    if (found)
        own->next->points(own->next, hits, found);
    return !(own->next->done >> own->lane & 1);
}

static inline rf_lane_adapter rf_adapter_for(rf_lane_sink *next, const rf_tree *tree, int lane,
                                             uint32_t self)
{
    return (rf_lane_adapter){{rf_adapt_cells, rf_adapt_points}, next, tree, (uint32_t)lane, self};
}

#endif
