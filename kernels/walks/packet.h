/* One walk for a packet of neighbouring ranges, one in each lane.
 *
 * A node's children are classified against the whole packet first. Each child that stays undecided
 * is then classified against all lanes at once, and a leaf is loaded once for the lanes that cross
 * it. A single walk waits on each node's answer before it can go on; here the lanes' work is
 * independent, so the processor overlaps it. Lanes that part company finish in single walks.
 *
 * The count is fused into the walk. Every other fold is an rf_lane_sink. Defines share_walk. Before
 * it includes this header, a shape's file defines its single tests, SINGLE_KERNELS, the structs
 * `lanes_common` and `framed_lanes`, and:
 *
 *   prepare_lanes(common, tree, rule, packet, dims)  returns the lanes that can share the walk
 *   frame_packet(f, common, node, dims)      false if the node is for single walks
 *   classify_for_all(f, common, node, dims)  the children that are within, or clear, for every lane
 *   frame_lanes(f, common, node, dims)       also sets f->band by lane, and f->widest_band
 *   small_children(common, node, dims)       those that may fit into a range; a wrong guess costs
 * only time classify_lanes(f, node, slot, dims)      masks over the lanes, for one child
 *   space_dimensions(dims)                   of the space in which it tests points
 *   load_block(f, points, stride, axes, dims)  16 points of the filter, in that space
 *   excess_in_lane(f, lane, points, stride, dims)  for 16 of those, as in excess.h
 *
 * With LANES_KEEP_RANGES it also defines lane_contains(common, lane, point, stride), which is then
 * quicker than preparing the shape again. */
#ifndef RF_KERNELS_WALKS_PACKET_H
#define RF_KERNELS_WALKS_PACKET_H

#include "kernels/lanes.h"
#include "kernels/walks/shape.h"

enum { FEWEST_LANES = 3, MOST_HITS = 12 * RF_PACKET };

/* Sums are common enough to have their leaves fused into the walk too. */
typedef enum walk_mode { COUNTING, FEEDING, ADDING_REALS, ADDING_INTEGERS } walk_mode;

_Static_assert(RF_PACKET == 2 * RF_WIDTH && RF_RUN == 2 * RF_WIDTH, "either mask is one vf_signs");

/* Each mode is another copy of the walk, which only round shapes in vectors repay. */
#if defined(LANES_KEEP_RANGES) || defined(RF_KERNELS_VECTOR_SCALAR_H)
enum { FUSES_SUMS = false };
#else
enum { FUSES_SUMS = true };
#endif

typedef struct packet_walk {
    const rf_tree *tree;
    const rf_rule *rule;
    const rf_packet *packet;
    rf_lane_sink *sink;
    _Alignas(64) uint32_t counts[RF_PACKET];
    size_t hit_count;
    rf_hit hits[MOST_HITS];
    lanes_common common;
} packet_walk;

/* Those of the `doubtful` points of a run that are in a lane's range. */
static uint32_t refine_in_lane(const packet_walk *w, int lane, uint32_t first, uint32_t doubtful)
{
#ifdef LANES_KEEP_RANGES
    const rf_points *points = &w->tree->points;
    for (uint32_t rest = doubtful; rest; rest &= rest - 1)
        if (!lane_contains(&w->common, lane, points->axes + first + rf_lowest(rest),
                           points->stride))
            doubtful &= ~(1U << rf_lowest(rest));
    return doubtful;
#else
    double numbers[RF_AXES];
    rf_range range = rf_range_in_lane(w->packet, lane, numbers);
    shape s;
    shape_prepare(&s, w->tree, w->rule, &range, rf_dimensions_of(w->tree));
    return (uint32_t)refine(w->tree, &s, first, doubtful);
#endif
}

#include "kernels/walks/leaves.h"

static __attribute__((noinline)) void walk_alone(packet_walk *w, uint32_t node, uint32_t lanes)
{
    for (; lanes; lanes &= lanes - 1) {
        int lane = rf_lowest(lanes);
        double numbers[RF_AXES];
        rf_range range = rf_range_in_lane(w->packet, lane, numbers);
        range.root = node;
        uint32_t self = w->packet->self;
        rf_lane_adapter adapter = rf_adapter_for(
            w->sink, w->tree, lane, self == RF_NO_POSITION ? self : self + (uint32_t)lane);
        if (w->sink)
            SINGLE_KERNELS.walk(w->tree, w->rule, &range, &adapter.sink);
        else
            w->counts[lane] += (uint32_t)SINGLE_KERNELS.count(w->tree, w->rule, &range);
    }
}

/* ---- Cells ---- */

/* Those of the lanes that may meet the cell of a child with a hole. */
static __attribute__((noinline)) uint32_t lanes_outside(const packet_walk *w, uint32_t index,
                                                        int slot, uint32_t lanes)
{
    const rf_tree *tree = w->tree;
    const rf_packet *packet = w->packet;
    int dims = rf_dimensions_of(tree);
    const rf_hole *hole = rf_hole_of(tree, index, slot);
    for (uint32_t rest = lanes; rest; rest &= rest - 1) {
        int lane = rf_lowest(rest);
        /* A row starts with a centre or a corner. */
        if (!tree->boxes && !rf_is_in_hole(hole, packet->numbers + lane, packet->stride, dims))
            continue;
        double numbers[RF_AXES];
        rf_range range = rf_range_in_lane(packet, lane, numbers);
        shape s;
        shape_prepare(&s, tree, w->rule, &range, dims);
        if (stays_in_hole(tree, &s, rf_node_at(tree, index, dims), hole))
            lanes &= ~(1U << lane);
    }
    return lanes;
}

/* The lanes whose own points lie under a child. */
RF_INLINE uint32_t owners_of(const rf_packet *packet, const rf_node *node, int slot)
{
    int64_t begin = (int64_t)node->first[slot] - packet->self;
    int64_t end = begin + node->count[slot];
    begin = begin < 0 ? 0 : begin > RF_PACKET ? RF_PACKET : begin;
    end = end < 0 ? 0 : end > RF_PACKET ? RF_PACKET : end;
    return (uint32_t)(((uint64_t)1 << end) - ((uint64_t)1 << begin));
}

RF_INLINE void add_counts(vu counts[2], uint32_t lanes, uint32_t more)
{
    counts[0] = vu_add_where(counts[0], lanes, vu_all(more));
    counts[1] = vu_add_where(counts[1], lanes >> RF_WIDTH, vu_all(more));
}

/* Classifies the `undecided` children lane by lane, and takes what is whole. Returns the children
 * that some lanes cross. */
RF_INLINE unsigned sort_children(packet_walk *w, const framed_lanes *f, rf_whole_cells *cells,
                                 unsigned undecided, uint32_t *crossing, bool counting, int dims)
{
    const rf_node *node = cells->node;
    bool excludes = !counting && w->packet->self != RF_NO_POSITION;
    vu counts[2] = {vu_load(w->counts), vu_load(w->counts + RF_WIDTH)};
    if (counting && cells->common)
        add_counts(counts, cells->lanes,
                   vu_total(vu_add_where(vu_all(0), cells->common, vu_load(node->count))));
    unsigned entered = 0;
    for (; undecided; undecided &= undecided - 1) {
        int slot = rf_lowest(undecided);
        verdict each = classify_lanes(f, node, slot, dims);
        uint32_t takers = cells->lanes & each.within;
        crossing[slot] = cells->lanes & ~(each.within | each.clear);
        if (excludes) {
            crossing[slot] |= takers & owners_of(w->packet, node, slot);
            takers &= ~crossing[slot];
        }
        entered |= (unsigned)(crossing[slot] != 0) << slot;
        if (counting) {
            add_counts(counts, takers, node->count[slot]);
        } else {
            cells->takers[slot] = takers;
            cells->mixed |= (unsigned)(takers != 0) << slot;
        }
    }
    if (counting) {
        vu_store(w->counts, counts[0]);
        vu_store(w->counts + RF_WIDTH, counts[1]);
    } else if (cells->common | cells->mixed) {
        w->sink->cells(w->sink, cells);
    }
    return entered;
}

/* The same where no lane can take a child whole, which spares half the work. */
RF_INLINE unsigned cross_children(const framed_lanes *f, const rf_node *node, uint32_t lanes,
                                  unsigned undecided, uint32_t *crossing, int dims)
{
    unsigned entered = 0;
    for (; undecided; undecided &= undecided - 1) {
        int slot = rf_lowest(undecided);
        crossing[slot] = lanes & ~classify_lanes(f, node, slot, dims).clear;
        entered |= (unsigned)(crossing[slot] != 0) << slot;
    }
    return entered;
}

/* Takes out the lanes that a hole keeps from a child, or that the sink does not want there. */
RF_INLINE unsigned thin_out(packet_walk *w, const rf_whole_cells *cells, unsigned entered,
                            uint32_t *crossing, bool counting)
{
    bool choosy = !counting && w->sink->wants;
    for (unsigned rest = choosy ? entered : entered & cells->node->holed; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        if (choosy)
            crossing[slot] = w->sink->wants(w->sink, cells->index, slot, crossing[slot]);
        if (__builtin_expect(cells->node->holed >> slot & 1, 0))
            crossing[slot] = lanes_outside(w, cells->index, slot, crossing[slot]);
        entered &= ~((unsigned)(crossing[slot] == 0) << slot);
    }
    return entered;
}

/* ---- The walk ---- */

typedef struct visit {
    uint32_t node, lanes;
} visit;

RF_INLINE void prefetch_node(const rf_node *node, int dims)
{
    for (size_t at = 0; at < rf_node_bytes(dims); at += 64)
        __builtin_prefetch((const char *)node + at);
}

/* The processor fetches the rest of an axis by itself. */
RF_INLINE void prefetch_leaf(const rf_tree *tree, uint32_t first, int dims)
{
    for (int axis = 0; axis < dims; axis++) {
        __builtin_prefetch(tree->filter + axis * tree->points.stride + first);
        __builtin_prefetch(tree->filter + axis * tree->points.stride + first + RF_RUN);
    }
}

/* Returns the top of the stack after pushing the children to enter. */
RF_INLINE visit *enter(packet_walk *w, visit at, visit *top, walk_mode mode, int dims)
{
    const rf_node *node = rf_node_at(w->tree, at.node, dims);
    bool counting = mode == COUNTING;
    at.lanes &= counting ? UINT32_MAX : ~w->sink->done;
    framed_lanes f;
    if (__builtin_popcount(at.lanes) < FEWEST_LANES || RF_IS_ONE_PLACE(node) ||
        !frame_packet(&f, &w->common, node, dims)) {
        walk_alone(w, at.node, at.lanes);
        return top;
    }
    verdict all = classify_for_all(&f, &w->common, node, dims);
    rf_whole_cells cells;
    cells.node = node;
    cells.index = at.node;
    cells.lanes = at.lanes;
    cells.common = node->used & all.within;
    cells.mixed = 0;
    unsigned undecided = node->used & ~(all.within | all.clear);
    bool excludes = !counting && w->packet->self != RF_NO_POSITION;
    for (unsigned rest = excludes ? cells.common : 0; rest; rest &= rest - 1)
        undecided |= (unsigned)(owners_of(w->packet, node, rf_lowest(rest)) != 0)
                     << rf_lowest(rest);
    cells.common &= ~undecided;
    bool any_whole = cells.common || undecided & small_children(&w->common, node, dims);
    /* Small ranges meet data that no packet before has fetched. */
    bool fetches = !any_whole && dims <= 3;
    for (unsigned rest = fetches ? undecided & node->leaves : 0; rest; rest &= rest - 1)
        prefetch_leaf(w->tree, node->first[rf_lowest(rest)], dims);
    if (undecided)
        frame_lanes(&f, &w->common, node, dims);
    uint32_t crossing[RF_WIDTH];
    unsigned entered = any_whole ? sort_children(w, &f, &cells, undecided, crossing, counting, dims)
                                 : cross_children(&f, node, at.lanes, undecided, crossing, dims);
    entered = thin_out(w, &cells, entered, crossing, counting);

    for (unsigned rest = entered & ~node->leaves; rest; rest &= rest - 1) {
        *top++ = (visit){node->child[rf_lowest(rest)], crossing[rf_lowest(rest)]};
        if (fetches)
            prefetch_node(rf_node_at(w->tree, top[-1].node, dims), dims);
    }
    unsigned leaves = entered & node->leaves;
    unsigned own = 0;
    for (unsigned rest = excludes && mode != FEEDING ? leaves : 0; rest; rest &= rest - 1)
        own |= (unsigned)(owners_of(w->packet, node, rf_lowest(rest)) != 0) << rf_lowest(rest);
    if (own)
        feed_leaves(w, &f, node, own, crossing);
    if (leaves)
        test_leaves(w, &f, node, leaves & ~own, crossing, mode, dims);
    if (!counting && w->hit_count)
        hand_over(w);
    return top;
}

RF_INLINE void walk_packet(packet_walk *w, walk_mode mode, int dims)
{
    uint32_t sharing =
        w->packet->lanes & prepare_lanes(&w->common, w->tree, w->rule, w->packet, dims);
    if (sharing != w->packet->lanes)
        walk_alone(w, 0, w->packet->lanes & ~sharing);
    visit stack[RF_STACK_DEPTH];
    stack[0] = (visit){0, sharing};
    for (visit *top = stack + 1; top > stack;)
        top = enter(w, top[-1], top - 1, mode, dims);
}

static __attribute__((noinline)) void count_packet(packet_walk *w)
{
    RF_BY_DIMENSION(w->tree, walk_packet, w, COUNTING);
}

static __attribute__((noinline)) void fold_packet(packet_walk *w)
{
    RF_BY_DIMENSION(w->tree, walk_packet, w, FEEDING);
}

static __attribute__((noinline)) void sum_packet(packet_walk *w, bool integers)
{
    if (integers)
        RF_BY_DIMENSION(w->tree, walk_packet, w, ADDING_INTEGERS);
    else
        RF_BY_DIMENSION(w->tree, walk_packet, w, ADDING_REALS);
}

RF_INLINE void share_walk(const rf_tree *tree, const rf_rule *rule, const rf_packet *packet,
                          rf_lane_sink *sink, uint32_t *counts)
{
    packet_walk w;
    w.tree = tree;
    w.rule = rule;
    w.packet = packet;
    w.sink = sink;
    memset(w.counts, 0, sizeof w.counts);
    w.hit_count = 0;
    bool integers = sink && sink->points == RF_SYMBOL(integer_sums).points;
    bool adding = integers || (sink && sink->points == RF_SYMBOL(real_sums).points);
    if (FUSES_SUMS && adding) {
        sum_packet(&w, integers);
    } else if (sink) {
        fold_packet(&w);
    } else {
        count_packet(&w);
        memcpy(counts, w.counts, sizeof w.counts);
    }
}

#endif
