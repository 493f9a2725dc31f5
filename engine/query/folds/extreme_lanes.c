/* Minima and maxima in a shared walk. Ids only break ties, so they are fetched only for those. */
#include "engine/query/folds/extreme.h"

typedef struct lane_extremes {
    rf_lane_sink sink;
    const rf_weights *weights;
    const rf_tree *tree;
    rf_end end;
    uint32_t found; /* the lanes that have a point */
    int64_t keys[RF_PACKET];
    uint32_t positions[RF_PACKET];
} lane_extremes;

static inline bool comes_first(const lane_extremes *own, uint32_t position, uint32_t other)
{
    return own->tree->points.ids[position] < own->tree->points.ids[other];
}

static inline bool improves(const lane_extremes *own, int lane, int64_t key, uint32_t position)
{
    if (__builtin_expect(key == own->keys[lane], 0))
        return !(own->found >> lane & 1) || comes_first(own, position, own->positions[lane]);
    return key < own->keys[lane];
}

static inline void offer(lane_extremes *own, int lane, int64_t key, uint32_t position)
{
    bool better = improves(own, lane, key, position);
    own->keys[lane] = better ? key : own->keys[lane];
    own->positions[lane] = better ? position : own->positions[lane];
    own->found |= 1U << lane;
}

static rf_extreme end_of_slot(const lane_extremes *own, uint32_t node, int slot)
{
    return own->weights->summaries[(size_t)node * RF_WIDTH + (size_t)slot].ends[own->end];
}

static void offer_to_lanes(lane_extremes *own, uint32_t lanes, rf_extreme best)
{
    for (; lanes; lanes &= lanes - 1)
        offer(own, rf_lowest(lanes), best.key, best.position);
}

static void take_cells(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    lane_extremes *own = (lane_extremes *)sink;
    rf_extreme best = RF_NO_EXTREME;
    for (unsigned rest = cells->common; rest; rest &= rest - 1) {
        rf_extreme other = end_of_slot(own, cells->index, rf_lowest(rest));
        best = rf_beats(other, best) ? other : best;
    }
    if (cells->common)
        offer_to_lanes(own, cells->lanes, best);
    for (unsigned rest = cells->mixed; rest; rest &= rest - 1) {
        rf_extreme other = end_of_slot(own, cells->index, rf_lowest(rest));
        if (rf_beats(other, best))
            offer_to_lanes(own, cells->takers[rf_lowest(rest)], other);
    }
}

static inline int64_t key_at(const rf_number *values, uint32_t position, bool integers,
                             int64_t flip)
{
    return (integers ? values[position].integer : rf_rank_of(values[position].real)) ^ flip;
}

/* Keeps a run's best in registers, and goes over it again only if keys tie. */
RF_INLINE void take_hits(lane_extremes *own, const rf_hit *hits, size_t count, bool integers)
{
    const rf_number *values = own->weights->sums.points;
    int64_t flip = own->end == RF_MOST ? -1 : 0;
    for (const rf_hit *hit = hits; hit < hits + count; hit++) {
        int64_t least = own->keys[hit->lane];
        uint32_t best = own->positions[hit->lane];
        bool tied = false;
        uint32_t rest = hit->mask;
        do {
            uint32_t position = hit->first + (uint32_t)rf_lowest(rest);
            int64_t key = key_at(values, position, integers, flip);
            tied |= key == least;
            best ^= (best ^ position) & -(uint32_t)(key < least);
            least = key < least ? key : least;
            rest &= rest - 1;
        } while (rest);
        for (rest = tied ? hit->mask : 0; rest; rest &= rest - 1) {
            uint32_t position = hit->first + (uint32_t)rf_lowest(rest);
            if (key_at(values, position, integers, flip) == least &&
                (best == RF_NO_POSITION || comes_first(own, position, best)))
                best = position;
        }
        own->keys[hit->lane] = least;
        own->positions[hit->lane] = best;
        own->found |= 1U << hit->lane;
    }
}

static void take_points(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    lane_extremes *own = (lane_extremes *)sink;
    if (own->weights->integers)
        take_hits(own, hits, count, true);
    else
        take_hits(own, hits, count, false);
}

static uint32_t could_improve(rf_lane_sink *sink, uint32_t node, int slot, uint32_t lanes)
{
    const lane_extremes *own = (lane_extremes *)sink;
    uint32_t hopeful = lanes & ~own->found;
    if (hopeful != lanes) {
        rf_extreme best = end_of_slot(own, node, slot);
        for (uint32_t rest = lanes & own->found; rest; rest &= rest - 1)
            hopeful |= (uint32_t)improves(own, rf_lowest(rest), best.key, best.position)
                       << rf_lowest(rest);
    }
    /* A leaf's weights arrive while its points are tested. */
    const rf_node *parent = rf_node_at(own->tree, node, own->tree->dimensions);
    for (size_t i = 0; hopeful && parent->leaves >> slot & 1 && i < RF_LEAF_POINTS; i += 8)
        __builtin_prefetch(own->weights->sums.points + parent->first[slot] + i);
    return hopeful;
}

void rf_extremes_of_lanes(const rf_packet_query *shared, const rf_weights *weights, rf_end end,
                          rf_extreme found[RF_PACKET])
{
    lane_extremes own = {{take_cells, take_points, could_improve, 0},
                         weights,
                         &shared->common.index->tree,
                         .end = end};
    for (int lane = 0; lane < RF_PACKET; lane++) {
        own.keys[lane] = INT64_MAX;
        own.positions[lane] = RF_NO_POSITION;
    }
    rf_walk_lanes(shared, &own.sink);
    for (int lane = 0; lane < RF_PACKET; lane++)
        found[lane] = (rf_extreme){own.keys[lane], 0, own.positions[lane]};
}
