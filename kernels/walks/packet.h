/* One walk for a packet of neighbouring round ranges, one in each lane.
 *
 * A node's children are classified against the whole packet first. Each child that stays undecided
 * is then classified against all lanes at once, and a leaf is loaded once for the lanes that cross
 * it. A single walk waits on each node's answer before it can go on; here the lanes' work is
 * independent, so the processor overlaps it. Lanes that part company finish in single walks.
 *
 * Points are tested by Euclidean distance in a space of the shape's choosing. Defines share_walk.
 * Before it includes this header, a shape's file defines its single tests, SINGLE_KERNELS, the
 * structs `lanes_common` and `framed_lanes`, and:
 *
 *   prepare_lanes(common, tree, rule, packet, dims)
 *   can_frame(common, node)                  false if the node is for single walks
 *   classify_for_all(common, node, dims)     the children that are within, or clear, for every lane
 *   frame_lanes(f, common, node, dims)       sets f->sure2 (negated), f->band and f->centre by lane
 *   classify_lanes(f, node, slot, dims)      masks over the lanes, for one child
 *   space_dimensions(dims)                   of f->centre
 *   load_block(f, points, stride, axes, dims)  16 points of the filter, in that space */
#ifndef RF_KERNELS_WALKS_PACKET_H
#define RF_KERNELS_WALKS_PACKET_H

#include "kernels/walks/shape.h"

enum { BLOCKS = RF_LEAF_POINTS / RF_WIDTH, FEWEST_LANES = 3 };

_Static_assert(RF_PACKET == 2 * RF_WIDTH, "a mask of lanes is one vf_signs");

typedef struct packet_walk {
    const rf_tree *tree;
    const rf_rule *rule;
    const rf_packet *packet;
    rf_column weights;
    rf_number *totals;
    lanes_common common;

    _Alignas(64) rf_number partial[RF_PACKET][RF_SUM_LANES]; /* sums over leaves */
    _Alignas(64) rf_number in_cells[RF_PACKET];
    _Alignas(64) uint32_t counts[RF_PACKET];
} packet_walk;

static rf_range range_in_lane(const packet_walk *w, int lane, double *centre)
{
    int dims = w->tree->dimensions;
    for (int axis = 0; axis < dims; axis++)
        centre[axis] = w->packet->centres[axis * w->packet->stride + lane];
    return (rf_range){.numbers = centre, .length = (size_t)dims, .radius = w->packet->radii[lane]};
}

static rf_sum_sink resume_sum(const packet_walk *w, int lane, rf_tally tally)
{
    rf_sum_sink sum = {.sink = tally == RF_TALLY_INTEGERS ? RF_SYMBOL(integer_sum)
                                                          : RF_SYMBOL(real_sum),
                       .sums = w->weights};
    vn_store(sum.lanes, vn_load(w->partial[lane]));
    return sum;
}

RF_INLINE bool is_sum(rf_tally tally)
{
    return tally == RF_TALLY_REALS || tally == RF_TALLY_INTEGERS;
}

RF_INLINE void note_run(rf_candidates *seen, uint32_t first, uint64_t mask)
{
    uint32_t at = seen->runs < RF_MOST_RUNS ? seen->runs : RF_MOST_RUNS;
    seen->first[at] = first;
    seen->masks[at] = mask;
    seen->runs += mask != 0;
}

static __attribute__((noinline)) void walk_alone(packet_walk *w, uint32_t node, uint32_t lanes,
                                                 rf_tally tally)
{
    for (; lanes; lanes &= lanes - 1) {
        int lane = rf_lowest(lanes);
        double centre[RF_AXES];
        rf_range range = range_in_lane(w, lane, centre);
        range.root = node;
        if (tally == RF_TALLY_POINTS) {
            w->counts[lane] += (uint32_t)SINGLE_KERNELS.count(w->tree, w->rule, &range);
        } else if (tally == RF_TALLY_CANDIDATES) {
            w->packet->candidates[lane].runs += RF_MOST_RUNS + 1;
        } else {
            rf_sum_sink sum = resume_sum(w, lane, tally);
            SINGLE_KERNELS.walk(w->tree, w->rule, &range, &sum.sink);
            vn_store(w->partial[lane], vn_load(sum.lanes));
        }
    }
}

/* ---- Cells ---- */

/* Adds the children `slots`, whole, to each of the lanes. */
RF_INLINE void take_cells(packet_walk *w, const rf_node *node, uint32_t index, unsigned slots,
                          uint32_t lanes, rf_tally tally)
{
    if (tally == RF_TALLY_CANDIDATES) {
        for (; slots; slots &= slots - 1)
            for (uint32_t rest = lanes; rest; rest &= rest - 1) {
                rf_candidates *seen = &w->packet->candidates[rf_lowest(rest)];
                uint32_t count = node->count[rf_lowest(slots)];
                if (count <= RF_LEAF_POINTS)
                    note_run(seen, node->first[rf_lowest(slots)], rf_first_bits(count));
                else
                    seen->runs += RF_MOST_RUNS + 1;
            }
        return;
    }
    bool integers = tally != RF_TALLY_REALS;
    rf_number total = {0};
    for (; slots; slots &= slots - 1) {
        int slot = rf_lowest(slots);
        if (tally == RF_TALLY_POINTS)
            total.integer += node->count[slot];
        else
            total = rf_add(total, w->weights.cells[(size_t)index * RF_WIDTH + slot], integers);
    }
    if (tally == RF_TALLY_POINTS) {
        for (int i = 0; i < RF_PACKET; i += RF_WIDTH)
            vu_store(w->counts + i, vu_add_where(vu_load(w->counts + i), lanes >> i,
                                                 vu_all((uint32_t)total.integer)));
    } else {
        for (int i = 0; i < RF_PACKET; i += RF_SUM_LANES)
            vn_store(w->in_cells + i, vn_add(vn_load(w->in_cells + i),
                                             vn_where(lanes >> i, vn_all(total)), integers));
    }
}

/* Those of the lanes that may meet the cell of a child with a hole. */
static __attribute__((noinline)) uint32_t lanes_outside(const packet_walk *w, uint32_t index,
                                                        int slot, uint32_t lanes)
{
    const rf_tree *tree = w->tree;
    int dims = rf_dimensions_of(tree);
    const rf_hole *hole = rf_hole_of(tree, index, slot);
    for (uint32_t rest = lanes; rest; rest &= rest - 1) {
        int lane = rf_lowest(rest);
        if (!rf_is_in_hole(hole, w->packet->centres + lane, w->packet->stride, dims))
            continue;
        double centre[RF_AXES];
        rf_range range = range_in_lane(w, lane, centre);
        shape s;
        shape_prepare(&s, tree, w->rule, &range, dims);
        if (stays_in_hole(tree, &s, rf_node_at(tree, index, dims), hole))
            lanes &= ~(1U << lane);
    }
    return lanes;
}

/* ---- Leaves ---- */

RF_INLINE vf excess_in_lane(const framed_lanes *f, int lane, const vf *axes, int dims)
{
    vf excess = vf_all(f->sure2[lane]);
    for (int axis = 0; axis < space_dimensions(dims); axis++) {
        vf offset = vf_sub(vf_all(f->centre[axis][lane]), axes[axis]);
        excess = vf_fma(offset, offset, excess);
    }
    return excess;
}

/* Adds the points that floats left doubtful and that are inside. */
static __attribute__((noinline)) void refine_lanes(packet_walk *w, const framed_lanes *all,
                                                   uint32_t first, uint32_t count, uint32_t lanes,
                                                   rf_tally tally)
{
    const rf_tree *tree = w->tree;
    int dims = rf_dimensions_of(tree);
    for (; lanes; lanes &= lanes - 1) {
        int lane = rf_lowest(lanes);
        uint64_t doubtful = 0;
        for (uint32_t i = 0; i < count; i += RF_WIDTH) {
            vf axes[RF_AXES];
            load_block(all, tree->filter + first + i, tree->points.stride, axes, dims);
            vf excess = excess_in_lane(all, lane, axes, dims);
            doubtful |= (uint64_t)(uint16_t) ~(vf_less(excess, vf_all(0)) |
                                               vf_less(vf_all(all->band[lane]), excess))
                        << i;
        }
        doubtful &= rf_first_bits(count);
        if (!doubtful)
            continue;
        double centre[RF_AXES];
        rf_range range = range_in_lane(w, lane, centre);
        shape s;
        shape_prepare(&s, tree, w->rule, &range, dims);
        uint64_t inside = refine(tree, &s, first, doubtful);
        if (tally == RF_TALLY_POINTS) {
            w->counts[lane] += (uint32_t)__builtin_popcountll(inside);
        } else if (tally == RF_TALLY_CANDIDATES) {
            note_run(&w->packet->candidates[lane], first, inside);
        } else {
            rf_sum_sink sum = resume_sum(w, lane, tally);
            sum.sink.points(&sum.sink, first, count, inside);
            vn_store(w->partial[lane], vn_load(sum.lanes));
        }
    }
}

/* Added to the first axis of a leaf's last block, this sends what follows the leaf out of reach. */
RF_INLINE vf beyond(uint32_t count)
{
#define FOUR(x) x, x, x, x
    static const float ramp[2 * RF_WIDTH] = {FOUR(FOUR(0)), FOUR(FOUR(INFINITY))};
#undef FOUR
    return vf_load(ramp + -count % RF_WIDTH);
}

/* `blocks` is a literal. */
RF_INLINE void test_blocks(packet_walk *w, const framed_lanes *f, uint32_t first, uint32_t count,
                           uint32_t lanes, int blocks, rf_tally tally, int dims)
{
    vf points[BLOCKS][RF_AXES];
    _Alignas(64) rf_number weights[BLOCKS][RF_WIDTH];
    for (int b = 0; b < blocks; b++) {
        size_t start = first + (size_t)b * RF_WIDTH;
        load_block(f, w->tree->filter + start, w->tree->points.stride, points[b], dims);
        if (is_sum(tally))
            vn_arrange(weights[b], w->weights.points + start);
    }
    points[blocks - 1][0] = vf_add(points[blocks - 1][0], beyond(count));

    bool integers = tally == RF_TALLY_INTEGERS;
    vf closest = vf_all(INFINITY);
    float band = 0;
    for (uint32_t rest = lanes; rest; rest &= rest - 1) {
        int lane = rf_lowest(rest);
        band = band > f->band[lane] ? band : f->band[lane];
        vf excess[BLOCKS];
        for (int b = 0; b < BLOCKS; b++)
            excess[b] = b < blocks ? excess_in_lane(f, lane, points[b], dims) : vf_all(0);
        for (int b = 0; b < blocks; b++)
            closest = vf_least_positive(closest, excess[b]);
        if (tally == RF_TALLY_POINTS) {
            w->counts[lane] += vf_count_signs(excess[0], excess[1]) +
                               (blocks > 2 ? vf_count_signs(excess[2], excess[3]) : 0);
        } else if (tally == RF_TALLY_CANDIDATES) {
            uint64_t later = blocks > 2 ? vf_signs(excess[2], excess[3]) : 0;
            note_run(&w->packet->candidates[lane], first,
                     vf_signs(excess[0], excess[1]) | later << 32);
        } else {
            vn sum = vn_load(w->partial[lane]);
            for (int b = 0; b < blocks; b++)
                sum = vn_add_signed(sum, excess[b], weights[b], integers);
            vn_store(w->partial[lane], sum);
        }
    }
    if (__builtin_expect(!vf_all_less(vf_all(band), closest), 0))
        refine_lanes(w, f, first, count, lanes, tally);
}

RF_INLINE void test_leaf(packet_walk *w, const framed_lanes *f, uint32_t first, uint32_t count,
                         uint32_t lanes, rf_tally tally, int dims)
{
    if (count > 3 * RF_WIDTH)
        test_blocks(w, f, first, count, lanes, 4, tally, dims);
    else if (count > 2 * RF_WIDTH)
        test_blocks(w, f, first, count, lanes, 3, tally, dims);
    else if (count > RF_WIDTH)
        test_blocks(w, f, first, count, lanes, 2, tally, dims);
    else
        test_blocks(w, f, first, count, lanes, 1, tally, dims);
}

/* ---- The walk ---- */

typedef struct visit {
    uint32_t node, lanes;
} visit;

/* Returns the top of the stack after pushing the children to enter. */
RF_INLINE visit *enter(packet_walk *w, visit at, visit *top, rf_tally tally, int dims)
{
    const rf_node *node = rf_node_at(w->tree, at.node, dims);
    bool few = __builtin_popcount(at.lanes) < FEWEST_LANES && tally != RF_TALLY_CANDIDATES;
    if (few || RF_IS_ONE_PLACE(node) || !can_frame(&w->common, node)) {
        walk_alone(w, at.node, at.lanes, tally);
        return top;
    }
    verdict all = classify_for_all(&w->common, node, dims);
    if (node->used & all.within)
        take_cells(w, node, at.node, node->used & all.within, at.lanes, tally);
    unsigned undecided = node->used & ~(all.within | all.clear);
    if (!undecided)
        return top;

    framed_lanes f;
    frame_lanes(&f, &w->common, node, dims);
    uint32_t crossing[RF_WIDTH];
    unsigned entered = 0;
    for (; undecided; undecided &= undecided - 1) {
        int slot = rf_lowest(undecided);
        verdict each = classify_lanes(&f, node, slot, dims);
        take_cells(w, node, at.node, 1U << slot, at.lanes & each.within, tally);
        crossing[slot] = at.lanes & ~(each.within | each.clear);
        if (__builtin_expect(node->holed >> slot & 1, 0))
            crossing[slot] = lanes_outside(w, at.node, slot, crossing[slot]);
        entered |= (unsigned)(crossing[slot] != 0) << slot;
    }
    for (unsigned rest = entered & ~node->leaves; rest; rest &= rest - 1)
        *top++ = (visit){node->child[rf_lowest(rest)], crossing[rf_lowest(rest)]};
    for (unsigned rest = entered & node->leaves; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        test_leaf(w, &f, node->first[slot], node->count[slot], crossing[slot], tally, dims);
    }
    return top;
}

RF_INLINE void walk_packet(packet_walk *w, rf_tally tally, int dims)
{
    prepare_lanes(&w->common, w->tree, w->rule, w->packet, dims);
    memset(w->counts, 0, sizeof w->counts);
    if (is_sum(tally)) {
        memset(w->partial, 0, sizeof w->partial);
        memset(w->in_cells, 0, sizeof w->in_cells);
    }
    visit stack[RF_STACK_DEPTH];
    stack[0] = (visit){0, (uint32_t)rf_first_bits((uint32_t)w->packet->size)};
    for (visit *top = stack + 1; top > stack;)
        top = enter(w, top[-1], top - 1, tally, dims);

    bool integers = tally == RF_TALLY_INTEGERS;
    for (int lane = 0; lane < RF_PACKET && tally != RF_TALLY_CANDIDATES; lane++) {
        if (tally == RF_TALLY_POINTS)
            w->totals[lane].integer = w->counts[lane];
        else
            w->totals[lane] = rf_add(w->in_cells[lane],
                                     rf_sum_of(w->partial[lane], RF_SUM_LANES, integers), integers);
    }
}

RF_INLINE void walk_any_dimension(packet_walk *w, rf_tally tally)
{
    RF_BY_DIMENSION(w->tree, walk_packet, w, tally);
}

RF_INLINE bool share_walk(const rf_tree *tree, const rf_rule *rule, const rf_packet *packet,
                          rf_tally tally, rf_column weights, rf_number *totals)
{
    packet_walk w;
    w.tree = tree;
    w.rule = rule;
    w.packet = packet;
    w.weights = weights;
    w.totals = totals;
    if (tally == RF_TALLY_POINTS)
        walk_any_dimension(&w, RF_TALLY_POINTS);
    else if (tally == RF_TALLY_CANDIDATES)
        walk_any_dimension(&w, RF_TALLY_CANDIDATES);
    else if (tally == RF_TALLY_REALS)
        walk_any_dimension(&w, RF_TALLY_REALS);
    else
        walk_any_dimension(&w, RF_TALLY_INTEGERS);
    return true;
}

#endif
